// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "scene.h"

uint8_t noise(int frame, int component, int x, int y)
{
	uint32_t hash = (((frame * 3U + component) * 4099 + y) * 4099 + x) * 2654435761U;

	hash = (hash ^ hash >> 15) * 2246822519U;
	return 1 + (hash >> 8) % 255;
}

static uint8_t *sample_address(struct picture picture, int component, int x, int y)
{
	const struct v4l2_pix_format_mplane *format = picture.format;
	size_t stride = format->plane_fmt[0].bytesperline;
	uint8_t *chroma = picture.planes[0].data + stride * format->height;

	switch (component ? format->pixelformat : V4L2_PIX_FMT_YUV420M) {
	case V4L2_PIX_FMT_NV12:
		return chroma + y * stride + x * 2 + component - 1;
	case V4L2_PIX_FMT_NV12M:
		stride = format->plane_fmt[1].bytesperline;
		return picture.planes[1].data + y * stride + x * 2 + component - 1;
	case V4L2_PIX_FMT_YUV420:
		return chroma + ((component - 1) * format->height / 2 + y) * (stride / 2) + x;
	default:
		stride = format->plane_fmt[component].bytesperline;
		return picture.planes[component].data + y * stride + x;
	}
}

/* Turns a length in pixels into one in samples. */
static int samples_in(int pixels, int component)
{
	return component ? pixels / 2 : pixels;
}

#define for_each_sample(component, x, y, width, height)				\
	for (int component = 0; component < 3; component++)			\
		for (int y = 0; y < samples_in(height, component); y++)		\
			for (int x = 0; x < samples_in(width, component); x++)

void paint(struct picture picture, scene_fn *scene, int frame)
{
	for_each_sample(component, x, y, picture.format->width, picture.format->height)
		*sample_address(picture, component, x, y) = scene(frame, component, x, y);
}

static uint8_t view_sample(struct view view, int frame, int component, int x, int y)
{
	x = MIN(x, samples_in(view.area.width, component) - 1);
	y = MIN(y, samples_in(view.area.height, component) - 1);
	return view.scene(frame, component, samples_in(view.area.left, component) + x,
			  samples_in(view.area.top, component) + y);
}

bool shows_frame(struct picture picture, struct view view, int frame)
{
	for_each_sample(component, x, y, view.area.width, view.area.height) {
		int seen = *sample_address(picture, component, x, y);
		int expected = view_sample(view, frame, component, x, y);

		if (seen != expected) {
			fprintf(stderr, "# frame %d: sample %d,%d of component %d is %d, not %d\n",
				frame, x, y, component, seen, expected);
			return false;
		}
	}
	return true;
}

int macroblocks_across(unsigned int pixels)
{
	return howmany(pixels, MACROBLOCK_SIDE);
}

int macroblock_count(struct view view)
{
	return macroblocks_across(view.area.width) * macroblocks_across(view.area.height);
}

void read_macroblock(struct view view, int frame, int index, uint8_t *samples)
{
	int columns = macroblocks_across(view.area.width);
	int left = index % columns * MACROBLOCK_SIDE, top = index / columns * MACROBLOCK_SIDE;

	for_each_sample(component, x, y, MACROBLOCK_SIDE, MACROBLOCK_SIDE)
		*samples++ = view_sample(view, frame, component, samples_in(left, component) + x,
					 samples_in(top, component) + y);
}

bool codes_frame(const uint8_t *data, size_t length, struct view view, int frame)
{
	const uint8_t *end = data + length;
	uint8_t samples[MACROBLOCK_BYTES];

	for (int index = 0; index < macroblock_count(view); index++) {
		read_macroblock(view, frame, index, samples);
		data = memmem(data, end - data, samples, sizeof(samples));
		if (!data)
			return false;
		data += sizeof(samples);
	}
	/* Only the stop bit follows. */
	return end - data == 1 && *data == 0x80;
}
