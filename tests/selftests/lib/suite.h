/* SPDX-License-Identifier: GPL-2.0 */
/* The harness, the library and the usual fixture: all that a test program includes. */
#ifndef RVIVID_SUITE_H
#define RVIVID_SUITE_H

#include <fcntl.h>
#include <limits.h>

#include "kselftest_harness.h"

#include "payload.h"
#include "picture.h"
#include "system.h"

#define ASSERT_OK(call)	ASSERT_EQ(0, call)
#define EXPECT_OK(call)	EXPECT_EQ(0, call)

#define for_each_plane(i, node) \
	for (int i = 0; i < (node)->format.num_planes; i++)
#define for_each_item(item, array) \
	for (typeof(&(array)[0]) item = (array); item < (array) + ARRAY_SIZE(array); item++)

/* The first fields of the variant of a NODE_FIXTURE, which ON() initializes. */
#define NODE_CHOICE		\
	enum device device;	\
	enum direction direction;	\
	enum v4l2_memory memory
#define ON(device, direction, memory) \
	DEVICE_##device, direction, V4L2_MEMORY_##memory

/* Gives each test self->node, fresh from node_open(). More variant fields may follow. */
#define NODE_FIXTURE(name, ...)							\
	FIXTURE(name) {								\
		struct node *node;						\
	};									\
	FIXTURE_VARIANT(name) {							\
		NODE_CHOICE;							\
		__VA_ARGS__							\
	};									\
	FIXTURE_SETUP(name)							\
	{									\
		self->node = node_open(variant->device, variant->direction);	\
		self->node->memory = variant->memory;				\
	}									\
	/* The test's process ends, which closes and unmaps everything. */	\
	FIXTURE_TEARDOWN(name)							\
	{									\
	}

#define VARIANT(fixture, name, ...) \
	FIXTURE_VARIANT_ADD(fixture, name) { __VA_ARGS__ }

/* Both directions, in both APIs. */
#define EVERY_QUEUE(fixture, memory)							\
	VARIANT(fixture, capture_##memory, ON(SINGLE, CAPTURE, memory));		\
	VARIANT(fixture, capture_mplane_##memory, ON(MULTI, CAPTURE, memory));		\
	VARIANT(fixture, output_##memory, ON(SINGLE, OUTPUT, memory));			\
	VARIANT(fixture, output_mplane_##memory, ON(MULTI, OUTPUT, memory))

/* Each direction and each API once, for rules that depend on neither. */
#define TWO_QUEUES(fixture, memory)							\
	VARIANT(fixture, capture_##memory, ON(SINGLE, CAPTURE, memory));		\
	VARIANT(fixture, output_mplane_##memory, ON(MULTI, OUTPUT, memory))

/* Like TEST_HARNESS_MAIN, but first runs the given calls, which load modules. */
#define SUITE_MAIN(...)					\
	int main(int argc, char **argv)			\
	{						\
		__VA_ARGS__;				\
		return test_harness_run(argc, argv);	\
	}

#endif
