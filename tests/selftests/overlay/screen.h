/* SPDX-License-Identifier: GPL-2.0 */
/* A framebuffer device, and its pixel layouts from the V4L2 documentation. */
#ifndef RVIVID_SCREEN_H
#define RVIVID_SCREEN_H

#include <linux/fb.h>

#include "../lib/picture.h"

struct depth {
	uint32_t fourcc;
	unsigned int bytes;
	/* Red, green and blue. */
	struct fb_bitfield color[3];
	struct fb_bitfield alpha;
};

extern const struct depth rgb565, argb1555, argb8888;

struct screen {
	/* The N of /dev/fbN. */
	int number;
	int fd;
	unsigned int width, height;
	const struct depth *depth;
	/* Mapped by screen_set_mode(), in whole pages. */
	struct plane memory;
};

/* Opens the framebuffer whose smem_start is the base that the node's G_FBUF reports. */
struct screen screen_open(const struct node *node);
struct fb_fix_screeninfo screen_fixed(const struct screen *screen);
struct fb_var_screeninfo screen_variable(const struct screen *screen);
/* The argument of FBIOPUT_VSCREENINFO. */
struct fb_var_screeninfo mode_request(const struct depth *depth, unsigned int width,
				      unsigned int height);
void screen_set_mode(struct screen *screen, const struct depth *depth, unsigned int width,
		     unsigned int height);

uint32_t screen_get(const struct screen *screen, unsigned int x, unsigned int y);
void screen_put(const struct screen *screen, unsigned int x, unsigned int y, uint32_t pixel);

/* Samples are widened to 8 bits by repeating them, and narrowed by dropping bits. */
struct color color_of(const struct depth *depth, uint32_t pixel);
int alpha_of(const struct depth *depth, uint32_t pixel);
uint32_t pack(const struct depth *depth, struct color color, int alpha);

#endif
