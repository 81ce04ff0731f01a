// SPDX-License-Identifier: GPL-2.0
/* The pixel formats of both nodes, and the sizes of the camera. */
#include "lib/suite.h"

/* From the V4L2 documentation of each format. */
static const struct layout {
	uint32_t fourcc;
	bool has_full_range;
	/* For each memory plane, the bits for each pixel of a row and of a frame. */
	struct {
		int row, frame;
	} bits[MAX_PLANES];
} layouts[] = {
	{ V4L2_PIX_FMT_YUYV,	false,	{ { 16, 16 } } },
	{ V4L2_PIX_FMT_UYVY,	false,	{ { 16, 16 } } },
	{ V4L2_PIX_FMT_NV12,	false,	{ { 8, 12 } } },
	{ V4L2_PIX_FMT_YUV420,	false,	{ { 8, 12 } } },
	{ V4L2_PIX_FMT_RGB24,	true,	{ { 24, 24 } } },
	{ V4L2_PIX_FMT_BGR24,	true,	{ { 24, 24 } } },
	{ V4L2_PIX_FMT_XBGR32,	true,	{ { 32, 32 } } },
	{ V4L2_PIX_FMT_GREY,	true,	{ { 8, 8 } } },
	{ V4L2_PIX_FMT_NV12M,	false,	{ { 8, 8 }, { 8, 4 } } },
	{ V4L2_PIX_FMT_YUV420M,	false,	{ { 8, 8 }, { 4, 2 }, { 4, 2 } } },
};

static const struct v4l2_frmsize_discrete sizes[] = {
	{ 320, 180 }, { 320, 240 }, { 640, 360 }, { 640, 480 }, { 1280, 720 }, { 1280, 960 },
	{ 1600, 1200 }, { 1920, 1080 }, { 3840, 2160 },
};

static int plane_count(const struct layout *layout)
{
	return 1 + !!layout->bits[1].row + !!layout->bits[2].row;
}

static bool offers(const struct node *node, const struct layout *layout)
{
	return is_multiplanar(node) || plane_count(layout) == 1;
}

static int times_listed(const struct node *node, uint32_t fourcc)
{
	struct v4l2_fmtdesc format = { .type = node->type };
	int times = 0;

	for (; !xioctl(node->fd, VIDIOC_ENUM_FMT, &format); format.index++)
		times += format.pixelformat == fourcc;
	return times;
}

/* Passes a frame through new buffers, and frees them. */
static bool streams(struct node *node)
{
	bool has_arrived;

	allocate(node, 2);
	has_arrived = transfers(node, 0);
	must(!reqbufs(node, 0));
	return has_arrived;
}

NODE_FIXTURE(format);
EVERY_QUEUE(format, MMAP);

TEST_F(format, list)
{
	struct node *node = self->node;
	struct v4l2_fmtdesc beyond = { .type = node->type, .index = is_multiplanar(node) ? 10 : 8 };

	for_each_item(layout, layouts)
		EXPECT_EQ(offers(node, layout), times_listed(node, layout->fourcc));
	EXPECT_EQ(-EINVAL, xioctl(node->fd, VIDIOC_ENUM_FMT, &beyond));
}

TEST_F(format, each_is_packed_and_streams)
{
	struct node *node = self->node;
	uint32_t width = node->format.width, height = node->format.height;

	for_each_item(layout, layouts) {
		ASSERT_OK(set_format(node, layout->fourcc, width, height));
		ASSERT_EQ(offers(node, layout), node->format.pixelformat == layout->fourcc);
		if (!offers(node, layout))
			continue;

		ASSERT_EQ(plane_count(layout), node->format.num_planes);
		for_each_plane(i, node) {
			struct v4l2_plane_pix_format *plane = &node->format.plane_fmt[i];

			EXPECT_EQ(width * layout->bits[i].row / 8, plane->bytesperline);
			EXPECT_EQ(width * height * layout->bits[i].frame / 8, plane->sizeimage);
		}
		EXPECT_TRUE(streams(node))
			TH_LOG("format %.4s", (const char *)&layout->fourcc);
	}
}

TEST_F(format, rows_can_be_padded)
{
	struct node *node = self->node;
	struct v4l2_pix_format_mplane packed = node->format, format = packed;

	for_each_plane(i, node)
		format.plane_fmt[i].bytesperline += 64 * (i + 1);
	ASSERT_OK(format_ioctl(node, VIDIOC_S_FMT, &format));
	for_each_plane(i, node) {
		uint32_t stride = packed.width + 64 * (i + 1);

		EXPECT_EQ(stride, format.plane_fmt[i].bytesperline);
		EXPECT_EQ(packed.plane_fmt[i].sizeimage / packed.width * stride,
			  format.plane_fmt[i].sizeimage);
	}
	EXPECT_TRUE(streams(node));

	format.plane_fmt[0].bytesperline = 1;
	ASSERT_OK(format_ioctl(node, VIDIOC_TRY_FMT, &format));
	EXPECT_EQ(packed.width, format.plane_fmt[0].bytesperline);
	format.plane_fmt[0].bytesperline = UINT_MAX;
	ASSERT_OK(format_ioctl(node, VIDIOC_TRY_FMT, &format));
	EXPECT_EQ(packed.width + 4096, format.plane_fmt[0].bytesperline);
}

TEST_F(format, nonsense_is_corrected)
{
	static const uint8_t fillers[] = { 0x00, 0x7f, 0xff };
	struct node *node = self->node;

	for_each_item(filler, fillers) {
		struct v4l2_pix_format_mplane tried, again, current = {};

		memset(&tried, *filler, sizeof(tried));
		ASSERT_OK(format_ioctl(node, VIDIOC_TRY_FMT, &tried));
		EXPECT_EQ(1, times_listed(node, tried.pixelformat));
		EXPECT_EQ(V4L2_FIELD_NONE, tried.field);
		EXPECT_EQ(*filler ? 3840 : is_output(node) ? 16 : 320, tried.width);
		EXPECT_EQ(*filler ? 2160 : is_output(node) ? 16 : 180, tried.height);
		EXPECT_TRUE(is_filled(tried.reserved, sizeof(tried.reserved), 0));

		again = tried;
		ASSERT_OK(format_ioctl(node, VIDIOC_TRY_FMT, &again));
		EXPECT_OK(memcmp(&tried, &again, sizeof(tried)));
		ASSERT_OK(format_ioctl(node, VIDIOC_G_FMT, &current));
		EXPECT_OK(memcmp(&node->format, &current, sizeof(current)));
	}
}

TEST_F(format, alternating_fields_are_not_offered)
{
	struct v4l2_pix_format_mplane format = self->node->format;

	format.field = V4L2_FIELD_ALTERNATE;
	ASSERT_OK(format_ioctl(self->node, VIDIOC_S_FMT, &format));
	EXPECT_EQ(V4L2_FIELD_NONE, format.field);
}

TEST(camera_lists_its_sizes_for_every_format)
{
	struct node *node = node_open(DEVICE_MULTI, CAPTURE);
	struct v4l2_frmsizeenum unknown = { .pixel_format = V4L2_PIX_FMT_MJPEG };

	for_each_item(layout, layouts) {
		struct v4l2_frmsizeenum listed = { .pixel_format = layout->fourcc };

		for_each_item(size, sizes) {
			ASSERT_OK(xioctl(node->fd, VIDIOC_ENUM_FRAMESIZES, &listed));
			EXPECT_EQ(V4L2_FRMSIZE_TYPE_DISCRETE, listed.type);
			EXPECT_EQ(size->width, listed.discrete.width);
			EXPECT_EQ(size->height, listed.discrete.height);
			listed.index++;
		}
		EXPECT_EQ(-EINVAL, xioctl(node->fd, VIDIOC_ENUM_FRAMESIZES, &listed));
	}
	EXPECT_EQ(-EINVAL, xioctl(node->fd, VIDIOC_ENUM_FRAMESIZES, &unknown));
}

TEST(camera_streams_at_every_size)
{
	struct node *node = node_open(DEVICE_SINGLE, CAPTURE);

	for_each_item(size, sizes) {
		/* A size that is not listed gets the nearest that is. */
		ASSERT_OK(set_format(node, V4L2_PIX_FMT_GREY, size->width + 7, size->height - 5));
		ASSERT_EQ(size->width, node->format.width);
		ASSERT_EQ(size->height, node->format.height);
		EXPECT_TRUE(streams(node));
	}
}

TEST(camera_states_its_range)
{
	struct node *node = node_open(DEVICE_MULTI, CAPTURE);
	const struct v4l2_pix_format_mplane *format = &node->format;

	for_each_item(layout, layouts) {
		bool is_rgb = layout->bits[0].row >= 24;

		ASSERT_OK(set_format(node, layout->fourcc, 320, 180));
		EXPECT_EQ(V4L2_COLORSPACE_SRGB, format->colorspace);
		EXPECT_EQ(layout->has_full_range ? V4L2_QUANTIZATION_FULL_RANGE :
						   V4L2_QUANTIZATION_LIM_RANGE,
			  format->quantization ?:
			  V4L2_MAP_QUANTIZATION_DEFAULT(is_rgb, format->colorspace, 0));
	}
}

SUITE_MAIN(load_devices())
