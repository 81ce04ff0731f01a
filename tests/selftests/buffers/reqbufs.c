// SPDX-License-Identifier: GPL-2.0
/* VIDIOC_REQBUFS, and the buffers that it makes. */
#include "../lib/suite.h"

NODE_FIXTURE(request);
EVERY_QUEUE(request, MMAP);
VARIANT(request, capture_USERPTR, ON(SINGLE, CAPTURE, USERPTR));
VARIANT(request, output_mplane_DMABUF, ON(MULTI, OUTPUT, DMABUF));

TEST_F(request, describes_new_buffers)
{
	struct node *node = self->node;

	ASSERT_EQ(3, reqbufs(node, 3));
	for (unsigned int index = 0; index < 3; index++) {
		struct buffer buffer = {
			.v4l2 = { .index = index, .type = node->type, .length = VIDEO_MAX_PLANES },
		};

		ASSERT_OK(buffer_ioctl(node, VIDIOC_QUERYBUF, &buffer));
		EXPECT_EQ(index, buffer.v4l2.index);
		EXPECT_EQ(node->type, buffer.v4l2.type);
		EXPECT_EQ(node->memory, buffer.v4l2.memory);
		EXPECT_EQ(V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC, buffer.v4l2.flags);
		if (is_multiplanar(node))
			EXPECT_EQ(2, buffer.v4l2.length);
		for_each_plane(i, node)
			EXPECT_EQ(node->format.plane_fmt[i].sizeimage, buffer.planes[i].length);
	}
}

TEST_F(request, grants_at_least_two)
{
	EXPECT_EQ(2, reqbufs(self->node, 1));
	EXPECT_EQ(2, query_queue(self->node).index);
}

TEST_F(request, changes_the_count)
{
	static const int counts[] = { 2, 4, 3, 0, 0 };

	for_each_item(count, counts) {
		EXPECT_EQ(*count, reqbufs(self->node, *count));
		EXPECT_EQ(*count, query_queue(self->node).index);
	}
}

TEST_F(request, reports_capabilities)
{
	struct node *node = self->node;
	struct v4l2_requestbuffers request = { .type = node->type, .memory = node->memory };
	uint32_t expected = V4L2_BUF_CAP_SUPPORTS_MMAP | V4L2_BUF_CAP_SUPPORTS_USERPTR |
			    V4L2_BUF_CAP_SUPPORTS_DMABUF | V4L2_BUF_CAP_SUPPORTS_ORPHANED_BUFS |
			    V4L2_BUF_CAP_SUPPORTS_MAX_NUM_BUFFERS |
			    V4L2_BUF_CAP_SUPPORTS_REMOVE_BUFS | V4L2_BUF_CAP_SUPPORTS_REQUESTS |
			    V4L2_BUF_CAP_SUPPORTS_MMAP_CACHE_HINTS;

	ASSERT_OK(xioctl(node->fd, VIDIOC_REQBUFS, &request));
	EXPECT_EQ(expected, request.capabilities);
	EXPECT_EQ(expected, query_queue(node).capabilities);
}

TEST_F(request, zero_stops_the_stream)
{
	struct node *node = self->node;

	start_streaming(node, 2);
	ASSERT_OK(reqbufs(node, 0));
	EXPECT_EQ(0, query_queue(node).index);
	EXPECT_EQ(-EINVAL, dqbuf(node, NULL));

	allocate(node, 2);
	EXPECT_EQ(POLLERR, poll_for(node->fd, ready_event(node), 0));
	EXPECT_TRUE(transfers(node, 0));
}

TEST_F(request, busy_while_streaming)
{
	struct node *node = self->node;

	allocate(node, 2);
	ASSERT_OK(streamon(node));
	EXPECT_EQ(-EBUSY, reqbufs(node, 3));
	EXPECT_EQ(2, query_queue(node).index);
	EXPECT_TRUE(transfers(node, 1));
}

NODE_FIXTURE(allocation);
TWO_QUEUES(allocation, MMAP);

TEST_F(allocation, switches_method)
{
	static const enum v4l2_memory methods[] = {
		V4L2_MEMORY_USERPTR, V4L2_MEMORY_MMAP, V4L2_MEMORY_DMABUF, V4L2_MEMORY_USERPTR,
	};
	struct node *node = self->node;

	for_each_item(method, methods) {
		node->memory = *method;
		allocate(node, 2);
		EXPECT_EQ(*method, querybuf(node, 0).v4l2.memory);
		EXPECT_TRUE(transfers(node, 0));
		ASSERT_OK(streamoff(node));
	}
}

TEST_F(allocation, forgets_queued_buffers)
{
	struct node *node = self->node;

	allocate(node, 2);
	ASSERT_OK(qbuf(node, 0));
	allocate(node, 2);
	EXPECT_EQ(0, buffer_state(node, 0));
	EXPECT_TRUE(transfers(node, 1));
}

TEST_F(allocation, memory_is_zeroed)
{
	struct node *node = self->node;

	/* The second round is likely to get the pages that the first one dirtied. */
	for (int round = 0; round < 2; round++) {
		allocate(node, 2);
		for_each_plane(i, node) {
			struct plane *plane = &node->planes[1][i];

			EXPECT_TRUE(is_filled(plane->data, round_to_pages(plane->length), 0));
			memset(plane->data, 0xa5, round_to_pages(plane->length));
		}
		node_release_planes(node);
		ASSERT_OK(reqbufs(node, 0));
	}
}

TEST_F(allocation, fixes_the_format)
{
	struct node *node = self->node;
	struct v4l2_pix_format_mplane format = {};

	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_EQ(-EBUSY, set_format(node, V4L2_PIX_FMT_GREY, 320, 240));
	ASSERT_OK(format_ioctl(node, VIDIOC_G_FMT, &format));
	EXPECT_OK(memcmp(&node->format, &format, sizeof(format)));
	EXPECT_OK(format_ioctl(node, VIDIOC_TRY_FMT, &format));

	ASSERT_OK(reqbufs(node, 0));
	ASSERT_OK(set_format(node, V4L2_PIX_FMT_GREY, 320, 240));
	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_EQ(320 * 240, querybuf(node, 0).planes[0].length);
}

SUITE_MAIN(load_devices())
