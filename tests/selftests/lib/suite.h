/* SPDX-License-Identifier: GPL-2.0 */
/* The harness, the library and the usual fixture: all that a test program includes. */
#ifndef RVIVID_SUITE_H
#define RVIVID_SUITE_H

#include <fcntl.h>
#include <limits.h>

#include "kselftest_harness.h"

#include "log.h"
#include "payload.h"
#include "picture.h"
#include "system.h"

#define ASSERT_OK(call)	ASSERT_EQ(0, call)
#define EXPECT_OK(call)	EXPECT_EQ(0, call)

#define for_each_plane(i, node) \
	for (int i = 0; i < (node)->format.num_planes; i++)
#define for_each_item(item, array) \
	for (typeof(&(array)[0]) item = (array); item < (array) + ARRAY_SIZE(array); item++)

/* The queue that a variant of a fixture runs on. */
struct queue_choice {
	enum device device;
	enum direction direction;
	enum v4l2_memory memory;
};

#define ON(device, direction, memory)	{ DEVICE_##device, direction, V4L2_MEMORY_##memory }

static inline struct node *open_choice(struct queue_choice choice)
{
	struct node *node = node_open(choice.device, choice.direction);

	node->memory = choice.memory;
	return node;
}

/*
 * Gives each test a fresh self->node. More fields for the variant may follow.
 * There is nothing to tear down, as each test has a process of its own.
 */
#define NODE_FIXTURE(name, ...)							\
	FIXTURE(name) { struct node *node; };					\
	FIXTURE_VARIANT(name) { struct queue_choice on; __VA_ARGS__ };		\
	FIXTURE_SETUP(name) { self->node = open_choice(variant->on); }		\
	FIXTURE_TEARDOWN(name) {}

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
		exit(test_harness_run(argc, argv));	\
	}

/* For fixtures whose variant begins with an enum kind of target.h. */
#define PACED_KINDS(fixture)				\
	VARIANT(fixture, vid_cap, VID_CAP);		\
	VARIANT(fixture, vid_out, VID_OUT);		\
	VARIANT(fixture, vbi_cap, VBI_CAP);		\
	VARIANT(fixture, vbi_out, VBI_OUT);		\
	VARIANT(fixture, sdr_cap, SDR_CAP);		\
	VARIANT(fixture, sdr_out, SDR_OUT);		\
	VARIANT(fixture, meta_cap, META_CAP);		\
	VARIANT(fixture, meta_out, META_OUT)

#define ALL_KINDS(fixture)				\
	PACED_KINDS(fixture);				\
	VARIANT(fixture, convert, CONVERTER);		\
	VARIANT(fixture, encode, ENCODER);		\
	VARIANT(fixture, decode, DECODER)

#endif
