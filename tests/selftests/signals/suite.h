/* SPDX-License-Identifier: GPL-2.0 */
/* All that a test of connectors, fields, VBI, SDR or metadata includes. */
#ifndef RVIVID_SIGNALS_SUITE_H
#define RVIVID_SIGNALS_SUITE_H

#include "../lib/suite.h"
#include "devices.h"

/* Captures the next frame. */
static inline struct picture next_picture(struct node *camera)
{
	step(camera);
	return picture_in(camera, 0);
}

static inline bool is_interval(struct v4l2_fract seen, uint32_t numerator, uint32_t denominator)
{
	return seen.numerator &&
	       (uint64_t)seen.numerator * denominator == (uint64_t)numerator * seen.denominator;
}

#endif
