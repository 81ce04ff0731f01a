/* SPDX-License-Identifier: GPL-2.0 */
/* All that a test of the loop's modes, producers and readers includes. */
#ifndef RVIVID_LOOPBACK_SUITE_H
#define RVIVID_LOOPBACK_SUITE_H

#include <poll.h>

#include "../lib/suite.h"
#include "grey_frames.h"

/* Gives each test a new device, with self->camera and self->output open. */
#define LOOP_FIXTURE(name, settings, mode)					\
	FIXTURE(name) { struct node *camera, *output; };			\
	FIXTURE_SETUP(name)							\
	{									\
		device_start(DEVICE, "vid-cap vid-out", settings);		\
		self->camera = open_grey(VID_CAP);				\
		self->output = open_grey(VID_OUT);				\
		ASSERT_OK(set_control(self->camera, CID_LOOP_MODE, mode));	\
	}									\
	FIXTURE_TEARDOWN(name) {}

#endif
