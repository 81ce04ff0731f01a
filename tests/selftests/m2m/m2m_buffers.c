// SPDX-License-Identifier: GPL-2.0
/* What mem-to-mem buffers carry, in which memory, and when they come back. */
#include "suite.h"

#define TIMESTAMP_FLAGS \
	(V4L2_BUF_FLAG_TIMESTAMP_MASK | V4L2_BUF_FLAG_TSTAMP_SRC_MASK | V4L2_BUF_FLAG_TIMECODE)

CONTEXT_FIXTURE(memory);
EVERY_NODE(memory);

TEST_F(memory, of_each_kind_serves_each_queue)
{
	static const enum v4l2_memory pairs[][2] = {
		{ V4L2_MEMORY_MMAP, V4L2_MEMORY_USERPTR },
		{ V4L2_MEMORY_USERPTR, V4L2_MEMORY_DMABUF },
		{ V4L2_MEMORY_DMABUF, V4L2_MEMORY_MMAP },
	};
	struct context *context = self->context;

	for_each_item(pair, pairs) {
		context->output->memory = (*pair)[0];
		context->capture->memory = (*pair)[1];
		start_queue(context->output, 2);
		start_queue(context->capture, 2);
		queue_captures(context);
		send_frames(context, "I0 I1 I2");
		EXPECT_STREQ("I0 I1 I2", drain(context));
		release_queue(context->output);
		release_queue(context->capture);
	}
}

TEST(exported_result_feeds_another_node)
{
	struct context *converter = context_open(CONVERT, M2M_MULTI);
	struct context *encoder = context_open(ENCODE, M2M_MULTI);
	struct node *source = encoder->output;
	struct buffer input;

	context_start(converter, 2);
	ASSERT_TRUE(passes_frame(converter, 7));
	for_each_plane(i, source)
		source->planes[0][i] = file_plane(expbuf(converter->capture, 0, i, O_RDWR),
						  source->format.plane_fmt[i].sizeimage);
	context_close(converter);

	source->memory = V4L2_MEMORY_DMABUF;
	ASSERT_EQ(2, reqbufs(source, 2));
	ASSERT_OK(streamon(source));
	start_queue(encoder->capture, 2);
	input = take_input(encoder, 7);
	send_input(encoder, input);
	EXPECT_STREQ("I7", drain(encoder));
}

CONTEXT_FIXTURE(offset);
VARIANT(offset, convert, AT(CONVERT, MULTI));
VARIANT(offset, encode, AT(ENCODE, MULTI));
VARIANT(offset, decode, AT(DECODE, MULTI));

TEST_F(offset, of_the_data_is_honoured)
{
	struct context *context = self->context;
	struct node *output = context->output;
	/* What a decoder would take for the beginning of a picture. */
	static const uint8_t prefix[] = { 0, 0, 1, 0x65, 0x88, 0xff, 0xff };
	struct buffer input;

	output->memory = V4L2_MEMORY_USERPTR;
	context_start(context, 2);
	for_each_plane(i, output)
		output->planes[0][i] = anonymous_plane(output->planes[0][i].length + 64);

	input = make_input(context, 'I', 0);
	for_each_plane(i, output) {
		uint8_t *data = output->planes[0][i].data;

		memmove(data + sizeof(prefix), data, input.planes[i].bytesused);
		memcpy(data, prefix, sizeof(prefix));
		input.planes[i].data_offset = sizeof(prefix);
		input.planes[i].bytesused += sizeof(prefix);
	}
	send_input(context, input);
	EXPECT_STREQ("I0", drain(context));
}

CONTEXT_FIXTURE(queues);
THREE_NODES(queues);

TEST_F(queues, copy_timestamp_source_and_timecode)
{
	/* Each case also shows that nothing is left of the one before. */
	static const struct v4l2_buffer cases[] = {
		{
			.flags = V4L2_BUF_FLAG_TSTAMP_SRC_SOE | V4L2_BUF_FLAG_TIMECODE,
			.timestamp = { 9000000000, 999999 },
			.timecode = { V4L2_TC_TYPE_30FPS, V4L2_TC_FLAG_DROPFRAME,
				      29, 59, 58, 23, "abc" },
		},
		{ .timestamp = { 0, 0 } },
		{ .flags = V4L2_BUF_FLAG_TSTAMP_SRC_SOE, .timestamp = { 0, 1 } },
		{ .flags = V4L2_BUF_FLAG_TIMECODE, .timecode = { V4L2_TC_TYPE_25FPS, .hours = 1 } },
	};
	struct context *context = self->context;
	struct node *queues[] = { context->capture, context->output };

	context_start(context, 2);
	for_each_item(sent, cases) {
		struct buffer input = make_input(context, 'I', 0), result;

		input.v4l2.flags = sent->flags;
		input.v4l2.timestamp = sent->timestamp;
		input.v4l2.timecode = sent->timecode;
		send_input(context, input);
		ASSERT_OK(qbuf(context->capture, 0));

		for_each_item(queue, queues) {
			ASSERT_OK(dqbuf(*queue, &result));
			EXPECT_EQ(V4L2_BUF_FLAG_TIMESTAMP_COPY | sent->flags,
				  result.v4l2.flags & TIMESTAMP_FLAGS);
			EXPECT_EQ(sent->timestamp.tv_sec, result.v4l2.timestamp.tv_sec);
			EXPECT_EQ(sent->timestamp.tv_usec, result.v4l2.timestamp.tv_usec);
			EXPECT_OK(memcmp(&sent->timecode, &result.v4l2.timecode,
					 sizeof(sent->timecode)));
			EXPECT_EQ(V4L2_FIELD_NONE, result.v4l2.field);
		}
	}
}

TEST_F(queues, count_their_own_buffers_from_streamon)
{
	struct context *context = self->context;
	struct buffer input, result;

	context_start(context, 2);
	restart_queue(context->output);
	for (int frame = 0; frame < 6; frame++) {
		if (frame == 2)
			restart_queue(context->capture);
		if (frame == 4)
			restart_queue(context->output);

		send_range(context, frame, 1);
		queue_captures(context);
		ASSERT_OK(dqbuf(context->capture, &result));
		ASSERT_OK(dqbuf(context->output, &input));
		EXPECT_EQ(frame < 2 ? frame : frame - 2, result.v4l2.sequence);
		EXPECT_EQ(frame < 4 ? frame : frame - 4, input.v4l2.sequence);
		EXPECT_EQ(0, input.v4l2.flags & (STATE_FLAGS | V4L2_BUF_FLAG_LAST));
	}
}

TEST_F(queues, poll_fails_only_with_nothing_in_flight)
{
	struct context *context = self->context;
	short both = POLLIN | POLLOUT;
	int fd = context->fd;

	EXPECT_EQ(POLLERR, poll_for(fd, both, 0));
	EXPECT_EQ(0, poll_for(fd, POLLPRI, 0));
	context_start(context, 2);
	EXPECT_EQ(POLLERR, poll_for(fd, both, 0));
	ASSERT_OK(qbuf(context->capture, 0));
	EXPECT_EQ(0, poll_for(fd, both, 0));

	send_frames(context, "I0");
	EXPECT_EQ(POLLIN, poll_for(fd, POLLIN, PATIENCE_MS));
	EXPECT_EQ(POLLOUT, poll_for(fd, POLLOUT, PATIENCE_MS));
	EXPECT_EQ(both, poll_for(fd, both, 0));
	ASSERT_OK(dqbuf(context->capture, NULL));
	EXPECT_EQ(POLLOUT, poll_for(fd, both, 0));
	ASSERT_OK(dqbuf(context->output, NULL));
	EXPECT_EQ(POLLERR, poll_for(fd, both, 0));

	send_frames(context, "I1");
	EXPECT_EQ(0, poll_for(fd, POLLIN, 0));
	set_nonblocking(context->capture);
	EXPECT_EQ(-EAGAIN, dqbuf(context->capture, NULL));
}

TEST_F(queues, start_with_buffers_queued_and_capture_first)
{
	struct context *context = self->context;

	allocate(context->output, 2);
	send_frames(context, "I0 I1");
	start_streaming(context->capture, 2);
	EXPECT_TRUE(stays_quiet(context));
	ASSERT_OK(streamon(context->output));
	EXPECT_STREQ("I0 I1", receive(context, 2));
}

TEST_F(queues, sleeper_on_one_does_not_block_the_other)
{
	struct context *context = self->context;
	struct sleeper sleeper;

	context_start(context, 2);
	queue_captures(context);
	sleeper_start(&sleeper, dequeue_last_flag, context->capture);
	restart_queue(context->output);
	send_frames(context, "I0");
	EXPECT_OK(sleeper_finish(&sleeper));

	sleeper_start(&sleeper, dequeue_last_flag, context->capture);
	ASSERT_OK(streamoff(context->capture));
	EXPECT_EQ(-EINVAL, sleeper_finish(&sleeper));
}

static bool are_all_back(const struct node *queue, int count)
{
	while (count--)
		if (buffer_state(queue, count))
			return false;
	return true;
}

TEST_F(queues, streamoff_amid_work_returns_every_buffer)
{
	struct context *context = self->context;
	struct node *queues[] = { context->output, context->capture };

	context_start(context, OUTPUT_BUFFERS);
	for (int round = 0; round < 8; round++) {
		send_range(context, 0, OUTPUT_BUFFERS);
		queue_captures(context);
		for (int i = 0; i < 2; i++) {
			ASSERT_OK(streamoff(queues[(round + i) % 2]));
			ASSERT_TRUE(are_all_back(queues[(round + i) % 2], OUTPUT_BUFFERS));
		}
		for (int i = 0; i < 2; i++)
			ASSERT_OK(streamon(queues[(round / 2 + i) % 2]));
	}
	EXPECT_TRUE(passes_frame(context, 9));
}

CONTEXT_FIXTURE(converter);
VARIANT(converter, single, AT(CONVERT, SINGLE));
VARIANT(converter, mplane, AT(CONVERT, MULTI));

TEST_F(converter, copies_field_and_frame_type)
{
	static const enum v4l2_field fields[] = { V4L2_FIELD_INTERLACED, V4L2_FIELD_BOTTOM };
	struct context *context = self->context;
	struct buffer input, result;

	for_each_item(field, fields) {
		context->output->format.field = *field;
		ASSERT_OK(format_ioctl(context->output, VIDIOC_S_FMT, &context->output->format));
		refresh_format(context->capture);
		EXPECT_EQ(*field, context->capture->format.field);

		context_start(context, 4);
		queue_captures(context);
		send_frames(context, "B0 I1 P2");
		EXPECT_STREQ("B0 I1 P2", receive(context, 3));

		input = make_input(context, 'I', 3);
		input.v4l2.flags = 0;
		input.v4l2.field = *field;
		send_input(context, input);
		ASSERT_OK(dqbuf(context->capture, &result));
		EXPECT_STREQ("F3", describe(context, &result));
		EXPECT_EQ(*field, result.v4l2.field);

		release_queue(context->output);
		release_queue(context->capture);
	}
}

TEST_F(converter, streamoff_cuts_a_job_short)
{
	struct context *context = self->context;

	context_start(context, 2);
	queue_captures(context);
	ASSERT_OK(set_control(context->output, CID_JOB_DELAY, ENDLESS_MS));
	send_frames(context, "I0 I1");
	ASSERT_TRUE(stays_quiet(context));

	ASSERT_OK(streamoff(context->capture));
	EXPECT_TRUE(are_all_back(context->capture, 2));
	ASSERT_OK(streamoff(context->output));
	EXPECT_TRUE(are_all_back(context->output, OUTPUT_BUFFERS));

	ASSERT_OK(set_control(context->output, CID_JOB_DELAY, 0));
	ASSERT_OK(streamon(context->output));
	ASSERT_OK(streamon(context->capture));
	EXPECT_TRUE(passes_frame(context, 2));
}

TEST_F(converter, takes_at_least_the_delay_for_each_job)
{
	struct context *context = self->context;
	int64_t start;

	context_start(context, 2);
	queue_captures(context);
	ASSERT_OK(set_control(context->output, CID_JOB_DELAY, 60));
	start = now_ns();
	send_frames(context, "I0 I1");
	EXPECT_STREQ("I0 I1", receive(context, 2));
	EXPECT_LE(120 * NS_PER_MS, now_ns() - start);
}

SUITE_MAIN(load_m2m_devices())
