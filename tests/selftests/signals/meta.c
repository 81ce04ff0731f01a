// SPDX-License-Identifier: GPL-2.0
/* Metadata: the camera's UVC payload headers, and picture settings that come in buffers. */
#include <linux/usb/video.h>

#include "suite.h"

#define FPS		50
#define TICKS_PER_FRAME	(100000000 / FPS)
/* The UAPI headers leave out this format and its layout. */
#define META_FMT_VIVID	v4l2_fourcc('V', 'I', 'V', 'D')

struct settings {
	uint16_t brightness, contrast, saturation;
	int16_t hue;
};

/* A block of V4L2_META_FMT_UVC, with a PTS and an SCR. */
struct block {
	uint64_t ns;
	uint16_t frame_number;
	uint8_t length, flags;
	uint32_t pts, stc;
	uint16_t sof;
};

#define BLOCK_BYTES	(offsetof(struct block, sof) + sizeof(uint16_t))

FIXTURE(meta) { struct node *camera, *capture, *output; };

FIXTURE_SETUP(meta)
{
	self->capture = open_unpaced(SIGNALS_SINGLE, "meta-cap");
	self->output = open_unpaced(SIGNALS_SINGLE, "meta-out");
	self->camera = open_camera(SIGNALS_SINGLE, IN_WEBCAM);
	set_interval(self->camera, 1, FPS);
}

FIXTURE_TEARDOWN(meta) {}

TEST_F(meta, each_node_has_one_format)
{
	const struct { struct node *node; uint32_t fourcc, size; } ends[] = {
		{ self->capture, V4L2_META_FMT_UVC, BLOCK_BYTES },
		{ self->output, META_FMT_VIVID, sizeof(struct settings) },
	};

	for_each_item(end, ends) {
		struct v4l2_fmtdesc listed = { .type = end->node->type };

		ASSERT_OK(xioctl(end->node->fd, VIDIOC_ENUM_FMT, &listed));
		EXPECT_EQ(end->fourcc, listed.pixelformat);
		listed.index++;
		EXPECT_EQ(-EINVAL, xioctl(end->node->fd, VIDIOC_ENUM_FMT, &listed));

		ASSERT_OK(set_format(end->node, V4L2_PIX_FMT_YUYV, 0, 0));
		EXPECT_EQ(end->fourcc, end->node->format.pixelformat);
		EXPECT_EQ(end->size, end->node->format.plane_fmt[0].sizeimage);
	}
}

TEST_F(meta, headers_count_frames_and_time)
{
	struct node *node = self->capture;
	const struct block *block = (void *)payload_of(node);
	struct block previous = { .ns = now_ns() };

	run_in_real_time(node);
	for (int frame = 0; frame < 4; frame++) {
		struct buffer buffer = step(node);

		EXPECT_EQ(frame, buffer.v4l2.sequence);
		EXPECT_EQ(BLOCK_BYTES, buffer.planes[0].bytesused);
		EXPECT_EQ(12, block->length);
		EXPECT_EQ(UVC_STREAM_EOH | UVC_STREAM_EOF | UVC_STREAM_PTS | UVC_STREAM_SCR,
			  block->flags & ~UVC_STREAM_FID);
		EXPECT_LE(previous.ns, block->ns);
		EXPECT_GE(now_ns(), block->ns);
		/* The exposure starts before the frame is sent. */
		EXPECT_GE(TICKS_PER_FRAME, block->stc - block->pts);
		if (frame) {
			EXPECT_EQ(UVC_STREAM_FID, block->flags ^ previous.flags);
			EXPECT_NE(previous.frame_number, block->frame_number);
			EXPECT_EQ(TICKS_PER_FRAME, block->stc - previous.stc);
		}
		previous = *block;
	}
}

TEST_F(meta, pts_and_scr_can_be_left_out)
{
	struct node *node = self->capture;
	const struct block *block = (void *)payload_of(node);

	for (int both = 0; both < 4; both++) {
		ASSERT_OK(set_control(node, CID_GENERATE_PTS, both & 1));
		ASSERT_OK(set_control(node, CID_GENERATE_SCR, both >> 1));
		step(node);
		EXPECT_EQ(both & 1, !!(block->flags & UVC_STREAM_PTS));
		EXPECT_EQ(both >> 1, !!(block->flags & UVC_STREAM_SCR));
	}
}

/* Starts the metadata so many thirds of a frame after the camera, which gets only one buffer. */
static void expect_in_phase(struct __test_metadata *_metadata, struct node *camera,
			    struct node *capture, int thirds)
{
	int64_t first, since;

	run_in_real_time(camera);
	run_in_real_time(capture);
	first = timeval_ns(step(camera).v4l2.timestamp);
	sleep_until_ns(first + NS_PER_S / FPS * thirds / 3);
	for (int frame = 0; frame < 3; frame++) {
		since = timeval_ns(step(capture).v4l2.timestamp) - first;
		EXPECT_EQ(0, since % (NS_PER_S / FPS));
	}
}

TEST_F(meta, is_in_phase_with_a_running_camera)
{
	expect_in_phase(_metadata, self->camera, self->capture, 1);
}

TEST_F(meta, is_in_phase_with_a_camera_that_is_late)
{
	expect_in_phase(_metadata, self->camera, self->capture, 16);
}

static void send(struct node *output, struct settings settings)
{
	memcpy(payload_of(output), &settings, sizeof(settings));
	step(output);
}

TEST_F(meta, output_sets_the_picture_controls)
{
	struct node *camera = self->camera;

	reshape(camera, V4L2_PIX_FMT_YUYV, 320, 180, V4L2_FIELD_NONE);
	send(self->output, (struct settings){ 140, 100, 90, -30 });
	EXPECT_EQ(140, get_control(camera, V4L2_CID_BRIGHTNESS));
	EXPECT_EQ(100, get_control(camera, V4L2_CID_CONTRAST));
	EXPECT_EQ(90, get_control(camera, V4L2_CID_SATURATION));
	EXPECT_EQ(-30, get_control(camera, V4L2_CID_HUE));

	/* With no contrast, even the yellow bar is black lifted by the brightness. */
	send(self->output, (struct settings){ 178, 0, 128, 0 });
	EXPECT_TRUE(pixel_is(next_picture(camera), 60, 90,
			     (struct color){ { 16 + 50, 128, 128 } }));

	send(self->output, (struct settings){ 0xffff, 256, 0x8000, -0x8000 });
	for (uint32_t id = V4L2_CID_BRIGHTNESS; id <= V4L2_CID_SATURATION; id++)
		EXPECT_EQ(255, get_control(camera, id));
	EXPECT_EQ(-128, get_control(camera, V4L2_CID_HUE));
}

TEST_F(meta, output_refuses_a_part_of_the_settings)
{
	struct buffer buffer = first_buffer(self->output);

	buffer.planes[0].bytesused--;
	EXPECT_EQ(-EINVAL, buffer_ioctl(self->output, VIDIOC_QBUF, &buffer));
	EXPECT_EQ(128, get_control(self->camera, V4L2_CID_BRIGHTNESS));
}

SUITE_MAIN(load_signals_devices())
