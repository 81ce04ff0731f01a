// SPDX-License-Identifier: GPL-2.0
/* The ioctl sequences of well-known applications, and what each of them counts on. */
#include <sys/select.h>

#include "../lib/suite.h"

#define OUTPUT_CAPS \
	(V4L2_CAP_VIDEO_OUTPUT | V4L2_CAP_VIDEO_OUTPUT_MPLANE | V4L2_CAP_VIDEO_M2M)

static void map_read_only(struct node *node, unsigned int count)
{
	for (unsigned int index = 0; index < count; index++) {
		struct v4l2_plane plane = querybuf(node, index).planes[0];
		void *data = mmap(NULL, plane.length, PROT_READ, MAP_SHARED, node->fd,
				  plane.m.mem_offset);

		must(data != MAP_FAILED);
		node->planes[index][0] = (struct plane){ data, plane.length, -1 };
	}
}

NODE_FIXTURE(capture);
VARIANT(capture, camera, ON(SINGLE, CAPTURE, MMAP));

TEST_F(capture, chromium_lists_a_read_only_node)
{
	struct node *lister = node_open_again(self->node, O_RDONLY);
	struct v4l2_capability idle = capability_of(lister->fd), busy;
	struct v4l2_fmtdesc format = { .type = V4L2_BUF_TYPE_VIDEO_CAPTURE };

	EXPECT_TRUE(idle.device_caps & V4L2_CAP_VIDEO_CAPTURE);
	EXPECT_TRUE(idle.device_caps & V4L2_CAP_STREAMING);
	EXPECT_FALSE(idle.device_caps & OUTPUT_CAPS);

	for (; !xioctl(lister->fd, VIDIOC_ENUM_FMT, &format); format.index++) {
		struct v4l2_frmsizeenum size = { .pixel_format = format.pixelformat };
		struct v4l2_frmivalenum interval = { .pixel_format = format.pixelformat };

		ASSERT_OK(xioctl(lister->fd, VIDIOC_ENUM_FRAMESIZES, &size));
		EXPECT_EQ(V4L2_FRMSIZE_TYPE_DISCRETE, size.type);
		interval.width = size.discrete.width;
		interval.height = size.discrete.height;
		ASSERT_OK(xioctl(lister->fd, VIDIOC_ENUM_FRAMEINTERVALS, &interval));
		EXPECT_EQ(V4L2_FRMIVAL_TYPE_DISCRETE, interval.type);
	}
	EXPECT_LT(0, format.index);

	start_streaming(self->node, 2);
	start_streaming(node_open(DEVICE_SINGLE, OUTPUT), 2);
	busy = capability_of(lister->fd);
	EXPECT_OK(memcmp(&idle, &busy, sizeof(idle)));
}

TEST(firefox_finds_the_camera_by_bus_info)
{
	int found[DEVICE_ROOMY + 1] = {};

	for (int number = 0; number < 64; number++) {
		int fd = open_number(number, O_RDONLY);
		struct v4l2_capability capability;
		unsigned int device;
		char name[32];

		if (fd < 0)
			continue;
		capability = capability_of(fd);
		if (sscanf((char *)capability.bus_info, "platform:rvivid-%3u", &device) == 1) {
			ASSERT_GT(ARRAY_SIZE(found), device);
			snprintf(name, sizeof(name), "rvivid-%03u-vid-cap", device);
			EXPECT_EQ(found[device]++ == 0, node_number(name) == number);
		}
		close(fd);
	}
	/* No two devices share a name: each has just its own two nodes. */
	for_each_item(count, found)
		EXPECT_EQ(2, *count);
}

TEST_F(capture, firefox_unmaps_before_streamoff)
{
	struct node *node = self->node;

	start_streaming(node, 4);
	recycle(node);
	node_release_planes(node);
	for (int frame = 0; frame < 4; frame++)
		recycle(node);
	EXPECT_OK(streamoff(node));
}

static int select_readable(int fd)
{
	struct timeval patience = { .tv_sec = PATIENCE_MS / 1000 };
	fd_set readable;

	FD_ZERO(&readable);
	FD_SET(fd, &readable);
	return select(fd + 1, &readable, NULL, NULL, &patience);
}

TEST_F(capture, opencv_selects_and_changes_size)
{
	static const struct v4l2_frmsize_discrete sizes[] = { { 640, 480 }, { 320, 240 } };
	struct node *node = node_open_again(self->node, O_RDWR | O_NONBLOCK);
	struct buffer buffer;

	for_each_item(size, sizes) {
		ASSERT_OK(set_format(node, V4L2_PIX_FMT_BGR24, size->width, size->height));
		ASSERT_EQ(4, reqbufs(node, 4));
		map_read_only(node, 4);
		ASSERT_OK(qbuf(node, 0));
		ASSERT_OK(streamon(node));

		for (int index = 1; index < 4; index++) {
			ASSERT_EQ(1, select_readable(node->fd));
			ASSERT_OK(dqbuf(node, &buffer));
			EXPECT_EQ(size->width * size->height * 3, buffer.planes[0].length);
			EXPECT_EQ(node->planes[index][0].length, buffer.planes[0].length);
			EXPECT_TRUE(shows_bars(picture_in(node, buffer.v4l2.index)));
			EXPECT_EQ(-EAGAIN, dqbuf(node, NULL));
			ASSERT_OK(qbuf(node, index));
		}
		ASSERT_OK(streamoff(node));
		node_release_planes(node);
		ASSERT_OK(reqbufs(node, 0));
	}
}

TEST_F(capture, pipewire_exports_and_never_sees_pollerr)
{
	struct node *node = node_open_again(self->node, O_RDWR | O_NONBLOCK);
	struct buffer buffer;

	ASSERT_EQ(32, reqbufs(node, 32));
	for (int index = 0; index < 32; index++) {
		ASSERT_LE(0, expbuf(node, index, 0, O_RDONLY | O_CLOEXEC));
		ASSERT_OK(qbuf(node, index));
	}
	EXPECT_EQ(-EINVAL, dqbuf(node, NULL));
	ASSERT_OK(streamon(node));

	/* A slow consumer ends up holding every buffer. */
	for (int index = 0; index < 32; index++) {
		ASSERT_EQ(POLLIN, poll_for(node->fd, POLLIN, PATIENCE_MS));
		ASSERT_OK(dqbuf(node, &buffer));
		EXPECT_EQ(index, buffer.v4l2.index);
	}
	EXPECT_EQ(0, poll_for(node->fd, POLLIN, 0));
	ASSERT_OK(qbuf(node, 7));
	EXPECT_EQ(POLLIN, poll_for(node->fd, POLLIN, PATIENCE_MS));
}

TEST_F(capture, ffmpeg_asks_for_256_buffers)
{
	struct node *node = self->node;
	struct buffer buffer;

	ASSERT_EQ(64, reqbufs(node, 256));
	ASSERT_OK(qbuf(node, 63));
	ASSERT_OK(streamon(node));
	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_EQ(320 * 180 * 3 / 2, buffer.planes[0].bytesused);
}

TEST_F(capture, second_program_leaves_the_first_unharmed)
{
	struct node *node = self->node;
	struct node *second;
	struct buffer buffer;

	start_streaming(node, 2);
	recycle(node);

	second = node_open_again(node, O_RDWR);
	EXPECT_OK(memcmp(&node->format, &second->format, sizeof(node->format)));
	EXPECT_EQ(FAST_FPS, get_interval(second).denominator);
	EXPECT_OK(set_control(second, V4L2_CID_VFLIP, true));
	EXPECT_EQ(-EBUSY, set_format(second, V4L2_PIX_FMT_YUYV, 640, 480));
	EXPECT_EQ(-EBUSY, reqbufs(second, 4));
	EXPECT_EQ(-EBUSY, streamoff(second));
	node_close(second);

	for (int frame = 0; frame < 2; frame++) {
		ASSERT_OK(dqbuf(node, &buffer));
		EXPECT_LT(frame, buffer.v4l2.sequence);
	}
	EXPECT_TRUE(transfers(node, 0));
}

NODE_FIXTURE(playback);
VARIANT(playback, output, ON(SINGLE, OUTPUT, MMAP));

TEST_F(playback, ffmpeg_and_obs_send_a_stale_stride)
{
	/* Narrower, then wider, then with fewer bytes for each pixel. */
	static const struct {
		uint32_t fourcc, width, height, stride, size;
	} steps[] = {
		{ V4L2_PIX_FMT_YUYV, 64, 48, 128, 6144 },
		{ V4L2_PIX_FMT_YUYV, 32, 48, 64, 3072 },
		{ V4L2_PIX_FMT_YUYV, 160, 120, 320, 38400 },
		{ V4L2_PIX_FMT_YUV420, 160, 120, 160, 28800 },
	};
	struct node *node = self->node;

	for_each_item(step, steps) {
		struct node *writer = node_open_again(node, O_RDWR);
		struct v4l2_pix_format_mplane format = writer->format;
		struct plane frame = anonymous_plane(step->size);

		format.pixelformat = step->fourcc;
		format.width = step->width;
		format.height = step->height;
		ASSERT_OK(format_ioctl(writer, VIDIOC_S_FMT, &format));
		EXPECT_EQ(step->stride, format.plane_fmt[0].bytesperline);
		EXPECT_EQ(60, set_interval(writer, 1, 60).denominator);

		fill_with_noise(node, frame.data, frame.length);
		EXPECT_EQ(step->size, write(writer->fd, frame.data, frame.length));
		node_close(writer);
		EXPECT_EQ(adler32(ADLER_START, frame.data, frame.length),
			  get_control(node, CID_CHECKSUM));
	}
}

TEST_F(playback, gstreamer_gets_back_only_what_it_queued)
{
	struct v4l2_fmtdesc format = { .type = V4L2_BUF_TYPE_VIDEO_OUTPUT };
	struct node *node = self->node;
	struct buffer buffer;

	EXPECT_OK(xioctl(node->fd, VIDIOC_ENUM_FMT, &format));
	ASSERT_EQ(4, reqbufs(node, 4));
	ASSERT_OK(qbuf(node, 3));
	ASSERT_OK(streamon(node));
	ASSERT_OK(qbuf(node, 1));

	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_EQ(3, buffer.v4l2.index);
	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_EQ(1, buffer.v4l2.index);
	set_nonblocking(node);
	EXPECT_EQ(-EAGAIN, dqbuf(node, NULL));
}

/* The sizes are those of FFmpeg's raw video. */
TEST_F(playback, odd_size_has_its_chroma_rounded_up)
{
	static const struct { uint32_t fourcc, bytesperline, sizeimage; } formats[] = {
		{ V4L2_PIX_FMT_YUYV, 1708, 821548 },
		{ V4L2_PIX_FMT_NV12, 853, 616107 },
		{ V4L2_PIX_FMT_YUV420, 853, 616107 },
		{ V4L2_PIX_FMT_YUV422P, 853, 821067 },
	};
	struct node *node = self->node;

	for_each_item(format, formats) {
		ASSERT_OK(set_format(node, format->fourcc, 853, 481));
		EXPECT_EQ(853, node->format.width);
		EXPECT_EQ(481, node->format.height);
		EXPECT_EQ(format->bytesperline, node->format.plane_fmt[0].bytesperline);
		EXPECT_EQ(format->sizeimage, node->format.plane_fmt[0].sizeimage);
	}
}

TEST_F(playback, colorimetry_is_kept)
{
	struct v4l2_pix_format_mplane format = self->node->format;

	format.colorspace = V4L2_COLORSPACE_REC709;
	format.ycbcr_enc = V4L2_YCBCR_ENC_709;
	format.quantization = V4L2_QUANTIZATION_LIM_RANGE;
	format.xfer_func = V4L2_XFER_FUNC_SRGB;
	ASSERT_OK(format_ioctl(self->node, VIDIOC_S_FMT, &format));

	format = node_open_again(self->node, O_RDONLY)->format;
	EXPECT_EQ(V4L2_COLORSPACE_REC709, format.colorspace);
	EXPECT_EQ(V4L2_YCBCR_ENC_709, format.ycbcr_enc);
	EXPECT_EQ(V4L2_QUANTIZATION_LIM_RANGE, format.quantization);
	EXPECT_EQ(V4L2_XFER_FUNC_SRGB, format.xfer_func);
}

SUITE_MAIN(load_devices())
