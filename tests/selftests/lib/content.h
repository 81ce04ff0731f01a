/* SPDX-License-Identifier: GPL-2.0 */
/* Numbered 4:2:0 frames that a test can compute again, to check what became of them. */
#ifndef RVIVID_CONTENT_H
#define RVIVID_CONTENT_H

#include "picture.h"

#define MACROBLOCK_SIDE		16
#define MACROBLOCK_BYTES	384

/* Returns a sample of Y, Cb or Cr. @x and @y count the samples of that component. */
typedef uint8_t pattern_fn(int frame, int component, int x, int y);

/* A pattern, and the rectangle of it that results should show. */
struct content {
	pattern_fn *pattern;
	struct v4l2_rect area;
};

/* No sample is 0, so H.264 stores each macroblock as it is, with no escapes. */
pattern_fn noise;

/* Fills all of a picture in NV12, YU12 or their multi-planar kin. */
void paint(struct picture picture, pattern_fn *pattern, int frame);
/* Whether the top left of a picture is exactly @content. Logs the first difference. */
bool shows_frame(struct picture picture, struct content content, int frame);

int macroblocks_across(unsigned int pixels);
int macroblock_count(struct content content);
/* Gives the samples in the order of I_PCM. The margin repeats the last column and row. */
void read_macroblock(struct content content, int frame, int index, uint8_t *samples);
/* Whether coded data holds every macroblock of @content verbatim, and in order. */
bool codes_frame(const uint8_t *data, size_t length, struct content content, int frame);

#endif
