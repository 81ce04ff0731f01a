// SPDX-License-Identifier: GPL-2.0
/*
 * Wrong arguments get the errno that the API names. Each test meets a queue
 * with a buffer in every state, and the teardown checks that nothing changed.
 */
#include "../lib/suite.h"

enum { IDLE, PREPARED, QUEUED, COUNT };

FIXTURE(refused) {
	struct node *node;
	struct buffer before[COUNT];
};

FIXTURE_VARIANT(refused) {
	struct queue_choice on;
};

EVERY_QUEUE(refused, MMAP);
VARIANT(refused, capture_USERPTR, ON(SINGLE, CAPTURE, USERPTR));
VARIANT(refused, output_mplane_DMABUF, ON(MULTI, OUTPUT, DMABUF));

static void take_snapshot(const struct node *node, struct buffer *snapshot)
{
	for (int index = 0; index < COUNT; index++) {
		snapshot[index] = querybuf(node, index);
		if (is_multiplanar(node))
			snapshot[index].v4l2.m.planes = NULL;
	}
}

FIXTURE_SETUP(refused)
{
	struct node *node = open_choice(variant->on);

	self->node = node;
	allocate(node, COUNT);
	payload_prepare(node, QUEUED);
	ASSERT_OK(prepare_buf(node, PREPARED));
	ASSERT_OK(qbuf(node, QUEUED));
	take_snapshot(node, self->before);
}

FIXTURE_TEARDOWN(refused)
{
	struct node *node = self->node;
	struct buffer after[COUNT], buffer;

	ASSERT_EQ(COUNT, query_queue(node).index);
	take_snapshot(node, after);
	EXPECT_OK(memcmp(self->before, after, sizeof(after)));

	ASSERT_OK(streamon(node));
	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_EQ(QUEUED, buffer.v4l2.index);
	EXPECT_TRUE(payload_arrived(node, QUEUED));
}

static const unsigned long buffer_requests[] = {
	VIDIOC_QUERYBUF, VIDIOC_PREPARE_BUF, VIDIOC_QBUF, VIDIOC_DQBUF,
};

static const unsigned long queuing_requests[] = { VIDIOC_PREPARE_BUF, VIDIOC_QBUF };

TEST_F(refused, type)
{
	const struct node *node = self->node;

	for (uint32_t type = 0; type <= V4L2_BUF_TYPE_META_OUTPUT + 2; type++) {
		struct node wrong = *node;

		if (type == node->type)
			continue;
		wrong.type = type > V4L2_BUF_TYPE_META_OUTPUT + 1 ? V4L2_BUF_TYPE_PRIVATE : type;

		EXPECT_EQ(-EINVAL, reqbufs(&wrong, 0));
		EXPECT_EQ(-EINVAL, reqbufs(&wrong, 2));
		EXPECT_EQ(-EINVAL, create_bufs(&wrong, 0));
		EXPECT_EQ(-EINVAL, create_bufs(&wrong, 1));
		EXPECT_EQ(-EINVAL, remove_bufs(&wrong, IDLE, 0));
		EXPECT_EQ(-EINVAL, remove_bufs(&wrong, IDLE, 1));
		EXPECT_EQ(-EINVAL, expbuf(&wrong, IDLE, 0, O_RDWR));
		EXPECT_EQ(-EINVAL, streamon(&wrong));
		EXPECT_EQ(-EINVAL, streamoff(&wrong));
		for_each_item(request, buffer_requests) {
			struct buffer buffer = buffer_for(&wrong, IDLE);

			EXPECT_EQ(-EINVAL, buffer_ioctl(&wrong, *request, &buffer));
		}
	}
}

TEST_F(refused, memory)
{
	static const uint32_t unknown[] = { 0, V4L2_MEMORY_OVERLAY, 5, UINT_MAX };
	static const uint32_t known[] = {
		V4L2_MEMORY_MMAP, V4L2_MEMORY_USERPTR, V4L2_MEMORY_DMABUF,
	};
	struct node wrong = *self->node;

	for_each_item(memory, unknown) {
		wrong.memory = *memory;
		EXPECT_EQ(-EINVAL, reqbufs(&wrong, 0));
		EXPECT_EQ(-EINVAL, reqbufs(&wrong, 2));
		EXPECT_EQ(-EINVAL, create_bufs(&wrong, 0));
		EXPECT_EQ(-EINVAL, qbuf(&wrong, IDLE));
	}
	for_each_item(memory, known) {
		if (*memory == self->node->memory)
			continue;
		wrong.memory = *memory;
		EXPECT_EQ(-EINVAL, create_bufs(&wrong, 1));
		EXPECT_EQ(-EINVAL, prepare_buf(&wrong, IDLE));
		EXPECT_EQ(-EINVAL, qbuf(&wrong, IDLE));
		EXPECT_EQ(-EINVAL, qbuf(&wrong, PREPARED));
	}
}

TEST_F(refused, index)
{
	static const uint32_t indices[] = { COUNT, 64, 1024, 0x80000000, UINT_MAX };
	const struct node *node = self->node;

	for_each_item(index, indices) {
		struct buffer buffer = buffer_for(node, IDLE);

		buffer.v4l2.index = *index;
		EXPECT_EQ(-EINVAL, buffer_ioctl(node, VIDIOC_QUERYBUF, &buffer));
		EXPECT_EQ(-EINVAL, buffer_ioctl(node, VIDIOC_PREPARE_BUF, &buffer));
		EXPECT_EQ(-EINVAL, buffer_ioctl(node, VIDIOC_QBUF, &buffer));
		EXPECT_EQ(-EINVAL, expbuf(node, *index, 0, O_RDWR));
		EXPECT_EQ(-EINVAL, remove_bufs(node, *index, 1));
	}
	EXPECT_EQ(-EINVAL, remove_bufs(node, 1, UINT_MAX));
}

TEST_F(refused, state)
{
	const struct node *node = self->node;

	EXPECT_EQ(-EINVAL, qbuf(node, QUEUED));
	EXPECT_EQ(-EINVAL, prepare_buf(node, QUEUED));
	EXPECT_EQ(-EINVAL, prepare_buf(node, PREPARED));
	EXPECT_EQ(-EINVAL, dqbuf(node, NULL));
	EXPECT_EQ(-EBUSY, remove_bufs(node, QUEUED, 1));
	EXPECT_EQ(-EBUSY, remove_bufs(node, IDLE, COUNT));
}

TEST_F(refused, file_that_is_no_request)
{
	struct buffer buffer = buffer_for(self->node, IDLE);

	buffer.v4l2.flags = V4L2_BUF_FLAG_REQUEST_FD;
	buffer.v4l2.request_fd = self->node->fd;
	EXPECT_EQ(-EINVAL, buffer_ioctl(self->node, VIDIOC_QBUF, &buffer));
	EXPECT_EQ(-EINVAL, buffer_ioctl(self->node, VIDIOC_PREPARE_BUF, &buffer));
}

TEST_F(refused, plane_sizes_for_new_buffers)
{
	struct node wrong = *self->node;
	struct v4l2_plane_pix_format *last = &wrong.format.plane_fmt[wrong.format.num_planes - 1];

	last->sizeimage--;
	EXPECT_EQ(-EINVAL, create_bufs(&wrong, 1));
	last->sizeimage = 0;
	EXPECT_EQ(-EINVAL, create_bufs(&wrong, 1));
}

NODE_FIXTURE(plane_array);
VARIANT(plane_array, capture, ON(MULTI, CAPTURE, MMAP));
VARIANT(plane_array, output, ON(MULTI, OUTPUT, USERPTR));

TEST_F(plane_array, must_hold_every_plane)
{
	static const uint32_t lengths[] = { 0, 1, VIDEO_MAX_PLANES + 1 };
	struct node *node = self->node;

	allocate(node, 2);
	ASSERT_OK(qbuf(node, 0));
	ASSERT_OK(streamon(node));
	wait_until_done(node, 0);

	for_each_item(request, buffer_requests) {
		struct buffer buffer = buffer_for(node, 1);

		buffer.v4l2.m.planes = NULL;
		EXPECT_EQ(-EFAULT, xioctl(node->fd, *request, &buffer.v4l2));
		for_each_item(length, lengths) {
			buffer.v4l2.length = *length;
			EXPECT_EQ(-EINVAL, buffer_ioctl(node, *request, &buffer));
		}
	}
	EXPECT_EQ(0, buffer_state(node, 1));
	EXPECT_EQ(V4L2_BUF_FLAG_DONE, buffer_state(node, 0));
	EXPECT_OK(dqbuf(node, NULL));
}

TEST_F(plane_array, new_buffers_need_the_planes_of_the_format)
{
	static const uint8_t counts[] = { 0, 1, 3, VIDEO_MAX_PLANES, 255 };
	struct node *node = self->node;

	for (int i = 0; i < VIDEO_MAX_PLANES; i++)
		node->format.plane_fmt[i].sizeimage = 100000;
	for_each_item(count, counts) {
		node->format.num_planes = *count;
		EXPECT_EQ(-EINVAL, create_bufs(node, 2));
	}
	EXPECT_EQ(0, query_queue(node).index);
}

NODE_FIXTURE(fresh);
EVERY_QUEUE(fresh, MMAP);

TEST_F(fresh, queue_has_no_buffers_to_offer)
{
	struct node *node = self->node;

	for_each_item(request, buffer_requests) {
		struct buffer buffer = buffer_for(node, 0);

		EXPECT_EQ(-EINVAL, buffer_ioctl(node, *request, &buffer));
	}
	EXPECT_EQ(-EINVAL, expbuf(node, 0, 0, O_RDWR));
	EXPECT_EQ(-EINVAL, streamon(node));
	EXPECT_OK(streamoff(node));
}

TEST_F(fresh, done_buffer_cannot_be_queued)
{
	struct node *node = self->node;

	start_streaming(node, 2);
	wait_until_done(node, 0);
	for_each_item(request, queuing_requests) {
		struct buffer buffer = buffer_for(node, 0);

		EXPECT_EQ(-EINVAL, buffer_ioctl(node, *request, &buffer));
	}
	EXPECT_EQ(-EBUSY, remove_bufs(node, 0, 1));
	EXPECT_EQ(V4L2_BUF_FLAG_DONE, buffer_state(node, 0));
}

#define SOIL(field)	memset(&(field), 0xff, sizeof(field))
#define IS_ZERO(field)	is_filled(&(field), sizeof(field), 0)

TEST_F(fresh, reserved_fields_of_the_queue_come_back_zero)
{
	struct node *node = self->node;
	struct v4l2_requestbuffers request = { 2, node->type, node->memory };
	struct v4l2_create_buffers create = create_request(node, 1);
	struct v4l2_exportbuffer export = { .type = node->type };
	struct v4l2_remove_buffers remove = { .index = 2, .count = 1, .type = node->type };

	SOIL(request.reserved);
	SOIL(create.reserved);
	SOIL(export.reserved);
	SOIL(remove.reserved);
	ASSERT_OK(xioctl(node->fd, VIDIOC_REQBUFS, &request));
	ASSERT_OK(xioctl(node->fd, VIDIOC_CREATE_BUFS, &create));
	ASSERT_OK(xioctl(node->fd, VIDIOC_EXPBUF, &export));
	ASSERT_OK(xioctl(node->fd, VIDIOC_REMOVE_BUFS, &remove));
	EXPECT_TRUE(IS_ZERO(request.reserved));
	EXPECT_TRUE(IS_ZERO(create.reserved));
	EXPECT_TRUE(IS_ZERO(export.reserved));
	EXPECT_TRUE(IS_ZERO(remove.reserved));
}

TEST_F(fresh, reserved_fields_of_a_buffer_come_back_zero)
{
	struct node *node = self->node;

	ASSERT_EQ(2, reqbufs(node, 2));
	ASSERT_OK(streamon(node));
	/* The requests are in the order of a buffer's life. */
	for_each_item(request, buffer_requests) {
		struct buffer buffer = buffer_for(node, 0);

		SOIL(buffer.v4l2.reserved);
		SOIL(buffer.v4l2.reserved2);
		if (is_multiplanar(node))
			SOIL(buffer.planes[1].reserved);

		ASSERT_OK(buffer_ioctl(node, *request, &buffer));
		EXPECT_EQ(0, buffer.v4l2.reserved);
		EXPECT_EQ(0, buffer.v4l2.reserved2);
		EXPECT_TRUE(IS_ZERO(buffer.planes[1].reserved));
	}
}

SUITE_MAIN(load_devices())
