// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>

#include "picture.h"
#include "system.h"

struct picture picture_in(const struct node *node, unsigned int index)
{
	return (struct picture){ .format = &node->format, .planes = node->planes[index] };
}

static const uint8_t *row_of(struct picture picture, int plane, unsigned int y)
{
	return picture.planes[plane].data + y * picture.format->plane_fmt[plane].bytesperline;
}

static struct color pick(const uint8_t *bytes, int first, int second, int third)
{
	return (struct color){ { bytes[first], bytes[second], bytes[third] } };
}

struct color pixel_at(struct picture picture, unsigned int x, unsigned int y)
{
	unsigned int stride = picture.format->plane_fmt[0].bytesperline;
	unsigned int height = picture.format->height;
	const uint8_t *row = row_of(picture, 0, y), *cb, *cr;

	switch (picture.format->pixelformat) {
	case V4L2_PIX_FMT_YUYV:
		return pick(row + x / 2 * 4, x % 2 * 2, 1, 3);
	case V4L2_PIX_FMT_UYVY:
		return pick(row + x / 2 * 4, x % 2 * 2 + 1, 0, 2);
	case V4L2_PIX_FMT_RGB24:
		return pick(row + x * 3, 0, 1, 2);
	case V4L2_PIX_FMT_BGR24:
		return pick(row + x * 3, 2, 1, 0);
	case V4L2_PIX_FMT_XBGR32:
		return pick(row + x * 4, 2, 1, 0);
	case V4L2_PIX_FMT_GREY:
		return (struct color){ { row[x], 128, 128 } };
	case V4L2_PIX_FMT_NV12:
		cb = row_of(picture, 0, height + y / 2) + x / 2 * 2;
		cr = cb + 1;
		break;
	case V4L2_PIX_FMT_NV12M:
		cb = row_of(picture, 1, y / 2) + x / 2 * 2;
		cr = cb + 1;
		break;
	case V4L2_PIX_FMT_YUV420:
		cb = row_of(picture, 0, height) + y / 2 * (stride / 2) + x / 2;
		cr = cb + height / 2 * (stride / 2);
		break;
	default:
		must(picture.format->pixelformat == V4L2_PIX_FMT_YUV420M);
		cb = row_of(picture, 1, y / 2) + x / 2;
		cr = row_of(picture, 2, y / 2) + x / 2;
	}
	return (struct color){ { row[x], *cb, *cr } };
}

static bool is_rgb(uint32_t fourcc)
{
	return fourcc == V4L2_PIX_FMT_RGB24 || fourcc == V4L2_PIX_FMT_BGR24 ||
	       fourcc == V4L2_PIX_FMT_XBGR32;
}

struct color encode(const struct v4l2_pix_format_mplane *format, double r, double g, double b)
{
	int encoding = format->ycbcr_enc ?: V4L2_MAP_YCBCR_ENC_DEFAULT(format->colorspace);
	double kr = encoding == V4L2_YCBCR_ENC_709 ? 0.2126 : 0.299;
	double kb = encoding == V4L2_YCBCR_ENC_709 ? 0.0722 : 0.114;
	double y = kr * r + (1 - kr - kb) * g + kb * b;
	bool is_full = format->quantization == V4L2_QUANTIZATION_FULL_RANGE;
	int chroma_span = is_full ? 255 : 224;

	if (is_rgb(format->pixelformat))
		return (struct color){ { r * 255 + 0.5, g * 255 + 0.5, b * 255 + 0.5 } };
	if (format->pixelformat == V4L2_PIX_FMT_GREY)
		chroma_span = 0;

	return (struct color){ {
		is_full ? 255 * y + 0.5 : 219 * y + 16.5,
		chroma_span * (b - y) / (2 * (1 - kb)) + 128.5,
		chroma_span * (r - y) / (2 * (1 - kr)) + 128.5,
	} };
}

struct color bar_color(const struct v4l2_pix_format_mplane *format, int bar, double level)
{
	/* White, yellow, cyan, green, magenta, red, blue and black. */
	return encode(format, bar & 2 ? 0 : level, bar & 4 ? 0 : level, bar & 1 ? 0 : level);
}

bool pixel_is(struct picture picture, unsigned int x, unsigned int y, struct color expected)
{
	struct color seen = pixel_at(picture, x, y);

	for (int i = 0; i < 3; i++) {
		if (abs(seen.code[i] - expected.code[i]) > TOLERANCE) {
			fprintf(stderr, "# component %d of pixel %u,%u is %d, not %d\n",
				i, x, y, seen.code[i], expected.code[i]);
			return false;
		}
	}
	return true;
}

static bool rows_show_bars(struct picture picture, unsigned int top, unsigned int end, double level)
{
	unsigned int bar_width = picture.format->width / BAR_COUNT;

	for (int bar = 0; bar < BAR_COUNT; bar++) {
		struct color color = bar_color(picture.format, bar, level);

		for (unsigned int y = top; y < end; y++)
			if (!pixel_is(picture, bar * bar_width, y, color) ||
			    !pixel_is(picture, (bar + 1) * bar_width - 1, y, color))
				return false;
	}
	return true;
}

bool row_shows_bars(struct picture picture, unsigned int y, double level)
{
	return rows_show_bars(picture, y, y + 1, level);
}

bool shows_bars(struct picture picture)
{
	return rows_show_bars(picture, 0, picture.format->height, 0.75);
}
