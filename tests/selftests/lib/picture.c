// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "picture.h"

#define NEUTRAL	128

struct picture picture_in(const struct node *node, unsigned int index)
{
	return (struct picture){ .format = &node->format, .planes = node->planes[index] };
}

uint8_t *row_of(struct picture picture, int plane, unsigned int y)
{
	const struct v4l2_pix_format_mplane *format = picture.format;
	const struct layout *layout = layout_of(format->pixelformat);
	unsigned int stride = format->plane_fmt[0].bytesperline;
	uint8_t *start = picture.planes[0].data;

	if (layout->memory_planes > 1)
		return picture.planes[plane].data + y * format->plane_fmt[plane].bytesperline;

	for (int i = 0; i < plane; i++) {
		start += stride * (format->height / layout->units[i].down);
		stride = row_bytes(layout, i + 1, format->plane_fmt[0].bytesperline);
	}
	return start + y * stride;
}

int component_at(struct picture picture, int component, unsigned int x, unsigned int y)
{
	const struct layout *layout = layout_of(picture.format->pixelformat);
	struct bit_field field = layout->fields[component];
	struct row_unit unit = layout->units[field.plane];
	const uint8_t *bytes;
	uint32_t word = 0;

	if (layout->mosaic) {
		int place = strchr(layout->mosaic, "rgb"[component]) - layout->mosaic;

		x = (x & ~1) + place % 2;
		y = (y & ~1) + place / 2;
	}
	bytes = row_of(picture, field.plane, y / unit.down) + x / unit.across * unit.bytes;
	for (int i = 0; i < unit.bytes; i++)
		word = word << 8 | bytes[i ^ layout->is_little_endian];

	/* Where a unit has two lumas, the second is two bytes on. */
	if (component == 0)
		field.shift -= 16 * (x % unit.across);
	return (word >> field.shift & ((1 << field.bits) - 1)) >> MAX(field.bits - 8, 0);
}

struct color pixel_at(struct picture picture, unsigned int x, unsigned int y)
{
	int components = layout_of(picture.format->pixelformat)->model == MODEL_LUMA ? 1 : 3;
	struct color color = { { 0, NEUTRAL, NEUTRAL } };

	for (int i = 0; i < components; i++)
		color.code[i] = component_at(picture, i, x, y);
	return color;
}

/* The next three give codes of 8 bits, not yet rounded. */
static void encode_rgb(const struct v4l2_pix_format_mplane *format, const double *rgb, double *code)
{
	bool is_limited = format->quantization == V4L2_QUANTIZATION_LIM_RANGE;

	for (int i = 0; i < 3; i++)
		code[i] = is_limited ? 219 * rgb[i] + 16 : 255 * rgb[i];
}

static void encode_ycbcr(const struct v4l2_pix_format_mplane *format, const double *rgb,
			 double *code)
{
	int encoding = format->ycbcr_enc ?: V4L2_MAP_YCBCR_ENC_DEFAULT(format->colorspace);
	double kr = encoding == V4L2_YCBCR_ENC_709 ? 0.2126 : 0.299;
	double kb = encoding == V4L2_YCBCR_ENC_709 ? 0.0722 : 0.114;
	double y = kr * rgb[0] + (1 - kr - kb) * rgb[1] + kb * rgb[2];
	bool is_full = format->quantization == V4L2_QUANTIZATION_FULL_RANGE;
	int chroma_span = is_full ? 255 : 224;

	code[0] = is_full ? 255 * y : 219 * y + 16;
	code[1] = chroma_span * (rgb[2] - y) / (2 * (1 - kb)) + NEUTRAL;
	code[2] = chroma_span * (rgb[0] - y) / (2 * (1 - kr)) + NEUTRAL;
}

static int full_turn(const struct v4l2_pix_format_mplane *format)
{
	return format->hsv_enc == V4L2_HSV_ENC_256 ? 256 : 180;
}

static void encode_hsv(const struct v4l2_pix_format_mplane *format, const double *rgb, double *code)
{
	int top = rgb[0] >= MAX(rgb[1], rgb[2]) ? 0 : rgb[1] >= rgb[2] ? 1 : 2;
	double span = rgb[top] - MIN(rgb[0], MIN(rgb[1], rgb[2]));
	double sixths = span ? 2 * top + (rgb[(top + 1) % 3] - rgb[(top + 2) % 3]) / span : 0;

	code[0] = (sixths < 0 ? sixths + 6 : sixths) * full_turn(format) / 6;
	code[1] = span ? 255 * span / rgb[top] : 0;
	code[2] = 255 * rgb[top];
}

struct color encode(const struct v4l2_pix_format_mplane *format, double r, double g, double b)
{
	const struct layout *layout = layout_of(format->pixelformat);
	const double rgb[] = { r, g, b };
	struct color color;
	double code[3];

	if (layout->model == MODEL_RGB)
		encode_rgb(format, rgb, code);
	else if (layout->model == MODEL_HSV)
		encode_hsv(format, rgb, code);
	else
		encode_ycbcr(format, rgb, code);

	for (int i = 0; i < 3; i++) {
		int bits = MIN(layout->fields[i].bits, 8);

		color.code[i] = bits ? code[i] * ((1 << bits) - 1) / 255 + 0.5 : NEUTRAL;
	}
	return color;
}

struct color bar_color(const struct v4l2_pix_format_mplane *format, int bar, double level)
{
	/* White, yellow, cyan, green, magenta, red, blue and black. */
	return encode(format, bar & 2 ? 0 : level, bar & 4 ? 0 : level, bar & 1 ? 0 : level);
}

bool pixel_is_within(struct picture picture, unsigned int x, unsigned int y,
		     struct color expected, int tolerance)
{
	const struct layout *layout = layout_of(picture.format->pixelformat);
	struct color seen = pixel_at(picture, x, y);

	for (int i = 0; i < 3; i++) {
		int error = abs(seen.code[i] - expected.code[i]);

		if (layout->model == MODEL_HSV && i == 0)
			error = MIN(error, abs(full_turn(picture.format) - error));
		if (error > (layout->fields[i].bits < 8 ? MIN(tolerance, 1) : tolerance)) {
			fprintf(stderr, "# %.4s: component %d of pixel %u,%u is %d, not %d\n",
				(char *)&layout->fourcc, i, x, y, seen.code[i], expected.code[i]);
			return false;
		}
	}
	return true;
}

bool pixel_is(struct picture picture, unsigned int x, unsigned int y, struct color expected)
{
	return pixel_is_within(picture, x, y, expected, TOLERANCE);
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
