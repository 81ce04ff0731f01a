// SPDX-License-Identifier: GPL-2.0
/*
 * Rates, timestamps and sequence numbers. A busy machine may drop any frame, so
 * the tests relate numbers to times, and never demand that a frame be on time.
 */
#include "../lib/suite.h"

enum { END_OF_FRAME, START_OF_EXPOSURE };

#define TIMESTAMP_FLAGS	(V4L2_BUF_FLAG_TIMESTAMP_MASK | V4L2_BUF_FLAG_TSTAMP_SRC_MASK)
#define FAST_NS		(NS_PER_S / FAST_FPS)

static const struct v4l2_fract intervals[] = {
	{ 1, 1 }, { 1, 2 }, { 1, 4 }, { 1, 5 }, { 1, 10 }, { 2, 25 }, { 1, 15 }, { 1, 24 },
	{ 1, 25 }, { 1001, 30000 }, { 1, 30 }, { 1, 40 }, { 1, 50 }, { 1001, 60000 }, { 1, 60 },
	{ 1, 120 },
};

static bool is_same(struct v4l2_fract a, struct v4l2_fract b)
{
	return a.numerator && (uint64_t)a.numerator * b.denominator ==
			      (uint64_t)b.numerator * a.denominator;
}

static int64_t stamp(struct buffer buffer)
{
	return timeval_ns(buffer.v4l2.timestamp);
}

/* How far a frame is from its place. Timestamps are cut to microseconds. */
static int64_t drift_us(struct buffer first, struct buffer later, struct v4l2_fract interval)
{
	int64_t frames = later.v4l2.sequence - first.v4l2.sequence;
	int64_t span = frames * interval.numerator * NS_PER_S / interval.denominator;

	return llabs(stamp(later) - stamp(first) - span) / NS_PER_US;
}

NODE_FIXTURE(camera);
VARIANT(camera, capture, ON(SINGLE, CAPTURE, MMAP));

TEST_F(camera, lists_every_rate_at_every_size)
{
	struct v4l2_frmsizeenum size = { .pixel_format = V4L2_PIX_FMT_YUYV };
	int fd = self->node->fd;

	for (; !xioctl(fd, VIDIOC_ENUM_FRAMESIZES, &size); size.index++) {
		struct v4l2_frmivalenum listed = {
			.pixel_format = size.pixel_format,
			.width = size.discrete.width,
			.height = size.discrete.height,
		};
		unsigned int found = 0;

		for (; !xioctl(fd, VIDIOC_ENUM_FRAMEINTERVALS, &listed); listed.index++) {
			ASSERT_EQ(V4L2_FRMIVAL_TYPE_DISCRETE, listed.type);
			for (size_t i = 0; i < ARRAY_SIZE(intervals); i++)
				found |= is_same(listed.discrete, intervals[i]) << i;
		}
		EXPECT_EQ(ARRAY_SIZE(intervals), listed.index);
		EXPECT_EQ((1 << ARRAY_SIZE(intervals)) - 1, found);

		listed.index = 0;
		listed.width++;
		EXPECT_EQ(-EINVAL, xioctl(fd, VIDIOC_ENUM_FRAMEINTERVALS, &listed));
	}
	EXPECT_LT(0, size.index);
}

TEST_F(camera, picks_the_nearest_rate)
{
	static const struct v4l2_fract cases[][2] = {
		{ { 1, 1000 }, { 1, 120 } },
		{ { UINT_MAX, 1 }, { 1, 1 } },
		{ { 1, 26 }, { 1, 25 } },
		{ { 100, 2997 }, { 1001, 30000 } },
		{ { 333333, 10000000 }, { 1, 30 } },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct v4l2_fract requested = cases[i][0], granted = cases[i][1];

		EXPECT_TRUE(is_same(set_interval(self->node, requested.numerator,
						 requested.denominator),
				    granted));
		EXPECT_TRUE(is_same(get_interval(self->node), granted));
	}
	EXPECT_LT(0, set_interval(self->node, 0, 0).numerator);
	EXPECT_LT(0, set_interval(self->node, 1, 0).denominator);
}

TEST_F(camera, runs_at_every_rate)
{
	struct node *node = self->node;
	struct buffer first, second;

	ASSERT_EQ(2, reqbufs(node, 2));
	for_each_item(interval, intervals) {
		set_interval(node, interval->numerator, interval->denominator);
		ASSERT_OK(qbuf(node, 0));
		ASSERT_OK(qbuf(node, 1));
		ASSERT_OK(streamon(node));
		ASSERT_OK(dqbuf(node, &first));
		ASSERT_OK(dqbuf(node, &second));
		EXPECT_LE(stamp(second), now_ns());
		EXPECT_EQ(0, first.v4l2.sequence);
		EXPECT_EQ(1, second.v4l2.sequence);
		EXPECT_GE(1, drift_us(first, second, *interval));
		ASSERT_OK(streamoff(node));
	}
}

TEST_F(camera, does_not_drift)
{
	/* An interval rounded to microseconds would be 10 off after 30 frames. */
	struct v4l2_fract interval = set_interval(self->node, 1001, 30000);
	struct buffer first, buffer;

	start_streaming(self->node, 4);
	first = recycle(self->node);
	do {
		buffer = recycle(self->node);
		ASSERT_GE(1, drift_us(first, buffer, interval));
	} while (buffer.v4l2.sequence < 30);
}

TEST_F(camera, start_of_exposure_is_half_an_interval_earlier)
{
	struct node *node = self->node;
	struct buffer frames[3];
	int64_t before = now_ns();

	set_interval(node, 1, 50);
	ASSERT_OK(set_control(node, CID_TIMESTAMP_SOURCE, START_OF_EXPOSURE));
	start_streaming(node, 3);
	for_each_item(frame, frames) {
		ASSERT_OK(dqbuf(node, frame));
		EXPECT_EQ(V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC | V4L2_BUF_FLAG_TSTAMP_SRC_SOE,
			  frame->v4l2.flags & TIMESTAMP_FLAGS);
	}
	EXPECT_TRUE(querybuf(node, 0).v4l2.flags & V4L2_BUF_FLAG_TSTAMP_SRC_SOE);

	/* The first exposure cannot begin before the stream does. */
	EXPECT_LT(before - NS_PER_US, stamp(frames[0]));
	EXPECT_EQ(10 * NS_PER_MS, stamp(frames[1]) - stamp(frames[0]));
	EXPECT_EQ(20 * NS_PER_MS, stamp(frames[2]) - stamp(frames[1]));
}

NODE_FIXTURE(clock);
TWO_QUEUES(clock, MMAP);

TEST_F(clock, stamps_are_monotonic_and_past)
{
	struct node *node = self->node;
	int64_t start = now_ns() - NS_PER_US, previous = start, sequence = -1;

	start_streaming(node, 4);
	for (int frame = 0; frame < 24; frame++) {
		struct buffer buffer;

		ASSERT_OK(dqbuf(node, &buffer));
		EXPECT_LE(stamp(buffer), now_ns());
		EXPECT_LT(previous, stamp(buffer));
		EXPECT_LT(sequence, buffer.v4l2.sequence);
		/* No frame is ahead of its time. */
		EXPECT_LE(start + buffer.v4l2.sequence * FAST_NS, stamp(buffer));
		EXPECT_EQ(V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC | V4L2_BUF_FLAG_TSTAMP_SRC_EOF,
			  buffer.v4l2.flags & TIMESTAMP_FLAGS);

		previous = stamp(buffer);
		sequence = buffer.v4l2.sequence;
		ASSERT_OK(qbuf(node, buffer.v4l2.index));
	}
}

TEST_F(clock, sequence_counts_frames_that_had_no_buffer)
{
	struct node *node = self->node;
	struct buffer first, late;
	int64_t queued;

	ASSERT_EQ(2, reqbufs(node, 2));
	/* The count starts again with each stream. */
	for (int stream = 0; stream < 2; stream++) {
		ASSERT_OK(qbuf(node, 0));
		ASSERT_OK(streamon(node));
		ASSERT_OK(dqbuf(node, &first));
		EXPECT_EQ(0, first.v4l2.sequence);

		sleep_until_ns(stamp(first) + 10 * FAST_NS);
		queued = now_ns();
		ASSERT_OK(qbuf(node, 1));
		ASSERT_OK(dqbuf(node, &late));
		EXPECT_LE(10, late.v4l2.sequence);
		EXPECT_LT(queued - NS_PER_US, stamp(late));
		ASSERT_OK(streamoff(node));
	}
}

/* Takes frame 0, and then queues a buffer that is late by this many frames or more. */
static struct buffer come_late(struct node *node, int frames, struct buffer *first)
{
	struct buffer late;

	must(reqbufs(node, 2) == 2 && !qbuf(node, 0) && !streamon(node) && !dqbuf(node, first));
	sleep_until_ns(stamp(*first) + (frames + 1) * FAST_NS);
	must(!qbuf(node, 1) && !dqbuf(node, &late));
	return late;
}

TEST_F(clock, patience_keeps_a_frame_for_a_late_buffer)
{
	struct buffer first, late;

	ASSERT_OK(set_control(self->node, CID_PATIENCE, 60000));
	late = come_late(self->node, 10, &first);
	EXPECT_EQ(1, late.v4l2.sequence);
	/* A picture keeps the time when it was taken; an output has the time when it was sent. */
	EXPECT_EQ(is_output(self->node), stamp(late) > stamp(first) + 10 * FAST_NS);
	EXPECT_EQ(is_output(self->node), stamp(late) > stamp(first) + FAST_NS + NS_PER_US);
}

TEST_F(clock, patience_that_runs_out_keeps_no_frame)
{
	struct buffer first;

	ASSERT_OK(set_control(self->node, CID_PATIENCE, 5 * FAST_NS / NS_PER_MS));
	EXPECT_LT(10, come_late(self->node, 10, &first).v4l2.sequence);
}

TEST_F(clock, rate_changes_while_streaming)
{
	struct node *node = self->node;
	struct buffer before, buffer;
	int64_t changed;

	ASSERT_EQ(2, reqbufs(node, 2));
	ASSERT_OK(streamon(node));
	ASSERT_OK(qbuf(node, 0));
	ASSERT_OK(dqbuf(node, &before));

	changed = now_ns();
	ASSERT_TRUE(is_same(set_interval(node, 1, 25), (struct v4l2_fract){ 1, 25 }));
	for (int frame = 0; frame < 4; frame++) {
		ASSERT_OK(qbuf(node, 0));
		ASSERT_OK(dqbuf(node, &buffer));
		EXPECT_LT(before.v4l2.sequence, buffer.v4l2.sequence);
		EXPECT_LT(stamp(before), stamp(buffer));
		before = buffer;
	}
	/* Only the first of these frames may have been due at the old rate. */
	EXPECT_LE(changed + 3 * 40 * NS_PER_MS - NS_PER_US, stamp(buffer));
}

SUITE_MAIN(load_devices())
