/* SPDX-License-Identifier: GPL-2.0 */
/* Numbered 4:2:0 frames that a test can compute again, to check what became of them. */
#ifndef RVIVID_SCENE_H
#define RVIVID_SCENE_H

#include "picture.h"

#define MACROBLOCK_SIDE		16
#define MACROBLOCK_BYTES	384

/* Returns a sample of Y, Cb or Cr. @x and @y count the samples of that component. */
typedef uint8_t scene_fn(int frame, int component, int x, int y);

/* The part of a scene that results should show. */
struct view {
	scene_fn *scene;
	struct v4l2_rect area;
};

/* No sample is 0, so H.264 stores each macroblock as it is, with no escapes. */
scene_fn noise;

/* Fills all of a picture in NV12, YU12 or their multi-planar kin. */
void paint(struct picture picture, scene_fn *scene, int frame);
/* Whether the top left of a picture is exactly the view. Logs the first difference. */
bool shows_frame(struct picture picture, struct view view, int frame);

int macroblocks_across(unsigned int pixels);
int macroblock_count(struct view view);
/* Gives the samples in the order of I_PCM. The margin repeats the last column and row. */
void read_macroblock(struct view view, int frame, int index, uint8_t *samples);
/* Whether coded data holds every macroblock of the view verbatim, and in order. */
bool codes_frame(const uint8_t *data, size_t length, struct view view, int frame);

#endif
