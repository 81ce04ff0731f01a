// SPDX-License-Identifier: GPL-2.0
/* The decoder on good streams: "Initialization", "Decoding" and "Seek" in dev-decoder.rst. */
#include "suite.h"

/* Enough for each clip here, so that sending never waits for a capture buffer. */
#define CAPTURE_BUFFERS	12

static void start_decoding(struct context *context, bool has_b_frames)
{
	context->stream.has_b_frames = has_b_frames;
	context_start(context, CAPTURE_BUFFERS);
	queue_captures(context);
}

CONTEXT_FIXTURE(headers);
VARIANT(headers, single, AT(DECODE, SINGLE));
VARIANT(headers, mplane, AT(DECODE, MULTI));

TEST_F(headers, set_up_the_capture_queue)
{
	struct context *context = self->context;
	struct node *capture = context->capture;

	context->stream.content.area = (struct v4l2_rect){ .width = 70, .height = 18 };
	context->stream.is_full_range_709 = true;
	start_queue(context->output, 2);
	send_frames(context, "I0");
	ASSERT_EQ(V4L2_EVENT_SOURCE_CHANGE, next_event(context, PATIENCE_MS));

	follow_source(context);
	EXPECT_EQ(80, capture->format.width);
	EXPECT_EQ(32, capture->format.height);
	EXPECT_EQ(V4L2_COLORSPACE_REC709, capture->format.colorspace);
	EXPECT_EQ(V4L2_YCBCR_ENC_709, capture->format.ycbcr_enc);
	EXPECT_EQ(V4L2_QUANTIZATION_FULL_RANGE, capture->format.quantization);
	EXPECT_EQ(2, get_control(capture, V4L2_CID_MIN_BUFFERS_FOR_CAPTURE));

	EXPECT_STREQ("80x32+0+0", selection_text(capture, V4L2_SEL_TGT_CROP_BOUNDS));
	EXPECT_STREQ("70x18+0+0", selection_text(capture, V4L2_SEL_TGT_CROP_DEFAULT));
	EXPECT_STREQ("70x18+0+0", selection_text(capture, V4L2_SEL_TGT_CROP));
	EXPECT_STREQ("70x18+0+0", selection_text(capture, V4L2_SEL_TGT_COMPOSE_DEFAULT));
	EXPECT_STREQ("70x18+0+0", selection_text(capture, V4L2_SEL_TGT_COMPOSE));
	EXPECT_STREQ("80x32+0+0", selection_text(capture, V4L2_SEL_TGT_COMPOSE_PADDED));
	/* The selection API wants the padding inside the bounds. */
	EXPECT_STREQ("80x32+0+0", selection_text(capture, V4L2_SEL_TGT_COMPOSE_BOUNDS));

	/* The buffer also holds the first picture, so it is kept until that is decoded. */
	EXPECT_EQ(0, poll_for(context->fd, POLLOUT, QUIET_MS));
	start_queue(capture, 2);
	EXPECT_STREQ("I0", drain(context));
}

TEST_F(headers, leave_the_pixel_format_to_the_application)
{
	struct context *context = self->context;
	struct node *capture = context->capture;
	struct v4l2_fmtdesc entry = { .type = capture->type };

	context_start(context, 2);
	for (; !xioctl(context->fd, VIDIOC_ENUM_FMT, &entry); entry.index++) {
		struct v4l2_pix_format_mplane requested = {
			.width = 640,
			.pixelformat = entry.pixelformat,
			.num_planes = 3,
			.plane_fmt = { { 0, 96 }, { 0, 80 }, { 0, 64 } },
		};

		release_queue(capture);
		ASSERT_OK(format_ioctl(capture, VIDIOC_S_FMT, &requested));
		EXPECT_EQ(entry.pixelformat, requested.pixelformat);
		EXPECT_EQ(WIDTH, requested.width);
		start_queue(capture, 2);
		EXPECT_TRUE(passes_frame(context, entry.index));
	}
	EXPECT_EQ(is_multiplanar(capture) ? 4 : 2, entry.index);
}

CONTEXT_FIXTURE(decoder);
VARIANT(decoder, single, AT(DECODE, SINGLE));

TEST_F(decoder, gives_display_order)
{
	struct context *context = self->context;

	start_decoding(context, true);
	EXPECT_EQ(3, get_control(context->capture, V4L2_CID_MIN_BUFFERS_FOR_CAPTURE));
	send_frames(context, "I0 P3 B1 B2 P4 P6 B5 I7 P9 B8");
	EXPECT_STREQ("I0 B1 B2 P3 P4 B5 P6 I7 B8", receive(context, 9));

	/* Another B-frame could still come before the last reference. */
	EXPECT_TRUE(stays_quiet(context));
	EXPECT_STREQ("P9", drain(context));
}

TEST_F(decoder, keeps_its_references_over_a_drain)
{
	struct context *context = self->context;

	start_decoding(context, true);
	send_frames(context, "I0 P1");
	EXPECT_STREQ("I0 P1", drain(context));
	ASSERT_OK(command(context, START));
	send_frames(context, "P3 B2");
	EXPECT_STREQ("B2 P3", drain(context));
	restart_queue(context->capture);
	send_frames(context, "P5 B4");
	EXPECT_STREQ("B4 P5", drain(context));
}

TEST_F(decoder, takes_many_pictures_in_one_buffer)
{
	struct context *context = self->context;
	struct buffer input, result;
	uint32_t *length = &input.planes[0].bytesused;

	context_start(context, 2);
	input = make_input(context, 'I', 0);
	for (int frame = 1; frame < 4; frame++)
		*length += write_picture(&context->stream, 'P', frame,
					 data_of(context->output, &input) + *length);
	send_input(context, input);
	ASSERT_OK(command(context, STOP));

	for (int frame = 0; frame < 4; frame++) {
		ASSERT_OK(qbuf(context->capture, 0));
		ASSERT_OK(dqbuf(context->capture, &result));
		EXPECT_TRUE(shows_frame(picture_in(context->capture, 0), context->content, frame));
		EXPECT_EQ(timeval_ns(timestamp_of(0)), timeval_ns(result.v4l2.timestamp));
		EXPECT_EQ(frame == 3, !!(result.v4l2.flags & V4L2_BUF_FLAG_LAST));
	}
}

TEST_F(decoder, drains_at_the_end_of_the_stream)
{
	struct context *context = self->context;
	struct buffer input;

	start_decoding(context, true);
	send_frames(context, "I0 P2 B1");
	input = take_input(context, 3);
	input.planes[0].bytesused = write_end_of_stream(data_of(context->output, &input));
	send_input(context, input);

	ASSERT_EQ(V4L2_EVENT_EOS, next_event(context, PATIENCE_MS));
	EXPECT_STREQ("I0 B1 P2", receive_to_last(context));
	EXPECT_TRUE(is_past_last(context));

	ASSERT_OK(command(context, START));
	send_frames(context, "I4");
	EXPECT_STREQ("I4", drain(context));
}

TEST_F(decoder, seek_discards_what_is_queued_or_held)
{
	struct context *context = self->context;

	context->stream.has_b_frames = true;
	context_start(context, 2);
	queue_captures(context);
	send_frames(context, "I0 P2");
	ASSERT_STREQ("I0", receive(context, 1));

	/* With capture off, these can get no further than the decoder. */
	ASSERT_OK(streamoff(context->capture));
	send_frames(context, "B1 P4 B3");
	restart_queue(context->output);
	ASSERT_OK(streamon(context->capture));

	send_frames(context, "I20 P22 B21");
	EXPECT_STREQ("I20 B21 P22", drain(context));
	EXPECT_EQ(V4L2_EVENT_EOS, next_event(context, 0));
}

TEST_F(decoder, seek_waits_for_a_key_frame)
{
	struct context *context = self->context;
	struct buffer input;

	start_decoding(context, false);
	send_frames(context, "I0 P1");
	ASSERT_STREQ("I0 P1", receive(context, 2));
	restart_queue(context->output);

	/* These would fit the old references, which a seek has to forget. */
	send_frames(context, "P2 P3 I4");
	for (int frame = 2; frame <= 4; frame++) {
		ASSERT_OK(dqbuf(context->output, &input));
		EXPECT_EQ(frame < 4, !!(input.v4l2.flags & V4L2_BUF_FLAG_ERROR));
	}
	send_frames(context, "P5");
	EXPECT_STREQ("I4 P5", drain(context));
}

TEST_F(decoder, seek_keeps_the_headers)
{
	struct context *context = self->context;
	struct buffer input;
	uint8_t headers[128];
	size_t length;

	start_decoding(context, false);
	restart_queue(context->output);

	/* Zeros may come before a unit. */
	length = write_headers(&context->stream, headers);
	input = make_input(context, 'I', 5);
	memset(data_of(context->output, &input), 0, length);
	send_input(context, input);
	EXPECT_STREQ("I5", drain(context));
}

TEST_F(decoder, formats_are_busy_while_buffers_exist)
{
	struct node *output = self->context->output, *capture = self->context->capture;

	ASSERT_EQ(2, reqbufs(capture, 2));
	EXPECT_EQ(-EBUSY, set_format(capture, V4L2_PIX_FMT_YUV420, WIDTH, HEIGHT));
	/* "Commit Points", 5. */
	EXPECT_EQ(-EBUSY, set_format(output, V4L2_PIX_FMT_H264, 64, 64));
	EXPECT_EQ(-EBUSY, set_format(output, V4L2_PIX_FMT_H264, WIDTH, HEIGHT));
	ASSERT_EQ(0, reqbufs(capture, 0));

	output->memory = V4L2_MEMORY_USERPTR;
	ASSERT_EQ(2, reqbufs(output, 2));
	EXPECT_EQ(-EBUSY, set_format(output, V4L2_PIX_FMT_H264, WIDTH, HEIGHT));
	EXPECT_OK(set_format(capture, V4L2_PIX_FMT_YUV420, WIDTH, HEIGHT));
}

/* Has columns that stand still, that fade evenly and that change, and samples that need escapes. */
static uint8_t mixed(int frame, int component, int x, int y)
{
	switch ((component ? x * 2 : x) / MACROBLOCK_SIDE) {
	case 0:
		return noise(0, component, x, y);
	case 1:
		return noise(0, component, x, y) / 2 + 2 * frame;
	default:
		return noise(frame, component, x, y) % 4;
	}
}

CONTEXT_FIXTURE(round_trip, int b_frames; struct v4l2_rect crop; const char *shown;);
VARIANT(round_trip, b_0, AT(DECODE, SINGLE), 0, { 0, 0, 48, 32 }, "I0 P1 P2 P3 P4 P5 I6 P7 P8 P9");
VARIANT(round_trip, b_1, AT(DECODE, MULTI), 1, { 0, 0, 48, 32 }, "I0 B1 P2 B3 P4 P5 I6 B7 P8 P9");
VARIANT(round_trip, b_3_cropped, AT(DECODE, MULTI), 3, { 0, 6, 42, 18 },
	"I0 B1 B2 B3 P4 P5 I6 B7 B8 P9");

TEST_F(round_trip, is_exact)
{
	struct context *encoder = context_open(ENCODE, M2M_SINGLE), *decoder = self->context;
	struct v4l2_pix_format_mplane *raw = &encoder->output->format;
	struct v4l2_rect crop = variant->crop;

	encoder->content.pattern = mixed;
	raw->colorspace = V4L2_COLORSPACE_BT2020;
	raw->quantization = V4L2_QUANTIZATION_FULL_RANGE;
	ASSERT_OK(format_ioctl(encoder->output, VIDIOC_S_FMT, raw));
	ASSERT_OK(set_crop(encoder, crop.left, crop.top, crop.width, crop.height));
	ASSERT_OK(set_control(encoder->output, V4L2_CID_MPEG_VIDEO_GOP_SIZE, 6));
	ASSERT_OK(set_control(encoder->output, V4L2_CID_MPEG_VIDEO_B_FRAMES, variant->b_frames));
	context_start(encoder, CAPTURE_BUFFERS);
	queue_captures(encoder);
	send_range(encoder, 0, 10);
	ASSERT_OK(command(encoder, STOP));

	decoder->content = encoder->content;
	start_queue(decoder->output, 2);
	for (int count = 0; count < 10; count++) {
		struct buffer unit, input = take_input(decoder, 0);

		ASSERT_OK(dqbuf(encoder->capture, &unit));
		input.v4l2.timestamp = unit.v4l2.timestamp;
		input.planes[0].bytesused = unit.planes[0].bytesused;
		memcpy(data_of(decoder->output, &input), data_of(encoder->capture, &unit),
		       unit.planes[0].bytesused);
		send_input(decoder, input);
		if (count == 0) {
			answer_source_change(decoder, CAPTURE_BUFFERS);
			queue_captures(decoder);
		}
	}
	EXPECT_EQ(V4L2_COLORSPACE_BT2020, decoder->capture->format.colorspace);
	EXPECT_EQ(V4L2_QUANTIZATION_FULL_RANGE, decoder->capture->format.quantization);
	EXPECT_EQ(crop.width, decoder->content.area.width);
	EXPECT_EQ(crop.height, decoder->content.area.height);
	EXPECT_STREQ(variant->shown, drain(decoder));
}

SUITE_MAIN(load_m2m_devices())
