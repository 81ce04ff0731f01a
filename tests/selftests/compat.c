// SPDX-License-Identifier: GPL-2.0
/* Built as a 32-bit program twice, as the size of time_t changes the ioctl structures. */
#include "lib/suite.h"

_Static_assert(sizeof(long) == 4 && sizeof(time_t) * CHAR_BIT == TIME_BITS, "wrong ABI");

NODE_FIXTURE(compat);
EVERY_QUEUE(compat, MMAP);
TWO_QUEUES(compat, USERPTR);
TWO_QUEUES(compat, DMABUF);

TEST_F(compat, streams)
{
	struct node *node = self->node;
	int64_t before = now_ns() - NS_PER_US;
	struct buffer given, buffer;

	allocate(node, 2);
	ASSERT_EQ(1, create_bufs(node, 1));
	attach_memory(node, 2);
	ASSERT_OK(remove_bufs(node, 1, 1));
	ASSERT_TRUE(transfers(node, 0));

	payload_prepare(node, 2);
	given = buffer_for(node, 2);
	ASSERT_OK(buffer_ioctl(node, VIDIOC_PREPARE_BUF, &given));
	ASSERT_OK(qbuf(node, 2));
	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_TRUE(payload_arrived(node, 2));

	EXPECT_EQ(2, buffer.v4l2.index);
	EXPECT_LT(0, buffer.v4l2.sequence);
	EXPECT_LT(before, timeval_ns(buffer.v4l2.timestamp));
	EXPECT_GE(now_ns(), timeval_ns(buffer.v4l2.timestamp));
	for_each_plane(i, node) {
		EXPECT_EQ(node->format.plane_fmt[i].sizeimage, buffer.planes[i].bytesused);
		EXPECT_EQ(given.planes[i].m.userptr, buffer.planes[i].m.userptr);
	}
}

TEST(exports_and_reads)
{
	struct node *node = node_open(DEVICE_SINGLE, CAPTURE);
	struct plane *plane = &node->planes[0][0];
	int size = node->format.plane_fmt[0].sizeimage;

	ASSERT_EQ(2, reqbufs(node, 2));
	*plane = file_plane(expbuf(node, 0, 0, O_RDWR), size);
	EXPECT_TRUE(transfers(node, 0));
	ASSERT_OK(reqbufs(node, 0));

	payload_prepare(node, 0);
	ASSERT_EQ(size, read(node->fd, plane->data, size));
	EXPECT_TRUE(payload_arrived(node, 0));
}

TEST(dequeues_an_event)
{
	struct v4l2_event_subscription subscription = {
		V4L2_EVENT_CTRL, V4L2_CID_CONTRAST, V4L2_EVENT_SUB_FL_SEND_INITIAL,
	};
	struct node *node = node_open(DEVICE_SINGLE, CAPTURE);
	int64_t before = now_ns(), time;
	struct v4l2_event event;

	ASSERT_OK(xioctl(node->fd, VIDIOC_SUBSCRIBE_EVENT, &subscription));
	ASSERT_OK(xioctl(node->fd, VIDIOC_DQEVENT, &event));
	EXPECT_EQ(V4L2_CID_CONTRAST, event.id);
	EXPECT_EQ(128, event.u.ctrl.value);

	time = event.timestamp.tv_sec * NS_PER_S + event.timestamp.tv_nsec;
	EXPECT_LE(before, time);
	EXPECT_GE(now_ns(), time);
}

SUITE_MAIN(load_devices())
