/* SPDX-License-Identifier: GPL-2.0 */
/* Pixel layouts from the V4L2 documentation, and colours from ITU-R BT.601 and BT.709. */
#ifndef RVIVID_PICTURE_H
#define RVIVID_PICTURE_H

#include "node.h"

#define BAR_COUNT	8
/* How far a code may be from the standard's. */
#define TOLERANCE	2

struct picture {
	const struct v4l2_pix_format_mplane *format;
	const struct plane *planes;
};

/* R, G and B, or Y, Cb and Cr. GREY has neutral chroma. */
struct color {
	int code[3];
};

struct picture picture_in(const struct node *node, unsigned int index);
struct color pixel_at(struct picture picture, unsigned int x, unsigned int y);

/* Encodes R'G'B' from 0 to 1 with the colorimetry that @format states. */
struct color encode(const struct v4l2_pix_format_mplane *format, double r, double g, double b);
struct color bar_color(const struct v4l2_pix_format_mplane *format, int bar, double level);

/* These three log the first difference. */
bool pixel_is(struct picture picture, unsigned int x, unsigned int y, struct color expected);
bool row_shows_bars(struct picture picture, unsigned int y, double level);
/* Whether every row shows the 75% bars. */
bool shows_bars(struct picture picture);

#endif
