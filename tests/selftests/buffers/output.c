// SPDX-License-Identifier: GPL-2.0
/* What is special about vid-out: the application describes each frame. */
#include "../lib/suite.h"

#define SPARE	1000

#define FRAME_FLAGS							\
	(V4L2_BUF_FLAG_KEYFRAME | V4L2_BUF_FLAG_PFRAME | V4L2_BUF_FLAG_BFRAME |	\
	 V4L2_BUF_FLAG_TIMECODE)

/* Makes two buffers whose planes have SPARE more bytes than the format needs. */
static void allocate_with_spare(struct node *node)
{
	struct node larger = *node;

	for_each_plane(i, node)
		larger.format.plane_fmt[i].sizeimage += SPARE;
	must(create_bufs(&larger, 2) == 2);
	attach_memory(node, 0);
}

NODE_FIXTURE(payload);
VARIANT(payload, MMAP, ON(SINGLE, OUTPUT, MMAP));
VARIANT(payload, USERPTR, ON(SINGLE, OUTPUT, USERPTR));
VARIANT(payload, mplane_MMAP, ON(MULTI, OUTPUT, MMAP));
VARIANT(payload, mplane_DMABUF, ON(MULTI, OUTPUT, DMABUF));

TEST_F(payload, bytesused_is_kept_and_zero_is_the_whole_buffer)
{
	struct node *node = self->node;
	int last = node->format.num_planes - 1;
	struct buffer buffer;

	allocate_with_spare(node);
	buffer = buffer_for(node, 0);
	for_each_plane(i, node)
		buffer.planes[i].bytesused += 1 + i;
	buffer = pass(node, buffer);
	for_each_plane(i, node)
		EXPECT_EQ(node->format.plane_fmt[i].sizeimage + 1 + i, buffer.planes[i].bytesused);

	payload_prepare(node, 0);
	buffer.planes[last].bytesused = 0;
	buffer = pass(node, buffer);
	EXPECT_EQ(node->format.plane_fmt[last].sizeimage + SPARE, buffer.planes[last].bytesused);
	EXPECT_TRUE(payload_arrived(node, 0));
}

TEST_F(payload, must_hold_a_frame_and_fit_the_buffer)
{
	struct node *node = self->node;
	int last = node->format.num_planes - 1;
	uint32_t size = node->format.plane_fmt[last].sizeimage;
	const uint32_t wrong[] = { 1, size - 1, size + SPARE + 1, UINT_MAX };

	allocate_with_spare(node);
	for_each_item(bytesused, wrong) {
		struct buffer buffer = buffer_for(node, 0);

		buffer.planes[last].bytesused = *bytesused;
		EXPECT_EQ(-EINVAL, buffer_ioctl(node, VIDIOC_PREPARE_BUF, &buffer));
		EXPECT_EQ(-EINVAL, buffer_ioctl(node, VIDIOC_QBUF, &buffer));
		ASSERT_EQ(0, buffer_state(node, 0));
	}
	EXPECT_TRUE(transfers(node, 0));
}

NODE_FIXTURE(offset);
VARIANT(offset, MMAP, ON(MULTI, OUTPUT, MMAP));
VARIANT(offset, USERPTR, ON(MULTI, OUTPUT, USERPTR));
VARIANT(offset, DMABUF, ON(MULTI, OUTPUT, DMABUF));

TEST_F(offset, is_where_the_picture_starts)
{
	static const uint32_t offsets[] = { 33, SPARE };
	struct node *node = self->node;
	struct buffer buffer;

	allocate_with_spare(node);
	buffer = buffer_for(node, 0);
	for_each_plane(i, node) {
		buffer.planes[i].data_offset = offsets[i];
		buffer.planes[i].bytesused += offsets[i];
		node->planes[0][i].data += offsets[i];
	}
	payload_prepare(node, 0);

	buffer = pass(node, buffer);
	EXPECT_TRUE(payload_arrived(node, 0));
	for_each_plane(i, node)
		EXPECT_EQ(offsets[i], buffer.planes[i].data_offset);
}

TEST_F(offset, counts_towards_bytesused)
{
	struct node *node = self->node;
	uint32_t size = node->format.plane_fmt[1].sizeimage;
	const struct v4l2_plane wrong[] = {
		{ .bytesused = size, .data_offset = 1 },
		{ .bytesused = size, .data_offset = size },
		{ .bytesused = 0, .data_offset = SPARE + 1 },
		{ .bytesused = size + SPARE, .data_offset = UINT_MAX },
	};

	allocate_with_spare(node);
	for_each_item(plane, wrong) {
		struct buffer buffer = buffer_for(node, 0);

		buffer.planes[1].bytesused = plane->bytesused;
		buffer.planes[1].data_offset = plane->data_offset;
		ASSERT_EQ(-EINVAL, buffer_ioctl(node, VIDIOC_QBUF, &buffer));
	}
	EXPECT_TRUE(transfers(node, 0));
}

TEST_F(offset, bytesused_of_the_buffer_is_ignored)
{
	struct node *node = self->node;
	struct buffer buffer;

	allocate(node, 2);
	payload_prepare(node, 0);
	buffer = buffer_for(node, 0);
	buffer.v4l2.bytesused = UINT_MAX;
	pass(node, buffer);
	EXPECT_TRUE(payload_arrived(node, 0));
}

TEST(camera_ignores_payload_fields)
{
	struct node *node = node_open(DEVICE_MULTI, CAPTURE);
	struct buffer buffer;

	allocate(node, 2);
	buffer = buffer_for(node, 0);
	buffer.v4l2.field = V4L2_FIELD_ALTERNATE;
	buffer.planes[1] = (struct v4l2_plane){ .bytesused = UINT_MAX, .data_offset = 16 };

	buffer = pass(node, buffer);
	EXPECT_EQ(V4L2_FIELD_NONE, buffer.v4l2.field);
	EXPECT_EQ(node->format.plane_fmt[1].sizeimage, buffer.planes[1].bytesused);
	EXPECT_EQ(0, buffer.planes[1].data_offset);
	EXPECT_TRUE(payload_arrived(node, 0));
}

NODE_FIXTURE(output);
VARIANT(output, single, ON(SINGLE, OUTPUT, MMAP));
VARIANT(output, mplane, ON(MULTI, OUTPUT, MMAP));

TEST_F(output, keeps_the_frame_type)
{
	static const uint32_t types[] = {
		V4L2_BUF_FLAG_KEYFRAME, V4L2_BUF_FLAG_PFRAME, V4L2_BUF_FLAG_BFRAME, 0,
	};
	struct node *node = self->node;

	ASSERT_EQ(2, reqbufs(node, 2));
	for_each_item(type, types) {
		struct buffer buffer = buffer_for(node, 0);

		buffer.v4l2.flags = *type;
		EXPECT_EQ(*type, pass(node, buffer).v4l2.flags & FRAME_FLAGS);
	}
}

TEST_F(output, keeps_a_timecode_that_is_marked_valid)
{
	static const struct v4l2_timecode timecode = {
		.type = V4L2_TC_TYPE_30FPS,
		.flags = V4L2_TC_FLAG_DROPFRAME | V4L2_TC_FLAG_COLORFRAME |
			 V4L2_TC_USERBITS_8BITCHARS,
		.frames = 29, .seconds = 58, .minutes = 57, .hours = 23,
		.userbits = { 'r', 'e', 'e', 'l' },
	};
	struct node *node = self->node;
	struct buffer buffer, back;

	ASSERT_EQ(2, reqbufs(node, 2));
	buffer = buffer_for(node, 0);
	buffer.v4l2.timecode = timecode;
	buffer.v4l2.flags = V4L2_BUF_FLAG_TIMECODE;
	back = pass(node, buffer);
	EXPECT_EQ(V4L2_BUF_FLAG_TIMECODE, back.v4l2.flags & FRAME_FLAGS);
	EXPECT_OK(memcmp(&timecode, &back.v4l2.timecode, sizeof(timecode)));

	buffer.v4l2.flags = 0;
	back = pass(node, buffer);
	EXPECT_EQ(0, back.v4l2.flags & FRAME_FLAGS);
	EXPECT_TRUE(is_filled(&back.v4l2.timecode, sizeof(timecode), 0));
}

TEST_F(output, sets_the_time_and_sequence_itself)
{
	struct node *node = self->node;
	int64_t before = now_ns() - NS_PER_US;
	struct buffer buffer;

	ASSERT_EQ(2, reqbufs(node, 2));
	buffer = buffer_for(node, 0);
	buffer.v4l2.timestamp.tv_sec = 2000000000;
	buffer.v4l2.sequence = 77;
	buffer = pass(node, buffer);
	EXPECT_LT(before, timeval_ns(buffer.v4l2.timestamp));
	EXPECT_GE(now_ns(), timeval_ns(buffer.v4l2.timestamp));
	EXPECT_EQ(0, buffer.v4l2.sequence);
}

TEST_F(output, field_comes_from_the_buffer_or_the_format)
{
	static const enum v4l2_field fields[] = {
		V4L2_FIELD_NONE, V4L2_FIELD_INTERLACED, V4L2_FIELD_TOP, V4L2_FIELD_BOTTOM,
	};
	struct node *node = self->node;

	for_each_item(field, fields) {
		struct v4l2_pix_format_mplane format = node->format;
		struct buffer buffer;

		format.field = *field;
		ASSERT_OK(format_ioctl(node, VIDIOC_S_FMT, &format));
		ASSERT_EQ(*field, format.field);
		ASSERT_EQ(2, reqbufs(node, 2));

		buffer = buffer_for(node, 0);
		buffer.v4l2.field = V4L2_FIELD_ANY;
		EXPECT_EQ(*field, pass(node, buffer).v4l2.field);
		buffer.v4l2.field = V4L2_FIELD_BOTTOM;
		EXPECT_EQ(V4L2_FIELD_BOTTOM, pass(node, buffer).v4l2.field);
		buffer.v4l2.field = V4L2_FIELD_ALTERNATE;
		EXPECT_EQ(-EINVAL, buffer_ioctl(node, VIDIOC_QBUF, &buffer));
		buffer.v4l2.field = V4L2_FIELD_INTERLACED_BT + 1;
		EXPECT_EQ(-EINVAL, buffer_ioctl(node, VIDIOC_QBUF, &buffer));
		ASSERT_OK(reqbufs(node, 0));
	}
}

TEST_F(output, takes_any_size)
{
	struct v4l2_frmsizeenum sizes = { .pixel_format = V4L2_PIX_FMT_GREY };
	struct node *node = self->node;

	ASSERT_OK(xioctl(node->fd, VIDIOC_ENUM_FRAMESIZES, &sizes));
	EXPECT_NE(V4L2_FRMSIZE_TYPE_DISCRETE, sizes.type);
	EXPECT_EQ(1, sizes.stepwise.min_width);
	EXPECT_EQ(1, sizes.stepwise.min_height);
	EXPECT_EQ(8192, sizes.stepwise.max_width);
	EXPECT_EQ(8192, sizes.stepwise.max_height);

	ASSERT_OK(set_format(node, V4L2_PIX_FMT_RGB24, 17, 19));
	EXPECT_EQ(17 * 19 * 3, node->format.plane_fmt[0].sizeimage);
	allocate(node, 2);
	EXPECT_TRUE(transfers(node, 0));
}

static double seconds(struct v4l2_fract interval)
{
	return (double)interval.numerator / interval.denominator;
}

TEST_F(output, takes_any_rate)
{
	struct v4l2_frmivalenum range = { 0, V4L2_PIX_FMT_NV12, 128, 96 };
	struct node *node = self->node;

	ASSERT_OK(xioctl(node->fd, VIDIOC_ENUM_FRAMEINTERVALS, &range));
	EXPECT_EQ(V4L2_FRMIVAL_TYPE_CONTINUOUS, range.type);
	EXPECT_TRUE(seconds(range.stepwise.min) == 1.0 / 1000);
	EXPECT_TRUE(seconds(range.stepwise.max) == UINT_MAX);

	EXPECT_TRUE(seconds(set_interval(node, 1001, 24000)) == 1001.0 / 24000);
	EXPECT_TRUE(seconds(get_interval(node)) == 1001.0 / 24000);
	EXPECT_TRUE(seconds(set_interval(node, 1, UINT_MAX)) == 1.0 / 1000);
	EXPECT_TRUE(seconds(set_interval(node, 60, 1)) == 60);
	EXPECT_TRUE(seconds(set_interval(node, 0, 0)) > 0);
}

TEST_F(output, checksum_is_adler32_when_asked_for)
{
	struct node *node = self->node;

	/* For n zeros, RFC 1950's sums are 1 and n. */
	ASSERT_OK(set_format(node, V4L2_PIX_FMT_GREY, 16, 16));
	allocate(node, 2);
	pass(node, buffer_for(node, 0));
	EXPECT_EQ(256 << 16 | 1, get_control(node, CID_CHECKSUM));

	ASSERT_OK(set_control(node, CID_COMPUTE_CHECKSUM, false));
	EXPECT_FALSE(transfers(node, 0));
}

SUITE_MAIN(load_devices())
