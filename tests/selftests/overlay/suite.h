/* SPDX-License-Identifier: GPL-2.0 */
/* The fixture of the overlay tests. */
#ifndef RVIVID_OVERLAY_SUITE_H
#define RVIVID_OVERLAY_SUITE_H

#include "../lib/suite.h"
#include "overlay.h"

#define FLAG(name)	V4L2_FBUF_FLAG_##name

/* Gives each test a fresh self->overlay. More fields for the variant may follow. */
#define OVERLAY_FIXTURE(name, ...)							\
	FIXTURE(name) { struct overlay *overlay; };					\
	FIXTURE_VARIANT(name) {								\
		enum device device;							\
		enum direction direction;						\
		const struct depth *depth;						\
		__VA_ARGS__								\
	};										\
	FIXTURE_SETUP(name)								\
	{										\
		self->overlay = overlay_open(variant->device, variant->direction, variant->depth); \
	}										\
	FIXTURE_TEARDOWN(name) { overlay_stop(self->overlay); }

/* Each overlay, with and without legacy=1. */
#define EVERY_OVERLAY(fixture)								\
	VARIANT(fixture, osd, DEVICE_SINGLE, OUTPUT, &argb8888);			\
	VARIANT(fixture, video, DEVICE_MULTI, CAPTURE, &argb1555);			\
	VARIANT(fixture, legacy_osd, DEVICE_LEGACY_MULTI, OUTPUT, &argb1555);		\
	VARIANT(fixture, destructive, DEVICE_LEGACY_SINGLE, CAPTURE, &rgb565)

#define EVERY_DEPTH(fixture, name, device, direction)					\
	VARIANT(fixture, name##_rgb565, device, direction, &rgb565);			\
	VARIANT(fixture, name##_argb1555, device, direction, &argb1555);		\
	VARIANT(fixture, name##_argb8888, device, direction, &argb8888)

static inline bool same_rect(struct v4l2_rect expected, struct v4l2_rect seen)
{
	if (!memcmp(&expected, &seen, sizeof(seen)))
		return true;
	fprintf(stderr, "# the rectangle is %ux%u at %d,%d, not %ux%u at %d,%d\n",
		seen.width, seen.height, seen.left, seen.top,
		expected.width, expected.height, expected.left, expected.top);
	return false;
}

#define RECT(...)	((struct v4l2_rect){ __VA_ARGS__ })

#endif
