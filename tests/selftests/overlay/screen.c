// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "../lib/system.h"
#include "screen.h"

const struct depth rgb565 = {
	V4L2_PIX_FMT_RGB565, 2, { { 11, 5 }, { 5, 6 }, { 0, 5 } },
};

const struct depth argb1555 = {
	V4L2_PIX_FMT_ARGB555, 2, { { 10, 5 }, { 5, 5 }, { 0, 5 } }, { 15, 1 },
};

/* V4L2 names 32-bit formats from the other end. */
const struct depth argb8888 = {
	V4L2_PIX_FMT_ABGR32, 4, { { 16, 8 }, { 8, 8 }, { 0, 8 } }, { 24, 8 },
};

struct screen screen_open(const struct node *node)
{
	struct screen screen = { .memory.fd = -1 };
	struct v4l2_framebuffer surface;

	must(!xioctl(node->fd, VIDIOC_G_FBUF, &surface));
	for (;; screen.number++) {
		char path[32];

		must(screen.number < FB_MAX);
		snprintf(path, sizeof(path), "/dev/fb%d", screen.number);
		screen.fd = open(path, O_RDWR);
		if (screen.fd < 0)
			continue;
		if (screen_fixed(&screen).smem_start == (unsigned long)surface.base)
			return screen;
		close(screen.fd);
	}
}

struct fb_fix_screeninfo screen_fixed(const struct screen *screen)
{
	struct fb_fix_screeninfo fixed;

	must(!xioctl(screen->fd, FBIOGET_FSCREENINFO, &fixed));
	return fixed;
}

struct fb_var_screeninfo screen_variable(const struct screen *screen)
{
	struct fb_var_screeninfo variable;

	must(!xioctl(screen->fd, FBIOGET_VSCREENINFO, &variable));
	return variable;
}

struct fb_var_screeninfo mode_request(const struct depth *depth, unsigned int width,
				      unsigned int height)
{
	return (struct fb_var_screeninfo){
		.xres = width,
		.yres = height,
		.xres_virtual = width,
		.yres_virtual = height,
		.bits_per_pixel = depth->bytes * 8,
		.red = depth->color[0],
		.green = depth->color[1],
		.blue = depth->color[2],
		.transp = depth->alpha,
	};
}

void screen_set_mode(struct screen *screen, const struct depth *depth, unsigned int width,
		     unsigned int height)
{
	struct fb_var_screeninfo request = mode_request(depth, width, height);

	must(!xioctl(screen->fd, FBIOPUT_VSCREENINFO, &request));
	screen->width = width;
	screen->height = height;
	screen->depth = depth;
	plane_release(&screen->memory);
	screen->memory = file_plane(dup(screen->fd), round_to_pages(width * height * depth->bytes));
}

static uint8_t *address_of(const struct screen *screen, unsigned int x, unsigned int y)
{
	return screen->memory.data + (y * screen->width + x) * screen->depth->bytes;
}

uint32_t screen_get(const struct screen *screen, unsigned int x, unsigned int y)
{
	uint32_t pixel = 0;

	memcpy(&pixel, address_of(screen, x, y), screen->depth->bytes);
	return pixel;
}

void screen_put(const struct screen *screen, unsigned int x, unsigned int y, uint32_t pixel)
{
	memcpy(address_of(screen, x, y), &pixel, screen->depth->bytes);
}

static int widen(struct fb_bitfield field, uint32_t pixel)
{
	uint32_t sample = pixel >> field.offset & ((1 << field.length) - 1), repeated = 0;
	unsigned int bits;

	for (bits = 0; bits < 8; bits += field.length)
		repeated = repeated << field.length | sample;
	return repeated >> (bits - 8);
}

static uint32_t narrow(struct fb_bitfield field, uint32_t sample)
{
	return sample >> (8 - field.length) << field.offset;
}

struct color color_of(const struct depth *depth, uint32_t pixel)
{
	struct color color;

	for (int i = 0; i < 3; i++)
		color.code[i] = widen(depth->color[i], pixel);
	return color;
}

int alpha_of(const struct depth *depth, uint32_t pixel)
{
	return depth->alpha.length ? widen(depth->alpha, pixel) : 255;
}

uint32_t pack(const struct depth *depth, struct color color, int alpha)
{
	uint32_t pixel = narrow(depth->alpha, alpha);

	for (int i = 0; i < 3; i++)
		pixel |= narrow(depth->color[i], color.code[i]);
	return pixel;
}
