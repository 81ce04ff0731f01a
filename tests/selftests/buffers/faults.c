// SPDX-License-Identifier: GPL-2.0
/* The controls that make a queue fail. */
#include "../lib/suite.h"

NODE_FIXTURE(fault);
TWO_QUEUES(fault, MMAP);
VARIANT(fault, capture_mplane_USERPTR, ON(MULTI, CAPTURE, USERPTR));
VARIANT(fault, output_DMABUF, ON(SINGLE, OUTPUT, DMABUF));

TEST_F(fault, error_flag_marks_one_buffer)
{
	struct node *node = self->node;
	struct buffer buffer;

	/* The button stays armed until there is a buffer to spoil. */
	ASSERT_OK(set_control(node, CID_INJECT_ERROR, 0));
	start_streaming(node, 2);
	wait_until_done(node, 0);
	EXPECT_EQ(V4L2_BUF_FLAG_DONE | V4L2_BUF_FLAG_ERROR, buffer_state(node, 0));
	EXPECT_EQ(ready_event(node), poll_for(node->fd, ready_event(node), 0));

	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_EQ(V4L2_BUF_FLAG_ERROR, buffer.v4l2.flags & STATE_FLAGS);
	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_EQ(0, buffer.v4l2.flags & STATE_FLAGS);
	EXPECT_TRUE(transfers(node, 0));
}

TEST_F(fault, dead_queue_lasts_until_streamoff)
{
	struct node *node = self->node;

	allocate(node, 2);
	ASSERT_TRUE(transfers(node, 0));
	ASSERT_OK(set_control(node, CID_INJECT_FATAL_ERROR, 0));

	EXPECT_EQ(-EIO, dqbuf(node, NULL));
	EXPECT_EQ(-EIO, qbuf(node, 0));
	EXPECT_EQ(-EIO, prepare_buf(node, 0));
	EXPECT_EQ(POLLERR, poll_for(node->fd, ready_event(node), 0));
	set_nonblocking(node);
	EXPECT_EQ(-EIO, dqbuf(node, NULL));

	ASSERT_OK(streamoff(node));
	EXPECT_TRUE(transfers(node, 0));
}

TEST_F(fault, dead_queue_gives_its_buffers_back)
{
	struct node *node = self->node;

	start_streaming(node, 4);
	wait_until_done(node, 0);
	ASSERT_OK(set_control(node, CID_INJECT_FATAL_ERROR, 0));
	EXPECT_EQ(-EIO, dqbuf(node, NULL));

	ASSERT_OK(streamoff(node));
	for (int index = 0; index < 4; index++)
		EXPECT_EQ(0, buffer_state(node, index));
}

TEST_F(fault, fatal_error_needs_a_stream)
{
	allocate(self->node, 2);
	ASSERT_OK(set_control(self->node, CID_INJECT_FATAL_ERROR, 0));
	EXPECT_TRUE(transfers(self->node, 0));
}

SUITE_MAIN(load_devices())
