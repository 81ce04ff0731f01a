// SPDX-License-Identifier: GPL-2.0
/* A queue belongs to the file that has its buffers. */
#include "../lib/suite.h"

NODE_FIXTURE(owner);
TWO_QUEUES(owner, MMAP);

TEST_F(owner, keeps_others_out)
{
	struct node *node = self->node;
	struct node *other = node_open_again(node, O_RDWR);
	char byte = 0;

	allocate(node, 2);
	for (int is_streaming = 0; is_streaming < 2; is_streaming++) {
		EXPECT_EQ(-EBUSY, reqbufs(other, 0));
		EXPECT_EQ(-EBUSY, reqbufs(other, 2));
		EXPECT_EQ(-EBUSY, create_bufs(other, 1));
		EXPECT_EQ(-EBUSY, remove_bufs(other, 0, 1));
		EXPECT_EQ(-EBUSY, expbuf(other, 0, 0, O_RDWR));
		EXPECT_EQ(-EBUSY, prepare_buf(other, 0));
		EXPECT_EQ(-EBUSY, qbuf(other, 0));
		EXPECT_EQ(-EBUSY, dqbuf(other, NULL));
		EXPECT_EQ(-EBUSY, streamon(other));
		EXPECT_EQ(-EBUSY, streamoff(other));
		EXPECT_EQ(-EBUSY, set_format(other, V4L2_PIX_FMT_GREY, 320, 240));
		if (!is_output(node))
			EXPECT_EQ(-EBUSY, checked(read(other->fd, &byte, 1)));
		EXPECT_TRUE(transfers(node, 0));
	}
}

TEST_F(owner, lets_others_watch)
{
	struct node *node = self->node;
	struct node *other = node_open_again(node, O_RDWR);

	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_EQ(2, query_queue(other).index);
	attach_memory(other, 0);
	payload_prepare(other, 0);

	ASSERT_OK(qbuf(node, 0));
	EXPECT_EQ(V4L2_BUF_FLAG_QUEUED, buffer_state(other, 0));
	ASSERT_OK(streamon(node));
	EXPECT_EQ(ready_event(other), poll_for(other->fd, ready_event(other), PATIENCE_MS));
	EXPECT_TRUE(payload_arrived(other, 0));

	node_close(other);
	EXPECT_OK(dqbuf(node, NULL));
}

TEST_F(owner, is_whoever_has_buffers)
{
	struct node *first = self->node;
	struct node *second = node_open_again(first, O_RDWR);

	/* Neither a query nor a failure takes the queue. */
	ASSERT_OK(reqbufs(first, 0));
	ASSERT_OK(create_bufs(first, 0));
	first->memory = V4L2_MEMORY_OVERLAY;
	ASSERT_EQ(-EINVAL, reqbufs(first, 2));
	first->memory = V4L2_MEMORY_MMAP;

	ASSERT_EQ(2, create_bufs(second, 2));
	EXPECT_EQ(-EBUSY, reqbufs(first, 2));
	ASSERT_OK(streamon(second));
	ASSERT_OK(streamoff(second));
	EXPECT_EQ(-EBUSY, reqbufs(first, 2));

	ASSERT_OK(reqbufs(second, 0));
	EXPECT_EQ(2, reqbufs(first, 2));
}

TEST_F(owner, is_the_file_and_not_the_descriptor)
{
	struct node *node = self->node;
	int copy = dup(node->fd);

	ASSERT_EQ(2, reqbufs(node, 2));
	node_close_file(node);
	node->fd = copy;
	attach_memory(node, 0);
	EXPECT_TRUE(transfers(node, 0));
}

TEST_F(owner, killed_while_streaming_frees_the_queue)
{
	struct node *node = self->node;
	int status;
	pid_t child = fork();

	if (!child) {
		start_streaming(node_open_again(node, O_RDWR), 4);
		raise(SIGKILL);
	}
	ASSERT_EQ(child, waitpid(child, &status, 0));
	ASSERT_EQ(SIGKILL, WTERMSIG(status));

	EXPECT_EQ(0, query_queue(node).index);
	allocate(node, 2);
	EXPECT_TRUE(transfers(node, 0));
}

TEST(queues_are_independent)
{
	struct node *nodes[] = {
		node_open(DEVICE_SINGLE, CAPTURE),
		node_open(DEVICE_SINGLE, OUTPUT),
		node_open(DEVICE_MULTI, CAPTURE),
	};

	for_each_item(node, nodes) {
		allocate(*node, 2);
		EXPECT_TRUE(transfers(*node, 0));
	}
	ASSERT_OK(set_control(nodes[0], CID_INJECT_FATAL_ERROR, 0));
	EXPECT_TRUE(transfers(nodes[1], 1));
	EXPECT_TRUE(transfers(nodes[2], 1));
}

SUITE_MAIN(load_devices())
