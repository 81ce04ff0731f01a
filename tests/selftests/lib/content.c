// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "content.h"

uint8_t noise(int frame, int component, int x, int y)
{
	uint32_t hash = (((frame * 3U + component) * 4099 + y) * 4099 + x) * 2654435761U;

	hash = (hash ^ hash >> 15) * 2246822519U;
	return 1 + (hash >> 8) % 255;
}

/* The place of a sample. */
struct position {
	int component, x, y;
};

/* Turns a length in pixels into one in samples. */
static int samples_in(int pixels, struct position at)
{
	return at.component ? pixels / 2 : pixels;
}

static struct position next_position(struct position at, int width, int height)
{
	if (at.x + 1 < samples_in(width, at))
		return (struct position){ at.component, at.x + 1, at.y };
	if (at.y + 1 < samples_in(height, at))
		return (struct position){ at.component, 0, at.y + 1 };
	return (struct position){ at.component + 1, 0, 0 };
}

#define for_each_position(at, width, height) \
	for (struct position at = {}; at.component < 3; at = next_position(at, width, height))

static uint8_t *sample_address(struct picture picture, struct position at)
{
	const struct v4l2_pix_format_mplane *format = picture.format;
	size_t stride = format->plane_fmt[0].bytesperline;
	uint8_t *chroma = picture.planes[0].data + stride * format->height;
	bool is_cr = at.component == 2;

	switch (at.component ? format->pixelformat : V4L2_PIX_FMT_YUV420M) {
	case V4L2_PIX_FMT_NV12:
		return chroma + at.y * stride + at.x * 2 + is_cr;
	case V4L2_PIX_FMT_NV12M:
		stride = format->plane_fmt[1].bytesperline;
		return picture.planes[1].data + at.y * stride + at.x * 2 + is_cr;
	case V4L2_PIX_FMT_YUV420:
		return chroma + (is_cr * format->height / 2 + at.y) * (stride / 2) + at.x;
	default:
		stride = format->plane_fmt[at.component].bytesperline;
		return picture.planes[at.component].data + at.y * stride + at.x;
	}
}

void paint(struct picture picture, pattern_fn *pattern, int frame)
{
	for_each_position(at, picture.format->width, picture.format->height)
		*sample_address(picture, at) = pattern(frame, at.component, at.x, at.y);
}

/* Returns a sample of the part of @content that begins at the pixel @left, @top. */
static uint8_t content_sample(struct content content, int frame, int left, int top,
			      struct position at)
{
	int x = MIN(samples_in(left, at) + at.x, samples_in(content.area.width, at) - 1);
	int y = MIN(samples_in(top, at) + at.y, samples_in(content.area.height, at) - 1);

	return content.pattern(frame, at.component, samples_in(content.area.left, at) + x,
			       samples_in(content.area.top, at) + y);
}

bool shows_frame(struct picture picture, struct content content, int frame)
{
	for_each_position(at, content.area.width, content.area.height) {
		int seen = *sample_address(picture, at);
		int expected = content_sample(content, frame, 0, 0, at);

		if (seen != expected) {
			fprintf(stderr, "# frame %d: sample %d,%d of component %d is %d, not %d\n",
				frame, at.x, at.y, at.component, seen, expected);
			return false;
		}
	}
	return true;
}

int macroblocks_across(unsigned int pixels)
{
	return howmany(pixels, MACROBLOCK_SIDE);
}

int macroblock_count(struct content content)
{
	return macroblocks_across(content.area.width) * macroblocks_across(content.area.height);
}

void read_macroblock(struct content content, int frame, int index, uint8_t *samples)
{
	int columns = macroblocks_across(content.area.width);
	int left = index % columns * MACROBLOCK_SIDE, top = index / columns * MACROBLOCK_SIDE;

	for_each_position(at, MACROBLOCK_SIDE, MACROBLOCK_SIDE)
		*samples++ = content_sample(content, frame, left, top, at);
}

bool codes_frame(const uint8_t *data, size_t length, struct content content, int frame)
{
	const uint8_t *end = data + length;
	uint8_t samples[MACROBLOCK_BYTES];

	for (int index = 0; index < macroblock_count(content); index++) {
		read_macroblock(content, frame, index, samples);
		data = memmem(data, end - data, samples, sizeof(samples));
		if (!data)
			return false;
		data += sizeof(samples);
	}
	/* Only the stop bit follows. */
	return end - data == 1 && *data == 0x80;
}
