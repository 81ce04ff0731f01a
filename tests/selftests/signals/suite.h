/* SPDX-License-Identifier: GPL-2.0 */
/* All that a test of connectors, fields, VBI, SDR or metadata includes. */
#ifndef RVIVID_STUDIO_SUITE_H
#define RVIVID_STUDIO_SUITE_H

#include "../lib/suite.h"
#include "rig.h"

/* Captures the next frame. */
static inline struct picture shoot(struct node *camera)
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
