// SPDX-License-Identifier: GPL-2.0
/* What each rule of a fault script does, on every kind of node. */
#include "suite.h"

/* Unpaced or stepped, a node waits for a buffer before it looks at the frame's rules. */
static void start_held(const struct target *target, const char *script)
{
	must(!arm(target, script));
	target_stream(target, 2);
	must(target_delivers(target) && target_delivers(target));
}

/* The queue may fail as soon as it has its buffer. */
static void send_one_more(const struct target *target)
{
	target_qbuf(target, last_queue(target), 0);
	if (!is_paced(target->kind))
		target_qbuf(target, target->queues[0], 0);
}

KIND_FIXTURE(node, "");
ALL_KINDS(node);

TEST_F(node, frames_meet_their_faults)
{
	struct target *target = self->target;
	int64_t start;

	ASSERT_OK(arm(target, "1 drop; 3 error"));
	EXPECT_STREQ("0 2 3E 4 5", results_of_stream(target, 5));
	EXPECT_STREQ("1", queue_state(DEVICE, kind_name(variant->kind),
				      is_output(last_queue(target)), "errors"));
	/* Each stream counts from 0. */
	EXPECT_STREQ("0 2 3E", results_of_stream(target, 3));

	ASSERT_OK(arm(target, "1 stall 60"));
	start = now_ns();
	EXPECT_STREQ("0 1 2", results_of_stream(target, 3));
	EXPECT_LE(60 * NS_PER_MS, now_ns() - start);

	if (!is_output(last_queue(target))) {
		struct buffer whole, half, cut;

		ASSERT_OK(arm(target, "1 short; 2 short 8"));
		stream_numbered(target);
		ASSERT_OK(dqbuf(last_queue(target), &whole));
		ASSERT_OK(dqbuf(last_queue(target), &half));
		ASSERT_OK(dqbuf(last_queue(target), &cut));
		EXPECT_LT(0, half.planes[0].bytesused);
		EXPECT_GE(whole.planes[0].bytesused / 2, half.planes[0].bytesused);
		EXPECT_EQ(8, cut.planes[0].bytesused);
		EXPECT_EQ(0, cut.v4l2.flags & V4L2_BUF_FLAG_ERROR);
		target_stop(target);
	}

	ASSERT_OK(arm(target, "\n"));
	EXPECT_STREQ("0 1 2 3", results_of_stream(target, 4));
}

TEST_F(node, calls_fail_once_and_the_queue_dies_and_goes)
{
	struct target *target = self->target;
	struct node *first = target->queues[0], *last = last_queue(target);

	ASSERT_OK(arm(target, "fail reqbufs ENOMEM; fail qbuf; fail streamon EPIPE"));
	node_release_planes(first);
	EXPECT_EQ(-ENOMEM, reqbufs(first, BUFFERS));
	target_free(target);
	target_allocate(target, BUFFERS);
	EXPECT_EQ(-EINVAL, target_qbuf(target, first, 0));
	EXPECT_EQ(0, buffer_state(first, 0));
	EXPECT_STREQ("fail streamon EPIPE", read_debug(DEVICE, kind_name(variant->kind), "script"));
	EXPECT_EQ(-EPIPE, streamon(first));
	EXPECT_TRUE(target_passes_frame(target));

	start_held(target, "2 dead");
	send_one_more(target);
	EXPECT_EQ(-EIO, dqbuf(last, NULL));
	EXPECT_EQ(-EIO, qbuf(last, 1));
	EXPECT_EQ(POLLERR, poll_for(last->fd, ready_event(last), 0));
	target_stop(target);

	start_held(target, "2 unplug");
	send_one_more(target);
	EXPECT_EQ(-ENODEV, dqbuf(last, NULL));
	EXPECT_EQ(-ENODEV, streamoff(last));
}

KIND_FIXTURE(source, "");
VARIANT(source, vid_cap, VID_CAP);
VARIANT(source, vbi_cap, VBI_CAP);
VARIANT(source, meta_cap, META_CAP);
VARIANT(source, decode, DECODER);

TEST_F(source, change_sends_an_event)
{
	struct v4l2_event_subscription subscription = { .type = V4L2_EVENT_SOURCE_CHANGE };
	int fd = self->target->fd;
	struct v4l2_event event;

	/* The event bears the number of the input. A decoder has none. */
	xioctl(fd, VIDIOC_G_INPUT, &subscription.id);
	start_held(self->target, "2 source-change");
	ASSERT_OK(xioctl(fd, VIDIOC_SUBSCRIBE_EVENT, &subscription));
	EXPECT_EQ(0, poll_for(fd, POLLPRI, QUIET_MS));

	send_one_more(self->target);
	ASSERT_EQ(POLLPRI, poll_for(fd, POLLPRI, PATIENCE_MS));
	ASSERT_OK(xioctl(fd, VIDIOC_DQEVENT, &event));
	EXPECT_EQ(V4L2_EVENT_SOURCE_CHANGE, event.type);
	EXPECT_EQ(V4L2_EVENT_SRC_CH_RESOLUTION, event.u.src_change.changes);
	EXPECT_EQ(0, event.pending);
}

KIND_FIXTURE(camera, "rates=100");
VARIANT(camera, vid_cap, VID_CAP);

TEST_F(camera, ranges_and_steps_pick_frames)
{
	static const char * const cases[][2] = {
		{ "1-3 drop", "0 4 5 6 7 8" },
		{ "3- error", "0 1 2 3E 4E 5E" },
		{ "1-/2 drop", "0 2 4 6 8 10" },
		{ "1-4/3 short", "0 1S 2 3 4S 5" },
		{ "0-99 drop; 101 error", "100 101E 102 103 104 105" },
		{ "0-/2 error; 0-/3 drop", "1 2E 4E 5 7 8E" },
		{ "1 short 4000000", "0 1 2 3 4 5" },
	};

	for_each_item(row, cases) {
		ASSERT_OK(arm(self->target, (*row)[0]));
		EXPECT_STREQ((*row)[1], results_of_stream(self->target, BUFFERS));
	}
}

TEST_F(camera, faults_come_in_real_time_too)
{
	ASSERT_OK(set_control(last_queue(self->target), CID_CLOCK, PACE_REAL_TIME));
	ASSERT_OK(arm(self->target, "1 drop; 2 stall 50; 3 error; 4 short"));
	EXPECT_STREQ("0 2 3E 4S 5 6", results_of_stream(self->target, BUFFERS));
}

TEST_F(camera, script_can_be_armed_within_a_stream)
{
	start_held(self->target, "\n");
	ASSERT_OK(arm(self->target, "0-2 drop; 3 error"));
	send_one_more(self->target);
	EXPECT_STREQ("3E", results(self->target, 1));
}

TEST_F(camera, streamoff_ends_a_stall)
{
	start_held(self->target, "2 stall 60000");
	send_one_more(self->target);
	EXPECT_TRUE(nothing_comes(last_queue(self->target)));
	target_stop(self->target);
	EXPECT_STREQ("0 1", results_of_stream(self->target, 2));
}

TEST_F(camera, each_errno_can_be_chosen)
{
	static const struct {
		const char *script;
		int error;
	} cases[] = {
		{ "fail qbuf EINVAL", EINVAL }, { "fail qbuf ENOMEM", ENOMEM },
		{ "fail qbuf EIO", EIO }, { "fail qbuf EBUSY", EBUSY },
		{ "fail qbuf ENOSPC", ENOSPC }, { "fail qbuf ENODEV", ENODEV },
		{ "fail qbuf EPIPE", EPIPE },
	};

	for_each_item(row, cases) {
		ASSERT_OK(arm(self->target, row->script));
		EXPECT_EQ(-row->error, qbuf(last_queue(self->target), 0));
	}
	EXPECT_TRUE(target_passes_frame(self->target));
}

TEST(unplug_takes_all_nodes_until_the_last_file_is_closed)
{
	struct target *camera, *output;

	device_start(DEVICE, "vid-cap vid-out", "");
	camera = target_open(DEVICE, VID_CAP);
	output = target_open(DEVICE, VID_OUT);
	target_allocate(camera, 2);
	start_held(camera, "2 unplug");
	send_one_more(camera);
	EXPECT_EQ(-ENODEV, dqbuf(last_queue(camera), NULL));
	EXPECT_EQ(-ENODEV, reqbufs(last_queue(output), 2));

	target_close(camera);
	EXPECT_EQ(-ENODEV, instance_open_file(DEVICE, "vid-cap", O_RDWR));
	target_close(output);
	EXPECT_TRUE(node_works(DEVICE, VID_CAP));
	EXPECT_TRUE(node_works(DEVICE, VID_OUT));
}

TEST(each_context_counts_its_own_frames)
{
	struct target *first = open_with_buffers(CONVERTER, "");
	struct target *second = target_open(DEVICE, CONVERTER);

	target_allocate(second, BUFFERS);
	ASSERT_OK(arm(first, "1 error"));
	stream_numbered(first);
	stream_numbered(second);
	EXPECT_STREQ("0 1E 2", results(first, 3));
	EXPECT_STREQ("0 1E 2", results(second, 3));
}

SUITE_MAIN(load_for_configfs())
