// SPDX-License-Identifier: GPL-2.0
/* Wrong arguments to the mem-to-mem nodes are refused or adjusted, and do no harm. */
#include "suite.h"

CONTEXT_FIXTURE(bad);
THREE_NODES(bad);

TEST_F(bad, commands_and_events)
{
	static const uint32_t unknown[] = { V4L2_ENC_CMD_PAUSE, V4L2_ENC_CMD_RESUME, 4, ~0U };
	struct v4l2_encoder_cmd to_encoder = { .cmd = STOP };
	struct v4l2_decoder_cmd to_decoder = { .cmd = STOP };
	struct context *context = self->context;
	bool decodes = context->role == DECODE;
	int fd = context->fd;

	context_start(context, 2);
	if (decodes) {
		EXPECT_EQ(-ENOTTY, xioctl(fd, VIDIOC_ENCODER_CMD, &to_encoder));
		EXPECT_EQ(-ENOTTY, xioctl(fd, VIDIOC_TRY_ENCODER_CMD, &to_encoder));
	} else if (context->role == ENCODE) {
		EXPECT_EQ(-ENOTTY, xioctl(fd, VIDIOC_DECODER_CMD, &to_decoder));
		EXPECT_EQ(-ENOTTY, xioctl(fd, VIDIOC_TRY_DECODER_CMD, &to_decoder));
	}
	for_each_item(code, unknown) {
		to_encoder.cmd = to_decoder.cmd = *code;
		EXPECT_EQ(-EINVAL, command(context, *code));
		EXPECT_EQ(-EINVAL, decodes ? xioctl(fd, VIDIOC_TRY_DECODER_CMD, &to_decoder) :
					     xioctl(fd, VIDIOC_TRY_ENCODER_CMD, &to_encoder));
	}
	EXPECT_EQ(-EFAULT, xioctl(fd, decodes ? VIDIOC_DECODER_CMD : VIDIOC_ENCODER_CMD, NULL));

	EXPECT_EQ(-EINVAL, subscribe(context, V4L2_EVENT_VSYNC));
	EXPECT_EQ(decodes ? 0 : -EINVAL, subscribe(context, V4L2_EVENT_SOURCE_CHANGE));
	EXPECT_TRUE(passes_frame(context, 0));
}

TEST_F(bad, buffer_types)
{
	struct context *context = self->context;
	bool is_multi = is_multiplanar(context->output);
	struct node stranger = *context->output;
	const enum v4l2_buf_type types[] = {
		0,
		is_multi ? V4L2_BUF_TYPE_VIDEO_CAPTURE : V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE,
		is_multi ? V4L2_BUF_TYPE_VIDEO_OUTPUT : V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE,
		V4L2_BUF_TYPE_VIDEO_OVERLAY,
		V4L2_BUF_TYPE_META_OUTPUT,
		V4L2_BUF_TYPE_PRIVATE,
	};

	context_start(context, 2);
	for_each_item(type, types) {
		stranger.type = *type;
		EXPECT_EQ(-EINVAL, reqbufs(&stranger, 0));
		EXPECT_EQ(-EINVAL, qbuf(&stranger, 0));
		EXPECT_EQ(-EINVAL, dqbuf(&stranger, NULL));
		EXPECT_EQ(-EINVAL, streamon(&stranger));
		EXPECT_EQ(-EINVAL, streamoff(&stranger));
		EXPECT_EQ(-EINVAL, expbuf(&stranger, 0, 0, O_RDWR));
	}
	EXPECT_TRUE(passes_frame(context, 0));
}

TEST_F(bad, buffers)
{
	struct context *context = self->context;
	struct node *output = context->output, *capture = context->capture;
	struct v4l2_create_buffers small = create_request(capture, 1);
	struct buffer input;

	EXPECT_EQ(-EINVAL, streamon(output));
	EXPECT_EQ(-EINVAL, streamon(capture));
	context_start(context, 2);

	/* The queues have different numbers of buffers. */
	EXPECT_EQ(-EINVAL, qbuf(capture, OUTPUT_BUFFERS - 1));
	EXPECT_EQ(-EINVAL, qbuf(output, OUTPUT_BUFFERS));
	EXPECT_EQ(-EBUSY, reqbufs(capture, 4));
	if (is_multiplanar(capture))
		small.format.fmt.pix_mp.plane_fmt[0].sizeimage--;
	else
		small.format.fmt.pix.sizeimage--;
	EXPECT_EQ(-EINVAL, xioctl(context->fd, VIDIOC_CREATE_BUFS, &small));

	input = take_input(context, 0);
	input.planes[0].bytesused = output->planes[0][0].length + 1;
	EXPECT_EQ(-EINVAL, buffer_ioctl(output, VIDIOC_QBUF, &input));
	if (context->role != DECODE) {
		input = take_input(context, 0);
		input.planes[output->format.num_planes - 1].bytesused--;
		EXPECT_EQ(-EINVAL, buffer_ioctl(output, VIDIOC_QBUF, &input));
	}
	EXPECT_TRUE(passes_frame(context, 0));
}

TEST_F(bad, flags_of_the_driver_are_not_passed_on)
{
	struct context *context = self->context;
	uint32_t flags = V4L2_BUF_FLAG_LAST | V4L2_BUF_FLAG_ERROR | V4L2_BUF_FLAG_DONE;
	struct buffer buffer;

	context_start(context, 2);
	buffer = make_input(context, 'I', 0);
	buffer.v4l2.flags |= flags;
	send_input(context, buffer);
	buffer = buffer_for(context->capture, 0);
	buffer.v4l2.flags = flags | V4L2_BUF_FLAG_BFRAME;
	ASSERT_OK(buffer_ioctl(context->capture, VIDIOC_QBUF, &buffer));

	EXPECT_STREQ("I0", receive(context, 1));
	ASSERT_OK(dqbuf(context->output, &buffer));
	EXPECT_EQ(0, buffer.v4l2.flags & flags);
}

TEST_F(bad, formats_are_adjusted)
{
	struct node *queues[] = { self->context->output, self->context->capture };
	static const uint8_t fillings[] = { 0, 0x7f, 0xff };

	for_each_item(filling, fillings) {
		for_each_item(queue, queues) {
			struct v4l2_pix_format_mplane format, again;

			memset(&format, *filling, sizeof(format));
			ASSERT_OK(format_ioctl(*queue, VIDIOC_S_FMT, &format));
			EXPECT_TRUE(format.width >= 16 && format.width <= 3840);
			EXPECT_TRUE(format.height >= 16 && format.height <= 2160);
			EXPECT_EQ(V4L2_FIELD_NONE, format.field);
			EXPECT_EQ(1, format.num_planes);
			EXPECT_GT(64 << 20, format.plane_fmt[0].sizeimage);

			/* The answer is a format that needs no adjusting. */
			again = format;
			ASSERT_OK(format_ioctl(*queue, VIDIOC_TRY_FMT, &again));
			EXPECT_OK(memcmp(&format, &again, sizeof(format)));
		}
	}
}

CONTEXT_FIXTURE(crop);
VARIANT(crop, convert_mplane, AT(CONVERT, MULTI));
VARIANT(crop, encode, AT(ENCODE, SINGLE));

TEST_F(crop, is_moved_into_the_picture)
{
	static const struct v4l2_rect cases[] = {
		{ 0, 0, 0, 0 },
		{ 3, 5, 17, 19 },
		{ 40, 30, 20, 20 },
		{ -4, -4, 1000, 1000 },
		{ INT_MIN, INT_MIN, 16, 16 },
		{ INT_MAX, INT_MAX, UINT32_MAX, UINT32_MAX },
	};
	struct context *context = self->context;

	start_queue(context->output, 2);
	for_each_item(requested, cases) {
		struct v4l2_rect rect;

		ASSERT_OK(set_selection(context->output, V4L2_SEL_TGT_CROP, 0, *requested));
		rect = get_selection(context->output, V4L2_SEL_TGT_CROP);
		ASSERT_TRUE(rect.left >= 0 && rect.width >= 16 && rect.left + rect.width <= WIDTH);
		ASSERT_TRUE(rect.top >= 0 && rect.height >= 16 && rect.top + rect.height <= HEIGHT);

		context->content.area = rect;
		if (context->role == CONVERT)
			ASSERT_OK(set_format(context->capture, V4L2_PIX_FMT_NV12, rect.width,
					     rect.height));
		start_queue(context->capture, 2);
		EXPECT_TRUE(passes_frame(context, 0));
		release_queue(context->capture);
	}
}

TEST_F(crop, is_refused_if_it_cannot_be_met)
{
	struct node *output = self->context->output, *capture = self->context->capture;
	struct v4l2_rect tiny = { 0, 0, 8, 8 }, huge = { 0, 0, 64, 64 };

	EXPECT_EQ(-ERANGE, set_selection(output, V4L2_SEL_TGT_CROP, V4L2_SEL_FLAG_LE, tiny));
	EXPECT_EQ(-ERANGE, set_selection(output, V4L2_SEL_TGT_CROP, V4L2_SEL_FLAG_GE, huge));
	EXPECT_EQ(-EINVAL, set_selection(output, V4L2_SEL_TGT_CROP_BOUNDS, 0, tiny));
	EXPECT_EQ(-EINVAL, set_selection(output, V4L2_SEL_TGT_COMPOSE, 0, tiny));
	EXPECT_EQ(-EINVAL, set_selection(output, UINT32_MAX, 0, tiny));
	EXPECT_EQ(-EINVAL, set_selection(capture, V4L2_SEL_TGT_CROP, 0, tiny));
	EXPECT_STREQ("48x32+0+0", selection_text(output, V4L2_SEL_TGT_CROP));
}

TEST_F(crop, flags_are_about_containing_the_rectangle)
{
	set_raw_format(self->context, V4L2_PIX_FMT_NV12, 640, 480);
	EXPECT_TRUE(obeys_selection_flags(self->context->output, V4L2_SEL_TGT_CROP));
}

TEST(controls_and_intervals_are_clamped)
{
	struct context *converter = context_open(CONVERT, M2M_SINGLE);
	struct context *encoder = context_open(ENCODE, M2M_SINGLE);
	struct context *decoder = context_open(DECODE, M2M_SINGLE);
	static const struct v4l2_fract intervals[] = {
		{ 0, 0 }, { 1, 0 }, { 1, UINT32_MAX }, { UINT32_MAX, 1 },
		{ UINT32_MAX - 1, UINT32_MAX },
	};

	ASSERT_OK(set_control(converter->output, CID_JOB_DELAY, INT_MAX));
	EXPECT_EQ(ENDLESS_MS, get_control(converter->output, CID_JOB_DELAY));
	EXPECT_EQ(-EACCES, set_control(decoder->output, V4L2_CID_MIN_BUFFERS_FOR_CAPTURE, 9));
	ASSERT_OK(set_control(encoder->output, V4L2_CID_MPEG_VIDEO_B_FRAMES, 200));
	EXPECT_EQ(3, get_control(encoder->output, V4L2_CID_MPEG_VIDEO_B_FRAMES));

	context_start(encoder, 2);
	for_each_item(requested, intervals) {
		struct v4l2_fract got = set_interval(encoder->output, requested->numerator,
						     requested->denominator);

		EXPECT_TRUE(got.numerator && got.numerator <= got.denominator);
		restart_queue(encoder->capture);
		EXPECT_TRUE(passes_frame(encoder, 0));
	}
}

SUITE_MAIN(load_m2m_devices())
