// SPDX-License-Identifier: GPL-2.0
/* The unpaced and stepped clocks, and jitter. */
#include "suite.h"

#define RATE		50
#define INTERVAL_US	(1000000 / RATE)

static void press_step(const struct target *target, int times)
{
	while (times--)
		must(!set_control(last_queue(target), CID_STEP, 0));
}

/* In real time, the camera's 100 frames would outlast the test. */
KIND_FIXTURE(any, "rates=1");
PACED_KINDS(any);

TEST_F(any, node_runs_unpaced_or_stepped)
{
	const struct node *queue = last_queue(self->target);
	unsigned int count = variant->kind == VID_CAP ? 100 : 3;

	ASSERT_OK(streamon(queue));
	for (unsigned int frame = 0; frame < count; frame++) {
		int64_t before_us = now_ns() / NS_PER_US;
		struct buffer buffer;

		ASSERT_OK(qbuf(queue, 0));
		ASSERT_OK(dqbuf(queue, &buffer));
		ASSERT_EQ(frame, buffer.v4l2.sequence);
		ASSERT_LE(before_us * NS_PER_US, timeval_ns(buffer.v4l2.timestamp));
		ASSERT_GE(now_ns(), timeval_ns(buffer.v4l2.timestamp));
	}
	target_stop(self->target);

	ASSERT_OK(set_control(queue, CID_CLOCK, PACE_STEPPED));
	stream_numbered(self->target);
	EXPECT_TRUE(nothing_comes(queue));
	press_step(self->target, 2);
	EXPECT_STREQ("0 1", results(self->target, 2));
	EXPECT_TRUE(nothing_comes(queue));
}

KIND_FIXTURE(camera, "rates=50");
VARIANT(camera, vid_cap, VID_CAP);

TEST_F(camera, unpaced_drops_nothing_for_a_slow_reader)
{
	const struct node *camera = last_queue(self->target);

	ASSERT_OK(set_control(camera, CID_PATIENCE, 0));
	stream_numbered(self->target);
	EXPECT_STREQ("0 1 2 3 4 5", results(self->target, BUFFERS));
	sleep_until_ns(now_ns() + 10 * INTERVAL_US * NS_PER_US);
	ASSERT_OK(qbuf(camera, 0));
	EXPECT_STREQ("6", results(self->target, 1));
}

TEST_F(camera, steps_wait_for_buffers_but_not_for_a_stream)
{
	const struct node *camera = last_queue(self->target);

	ASSERT_OK(set_control(camera, CID_CLOCK, PACE_STEPPED));
	ASSERT_OK(set_control(camera, CID_PATIENCE, 0));
	press_step(self->target, 1);
	ASSERT_OK(streamon(camera));
	press_step(self->target, 2);
	for (int index = 0; index < 3; index++)
		ASSERT_OK(qbuf(camera, index));
	EXPECT_STREQ("0 1", results(self->target, 2));
	EXPECT_TRUE(nothing_comes(camera));
}

TEST_F(camera, clock_changes_within_a_stream)
{
	const struct node *camera = last_queue(self->target);

	ASSERT_OK(set_control(camera, CID_CLOCK, PACE_STEPPED));
	stream_numbered(self->target);
	press_step(self->target, 1);
	EXPECT_STREQ("0", results(self->target, 1));
	ASSERT_OK(set_control(camera, CID_CLOCK, PACE_REAL_TIME));
	EXPECT_STREQ("1 2", results(self->target, 2));
	ASSERT_OK(set_control(camera, CID_CLOCK, PACE_UNPACED));
	EXPECT_STREQ("3 4 5", results(self->target, 3));
}

/* How late each frame is stamped, less how late the first is. */
struct delays {
	int64_t us[BUFFERS];
};

static struct delays measure(const struct target *target, int jitter_us, int seed)
{
	const struct node *camera = last_queue(target);
	struct delays delays;
	int64_t first = 0;

	must(!set_control(camera, CID_CLOCK, PACE_REAL_TIME));
	must(!set_control(camera, CID_JITTER, jitter_us));
	must(!set_control(camera, CID_SEED, seed));
	stream_numbered(target);
	for (unsigned int frame = 0; frame < BUFFERS; frame++) {
		struct buffer buffer;
		int64_t time;

		must(!dqbuf(camera, &buffer) && buffer.v4l2.sequence == frame);
		time = timeval_ns(buffer.v4l2.timestamp);
		must(time <= now_ns());
		first = first ?: time;
		delays.us[frame] = (time - first) / NS_PER_US - frame * INTERVAL_US;
	}
	target_stop(target);
	return delays;
}

static int64_t spread(struct delays delays)
{
	int64_t low = 0, high = 0;

	for_each_item(delay, delays.us) {
		low = *delay < low ? *delay : low;
		high = *delay > high ? *delay : high;
	}
	return high - low;
}

/* Timestamps are cut to microseconds. */
static bool are_alike(struct delays a, struct delays b)
{
	for (int frame = 0; frame < BUFFERS; frame++)
		if (llabs(a.us[frame] - b.us[frame]) > 1)
			return false;
	return true;
}

TEST_F(camera, jitter_is_bounded_and_follows_the_seed)
{
	struct delays delays = measure(self->target, 5000, 1);

	EXPECT_LT(500, spread(delays));
	EXPECT_GE(5000, spread(delays));
	EXPECT_TRUE(are_alike(delays, measure(self->target, 5000, 1)));
	EXPECT_FALSE(are_alike(delays, measure(self->target, 5000, 2)));
	EXPECT_EQ(0, spread(measure(self->target, 0, 1)));
	EXPECT_GE(INTERVAL_US, spread(measure(self->target, 1000000, 1)));
}

TEST(metadata_starts_at_0_beside_a_camera_that_stands_still)
{
	struct target *camera, *metadata;

	device_start(DEVICE, "vid-cap meta-cap", "rates=50");
	camera = target_open(DEVICE, VID_CAP);
	metadata = target_open(DEVICE, META_CAP);
	target_allocate(camera, BUFFERS);
	target_allocate(metadata, BUFFERS);
	ASSERT_OK(set_control(last_queue(camera), CID_CLOCK, PACE_REAL_TIME));
	ASSERT_OK(set_control(last_queue(metadata), CID_CLOCK, PACE_REAL_TIME));
	ASSERT_OK(arm(camera, "0 dead"));
	stream_numbered(camera);
	ASSERT_EQ(-EIO, dqbuf(last_queue(camera), NULL));

	/* Longer than a frame waits for a buffer. */
	sleep_until_ns(now_ns() + 250 * NS_PER_MS);
	EXPECT_STREQ("0 1", results_of_stream(metadata, 2));
}

SUITE_MAIN(load_for_configfs())
