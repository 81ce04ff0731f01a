// SPDX-License-Identifier: GPL-2.0
/* The life of a buffer, on every kind of queue and with every kind of memory. */
#include "../lib/suite.h"

NODE_FIXTURE(stream);
EVERY_QUEUE(stream, MMAP);
EVERY_QUEUE(stream, USERPTR);
EVERY_QUEUE(stream, DMABUF);

/* The flags of a buffer from allocate(), apart from its state. */
static uint32_t usual_flags(const struct node *node)
{
	return V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC | V4L2_BUF_FLAG_TSTAMP_SRC_EOF |
	       (node->memory == V4L2_MEMORY_MMAP ? V4L2_BUF_FLAG_MAPPED : 0);
}

TEST_F(stream, carries_frames)
{
	allocate(self->node, 2);
	EXPECT_TRUE(transfers(self->node, 0));
	EXPECT_TRUE(transfers(self->node, 1));
	EXPECT_TRUE(transfers(self->node, 0));
}

TEST_F(stream, flags_in_every_state)
{
	struct node *node = self->node;
	uint32_t usual = usual_flags(node);
	struct buffer buffer;

	allocate(node, 2);
	EXPECT_EQ(usual, querybuf(node, 0).v4l2.flags);

	buffer = buffer_for(node, 0);
	ASSERT_OK(buffer_ioctl(node, VIDIOC_PREPARE_BUF, &buffer));
	EXPECT_EQ(usual | V4L2_BUF_FLAG_PREPARED, buffer.v4l2.flags);
	EXPECT_EQ(usual | V4L2_BUF_FLAG_PREPARED, querybuf(node, 0).v4l2.flags);

	buffer = buffer_for(node, 0);
	ASSERT_OK(buffer_ioctl(node, VIDIOC_QBUF, &buffer));
	EXPECT_EQ(usual | V4L2_BUF_FLAG_QUEUED, buffer.v4l2.flags);
	EXPECT_EQ(usual | V4L2_BUF_FLAG_QUEUED, querybuf(node, 0).v4l2.flags);

	ASSERT_OK(streamon(node));
	wait_until_done(node, 0);
	EXPECT_EQ(usual | V4L2_BUF_FLAG_DONE, querybuf(node, 0).v4l2.flags);

	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_EQ(usual, buffer.v4l2.flags);
	EXPECT_EQ(usual, querybuf(node, 0).v4l2.flags);

	/* Even if the frame is due at once, the reply shows the moment of queuing. */
	ASSERT_OK(buffer_ioctl(node, VIDIOC_QBUF, &buffer));
	EXPECT_EQ(usual | V4L2_BUF_FLAG_QUEUED, buffer.v4l2.flags);
	EXPECT_EQ(usual, querybuf(node, 1).v4l2.flags);
}

TEST_F(stream, dqbuf_fills_every_field)
{
	struct node *node = self->node;
	struct buffer given, buffer;

	allocate(node, 2);
	given = node->memory == V4L2_MEMORY_MMAP ? querybuf(node, 1) : buffer_for(node, 1);
	ASSERT_OK(qbuf(node, 1));
	ASSERT_OK(streamon(node));

	memset(&buffer, 0xff, sizeof(buffer));
	buffer.v4l2.type = node->type;
	buffer.v4l2.memory = node->memory;
	buffer.v4l2.length = VIDEO_MAX_PLANES;
	ASSERT_OK(buffer_ioctl(node, VIDIOC_DQBUF, &buffer));

	EXPECT_EQ(1, buffer.v4l2.index);
	EXPECT_EQ(node->type, buffer.v4l2.type);
	EXPECT_EQ(node->memory, buffer.v4l2.memory);
	EXPECT_EQ(usual_flags(node), buffer.v4l2.flags);
	EXPECT_EQ(V4L2_FIELD_NONE, buffer.v4l2.field);
	EXPECT_EQ(0, buffer.v4l2.sequence);
	EXPECT_LT(0, timeval_ns(buffer.v4l2.timestamp));
	EXPECT_TRUE(is_filled(&buffer.v4l2.timecode, sizeof(buffer.v4l2.timecode), 0));
	if (is_multiplanar(node))
		EXPECT_EQ(2, buffer.v4l2.length);

	for_each_plane(i, node) {
		const struct v4l2_plane *plane = &buffer.planes[i];

		EXPECT_EQ(node->format.plane_fmt[i].sizeimage, plane->bytesused);
		EXPECT_EQ(given.planes[i].length, plane->length);
		/* An offset or a descriptor fills only half of the union. */
		EXPECT_EQ(given.planes[i].m.mem_offset, plane->m.mem_offset);
		if (node->memory == V4L2_MEMORY_USERPTR)
			EXPECT_EQ(given.planes[i].m.userptr, plane->m.userptr);
		if (is_multiplanar(node))
			EXPECT_EQ(0, plane->data_offset);
	}
}

TEST_F(stream, streamoff_returns_every_buffer)
{
	struct node *node = self->node;

	allocate(node, 3);
	ASSERT_OK(qbuf(node, 0));
	ASSERT_OK(streamon(node));
	wait_until_done(node, 0);
	ASSERT_OK(prepare_buf(node, 1));
	ASSERT_OK(qbuf(node, 2));

	ASSERT_OK(streamoff(node));
	for (int index = 0; index < 3; index++)
		EXPECT_EQ(usual_flags(node), querybuf(node, index).v4l2.flags);
	EXPECT_EQ(-EINVAL, dqbuf(node, NULL));
	EXPECT_TRUE(transfers(node, 2));
}

TEST_F(stream, prepared_buffer_carries_a_frame)
{
	struct node *node = self->node;

	allocate(node, 2);
	payload_prepare(node, 0);
	ASSERT_OK(streamon(node));
	ASSERT_OK(prepare_buf(node, 0));
	ASSERT_OK(qbuf(node, 0));
	ASSERT_OK(dqbuf(node, NULL));
	EXPECT_TRUE(payload_arrived(node, 0));
}

NODE_FIXTURE(queue);
EVERY_QUEUE(queue, MMAP);

TEST_F(queue, keeps_order)
{
	static const unsigned int order[] = { 2, 0, 3, 1 };
	struct node *node = self->node;
	struct buffer buffer;

	ASSERT_EQ(4, reqbufs(node, 4));
	for_each_item(index, order)
		ASSERT_OK(qbuf(node, *index));
	ASSERT_OK(streamon(node));

	for (int frame = 0; frame < 12; frame++) {
		buffer = recycle(node);
		EXPECT_EQ(order[frame % 4], buffer.v4l2.index);
	}
}

TEST_F(queue, accepts_the_reply_to_querybuf)
{
	struct node *node = self->node;
	struct buffer buffer;

	allocate(node, 2);
	payload_prepare(node, 1);
	buffer = querybuf(node, 1);
	ASSERT_OK(buffer_ioctl(node, VIDIOC_QBUF, &buffer));
	ASSERT_OK(streamon(node));
	ASSERT_OK(dqbuf(node, NULL));
	EXPECT_TRUE(payload_arrived(node, 1));
}

TEST_F(queue, ignores_flags_that_the_driver_owns)
{
	struct node *node = self->node;
	struct buffer buffer;

	ASSERT_EQ(2, reqbufs(node, 2));
	buffer = buffer_for(node, 0);
	buffer.v4l2.flags = STATE_FLAGS | V4L2_BUF_FLAG_MAPPED | V4L2_BUF_FLAG_LAST |
			    V4L2_BUF_FLAG_TIMESTAMP_COPY | V4L2_BUF_FLAG_TSTAMP_SRC_SOE;
	if (!is_output(node))
		buffer.v4l2.flags |= V4L2_BUF_FLAG_KEYFRAME | V4L2_BUF_FLAG_PFRAME |
				     V4L2_BUF_FLAG_BFRAME | V4L2_BUF_FLAG_TIMECODE;

	ASSERT_OK(buffer_ioctl(node, VIDIOC_QBUF, &buffer));
	EXPECT_EQ(V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC | V4L2_BUF_FLAG_QUEUED, buffer.v4l2.flags);
	ASSERT_OK(streamon(node));
	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_EQ(V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC, buffer.v4l2.flags);
}

TEST_F(queue, only_done_buffers_have_a_time)
{
	struct node *node = self->node;
	struct buffer queried, buffer;

	start_streaming(node, 2);
	wait_until_done(node, 1);
	queried = querybuf(node, 1);
	ASSERT_OK(dqbuf(node, NULL));
	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_LT(0, buffer.v4l2.sequence);
	EXPECT_EQ(buffer.v4l2.sequence, queried.v4l2.sequence);
	EXPECT_EQ(timeval_ns(buffer.v4l2.timestamp), timeval_ns(queried.v4l2.timestamp));

	ASSERT_OK(buffer_ioctl(node, VIDIOC_QBUF, &buffer));
	EXPECT_EQ(0, buffer.v4l2.sequence);
	EXPECT_EQ(0, timeval_ns(buffer.v4l2.timestamp));
}

TEST_F(queue, streamon_and_streamoff_repeat)
{
	struct node *node = self->node;
	struct buffer buffer;

	ASSERT_EQ(2, reqbufs(node, 2));
	ASSERT_OK(qbuf(node, 0));
	ASSERT_OK(streamoff(node));
	EXPECT_EQ(0, buffer_state(node, 0));

	ASSERT_OK(qbuf(node, 0));
	ASSERT_OK(streamon(node));
	recycle(node);
	ASSERT_OK(streamon(node));
	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_LT(0, buffer.v4l2.sequence);

	EXPECT_OK(streamoff(node));
	EXPECT_OK(streamoff(node));
}

TEST_F(queue, stops_at_any_moment)
{
	struct node *node = self->node;

	allocate(node, 2);
	/* The delays sweep a whole frame interval. */
	for (int step = 0; step < 10; step++) {
		ASSERT_OK(qbuf(node, 0));
		ASSERT_OK(qbuf(node, 1));
		ASSERT_OK(streamon(node));
		sleep_until_ns(now_ns() + step * NS_PER_MS);
		ASSERT_OK(streamoff(node));
		EXPECT_EQ(0, buffer_state(node, 0) | buffer_state(node, 1));
	}
	EXPECT_TRUE(transfers(node, 1));
}

SUITE_MAIN(load_devices())
