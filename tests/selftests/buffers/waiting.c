// SPDX-License-Identifier: GPL-2.0
/* poll(), and VIDIOC_DQBUF when there is nothing to dequeue yet. */
#include <sys/epoll.h>

#include "../lib/suite.h"

#define ANY_DATA	(POLLIN | POLLRDNORM | POLLOUT | POLLWRNORM)

static int call_poll(void *argument)
{
	const struct node *node = argument;

	return poll_for(node->fd, ready_event(node), PATIENCE_MS);
}

NODE_FIXTURE(polling);
EVERY_QUEUE(polling, MMAP);

TEST_F(polling, follows_the_queue)
{
	struct node *node = self->node;
	int ready = is_output(node) ? POLLOUT | POLLWRNORM : POLLIN | POLLRDNORM;

	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_EQ(POLLERR, poll_for(node->fd, ANY_DATA, 0));
	ASSERT_OK(qbuf(node, 0));
	EXPECT_EQ(POLLERR, poll_for(node->fd, ANY_DATA, 0));

	ASSERT_OK(streamon(node));
	EXPECT_EQ(ready, poll_for(node->fd, ANY_DATA, PATIENCE_MS));
	EXPECT_EQ(V4L2_BUF_FLAG_DONE, buffer_state(node, 0));
	EXPECT_EQ(ready, poll_for(node->fd, ANY_DATA, 0));
	EXPECT_EQ(0, poll_for(node->fd, ANY_DATA & ~ready, 0));

	/* Running out of queued buffers is no error. */
	ASSERT_OK(dqbuf(node, NULL));
	EXPECT_EQ(0, poll_for(node->fd, ANY_DATA, 0));

	ASSERT_OK(streamoff(node));
	EXPECT_EQ(POLLERR, poll_for(node->fd, ANY_DATA, 0));
}

TEST_F(polling, before_the_first_qbuf)
{
	struct node *node = self->node;

	allocate(node, 2);
	/* STREAMOFF makes the next QBUF the first again. */
	for (int round = 0; round < 2; round++) {
		ASSERT_OK(streamon(node));
		EXPECT_EQ(is_output(node) ? POLLOUT | POLLWRNORM : POLLERR,
			  poll_for(node->fd, ANY_DATA, 0));
		ASSERT_TRUE(transfers(node, 0));
		ASSERT_OK(streamoff(node));
	}
}

TEST_F(polling, for_events_only_leaves_the_queue_alone)
{
	struct node *node = self->node;

	EXPECT_EQ(0, poll_for(node->fd, POLLPRI, 0));
	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_EQ(0, poll_for(node->fd, POLLPRI, 0));
}

/* A streaming queue that has delivered a frame, and has no buffer now. */
FIXTURE(dry) {
	struct node *node;
	struct sleeper sleeper;
};

FIXTURE_VARIANT(dry) {
	struct queue_choice on;
};

TWO_QUEUES(dry, MMAP);

FIXTURE_SETUP(dry)
{
	self->node = open_choice(variant->on);
	allocate(self->node, 2);
	ASSERT_TRUE(transfers(self->node, 0));
}

FIXTURE_TEARDOWN(dry)
{
}

TEST_F(dry, nonblocking_dqbuf_returns_at_once)
{
	set_nonblocking(self->node);
	EXPECT_EQ(-EAGAIN, dqbuf(self->node, NULL));
	EXPECT_TRUE(transfers(self->node, 1));
	EXPECT_EQ(-EAGAIN, dqbuf(self->node, NULL));
}

TEST_F(dry, dqbuf_sleeps_until_a_buffer_is_done)
{
	sleeper_start(&self->sleeper, call_dqbuf, self->node);

	/* It holds no lock that the rest of the API needs. */
	attach_memory(self->node, 1);
	EXPECT_EQ(1, create_bufs(self->node, 1));
	EXPECT_EQ(FAST_FPS, get_interval(self->node).denominator);

	ASSERT_OK(qbuf(self->node, 1));
	EXPECT_OK(sleeper_finish(&self->sleeper));
	EXPECT_EQ(0, buffer_state(self->node, 1));
}

TEST_F(dry, signal_interrupts_dqbuf)
{
	sleeper_start(&self->sleeper, call_dqbuf, self->node);
	sleeper_interrupt(&self->sleeper);
	EXPECT_EQ(-EINTR, sleeper_finish(&self->sleeper));
	EXPECT_TRUE(transfers(self->node, 1));
}

TEST_F(dry, streamoff_wakes_dqbuf)
{
	sleeper_start(&self->sleeper, call_dqbuf, self->node);
	ASSERT_OK(streamoff(self->node));
	EXPECT_EQ(-EINVAL, sleeper_finish(&self->sleeper));
}

TEST_F(dry, freeing_the_buffers_wakes_dqbuf)
{
	sleeper_start(&self->sleeper, call_dqbuf, self->node);
	ASSERT_OK(reqbufs(self->node, 0));
	ASSERT_EQ(3, reqbufs(self->node, 3));
	EXPECT_EQ(-EINVAL, sleeper_finish(&self->sleeper));
}

TEST_F(dry, fatal_error_wakes_dqbuf_and_poll)
{
	struct sleeper poller;

	sleeper_start(&self->sleeper, call_dqbuf, self->node);
	sleeper_start(&poller, call_poll, self->node);
	ASSERT_OK(set_control(self->node, CID_INJECT_FATAL_ERROR, 0));
	EXPECT_EQ(-EIO, sleeper_finish(&self->sleeper));
	EXPECT_EQ(POLLERR, sleeper_finish(&poller));
}

TEST_F(dry, done_buffer_wakes_poll)
{
	sleeper_start(&self->sleeper, call_poll, self->node);
	ASSERT_OK(qbuf(self->node, 1));
	EXPECT_EQ(ready_event(self->node), sleeper_finish(&self->sleeper));
}

TEST_F(dry, streamoff_wakes_poll)
{
	sleeper_start(&self->sleeper, call_poll, self->node);
	ASSERT_OK(streamoff(self->node));
	EXPECT_EQ(POLLERR, sleeper_finish(&self->sleeper));
}

TEST_F(dry, epoll_registered_while_stopped_sees_later_frames)
{
	struct node *node = self->node;
	struct epoll_event event = { .events = ready_event(node) | EPOLLET };
	int epoll = epoll_create1(0);

	ASSERT_OK(streamoff(node));
	ASSERT_OK(epoll_ctl(epoll, EPOLL_CTL_ADD, node->fd, &event));
	ASSERT_EQ(1, epoll_wait(epoll, &event, 1, 0));
	EXPECT_EQ(EPOLLERR, event.events);

	ASSERT_OK(streamon(node));
	for (int index = 0; index < 2; index++) {
		ASSERT_OK(qbuf(node, index));
		ASSERT_EQ(1, epoll_wait(epoll, &event, 1, PATIENCE_MS));
		EXPECT_EQ(ready_event(node), event.events);
		ASSERT_OK(dqbuf(node, NULL));
	}
}

SUITE_MAIN(load_devices())
