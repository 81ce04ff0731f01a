/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A device with a framebuffer, and one of its overlays under test.
 *
 * The video is noise that is sent to vid-out. The loop brings it to vid-cap, with
 * the OSD on it, or to the window of the video overlay.
 */
#ifndef RVIVID_OVERLAY_OVERLAY_H
#define RVIVID_OVERLAY_OVERLAY_H

#include <stdio.h>

#include "model.h"

/* load_overlays() makes the first four of enum device, with framebuffers, and these. */
#define DEVICE_BARE		((enum device)4)	/* no framebuffer */
#define DEVICE_UNTOUCHED	((enum device)5)	/* legacy=1, and no test changes it */

/* Odd, so that no row is aligned. */
#define SCREEN_WIDTH	67
#define SCREEN_HEIGHT	45
#define WINDOW_WIDTH	41
#define WINDOW_HEIGHT	27
/* The camera's smallest size. */
#define VIDEO_WIDTH	320
#define VIDEO_HEIGHT	180

struct overlay {
	enum device device;
	struct node *camera, *output;
	/* The file that the overlay is set up through; at first, one of the above. */
	struct node *node;
	struct screen screen;
	struct settings settings;
	struct image video;
};

void load_overlays(void);
/* Seeded alike in every test. */
uint32_t xorshift(void);

struct v4l2_framebuffer get_surface(const struct node *node);
/* S_FBUF with what G_FBUF reports, but for the flags. */
int set_flags(const struct node *node, uint32_t flags);
enum v4l2_buf_type overlay_type(const struct node *node);
/* G_FMT, TRY_FMT or S_FMT. */
int window_ioctl(const struct node *node, unsigned long request, struct v4l2_window *window);
struct v4l2_window get_window(const struct node *node);
int switch_overlay(const struct node *node, int on);

/*
 * Undoes what earlier tests did, and fills the framebuffer. Both overlays are off, and
 * the settings have a key, a global alpha and a window at an odd place, but no flags.
 */
struct overlay *overlay_open(enum device device, enum direction direction,
			     const struct depth *depth);
/* Turns both overlays off, as they outlive their files. */
void overlay_stop(const struct overlay *overlay);
bool is_legacy(const struct overlay *overlay);
bool is_destructive(const struct overlay *overlay);

/* Fills the framebuffer with noise, in which the key and its near misses are common. */
void paint_screen(const struct overlay *overlay);
/* Starts streaming such noise: a whole frame for the OSD, else at the size of the window. */
void start_video(struct overlay *overlay);
/* Puts the settings in force, and adjusts their window to the one that was granted. */
void apply_settings(struct overlay *overlay);

/* Sends buffer 0 of vid-out, and then captures into buffer 0 of vid-cap. */
void pass_frame(const struct overlay *overlay);
FILE *open_display(enum device device);
/* Reads the image in debugfs. The caller frees its bytes. */
struct image read_display(const struct overlay *overlay);

/* These three compare every pixel, and log the first difference. */
bool shows_no_overlay(const struct overlay *overlay);
/* Changes no setting, but turns a destructive overlay on and off. */
bool shows_overlay(const struct overlay *overlay);
/* Applies the settings and turns the overlay on, first. */
bool overlay_works(struct overlay *overlay);

#endif
