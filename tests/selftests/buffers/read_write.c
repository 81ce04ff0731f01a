// SPDX-License-Identifier: GPL-2.0
/* read() and write(). */
#include "../lib/suite.h"

/* A node with a format of one memory plane, and room for two frames in planes[0][0]. */
FIXTURE(file) {
	struct node *node;
	uint8_t *frame;
	int size;
};

FIXTURE_VARIANT(file) {
	struct queue_choice on;
};

VARIANT(file, read, ON(SINGLE, CAPTURE, MMAP));
VARIANT(file, read_mplane, ON(MULTI, CAPTURE, MMAP));
VARIANT(file, write, ON(SINGLE, OUTPUT, MMAP));
VARIANT(file, write_mplane, ON(MULTI, OUTPUT, MMAP));

FIXTURE_SETUP(file)
{
	struct node *node = open_choice(variant->on);

	ASSERT_OK(set_format(node, V4L2_PIX_FMT_NV12, node->format.width, node->format.height));
	self->node = node;
	self->size = node->format.plane_fmt[0].sizeimage;
	node->planes[0][0] = anonymous_plane(2 * self->size);
	self->frame = node->planes[0][0].data;
	payload_prepare(node, 0);
}

FIXTURE_TEARDOWN(file)
{
}

/* Reads from a camera, or writes to an output. */
static int move(const struct node *node, void *data, size_t count)
{
	if (is_output(node))
		return checked(write(node->fd, data, count));
	return checked(read(node->fd, data, count));
}

/* Closing is how a writer waits for its frames to be sent. */
static bool arrived_by_close(struct node *node)
{
	int observer = open_number(node->number, O_RDWR);

	node_close_file(node);
	node->fd = observer;
	return payload_arrived(node, 0);
}

TEST_F(file, moves_one_frame_at_a_time)
{
	for (int frame = 0; frame < 6; frame++) {
		payload_prepare(self->node, 0);
		ASSERT_EQ(self->size, move(self->node, self->frame, 2 * self->size));
	}
	EXPECT_TRUE(arrived_by_close(self->node));
}

TEST_F(file, moves_a_frame_in_pieces)
{
	static const int counts[] = { 1, 0, 4095, 4097, 7 };
	int done = 0;

	for_each_item(count, counts) {
		ASSERT_EQ(*count, move(self->node, self->frame + done, *count));
		done += *count;
	}
	ASSERT_EQ(self->size - done, move(self->node, self->frame + done, self->size));
	EXPECT_TRUE(arrived_by_close(self->node));
}

TEST_F(file, bad_address_loses_nothing)
{
	ASSERT_EQ(100, move(self->node, self->frame, 100));
	EXPECT_EQ(-EFAULT, move(self->node, NULL, self->size));
	ASSERT_EQ(self->size - 100, move(self->node, self->frame + 100, self->size));
	EXPECT_TRUE(arrived_by_close(self->node));
}

TEST_F(file, poll_starts_the_stream)
{
	struct node *node = self->node;

	set_nonblocking(node);
	ASSERT_EQ(ready_event(node), poll_for(node->fd, ready_event(node), PATIENCE_MS));
	EXPECT_EQ(-EBUSY, reqbufs(node_open_again(node, O_RDWR), 2));
	ASSERT_EQ(self->size, move(node, self->frame, self->size));
	EXPECT_TRUE(arrived_by_close(node));
}

TEST_F(file, nonblocking_outruns_the_device)
{
	struct node *node = self->node;
	int result, frames = 0;

	set_interval(node, 1, 10);
	set_nonblocking(node);
	do {
		result = move(node, self->frame, self->size);
	} while (result == self->size && ++frames < 100);
	ASSERT_EQ(-EAGAIN, result);

	set_interval(node, 1, FAST_FPS);
	ASSERT_EQ(ready_event(node), poll_for(node->fd, ready_event(node), PATIENCE_MS));
	EXPECT_EQ(self->size, move(node, self->frame, self->size));
}

TEST_F(file, excludes_streaming_io)
{
	struct node *node = self->node;
	struct node *other = node_open_again(node, O_RDWR);

	ASSERT_EQ(1, move(node, self->frame, 1));
	EXPECT_EQ(-EBUSY, reqbufs(node, 2));
	EXPECT_EQ(-EBUSY, create_bufs(node, 1));
	EXPECT_EQ(-EBUSY, remove_bufs(node, 0, 1));
	EXPECT_EQ(-EBUSY, expbuf(node, 0, 0, O_RDWR));
	EXPECT_EQ(-EBUSY, prepare_buf(node, 0));
	EXPECT_EQ(-EBUSY, qbuf(node, 0));
	EXPECT_EQ(-EBUSY, dqbuf(node, NULL));
	EXPECT_EQ(-EBUSY, streamon(node));
	EXPECT_EQ(-EBUSY, streamoff(node));
	EXPECT_EQ(-EBUSY, try_mmap(node->fd, 1, PROT_READ | PROT_WRITE, MAP_SHARED, 0));
	EXPECT_EQ(-EBUSY, set_format(node, V4L2_PIX_FMT_GREY, 320, 240));
	EXPECT_EQ(-EBUSY, move(other, self->frame, 1));

	/* Half a frame does not hold up the close. */
	node_close_file(node);
	allocate(other, 2);
	EXPECT_EQ(-EBUSY, move(other, self->frame, 1));
	EXPECT_TRUE(transfers(other, 0));
}

TEST_F(file, dead_queue_gives_eio)
{
	struct node *node = self->node;

	ASSERT_EQ(self->size, move(node, self->frame, self->size));
	ASSERT_OK(set_control(node, CID_INJECT_FATAL_ERROR, 0));
	EXPECT_EQ(-EIO, move(node, self->frame, self->size));
	EXPECT_EQ(POLLERR, poll_for(node->fd, ready_event(node), 0));
}

TEST_F(file, goes_one_way)
{
	struct node backwards = *self->node;

	backwards.type = is_output(self->node) ? V4L2_BUF_TYPE_VIDEO_CAPTURE :
						 V4L2_BUF_TYPE_VIDEO_OUTPUT;
	EXPECT_EQ(-EINVAL, move(&backwards, self->frame, self->size));
	EXPECT_EQ(0, query_queue(self->node).index);
}

TEST(read_skips_a_spoilt_frame)
{
	struct node *node = node_open(DEVICE_SINGLE, CAPTURE);
	int size = node->format.plane_fmt[0].sizeimage;
	uint8_t *first = malloc(size), *seen = malloc(size);

	/* The text makes every frame different, and the first the same in every stream. */
	ASSERT_OK(set_control(node, CID_TEXT_MODE, TEXT_ALL));
	start_streaming(node, 2);
	ASSERT_OK(dqbuf(node, NULL));
	memcpy(first, node->planes[0][0].data, size);
	ASSERT_OK(reqbufs(node, 0));

	for (int is_spoilt = 0; is_spoilt < 2; is_spoilt++) {
		struct node *reader = node_open_again(node, O_RDONLY);

		if (is_spoilt)
			ASSERT_OK(set_control(node, CID_INJECT_ERROR, 0));
		ASSERT_EQ(size, move(reader, seen, size));
		EXPECT_EQ(is_spoilt, !!memcmp(first, seen, size));
		node_close(reader);
	}
}

TEST(several_memory_planes_are_refused)
{
	uint8_t byte = 0;

	EXPECT_EQ(-EINVAL, move(node_open(DEVICE_MULTI, CAPTURE), &byte, 1));
	EXPECT_EQ(-EINVAL, move(node_open(DEVICE_MULTI, OUTPUT), &byte, 1));
}

SUITE_MAIN(load_devices())
