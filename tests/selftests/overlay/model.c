// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../lib/system.h"
#include "model.h"

struct image image_new(unsigned int width, unsigned int height)
{
	struct image image = { width, height, malloc(width * height * 3) };

	must(image.bytes);
	return image;
}

struct color image_get(struct image image, unsigned int x, unsigned int y)
{
	const uint8_t *bytes = image.bytes + (y * image.width + x) * 3;

	return (struct color){ { bytes[0], bytes[1], bytes[2] } };
}

void image_put(struct image image, unsigned int x, unsigned int y, struct color color)
{
	for (int i = 0; i < 3; i++)
		image.bytes[(y * image.width + x) * 3 + i] = color.code[i];
}

bool images_match(struct image expected, struct image seen)
{
	unsigned int i = 0;

	must(expected.width == seen.width && expected.height == seen.height);
	if (!memcmp(expected.bytes, seen.bytes, seen.width * seen.height * 3))
		return true;

	while (expected.bytes[i] == seen.bytes[i])
		i++;
	fprintf(stderr, "# component %u of pixel %u,%u is %d, not %d\n", i % 3,
		i / 3 % seen.width, i / 3 / seen.width, seen.bytes[i], expected.bytes[i]);
	return false;
}

int weight_of(const struct settings *settings, const struct depth *depth, uint32_t pixel,
	      struct color video)
{
	uint32_t color_bits = pack(depth, (struct color){ { 255, 255, 255 } }, 0);
	uint32_t key = settings->window.chromakey & color_bits;
	int weight = 255;

	if (settings->flags & V4L2_FBUF_FLAG_CHROMAKEY && (pixel & color_bits) == key)
		return 0;
	if (settings->flags & V4L2_FBUF_FLAG_SRC_CHROMAKEY && pack(depth, video, 0) != key)
		return 0;

	if (settings->flags & V4L2_FBUF_FLAG_LOCAL_ALPHA)
		weight = alpha_of(depth, pixel);
	if (settings->flags & V4L2_FBUF_FLAG_LOCAL_INV_ALPHA)
		weight = 255 - alpha_of(depth, pixel);
	if (settings->flags & V4L2_FBUF_FLAG_GLOBAL_ALPHA)
		weight = weight * settings->window.global_alpha / 255;
	return weight;
}

struct color mix(struct color graphics, struct color video, int weight)
{
	struct color mixed;

	for (int i = 0; i < 3; i++)
		mixed.code[i] = (graphics.code[i] * weight + video.code[i] * (255 - weight)) / 255;
	return mixed;
}

static struct color blend(const struct settings *settings, const struct screen *screen,
			  unsigned int x, unsigned int y, struct color video)
{
	uint32_t pixel = screen_get(screen, x, y);

	return mix(color_of(screen->depth, pixel), video,
		   weight_of(settings, screen->depth, pixel, video));
}

static bool contains(struct v4l2_rect rect, int64_t x, int64_t y)
{
	return x >= rect.left && x - rect.left < rect.width &&
	       y >= rect.top && y - rect.top < rect.height;
}

/* Whether the overlay reaches pixel @x,@y of the framebuffer, with the window at @area in it. */
static bool reaches(const struct settings *settings, struct v4l2_rect area, int x, int y)
{
	const struct v4l2_window *window = &settings->window;
	const uint8_t *bitmap = window->bitmap;

	if (!contains(area, x, y))
		return false;
	for (unsigned int i = 0; i < window->clipcount; i++)
		if (contains(window->clips[i].c, x, y))
			return false;

	x -= area.left;
	y -= area.top;
	return !bitmap || bitmap[(settings->bitmap_width + 7) / 8 * y + x / 8] & 1 << x % 8;
}

#define for_each_pixel(x, y, screen) \
	for (int x = 0, y = 0; y < (screen)->height; x = (x + 1) % (screen)->width, y += !x)

struct image model_screen(const struct screen *screen)
{
	struct image image = image_new(screen->width, screen->height);

	for_each_pixel(x, y, screen)
		image_put(image, x, y, color_of(screen->depth, screen_get(screen, x, y)));
	return image;
}

struct image model_osd(const struct settings *settings, const struct screen *screen,
		       struct image video)
{
	struct v4l2_rect frame = { 0, 0, video.width, video.height }, area = settings->window.w;
	struct image image = image_new(video.width, video.height);
	/* Where the framebuffer's corner is on the video. */
	int left = 0, top = 0;

	if (!(settings->flags & V4L2_FBUF_FLAG_OVERLAY)) {
		left = area.left;
		top = area.top;
		area.left = 0;
		area.top = 0;
	}

	memcpy(image.bytes, video.bytes, video.width * video.height * 3);
	for_each_pixel(x, y, screen)
		if (reaches(settings, area, x, y) && contains(frame, left + x, top + y))
			image_put(image, left + x, top + y,
				  blend(settings, screen, x, y, image_get(video, left + x, top + y)));
	return image;
}

struct image model_display(const struct settings *settings, const struct screen *screen,
			   struct image video)
{
	bool blends = settings->flags & ~V4L2_FBUF_FLAG_OVERLAY;
	struct v4l2_rect area = settings->window.w;
	struct image image = model_screen(screen);

	for_each_pixel(x, y, screen) {
		struct color color;

		if (!reaches(settings, area, x, y))
			continue;
		color = image_get(video, x - area.left, y - area.top);
		image_put(image, x, y, blends ? blend(settings, screen, x, y, color) : color);
	}
	return image;
}

void model_destructive(const struct settings *settings, const struct screen *screen,
		       struct image video)
{
	struct v4l2_rect area = settings->window.w;

	for_each_pixel(x, y, screen) {
		struct color color;

		if (!reaches(settings, area, x, y))
			continue;
		color = image_get(video, x - area.left, y - area.top);
		screen_put(screen, x, y, pack(screen->depth, color, 255));
	}
}
