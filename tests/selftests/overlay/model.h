/* SPDX-License-Identifier: GPL-2.0 */
/* What an overlay must show, by the formulas of VIDIOC_G_FBUF and Documentation/overlays.rst. */
#ifndef RVIVID_MODEL_H
#define RVIVID_MODEL_H

#include "screen.h"

/* Packed R, G and B. */
struct image {
	unsigned int width, height;
	uint8_t *bytes;
};

struct settings {
	uint32_t flags;
	struct v4l2_window window;
	/* The width that the bitmap was made for, which the driver may not have granted. */
	unsigned int bitmap_width;
};

struct image image_new(unsigned int width, unsigned int height);
struct color image_get(struct image image, unsigned int x, unsigned int y);
void image_put(struct image image, unsigned int x, unsigned int y, struct color color);
/* Logs the first difference. */
bool images_match(struct image expected, struct image seen);

/* The framebuffer's share of a pixel, from 0 to 255. */
int weight_of(const struct settings *settings, const struct depth *depth, uint32_t pixel,
	      struct color video);
struct color mix(struct color graphics, struct color video, int weight);

/* The caller frees the bytes of these three. */
struct image model_screen(const struct screen *screen);
struct image model_osd(const struct settings *settings, const struct screen *screen,
		       struct image video);
/* Here and below, @video has the size of the window. */
struct image model_display(const struct settings *settings, const struct screen *screen,
			   struct image video);
/* Draws a destructive overlay into the memory of @screen. */
void model_destructive(const struct settings *settings, const struct screen *screen,
		       struct image video);

#endif
