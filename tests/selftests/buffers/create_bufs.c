// SPDX-License-Identifier: GPL-2.0
/* VIDIOC_CREATE_BUFS, VIDIOC_REMOVE_BUFS and cache hints. */
#include "../lib/suite.h"

#define CACHE_FLAGS	(V4L2_BUF_FLAG_NO_CACHE_INVALIDATE | V4L2_BUF_FLAG_NO_CACHE_CLEAN)

NODE_FIXTURE(create);
TWO_QUEUES(create, MMAP);
VARIANT(create, capture_mplane_USERPTR, ON(MULTI, CAPTURE, USERPTR));
VARIANT(create, output_DMABUF, ON(SINGLE, OUTPUT, DMABUF));

/* Returns the index of the first of exactly @count new buffers. */
static unsigned int add_buffers(const struct node *node, unsigned int count)
{
	struct v4l2_create_buffers create = create_request(node, count);

	must(!xioctl(node->fd, VIDIOC_CREATE_BUFS, &create) && create.count == count);
	return create.index;
}

static bool exists(const struct node *node, unsigned int index)
{
	struct buffer buffer = buffer_for(node, index);

	return !buffer_ioctl(node, VIDIOC_QUERYBUF, &buffer);
}

TEST_F(create, instead_of_reqbufs)
{
	struct node *node = self->node;

	ASSERT_EQ(0, add_buffers(node, 2));
	attach_memory(node, 1);
	EXPECT_TRUE(transfers(node, 1));
}

TEST_F(create, extends_the_indices_while_streaming)
{
	struct node *node = self->node;

	allocate(node, 2);
	ASSERT_TRUE(transfers(node, 0));
	ASSERT_EQ(2, add_buffers(node, 2));
	EXPECT_EQ(4, query_queue(node).index);
	EXPECT_FALSE(exists(node, 4));
	attach_memory(node, 3);
	EXPECT_TRUE(transfers(node, 3));
	EXPECT_TRUE(transfers(node, 1));
}

TEST_F(create, uses_a_larger_size_as_given)
{
	struct node *node = self->node;
	struct node larger = *node;
	struct v4l2_create_buffers create, asked;

	for_each_plane(i, node)
		larger.format.plane_fmt[i].sizeimage += 5001 + i;
	create = create_request(&larger, 1);
	asked = create;
	ASSERT_EQ(2, reqbufs(node, 2));
	ASSERT_OK(xioctl(node->fd, VIDIOC_CREATE_BUFS, &create));
	EXPECT_OK(memcmp(&asked.format, &create.format, sizeof(create.format)));

	attach_memory(node, 2);
	EXPECT_TRUE(transfers(node, 2));
	for_each_plane(i, node) {
		uint32_t size = node->format.plane_fmt[i].sizeimage;

		EXPECT_EQ(size, querybuf(node, 1).planes[i].length);
		EXPECT_EQ(size + 5001 + i, querybuf(node, 2).planes[i].length);
		EXPECT_TRUE(is_filled(node->planes[2][i].data + size, 5001, 0));
	}
}

TEST_F(create, remove_leaves_a_gap_to_fill)
{
	struct node *node = self->node;

	allocate(node, 5);
	ASSERT_OK(remove_bufs(node, 1, 2));
	EXPECT_FALSE(exists(node, 1));
	EXPECT_FALSE(exists(node, 2));
	EXPECT_EQ(-EINVAL, qbuf(node, 2));
	EXPECT_TRUE(transfers(node, 4));

	/* A range with a gap in it removes nothing. */
	EXPECT_EQ(-EINVAL, remove_bufs(node, 0, 4));
	EXPECT_TRUE(exists(node, 0));
	EXPECT_TRUE(exists(node, 3));

	EXPECT_EQ(5, add_buffers(node, 3));
	EXPECT_EQ(1, add_buffers(node, 2));
	attach_memory(node, 2);
	EXPECT_TRUE(transfers(node, 2));
}

TEST_F(create, remove_of_none_and_of_all)
{
	struct node *node = self->node;

	EXPECT_OK(remove_bufs(node, 0, 0));
	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_OK(remove_bufs(node, UINT_MAX, 0));
	EXPECT_EQ(2, query_queue(node).index);

	ASSERT_OK(remove_bufs(node, 0, 2));
	EXPECT_EQ(0, query_queue(node).index);
	EXPECT_EQ(-EINVAL, streamon(node));
	EXPECT_OK(set_format(node, V4L2_PIX_FMT_GREY, 320, 240));
}

NODE_FIXTURE(hints, bool are_supported;);
VARIANT(hints, capture, ON(SINGLE, CAPTURE, MMAP), true);
VARIANT(hints, output_mplane, ON(MULTI, OUTPUT, MMAP), true);
VARIANT(hints, userptr, ON(SINGLE, CAPTURE, USERPTR), false);
VARIANT(hints, dmabuf, ON(SINGLE, OUTPUT, DMABUF), false);
VARIANT(hints, turned_off, ON(TIGHT, CAPTURE, MMAP), false);

static struct v4l2_requestbuffers request_non_coherent(const struct node *node)
{
	struct v4l2_requestbuffers request = { 2, node->type, node->memory, .flags = 0xff };

	must(!xioctl(node->fd, VIDIOC_REQBUFS, &request));
	return request;
}

TEST_F(hints, come_back_only_where_supported)
{
	struct v4l2_requestbuffers request = request_non_coherent(self->node);
	uint32_t expected = variant->are_supported ? CACHE_FLAGS : 0;
	struct node *node = self->node;
	struct buffer buffer;

	EXPECT_EQ(variant->on.device != DEVICE_TIGHT,
		  !!(request.capabilities & V4L2_BUF_CAP_SUPPORTS_MMAP_CACHE_HINTS));
	EXPECT_EQ(variant->are_supported ? V4L2_MEMORY_FLAG_NON_COHERENT : 0, request.flags);

	attach_memory(node, 0);
	payload_prepare(node, 0);
	buffer = buffer_for(node, 0);
	buffer.v4l2.flags = CACHE_FLAGS;
	ASSERT_OK(buffer_ioctl(node, VIDIOC_QBUF, &buffer));
	EXPECT_EQ(expected, buffer.v4l2.flags & CACHE_FLAGS);
	EXPECT_EQ(expected, querybuf(node, 0).v4l2.flags & CACHE_FLAGS);

	ASSERT_OK(streamon(node));
	ASSERT_OK(dqbuf(node, NULL));
	EXPECT_TRUE(payload_arrived(node, 0));

	/* A hint is for one use of the buffer. */
	ASSERT_OK(qbuf(node, 0));
	EXPECT_EQ(0, querybuf(node, 0).v4l2.flags & CACHE_FLAGS);
}

TEST_F(hints, coherency_is_one_for_the_queue)
{
	struct node *node = self->node;
	struct v4l2_create_buffers create = create_request(node, 1);

	request_non_coherent(node);
	EXPECT_EQ(variant->are_supported ? -EINVAL : 1, create_bufs(node, 1));

	create.flags = V4L2_MEMORY_FLAG_NON_COHERENT;
	ASSERT_OK(xioctl(node->fd, VIDIOC_CREATE_BUFS, &create));
	EXPECT_EQ(variant->are_supported ? V4L2_MEMORY_FLAG_NON_COHERENT : 0, create.flags);
}

SUITE_MAIN(load_devices())
