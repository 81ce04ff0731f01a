// SPDX-License-Identifier: GPL-2.0
/* The "Drain" sections of dev-encoder.rst and dev-decoder.rst, on all three nodes. */
#include "suite.h"

#define ROUNDS	8

CONTEXT_FIXTURE(drain);
THREE_NODES(drain);

TEST_F(drain, when_idle_gives_an_empty_last_buffer)
{
	struct context *context = self->context;

	context_start(context, 2);
	ASSERT_TRUE(passes_frame(context, 0));
	EXPECT_EQ(0, next_event(context, 0));
	ASSERT_OK(command(context, STOP));

	/* The event is there by the time that the buffer is. */
	ASSERT_EQ(POLLIN, poll_for(context->fd, POLLIN, PATIENCE_MS));
	EXPECT_EQ(V4L2_EVENT_EOS, next_event(context, 0));

	/* The drain lasts until that buffer is dequeued. */
	EXPECT_EQ(-EBUSY, command(context, STOP));
	EXPECT_EQ(-EBUSY, command(context, START));
	ASSERT_TRUE(ends_with_empty_buffer(context));

	EXPECT_TRUE(is_past_last(context));
	queue_captures(context);
	set_nonblocking(context->capture);
	EXPECT_TRUE(is_past_last(context));
	EXPECT_EQ(0, next_event(context, 0));
}

TEST_F(drain, waits_for_a_capture_buffer_and_refuses_commands)
{
	struct context *context = self->context;

	context_start(context, 2);
	ASSERT_OK(command(context, STOP));
	EXPECT_TRUE(stays_quiet(context));
	EXPECT_EQ(-EBUSY, command(context, STOP));
	EXPECT_EQ(-EBUSY, command(context, START));

	ASSERT_OK(qbuf(context->capture, 1));
	ASSERT_TRUE(ends_with_empty_buffer(context));
	EXPECT_EQ(V4L2_EVENT_EOS, next_event(context, 0));
	EXPECT_TRUE(is_past_last(context));
}

TEST_F(drain, marks_the_final_frame)
{
	struct context *context = self->context;
	struct buffer result;

	context_start(context, 2);
	send_frames(context, "I0 I1 I2");
	ASSERT_OK(command(context, STOP));
	EXPECT_EQ(-EBUSY, command(context, STOP));
	EXPECT_EQ(-EBUSY, command(context, START));

	/* One buffer at a time, so that the event cannot be due yet. */
	for (int frame = 0; frame < 3; frame++) {
		EXPECT_EQ(0, next_event(context, 0));
		ASSERT_OK(qbuf(context->capture, 0));
		ASSERT_OK(dqbuf(context->capture, &result));
		EXPECT_EQ(frame == 2, !!(result.v4l2.flags & V4L2_BUF_FLAG_LAST));
	}
	EXPECT_STREQ("I2", describe(context, &result));
	EXPECT_EQ(V4L2_EVENT_EOS, next_event(context, 0));
	EXPECT_TRUE(is_past_last(context));

	for (int frame = 0; frame < 3; frame++)
		EXPECT_OK(dqbuf(context->output, NULL));
}

TEST_F(drain, leaves_later_frames_until_start)
{
	struct context *context = self->context;

	context_start(context, 4);
	send_frames(context, "I0");
	ASSERT_OK(command(context, STOP));
	send_frames(context, "I1");
	queue_captures(context);
	ASSERT_STREQ("I0", receive_to_last(context));
	send_frames(context, "I2");
	EXPECT_EQ(V4L2_EVENT_EOS, next_event(context, 0));

	/* A second STOP finds nothing to stop. */
	EXPECT_OK(command(context, STOP));
	EXPECT_EQ(0, next_event(context, QUIET_MS));
	EXPECT_TRUE(is_past_last(context));
	EXPECT_EQ(V4L2_BUF_FLAG_QUEUED, buffer_state(context->output, 1));
	EXPECT_EQ(V4L2_BUF_FLAG_QUEUED, buffer_state(context->capture, 1));

	ASSERT_OK(command(context, START));
	EXPECT_STREQ("I1 I2", receive(context, 2));
}

TEST_F(drain, needs_both_queues_streaming)
{
	struct context *context = self->context;
	struct node *queues[] = { context->output, context->capture };

	EXPECT_OK(command(context, STOP));
	EXPECT_OK(command(context, START));
	context_start(context, 2);

	for_each_item(queue, queues) {
		ASSERT_OK(streamoff(*queue));
		EXPECT_OK(command(context, STOP));
		EXPECT_OK(command(context, STOP));
		ASSERT_OK(streamon(*queue));
		EXPECT_TRUE(passes_frame(context, 0));
	}

	/* Nor does START do anything to a context that runs. */
	EXPECT_OK(command(context, START));
	EXPECT_TRUE(passes_frame(context, 1));
	EXPECT_EQ(0, next_event(context, 0));
}

enum resume_method { BY_START, BY_CAPTURE_RESTART, BY_OUTPUT_RESTART, RESUME_METHODS };

TEST_F(drain, resumes_in_each_way_many_times)
{
	static const char * const clips[] = { "", "I1", "I2 I3", "I4 I5 I6" };
	struct context *context = self->context;

	context_start(context, 2);
	for (int round = 0; round < ROUNDS * RESUME_METHODS; round++) {
		const char *clip = clips[round % ARRAY_SIZE(clips)];

		/* STOP races with the jobs, so either kind of last buffer can come. */
		queue_captures(context);
		send_frames(context, clip);
		ASSERT_STREQ(clip, drain(context));
		ASSERT_TRUE(is_past_last(context));
		ASSERT_EQ(V4L2_EVENT_EOS, next_event(context, 0));
		ASSERT_EQ(0, next_event(context, 0));

		if (round % RESUME_METHODS == BY_START)
			must(!command(context, START));
		else if (round % RESUME_METHODS == BY_CAPTURE_RESTART)
			restart_queue(context->capture);
		else
			restart_queue(context->output);
		ASSERT_FALSE(poll_for(context->fd, POLLIN, 0) & POLLIN);
	}
}

TEST_F(drain, restarts_keep_or_discard_later_frames)
{
	struct context *context = self->context;

	context_start(context, 2);
	ASSERT_STREQ("", drain(context));
	send_frames(context, "I0");
	restart_queue(context->capture);
	ASSERT_STREQ("I0", drain(context));

	send_frames(context, "I1");
	ASSERT_OK(streamoff(context->output));
	EXPECT_TRUE(is_past_last(context));
	ASSERT_OK(streamon(context->output));
	EXPECT_TRUE(passes_frame(context, 2));
}

TEST_F(drain, is_cancelled_by_streamoff_on_capture)
{
	struct context *context = self->context;

	context_start(context, 2);
	ASSERT_OK(command(context, STOP));
	restart_queue(context->capture);

	EXPECT_TRUE(passes_frame(context, 0));
	EXPECT_EQ(0, next_event(context, 0));
	EXPECT_STREQ("", drain(context));
}

TEST_F(drain, wakes_every_sleeper)
{
	struct context *context = self->context;
	struct sleeper sleepers[2];
	int first, second;

	context_start(context, 2);
	queue_captures(context);
	for_each_item(sleeper, sleepers)
		sleeper_start(sleeper, dequeue_last_flag, context->capture);
	ASSERT_OK(command(context, STOP));

	/* One gets the buffer, and the other EPIPE. */
	first = sleeper_finish(&sleepers[0]);
	second = sleeper_finish(&sleepers[1]);
	EXPECT_EQ(V4L2_BUF_FLAG_LAST, first > second ? first : second);
	EXPECT_EQ(-EPIPE, first > second ? second : first);
}

/* FFmpeg takes the event alone for the end, and would lose the frame. */
TEST_F(drain, shows_its_whole_end_to_one_poll)
{
	short all = POLLIN | POLLOUT | POLLPRI;
	struct context *context = self->context;

	context_start(context, 2);
	for (int round = 0; round < ROUNDS; round++) {
		int64_t start = now_ns();
		int ready;

		send_frames(context, "I0");
		ASSERT_OK(command(context, STOP));
		ASSERT_OK(qbuf(context->capture, 0));
		/* Spinning looks at more moments than sleeping would. */
		do {
			ready = poll_for(context->fd, all, 0);
		} while (!ready && now_ns() - start < PATIENCE_MS * NS_PER_MS);
		ASSERT_EQ(all, ready);

		ASSERT_STREQ("I0", receive_to_last(context));
		ASSERT_OK(dqbuf(context->output, NULL));
		ASSERT_EQ(V4L2_EVENT_EOS, next_event(context, 0));
		ASSERT_OK(command(context, START));
	}
}

TEST_F(drain, trying_a_command_does_nothing)
{
	struct v4l2_encoder_cmd to_encoder = { .cmd = STOP, .flags = ~0 };
	struct v4l2_decoder_cmd to_decoder = { .cmd = STOP, .flags = ~0, .stop.pts = 1 };
	struct context *context = self->context;

	context_start(context, 2);
	if (context->role != DECODE) {
		EXPECT_OK(xioctl(context->fd, VIDIOC_TRY_ENCODER_CMD, &to_encoder));
		EXPECT_EQ(0, to_encoder.flags);
		to_encoder.cmd = START;
		EXPECT_OK(xioctl(context->fd, VIDIOC_TRY_ENCODER_CMD, &to_encoder));
	}
	if (context->role != ENCODE) {
		EXPECT_OK(xioctl(context->fd, VIDIOC_TRY_DECODER_CMD, &to_decoder));
		EXPECT_EQ(0, to_decoder.flags);
		EXPECT_EQ(0, to_decoder.stop.pts);
		to_decoder = (struct v4l2_decoder_cmd){ .cmd = START, .start.speed = 2000 };
		EXPECT_OK(xioctl(context->fd, VIDIOC_TRY_DECODER_CMD, &to_decoder));
		EXPECT_EQ(0, to_decoder.start.speed);
	}
	EXPECT_TRUE(passes_frame(context, 0));
	EXPECT_EQ(0, next_event(context, 0));
}

/* Only the converter can hold a job in flight. */
CONTEXT_FIXTURE(slow);
VARIANT(slow, convert_mplane, AT(CONVERT, MULTI));

TEST_F(slow, job_keeps_the_drain_open)
{
	struct context *context = self->context;

	context_start(context, 2);
	queue_captures(context);
	ASSERT_OK(set_control(context->output, CID_JOB_DELAY, ENDLESS_MS));
	send_frames(context, "I0");
	ASSERT_TRUE(stays_quiet(context));

	ASSERT_OK(command(context, STOP));
	EXPECT_TRUE(stays_quiet(context));
	EXPECT_EQ(0, next_event(context, 0));
	EXPECT_EQ(-EBUSY, command(context, STOP));
	EXPECT_EQ(-EBUSY, command(context, START));
}

TEST_F(slow, jobs_finish_before_the_last_buffer)
{
	struct v4l2_decoder_cmd stop = { .cmd = V4L2_DEC_CMD_STOP };
	struct context *context = self->context;

	context_start(context, 4);
	queue_captures(context);
	ASSERT_OK(set_control(context->output, CID_JOB_DELAY, 50));
	send_frames(context, "I0 P1 B2");
	ASSERT_STREQ("I0", receive(context, 1));

	/* A converter takes a decoder's commands too. */
	ASSERT_OK(xioctl(context->fd, VIDIOC_DECODER_CMD, &stop));
	EXPECT_STREQ("P1 B2", receive_to_last(context));
	EXPECT_TRUE(is_past_last(context));
}

/* The two specifications differ on STREAMOFF for the output queue. */
TEST(streamoff_on_output_completes_an_encoder_drain)
{
	struct context *context = context_open(ENCODE, M2M_SINGLE);

	context_start(context, 2);
	send_frames(context, "I0 I1");
	ASSERT_OK(command(context, STOP));
	ASSERT_OK(streamoff(context->output));

	queue_captures(context);
	ASSERT_EQ(POLLIN, poll_for(context->fd, POLLIN, PATIENCE_MS));
	EXPECT_TRUE(ends_with_empty_buffer(context));
	EXPECT_TRUE(is_past_last(context));

	ASSERT_OK(streamon(context->output));
	send_frames(context, "I2");
	EXPECT_NE(NULL, strstr(drain(context), "I2"));
}

TEST(streamoff_on_output_aborts_a_decoder_drain)
{
	struct context *context = context_open(DECODE, M2M_MULTI);

	context_start(context, 2);
	send_frames(context, "I0 P1");
	ASSERT_OK(command(context, STOP));
	restart_queue(context->output);

	EXPECT_TRUE(passes_frame(context, 2));
	EXPECT_EQ(0, next_event(context, 0));
	EXPECT_STREQ("", drain(context));
}

SUITE_MAIN(load_m2m_devices())
