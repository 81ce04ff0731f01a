/* SPDX-License-Identifier: GPL-2.0 */
/* All that a test of configfs, clocks, scripts, requests or compat=vivid includes. */
#ifndef RVIVID_INSTRUMENT_SUITE_H
#define RVIVID_INSTRUMENT_SUITE_H

#include "../lib/suite.h"
#include "streams.h"

/* Gives each test self->target: a device with that node alone, and buffers for it. */
#define KIND_FIXTURE(name, settings)						\
	FIXTURE(name) { struct target *target; };				\
	FIXTURE_VARIANT(name) { enum kind kind; };				\
	FIXTURE_SETUP(name) { self->target = open_with_buffers(variant->kind, settings); } \
	FIXTURE_TEARDOWN(name) {}

#endif
