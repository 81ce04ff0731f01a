// SPDX-License-Identifier: GPL-2.0
/* The encoder: dev-encoder.rst, and "The stream format" in Documentation/h264.rst. */
#include "suite.h"

/* Enough for each clip here, so that sending never waits for a capture buffer. */
#define CAPTURE_BUFFERS	16

#define GOP_SIZE	V4L2_CID_MPEG_VIDEO_GOP_SIZE
#define B_FRAMES	V4L2_CID_MPEG_VIDEO_B_FRAMES
#define FORCE_KEY_FRAME	V4L2_CID_MPEG_VIDEO_FORCE_KEY_FRAME

static void start_encoding(struct context *context, int gop_size, int b_frames)
{
	must(!set_control(context->output, GOP_SIZE, gop_size));
	must(!set_control(context->output, B_FRAMES, b_frames));
	context_start(context, CAPTURE_BUFFERS);
	queue_captures(context);
}

/* Encodes one frame with no B-frames. */
static struct buffer encode_frame(struct context *context, int frame)
{
	struct buffer result;

	send_range(context, frame, 1);
	must(!dqbuf(context->capture, &result));
	must(!(result.v4l2.flags & V4L2_BUF_FLAG_ERROR));
	return result;
}

static const char *next_units(const struct context *context)
{
	struct buffer result;

	must(!dqbuf(context->capture, &result));
	return unit_types(data_of(context->capture, &result), result.planes[0].bytesused);
}

static uint32_t worst_case(int width, int height)
{
	return 128 + 579 * macroblocks_across(width) * macroblocks_across(height);
}

CONTEXT_FIXTURE(order, int gop_size, b_frames, frames; const char *coded;);
VARIANT(order, gop_3, AT(ENCODE, SINGLE), 3, 0, 7, "I0 P1 P2 I3 P4 P5 I6");
VARIANT(order, gop_0, AT(ENCODE, MULTI), 0, 0, 5, "I0 P1 P2 P3 P4");
VARIANT(order, b_1, AT(ENCODE, SINGLE), 0, 1, 6, "I0 P2 B1 P4 B3 P5");
VARIANT(order, b_2_gop_9, AT(ENCODE, MULTI), 9, 2, 10, "I0 P3 B1 B2 P6 B4 B5 P8 B7 I9");
VARIANT(order, b_3, AT(ENCODE, SINGLE), 0, 3, 8, "I0 P4 B1 B2 B3 P7 B5 B6");
VARIANT(order, b_3_gop_1, AT(ENCODE, SINGLE), 1, 3, 3, "I0 I1 I2");

TEST_F(order, shows_in_flags_timestamps_and_content)
{
	start_encoding(self->context, variant->gop_size, variant->b_frames);
	send_range(self->context, 0, variant->frames);
	EXPECT_STREQ(variant->coded, drain(self->context));
}

TEST(default_gop_is_30_frames)
{
	struct context *context = context_open_plain(ENCODE, M2M_SINGLE);

	set_raw_format(context, V4L2_PIX_FMT_YUV420, 16, 16);
	context_start(context, 2);
	queue_captures(context);
	for (int frame = 0; frame <= 30; frame++) {
		send_range(context, frame, 1);
		ASSERT_EQ(frame % 30 ? 'P' : 'I', receive(context, 1)[0]);
	}
}

CONTEXT_FIXTURE(encoder);
VARIANT(encoder, single, AT(ENCODE, SINGLE));

TEST_F(encoder, joins_headers_to_each_key_frame)
{
	struct context *context = self->context;

	start_encoding(context, 3, 1);
	send_range(context, 0, 4);
	EXPECT_STREQ("7 8 5", next_units(context));
	EXPECT_STREQ("1", next_units(context));
	EXPECT_STREQ("1", next_units(context));
	EXPECT_STREQ("7 8 5", next_units(context));
}

TEST_F(encoder, forces_the_next_frame_queued_and_restarts_the_gop)
{
	struct context *context = self->context;

	ASSERT_OK(set_control(context->output, GOP_SIZE, 4));
	start_queue(context->output, 8);
	/* All wait in the queue, so a requested frame type must stay with its own buffer. */
	for (int frame = 0; frame < 8; frame++) {
		if (frame == 2 || frame == 3)
			ASSERT_OK(set_control(context->output, FORCE_KEY_FRAME, 0));
		send_range(context, frame, 1);
	}
	start_queue(context->capture, 2);
	EXPECT_STREQ("I0 P1 I2 I3 P4 P5 P6 I7", drain(context));
}

TEST_F(encoder, ends_a_run_before_a_forced_key_frame)
{
	struct context *context = self->context;

	start_encoding(context, 0, 3);
	send_range(context, 0, 3);
	ASSERT_OK(set_control(context->output, FORCE_KEY_FRAME, 0));
	send_range(context, 3, 2);
	EXPECT_STREQ("I0 P2 B1 I3 P4", drain(context));
}

TEST_F(encoder, takes_a_new_gop_size_while_it_streams)
{
	struct context *context = self->context;

	start_encoding(context, 0, 0);
	send_range(context, 0, 2);
	EXPECT_STREQ("I0 P1", receive(context, 2));
	ASSERT_OK(set_control(context->output, GOP_SIZE, 3));
	send_range(context, 2, 5);
	EXPECT_STREQ("P2 I3 P4 P5 I6", drain(context));
}

TEST_F(encoder, returns_inputs_that_it_holds_back)
{
	struct context *context = self->context;

	start_encoding(context, 0, 3);
	send_range(context, 0, OUTPUT_BUFFERS);
	for (int frame = 0; frame < OUTPUT_BUFFERS; frame++)
		ASSERT_OK(dqbuf(context->output, NULL));
	EXPECT_STREQ("I0", receive(context, 1));
	EXPECT_TRUE(stays_quiet(context));

	/* The buffers are the application's again. */
	for (int index = 0; index < OUTPUT_BUFFERS; index++)
		paint(picture_in(context->output, index), noise, 99);
	EXPECT_STREQ("P2 B1", drain(context));
}

TEST_F(encoder, is_reset_only_by_a_capture_restart)
{
	struct context *context = self->context;

	start_encoding(context, 8, 1);
	send_range(context, 0, 2);
	EXPECT_STREQ("I0 P1", drain(context));
	ASSERT_OK(command(context, START));
	send_range(context, 2, 2);
	EXPECT_STREQ("P3 B2", drain(context));
	restart_queue(context->output);
	send_range(context, 4, 5);
	EXPECT_STREQ("P5 B4 P7 B6 I8", drain(context));

	send_range(context, 9, 3);
	restart_queue(context->capture);
	EXPECT_STREQ("I9 P11 B10", drain(context));
}

static uint8_t still(int frame, int component, int x, int y)
{
	/* One sample changes, in the third frame. */
	return noise(frame == 2 && component == 2 && x == 23 && y == 15, component, x, y);
}

TEST_F(encoder, stores_only_macroblocks_that_changed)
{
	struct context *context = self->context;

	context->content.pattern = still;
	start_encoding(context, 0, 0);
	EXPECT_EQ(6, encode_frame(context, 0).planes[0].bytesused / MACROBLOCK_BYTES);
	EXPECT_EQ(0, encode_frame(context, 1).planes[0].bytesused / MACROBLOCK_BYTES);
	EXPECT_EQ(1, encode_frame(context, 2).planes[0].bytesused / MACROBLOCK_BYTES);
}

TEST_F(encoder, codes_the_crop_with_a_margin)
{
	struct context *context = self->context;

	ASSERT_OK(set_crop(context, 6, 2, 22, 18));
	EXPECT_STREQ("22x18+6+2", selection_text(context->output, V4L2_SEL_TGT_CROP));
	EXPECT_STREQ("48x32+0+0", selection_text(context->output, V4L2_SEL_TGT_CROP_DEFAULT));
	EXPECT_STREQ("48x32+0+0", selection_text(context->output, V4L2_SEL_TGT_CROP_BOUNDS));
	start_encoding(context, 0, 0);
	send_range(context, 0, 1);
	EXPECT_STREQ("I0", receive(context, 1));

	/* The stream fixes the size, but not the place. */
	EXPECT_EQ(-EBUSY, set_crop(context, 6, 2, 24, 18));
	ASSERT_OK(set_crop(context, 26, 14, 22, 18));
	send_range(context, 1, 1);
	EXPECT_STREQ("P1", receive(context, 1));

	ASSERT_OK(streamoff(context->capture));
	ASSERT_OK(set_crop(context, 0, 0, 16, 32));
	ASSERT_OK(streamon(context->capture));
	EXPECT_TRUE(passes_frame(context, 2));
}

TEST_F(encoder, changes_b_frames_only_between_streams)
{
	struct context *context = self->context;

	start_encoding(context, 0, 0);
	EXPECT_EQ(-EBUSY, set_control(context->output, B_FRAMES, 2));
	EXPECT_EQ(0, get_control(context->output, B_FRAMES));
	send_range(context, 0, 3);
	EXPECT_STREQ("I0 P1 P2", drain(context));

	ASSERT_OK(streamoff(context->capture));
	ASSERT_OK(set_control(context->output, B_FRAMES, 2));
	ASSERT_OK(streamon(context->capture));
	queue_captures(context);
	send_range(context, 3, 4);
	EXPECT_STREQ("I3 P6 B4 B5", drain(context));
}

static uint8_t zeros(int frame, int component, int x, int y)
{
	return 0;
}

CONTEXT_FIXTURE(format);
VARIANT(format, single, AT(ENCODE, SINGLE));
VARIANT(format, mplane, AT(ENCODE, MULTI));

TEST_F(format, of_capture_holds_the_worst_case)
{
	struct context *context = self->context;
	struct v4l2_pix_format_mplane *coded = &context->capture->format;

	set_raw_format(context, V4L2_PIX_FMT_NV12, 1920, 1080);
	EXPECT_EQ(V4L2_PIX_FMT_H264, coded->pixelformat);
	EXPECT_EQ(1088, coded->height);
	EXPECT_EQ(0, coded->plane_fmt[0].bytesperline);
	EXPECT_EQ(4724768, coded->plane_fmt[0].sizeimage);

	/* A larger sizeimage is granted, a smaller one is not, and the size is read-only. */
	set_raw_format(context, V4L2_PIX_FMT_NV12, 50, 34);
	coded->plane_fmt[0].sizeimage = 100000;
	ASSERT_OK(format_ioctl(context->capture, VIDIOC_S_FMT, coded));
	EXPECT_EQ(100000, coded->plane_fmt[0].sizeimage);
	coded->plane_fmt[0].sizeimage = 1;
	coded->width = 16;
	ASSERT_OK(format_ioctl(context->capture, VIDIOC_S_FMT, coded));
	EXPECT_EQ(64, coded->width);
	EXPECT_EQ(worst_case(50, 34), coded->plane_fmt[0].sizeimage);

	/* Zeros need the most escapes. */
	context->content.pattern = zeros;
	start_encoding(context, 1, 0);
	EXPECT_LT(worst_case(50, 34) * 95 / 100, encode_frame(context, 0).planes[0].bytesused);
}

TEST_F(format, of_each_raw_kind_is_read_with_its_padding)
{
	struct context *context = self->context;
	struct node *output = context->output;
	struct v4l2_fmtdesc entry = { .type = output->type };

	for (; !xioctl(context->fd, VIDIOC_ENUM_FMT, &entry); entry.index++) {
		struct v4l2_pix_format_mplane requested = {
			.width = WIDTH,
			.height = HEIGHT,
			.pixelformat = entry.pixelformat,
			.num_planes = 3,
			.plane_fmt = { { 0, 96 }, { 0, 80 }, { 0, 64 } },
		};

		ASSERT_OK(format_ioctl(output, VIDIOC_S_FMT, &requested));
		EXPECT_EQ(entry.pixelformat, requested.pixelformat);
		context_start(context, 2);
		EXPECT_TRUE(passes_frame(context, entry.index));
		release_queue(output);
		release_queue(context->capture);
	}
	EXPECT_EQ(is_multiplanar(output) ? 4 : 2, entry.index);
}

TEST_F(format, is_busy_while_buffers_depend_on_it)
{
	struct node *output = self->context->output, *capture = self->context->capture;

	ASSERT_EQ(2, reqbufs(capture, 2));
	EXPECT_EQ(-EBUSY, set_format(capture, V4L2_PIX_FMT_H264, 0, 0));
	/* Larger frames would not fit the capture buffers. */
	EXPECT_EQ(-EBUSY, set_format(output, V4L2_PIX_FMT_NV12, 64, 64));
	EXPECT_OK(set_format(output, V4L2_PIX_FMT_YUV420, WIDTH, HEIGHT));
	ASSERT_EQ(0, reqbufs(capture, 0));

	ASSERT_EQ(2, reqbufs(output, 2));
	EXPECT_EQ(-EBUSY, set_format(output, V4L2_PIX_FMT_NV12, WIDTH, HEIGHT));
	/* "Commit Points", 5. */
	EXPECT_EQ(-EBUSY, set_format(capture, V4L2_PIX_FMT_H264, 0, 0));
}

SUITE_MAIN(load_m2m_devices())
