// SPDX-License-Identifier: GPL-2.0
/* What vivid's controls for errors, losses and wrapping do. */
#include <sched.h>

#include "suite.h"

#define WRAP_LEAD_S	16

static int press(const struct target *target, uint32_t button)
{
	return set_control(last_queue(target), button, 1);
}

static struct buffer first_frame(const struct target *target)
{
	struct buffer frame;

	stream_numbered(target);
	must(!dqbuf(last_queue(target), &frame));
	target_stop(target);
	return frame;
}

KIND_FIXTURE(node, "compat=vivid; output_types=0");
PACED_KINDS(node);

TEST_F(node, buttons_fail_one_call_each)
{
	struct target *target = self->target;
	struct node *queue = last_queue(target);

	target_free(target);
	ASSERT_OK(press(target, CID_FAIL_REQBUFS));
	EXPECT_EQ(-EINVAL, reqbufs(queue, BUFFERS));
	target_allocate(target, BUFFERS);

	ASSERT_OK(press(target, CID_FAIL_QBUF));
	EXPECT_EQ(-EINVAL, qbuf(queue, 0));
	ASSERT_OK(press(target, CID_FAIL_STREAMON));
	ASSERT_OK(qbuf(queue, 0));
	EXPECT_EQ(-EINVAL, streamon(queue));
	EXPECT_EQ(V4L2_BUF_FLAG_QUEUED, buffer_state(queue, 0));
	target_stop(target);

	ASSERT_OK(press(target, CID_INJECT_ERROR));
	EXPECT_STREQ("0E 1 2", results_of_stream(target, 3));

	ASSERT_OK(set_control(queue, CID_SEQUENCE_WRAP, true));
	EXPECT_STREQ("4294967168 4294967169", results_of_stream(target, 2));

	ASSERT_OK(press(target, CID_DISCONNECT));
	EXPECT_EQ(-ENODEV, qbuf(queue, 0));
	EXPECT_EQ(-ENODEV, instance_open_file(DEVICE, kind_name(variant->kind), O_RDWR));
	target_close(target);
	EXPECT_LE(0, instance_open_file(DEVICE, kind_name(variant->kind), O_RDWR));
}

/* What each kind of call on the output gave, just after a call on the camera was woken. */
struct output_results {
	struct target *camera, *output;
	int ioctl, write, mmap, poll, open;
};

static int wait_then_try_output(void *argument)
{
	struct output_results *saw = argument;
	int fd = saw->output->fd, woken_with;

	/* It then runs as soon as it is woken, ahead of the rest of the unplug. */
	must(!sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ .sched_priority = 1 }));
	woken_with = dqbuf(last_queue(saw->camera), NULL);
	saw->ioctl = xioctl(fd, VIDIOC_G_OUTPUT, &(int){ 0 });
	saw->write = write(fd, "", 0) < 0 ? -errno : 0;
	saw->mmap = mmap(NULL, 1, PROT_WRITE, MAP_SHARED, fd, 0) == MAP_FAILED ? -errno : 0;
	saw->poll = poll_for(fd, POLLPRI, 0);
	saw->open = instance_open_file(DEVICE, "vid-out", O_RDWR);
	return woken_with;
}

TEST(disconnect_takes_all_nodes_at_one_moment)
{
	struct sleeper waiter;
	struct output_results saw;
	cpu_set_t one_cpu;

	CPU_ZERO(&one_cpu);
	CPU_SET(sched_getcpu(), &one_cpu);
	ASSERT_OK(sched_setaffinity(0, sizeof(one_cpu), &one_cpu));

	device_start(DEVICE, "vid-cap vid-out", "compat=vivid; output_types=0");
	saw.camera = target_open(DEVICE, VID_CAP);
	saw.output = target_open(DEVICE, VID_OUT);
	target_allocate(saw.camera, 2);
	ASSERT_OK(streamon(last_queue(saw.camera)));
	sleeper_start(&waiter, wait_then_try_output, &saw);

	ASSERT_OK(press(saw.camera, CID_DISCONNECT));
	EXPECT_EQ(-ENODEV, sleeper_finish(&waiter));
	EXPECT_EQ(-ENODEV, saw.ioctl);
	EXPECT_EQ(-ENODEV, saw.write);
	EXPECT_EQ(-ENODEV, saw.mmap);
	EXPECT_EQ(POLLERR | POLLHUP | POLLPRI, saw.poll);
	EXPECT_EQ(-ENODEV, saw.open);
}

KIND_FIXTURE(camera, "");
VARIANT(camera, vid_cap, VID_CAP);

TEST_F(camera, sequence_wraps_after_128_frames)
{
	ASSERT_OK(set_control(last_queue(self->target), CID_SEQUENCE_WRAP, true));
	ASSERT_OK(arm(self->target, "0-125 drop"));
	EXPECT_STREQ("4294967294 4294967295 0 1", results_of_stream(self->target, 4));
}

TEST_F(camera, time_starts_just_before_it_wraps)
{
	const int64_t wraps_s[] = { [1] = INT64_MAX / NS_PER_S, [2] = 1LL << 31 };

	for (int item = 1; item <= 2; item++) {
		int64_t start = now_ns(), early_s;

		ASSERT_OK(set_control(last_queue(self->target), CID_TIME_WRAP, item));
		early_s = wraps_s[item] - first_frame(self->target).v4l2.timestamp.tv_sec;
		EXPECT_GE(WRAP_LEAD_S, early_s);
		EXPECT_LE(WRAP_LEAD_S - 1 - (now_ns() - start) / NS_PER_S, early_s);
	}
}

/* Returns the number of the hundredth frame that arrives. */
static uint32_t hundredth_frame(const struct target *target, int percentage, int seed)
{
	const struct node *camera = last_queue(target);
	struct buffer frame;

	must(!set_control(camera, CID_DROPPED_PERCENTAGE, percentage));
	must(!set_control(camera, CID_SEED, seed));
	stream_numbered(target);
	for (int count = 0; count < 100; count++)
		frame = recycle(camera);
	target_stop(target);
	return frame.v4l2.sequence;
}

TEST_F(camera, dropped_percentage_follows_the_seed)
{
	uint32_t last = hundredth_frame(self->target, 75, 1);

	/* The mean is 400, with a standard deviation of 35. */
	EXPECT_LT(260, last);
	EXPECT_GT(540, last);
	EXPECT_EQ(last, hundredth_frame(self->target, 75, 1));
	EXPECT_NE(last, hundredth_frame(self->target, 75, 2));

	ASSERT_OK(set_control(last_queue(self->target), CID_DROPPED_PERCENTAGE, 100));
	stream_numbered(self->target);
	EXPECT_TRUE(nothing_comes(last_queue(self->target)));
	target_stop(self->target);
}

SUITE_MAIN(load_for_configfs())
