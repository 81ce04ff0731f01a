// SPDX-License-Identifier: GPL-2.0
/* "Dynamic Resolution Change" in dev-decoder.rst, alone and mixed with drains and seeks. */
#include "suite.h"

static void resize_stream(struct context *context, int width, int height)
{
	context->stream.content.area = (struct v4l2_rect){ .width = width, .height = height };
}

static bool has_source_change(const struct context *context)
{
	return next_event(context, 0) == V4L2_EVENT_SOURCE_CHANGE && !next_event(context, 0);
}

CONTEXT_FIXTURE(size);
VARIANT(size, single, AT(DECODE, SINGLE));
VARIANT(size, mplane, AT(DECODE, MULTI));

TEST_F(size, gives_event_last_and_epipe_until_streamoff)
{
	struct context *context = self->context;
	struct v4l2_pix_format_mplane format = {};

	context->stream.has_b_frames = true;
	context_start(context, 4);
	queue_captures(context);
	send_frames(context, "I0 P2 B1");
	resize_stream(context, 70, 50);
	send_frames(context, "I3 P4");

	/* The picture that was held back comes first, at the old size. */
	ASSERT_STREQ("I0 B1 P2", receive_to_last(context));
	EXPECT_TRUE(has_source_change(context));
	EXPECT_TRUE(is_past_last(context));
	ASSERT_OK(format_ioctl(context->capture, VIDIOC_G_FMT, &format));
	EXPECT_EQ(context->capture->format.pixelformat, format.pixelformat);
	EXPECT_EQ(80, format.width);
	EXPECT_EQ(80, format.plane_fmt[0].bytesperline);
	EXPECT_EQ(64, format.height);
	EXPECT_STREQ("70x50+0+0", selection_text(context->capture, V4L2_SEL_TGT_COMPOSE));

	release_queue(context->capture);
	EXPECT_EQ(-EINVAL, dqbuf(context->capture, NULL));
	follow_source(context);
	start_queue(context->capture, 3);
	EXPECT_STREQ("I3 P4", drain(context));
}

CONTEXT_FIXTURE(change);
VARIANT(change, single, AT(DECODE, SINGLE));

TEST_F(change, comes_many_times)
{
	struct context *context = self->context;
	char clip[16];

	context_start(context, 2);
	queue_captures(context);
	for (int round = 0; round < 8; round++) {
		snprintf(clip, sizeof(clip), "I%d P%d", 2 * round, 2 * round + 1);
		resize_stream(context, round % 2 ? 16 : 66, 16 + 2 * round);
		send_frames(context, clip);
		ASSERT_TRUE(ends_with_empty_buffer(context));
		answer_source_change(context, 2);
		queue_captures(context);
		ASSERT_STREQ(clip, receive(context, 2));
	}
}

TEST_F(change, to_a_smaller_size_can_go_on_with_start)
{
	struct context *context = self->context;

	context_start(context, 2);
	ASSERT_TRUE(passes_frame(context, 0));
	resize_stream(context, 16, 16);
	send_frames(context, "I1 P2");
	ASSERT_TRUE(ends_with_empty_buffer(context));
	EXPECT_TRUE(has_source_change(context));

	follow_source(context);
	ASSERT_OK(command(context, START));
	EXPECT_STREQ("I1 P2", drain(context));
}

TEST_F(change, never_overruns_buffers_that_are_too_small)
{
	struct context *context = self->context;
	struct buffer result;

	context->capture->memory = V4L2_MEMORY_USERPTR;
	context_start(context, 2);
	ASSERT_TRUE(passes_frame(context, 0));
	resize_stream(context, 128, 128);
	send_frames(context, "I1");
	ASSERT_TRUE(ends_with_empty_buffer(context));

	ASSERT_OK(command(context, START));
	ASSERT_OK(dqbuf(context->capture, &result));
	EXPECT_TRUE(result.v4l2.flags & V4L2_BUF_FLAG_ERROR);
	EXPECT_GE(result.planes[0].length, result.planes[0].bytesused);

	answer_source_change(context, 2);
	EXPECT_STREQ("I1", drain(context));
}

TEST_F(change, of_anything_that_the_application_sees)
{
	struct context *context = self->context;

	context_start(context, 2);
	ASSERT_TRUE(passes_frame(context, 0));
	for (int step = 0; step < 3; step++) {
		/* The buffers suit each of these. */
		resize_stream(context, WIDTH - 2, HEIGHT);
		context->stream.is_full_range_709 = step >= 1;
		context->stream.has_b_frames = step >= 2;
		send_frames(context, "I1 P2");
		ASSERT_TRUE(ends_with_empty_buffer(context));
		EXPECT_TRUE(has_source_change(context));
		EXPECT_TRUE(is_past_last(context));

		follow_source(context);
		EXPECT_EQ(WIDTH - 2, context->content.area.width);
		EXPECT_EQ(step >= 1 ? V4L2_COLORSPACE_REC709 : V4L2_COLORSPACE_SMPTE170M,
			  context->capture->format.colorspace);
		ASSERT_OK(command(context, START));
		queue_captures(context);
		EXPECT_STREQ(step >= 2 ? "I1" : "I1 P2", receive(context, step >= 2 ? 1 : 2));
	}
}

TEST_F(change, does_not_pause_an_application_that_guessed_right)
{
	struct context *context = self->context;

	start_queue(context->output, 2);
	start_queue(context->capture, 2);
	EXPECT_TRUE(passes_frame(context, 0));
	EXPECT_TRUE(has_source_change(context));
}

TEST_F(change, is_not_answered_by_buffers_for_a_wrong_guess)
{
	struct context *context = self->context;

	allocate(context->capture, 2);
	start_queue(context->output, 2);
	resize_stream(context, 64, 64);
	send_frames(context, "I0");

	/* The application has not looked at the event yet. */
	ASSERT_EQ(POLLPRI, poll_for(context->fd, POLLPRI, PATIENCE_MS));
	queue_captures(context);
	ASSERT_OK(streamon(context->capture));
	ASSERT_TRUE(ends_with_empty_buffer(context));
	answer_source_change(context, 2);
	EXPECT_STREQ("I0", drain(context));
}

TEST_F(change, waits_for_a_buffer_to_mark)
{
	struct context *context = self->context;

	context_start(context, 2);
	resize_stream(context, 64, 64);
	send_frames(context, "I0");
	ASSERT_EQ(V4L2_EVENT_SOURCE_CHANGE, next_event(context, PATIENCE_MS));
	EXPECT_TRUE(stays_quiet(context));

	ASSERT_OK(qbuf(context->capture, 0));
	EXPECT_TRUE(ends_with_empty_buffer(context));
	EXPECT_TRUE(is_past_last(context));
}

TEST_F(change, can_be_answered_before_the_last_buffer)
{
	struct context *context = self->context;

	context_start(context, 2);
	resize_stream(context, 64, 64);
	send_frames(context, "I0 P1");
	answer_source_change(context, 2);
	EXPECT_STREQ("I0 P1", drain(context));
}

TEST_F(change, within_a_drain_comes_first)
{
	struct context *context = self->context;

	context_start(context, 2);
	send_frames(context, "I0");
	resize_stream(context, 64, 16);
	send_frames(context, "I1");
	resize_stream(context, 16, 16);
	send_frames(context, "I2");
	ASSERT_STREQ("I0", drain(context));
	EXPECT_TRUE(is_past_last(context));
	EXPECT_EQ(-EBUSY, command(context, STOP));

	/* Neither way to answer ends the drain. */
	answer_source_change(context, 2);
	queue_captures(context);
	ASSERT_STREQ("I1", receive_to_last(context));
	EXPECT_TRUE(has_source_change(context));
	follow_source(context);
	ASSERT_OK(command(context, START));

	ASSERT_STREQ("I2", receive_to_last(context));
	EXPECT_EQ(V4L2_EVENT_EOS, next_event(context, 0));
	EXPECT_TRUE(is_past_last(context));
}

TEST_F(change, that_is_unanswered_takes_a_drain)
{
	struct context *context = self->context;

	context_start(context, 2);
	queue_captures(context);
	resize_stream(context, 64, 64);
	send_frames(context, "I0 P1");
	ASSERT_TRUE(ends_with_empty_buffer(context));
	ASSERT_OK(streamoff(context->capture));
	ASSERT_OK(command(context, STOP));

	answer_source_change(context, 2);
	queue_captures(context);
	EXPECT_STREQ("I0 P1", receive_to_last(context));
	EXPECT_EQ(V4L2_EVENT_EOS, next_event(context, 0));
}

TEST_F(change, behind_a_drain_waits_for_start)
{
	struct context *context = self->context;

	context_start(context, 2);
	send_frames(context, "I0");
	ASSERT_OK(command(context, STOP));
	resize_stream(context, 64, 64);
	send_frames(context, "I1");
	queue_captures(context);
	ASSERT_STREQ("I0", receive_to_last(context));
	EXPECT_EQ(V4L2_EVENT_EOS, next_event(context, 0));
	EXPECT_EQ(0, next_event(context, QUIET_MS));

	ASSERT_OK(command(context, START));
	ASSERT_TRUE(ends_with_empty_buffer(context));
	answer_source_change(context, 2);
	EXPECT_STREQ("I1", drain(context));
}

TEST_F(change, follows_a_seek_and_survives_another)
{
	struct context *context = self->context;

	context_start(context, 2);
	ASSERT_TRUE(passes_frame(context, 0));
	restart_queue(context->output);
	resize_stream(context, 64, 64);
	send_frames(context, "I10");
	ASSERT_TRUE(ends_with_empty_buffer(context));

	/* The buffers are still too small. */
	restart_queue(context->output);
	send_frames(context, "I20");
	EXPECT_TRUE(is_past_last(context));
	answer_source_change(context, 2);
	EXPECT_STREQ("I20", drain(context));
}

SUITE_MAIN(load_m2m_devices())
