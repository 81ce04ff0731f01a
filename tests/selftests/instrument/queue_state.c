// SPDX-License-Identifier: GPL-2.0
/* The counters and the states of buffers in debugfs. */
#include "suite.h"

static const char *state_of(const struct target *target, const struct node *queue, const char *key)
{
	return queue_state(DEVICE, kind_name(target->kind), is_output(queue), key);
}

static const char *totals(const struct target *target, const struct node *queue)
{
	static const char * const keys[] = { "stream", "queued", "done", "errors", "cancelled" };
	static char list[128];

	list[0] = '\0';
	for_each_item(key, keys)
		append(list, "%s=%s", *key, state_of(target, queue, *key));
	return list;
}

KIND_FIXTURE(node, "");
ALL_KINDS(node);

TEST_F(node, counts_its_buffers)
{
	struct target *target = self->target;

	for_each_queue(queue, target)
		EXPECT_STREQ("stream=stopped queued=0 done=0 errors=0 cancelled=0",
			     totals(target, queue));

	target_stream(target, 2);
	ASSERT_TRUE(target_delivers(target));
	for_each_queue(queue, target) {
		wait_until_done(queue, 1);
		EXPECT_STREQ("stream=running queued=2 done=2 errors=0 cancelled=0",
			     totals(target, queue));
		EXPECT_STREQ("dequeued", state_of(target, queue, "buffer 0"));
		EXPECT_STREQ("done", state_of(target, queue, "buffer 1"));
	}

	target_stop(target);
	for_each_queue(queue, target) {
		ASSERT_OK(target_qbuf(target, queue, 0));
		EXPECT_STREQ("queued", state_of(target, queue, "buffer 0"));
		ASSERT_OK(streamoff(queue));
		EXPECT_STREQ("stream=stopped queued=3 done=2 errors=0 cancelled=1",
			     totals(target, queue));
	}
}

KIND_FIXTURE(camera, "");
VARIANT(camera, vid_cap, VID_CAP);

TEST_F(camera, whole_file)
{
	struct node *camera = last_queue(self->target);

	target_free(self->target);
	allocate(camera, 4);
	ASSERT_OK(arm(self->target, "0-2 drop; 3 error"));
	ASSERT_OK(qbuf(camera, 0));
	ASSERT_OK(streamon(camera));
	wait_until_done(camera, 0);
	ASSERT_OK(prepare_buf(camera, 1));
	ASSERT_OK(remove_bufs(camera, 2, 1));
	EXPECT_STREQ("queue capture\nstream running\nqueued 1\ndone 1\nerrors 1\ncancelled 0\n"
		     "dropped 3\nbuffer 0 done\nbuffer 1 prepared\nbuffer 3 dequeued",
		     read_debug(DEVICE, "vid-cap", "state"));
}

TEST_F(camera, shows_a_request_and_a_dead_stream)
{
	struct node *camera = last_queue(self->target);
	int request = request_alloc(instance_open_file(DEVICE, "media", O_RDWR));

	ASSERT_OK(request_qbuf(self->target, 0, request));
	EXPECT_STREQ("in-request", state_of(self->target, camera, "buffer 0"));
	ASSERT_OK(streamoff(camera));

	ASSERT_OK(arm(self->target, "0 dead"));
	stream_numbered(self->target);
	ASSERT_EQ(-EIO, dqbuf(camera, NULL));
	EXPECT_STREQ("dead", state_of(self->target, camera, "stream"));
}

TEST_F(camera, counts_frames_that_found_no_buffer)
{
	struct node *camera = last_queue(self->target);
	int64_t start = now_ns();
	struct buffer frame;

	ASSERT_OK(set_control(camera, CID_CLOCK, PACE_REAL_TIME));
	ASSERT_OK(set_control(camera, CID_PATIENCE, 0));
	ASSERT_OK(streamon(camera));
	while (atoi(state_of(self->target, camera, "dropped")) < 2)
		keep_waiting(start);
	ASSERT_OK(qbuf(camera, 0));
	ASSERT_OK(dqbuf(camera, &frame));
	EXPECT_LE(2, frame.v4l2.sequence);
	EXPECT_LE(frame.v4l2.sequence, atoi(state_of(self->target, camera, "dropped")));
}

static int count_queues(void)
{
	const char *text = read_debug(DEVICE, "encode", "state");
	int count = 0;

	for (; (text = strstr(text, "queue ")); text++)
		count++;
	return count;
}

TEST(mem_to_mem_shows_each_open_file)
{
	struct target *first = open_with_buffers(ENCODER, "");
	struct target *second = target_open(DEVICE, ENCODER);
	struct v4l2_encoder_cmd stop = { .cmd = V4L2_ENC_CMD_STOP };

	EXPECT_EQ(4, count_queues());
	target_close(second);
	EXPECT_EQ(2, count_queues());

	target_stream(first, 0);
	ASSERT_OK(qbuf(last_queue(first), 0));
	ASSERT_OK(xioctl(first->fd, VIDIOC_ENCODER_CMD, &stop));
	ASSERT_OK(dqbuf(last_queue(first), NULL));
	EXPECT_STREQ("drained", state_of(first, last_queue(first), "stream"));
	target_close(first);
	EXPECT_EQ(0, count_queues());
}

SUITE_MAIN(load_for_configfs())
