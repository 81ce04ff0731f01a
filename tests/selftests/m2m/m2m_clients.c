// SPDX-License-Identifier: GPL-2.0
/* The sequences of ioctls that FFmpeg and GStreamer use on mem-to-mem nodes. */
#include "suite.h"

CONTEXT_FIXTURE(probe);
EVERY_NODE(probe);

/* Both tell a node's job from the side on which H.264 is listed. */
TEST_F(probe, finds_the_job_from_the_formats)
{
	struct v4l2_frmsizeenum sizes = { .pixel_format = V4L2_PIX_FMT_NV12 };
	struct context *context = self->context;
	enum role role = context->role;

	EXPECT_EQ(role == DECODE ? V4L2_FMT_FLAG_COMPRESSED | V4L2_FMT_FLAG_DYN_RESOLUTION :
				   -ENOENT, listed_flags(context->output, V4L2_PIX_FMT_H264));
	EXPECT_EQ(role == ENCODE ? V4L2_FMT_FLAG_COMPRESSED : -ENOENT,
		  listed_flags(context->capture, V4L2_PIX_FMT_H264));
	EXPECT_EQ(role != DECODE, listed_flags(context->output, V4L2_PIX_FMT_NV12) >= 0);
	EXPECT_EQ(role != ENCODE, listed_flags(context->capture, V4L2_PIX_FMT_YUV420) >= 0);

	ASSERT_OK(xioctl(context->fd, VIDIOC_ENUM_FRAMESIZES, &sizes));
	EXPECT_EQ(V4L2_FRMSIZE_TYPE_STEPWISE, sizes.type);
	EXPECT_EQ(16, sizes.stepwise.min_width);
	EXPECT_EQ(3840, sizes.stepwise.max_width);
	EXPECT_EQ(2160, sizes.stepwise.max_height);
}

/* FFmpeg expects a coded picture to take half as much as a raw one. */
static int propose_small_buffers(struct node *queue, uint32_t width, uint32_t height)
{
	struct v4l2_pix_format_mplane requested = {
		.width = width,
		.height = height,
		.pixelformat = V4L2_PIX_FMT_H264,
		.num_planes = 1,
		.plane_fmt[0].sizeimage = width * height * 3 / 4 + 128,
	};

	return format_ioctl(queue, VIDIOC_S_FMT, &requested);
}

TEST(ffmpeg_gets_decoder_buffers_for_the_worst_case)
{
	struct context *context = context_open_plain(DECODE, M2M_MULTI);

	ASSERT_OK(propose_small_buffers(context->output, 3840, 2160));
	EXPECT_LE(18759728, context->output->format.plane_fmt[0].sizeimage);
	/* It may not know the size yet. */
	ASSERT_OK(propose_small_buffers(context->output, 0, 0));
	EXPECT_LE(4724768, context->output->format.plane_fmt[0].sizeimage);
}

TEST(ffmpeg_encodes_and_polls_until_epipe)
{
	static const struct v4l2_control controls[] = {
		{ V4L2_CID_MPEG_VIDEO_B_FRAMES, 0 },
		{ V4L2_CID_MPEG_VIDEO_BITRATE, 200000 },
		{ V4L2_CID_MPEG_VIDEO_FRAME_RC_ENABLE, 1 },
		{ V4L2_CID_MPEG_VIDEO_GOP_SIZE, 12 },
		{ V4L2_CID_MPEG_VIDEO_H264_PROFILE, V4L2_MPEG_VIDEO_H264_PROFILE_HIGH },
		{ V4L2_CID_MPEG_VIDEO_H264_MIN_QP, 0 },
		{ V4L2_CID_MPEG_VIDEO_H264_MAX_QP, 51 },
	};
	struct context *context = context_open_plain(ENCODE, M2M_SINGLE);
	char results[64] = "";
	struct buffer result;

	set_nonblocking(context->output);
	set_raw_format(context, V4L2_PIX_FMT_YUV420, WIDTH, HEIGHT);
	ASSERT_OK(propose_small_buffers(context->capture, WIDTH, HEIGHT));
	/* It states no colorspace, and takes sRGB to mean that the samples are RGB. */
	EXPECT_EQ(V4L2_COLORSPACE_SMPTE170M, context->output->format.colorspace);
	allocate(context->output, 4);
	allocate(context->capture, 2);
	queue_captures(context);
	EXPECT_EQ(25, set_interval(context->output, 1, 25).denominator);
	/* It warns of any other error. */
	EXPECT_EQ(-EINVAL, set_control(context->output, V4L2_CID_MPEG_VIDEO_HEADER_MODE,
				       V4L2_MPEG_VIDEO_HEADER_MODE_SEPARATE));
	for_each_item(control, controls)
		EXPECT_OK(set_control(context->output, control->id, control->value));

	send_range(context, 0, 4);
	ASSERT_OK(streamon(context->output));
	ASSERT_OK(streamon(context->capture));
	ASSERT_OK(command(context, STOP));

	/* It takes no notice of LAST, and queues that buffer again like any other. */
	for (;;) {
		ASSERT_EQ(POLLIN, poll_for(context->fd, POLLIN, PATIENCE_MS));
		if (dqbuf(context->capture, &result))
			break;
		strcat(results, describe(context, &result));
		ASSERT_OK(qbuf(context->capture, result.v4l2.index));
	}
	EXPECT_STREQ("I0P1P2P3", results);
	EXPECT_TRUE(is_past_last(context));
}

TEST(encoder_grants_no_rate_or_quantiser_that_it_would_miss)
{
	struct context *context = context_open_plain(ENCODE, M2M_SINGLE);
	struct v4l2_control rate = { V4L2_CID_MPEG_VIDEO_BITRATE, 200000 };
	struct v4l2_control quantiser = { V4L2_CID_MPEG_VIDEO_H264_MIN_QP, 20 };

	ASSERT_OK(xioctl(context->fd, VIDIOC_S_CTRL, &rate));
	EXPECT_EQ(INT32_MAX, rate.value);
	ASSERT_OK(xioctl(context->fd, VIDIOC_S_CTRL, &quantiser));
	EXPECT_EQ(0, quantiser.value);
}

TEST(gstreamer_negotiates_profile_and_level)
{
	struct context *context = context_open_plain(ENCODE, M2M_SINGLE);
	struct node *node = context->output;

	/* It tries those that the next element accepts, and trusts any that is not refused. */
	EXPECT_NE(0, set_control(node, V4L2_CID_MPEG_VIDEO_H264_PROFILE,
				 V4L2_MPEG_VIDEO_H264_PROFILE_BASELINE));
	EXPECT_EQ(V4L2_MPEG_VIDEO_H264_PROFILE_HIGH,
		  get_control(node, V4L2_CID_MPEG_VIDEO_H264_PROFILE));
	EXPECT_OK(set_control(node, V4L2_CID_MPEG_VIDEO_H264_LEVEL,
			      V4L2_MPEG_VIDEO_H264_LEVEL_4_0));
	EXPECT_EQ(V4L2_MPEG_VIDEO_HEADER_MODE_JOINED_WITH_1ST_FRAME,
		  get_control(node, V4L2_CID_MPEG_VIDEO_HEADER_MODE));
	EXPECT_EQ(reqbufs(node, 1), get_control(node, V4L2_CID_MIN_BUFFERS_FOR_OUTPUT));
}

static int wait_for_event(void *context)
{
	return poll_for(((struct context *)context)->fd, POLLIN | POLLPRI, -1);
}

TEST(gstreamer_waits_for_the_source_with_capture_off)
{
	struct context *context = context_open(DECODE, M2M_MULTI);
	struct sleeper sleeper;

	/* POLLERR would make it give up. */
	allocate(context->output, 2);
	send_frames(context, "I0");
	ASSERT_OK(streamon(context->output));
	EXPECT_EQ(POLLPRI, wait_for_event(context));
	answer_source_change(context, 2);
	ASSERT_STREQ("I0", drain(context));
	ASSERT_EQ(V4L2_EVENT_EOS, next_event(context, 0));

	/* It sleeps in the same way between frames, and an event has to wake it. */
	restart_queue(context->capture);
	ASSERT_TRUE(passes_frame(context, 1));
	sleeper_start(&sleeper, wait_for_event, context);
	ASSERT_OK(command(context, STOP));
	EXPECT_EQ(POLLPRI, sleeper_finish(&sleeper) & ~POLLIN);
}

TEST(gstreamer_ends_a_short_clip_before_capture_is_set_up)
{
	struct context *context = context_open(DECODE, M2M_SINGLE);

	start_queue(context->output, 2);
	send_frames(context, "I0 P1");
	ASSERT_EQ(POLLPRI, poll_for(context->fd, POLLPRI, PATIENCE_MS));
	ASSERT_OK(command(context, STOP));

	answer_source_change(context, 2);
	queue_captures(context);
	EXPECT_STREQ("I0 P1", receive_to_last(context));
}

SUITE_MAIN(load_m2m_devices())
