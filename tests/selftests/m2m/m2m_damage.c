// SPDX-License-Identifier: GPL-2.0
/* The decoder on damaged and foreign streams: "Faults" in Documentation/h264.rst. */
#include "suite.h"

#define CAPTURE_BUFFERS	12
#define COMPLAINT	"rvivid: cannot decode: "
/* The module's limit on complaints. */
#define BURST		10
#define PERIOD_NS	(5 * NS_PER_S)

/* Returns the cause in the next complaint, or "" if there is none. */
static const char *next_complaint(int log)
{
	const char *line;

	while ((line = log_next(log)))
		if (!strncmp(line, COMPLAINT, strlen(COMPLAINT)))
			return line + strlen(COMPLAINT);
	return "";
}

static void start_decoding(struct context *context)
{
	context_start(context, CAPTURE_BUFFERS);
	queue_captures(context);
}

static void send_cut(struct context *context, char type, int frame)
{
	struct buffer input = make_input(context, type, frame);

	input.planes[0].bytesused /= 2;
	send_input(context, input);
}

static void send_junk(struct context *context, int frame)
{
	struct buffer input = take_input(context, frame);

	input.planes[0].bytesused = 500;
	memset(data_of(context->output, &input), 'x', input.planes[0].bytesused);
	send_input(context, input);
}

static bool both_queues_fail(const struct context *context)
{
	/* The output queue fails first. */
	return dqbuf(context->capture, NULL) == -EIO && dqbuf(context->output, NULL) == -EIO &&
	       poll_for(context->fd, POLLIN | POLLOUT, 0) == POLLERR;
}

/* The tests that expect a complaint come first, and make no more than BURST in all. */
CONTEXT_FIXTURE(foreign, enum feature feature; const char *cause;);
VARIANT(foreign, cabac, AT(DECODE, SINGLE), CABAC, "CABAC is not supported");
VARIANT(foreign, deblocking, AT(DECODE, MULTI), DEBLOCKING,
	"the deblocking filter is not supported");
VARIANT(foreign, ten_bits, AT(DECODE, SINGLE), TEN_BITS, "only 8-bit 4:2:0 is supported");

TEST_F(foreign, stream_gives_its_size_a_fatal_error_and_one_line)
{
	struct context *context = self->context;
	int log = log_open();

	context->stream.feature = variant->feature;
	context->stream.allows_motion = true;
	context->stream.content.area.width = 64;
	start_decoding(context);
	EXPECT_EQ(64, context->capture->format.width);
	send_frames(context, "I0");
	EXPECT_TRUE(both_queues_fail(context));
	restart_queue(context->capture);
	EXPECT_TRUE(both_queues_fail(context));

	restart_queue(context->output);
	restart_queue(context->capture);
	context->stream.feature = NO_FEATURE;
	send_frames(context, "I4 P5");
	EXPECT_STREQ("I4 P5", drain(context));
	EXPECT_STREQ(variant->cause, next_complaint(log));
	EXPECT_STREQ("", next_complaint(log));
}

CONTEXT_FIXTURE(logged);
VARIANT(logged, single, AT(DECODE, SINGLE));

TEST_F(logged, each_fault_spoils_the_rest_of_its_gop)
{
	struct context *context = self->context;
	int log = log_open();

	start_decoding(context);
	send_frames(context, "I0");
	send_cut(context, 'P', 1);
	send_frames(context, "P2 I3");
	/* This one is lost on the way. */
	make_input(context, 'P', 4);
	send_frames(context, "P5 P6 I7");
	send_junk(context, 8);
	send_frames(context, "P9 I10 P11");

	EXPECT_STREQ("I0 E1 E2 I3 E5 E6 I7 E8 E9 I10 P11", drain(context));
	EXPECT_STREQ("data ends early, or the picture has several slices", next_complaint(log));
	EXPECT_STREQ("missing reference picture; waiting for a key frame", next_complaint(log));
	EXPECT_STREQ("no Annex B start code in the buffer", next_complaint(log));
	EXPECT_STREQ("", next_complaint(log));
}

TEST_F(logged, pictures_before_the_first_headers_come_back_as_errors)
{
	struct context *context = self->context;
	int log = log_open();
	struct buffer input;

	start_queue(context->output, 2);
	send_frames(context, "P1");
	send_junk(context, 2);
	for (int count = 0; count < 2; count++) {
		ASSERT_OK(dqbuf(context->output, &input));
		EXPECT_TRUE(input.v4l2.flags & V4L2_BUF_FLAG_ERROR);
	}
	EXPECT_EQ(0, next_event(context, 0));

	send_frames(context, "I3 P4");
	answer_source_change(context, 2);
	EXPECT_STREQ("I3 P4", drain(context));
	EXPECT_STREQ("missing SPS or PPS", next_complaint(log));
	EXPECT_STREQ("", next_complaint(log));
}

CONTEXT_FIXTURE(damage);
VARIANT(damage, mplane, AT(DECODE, MULTI));

TEST_F(damage, keeps_its_place_in_display_order)
{
	struct context *context = self->context;

	context->stream.has_b_frames = true;
	start_decoding(context);
	send_frames(context, "I0 P3");
	send_cut(context, 'B', 1);
	send_frames(context, "B2");
	send_cut(context, 'P', 5);
	send_frames(context, "B4 I6");
	send_cut(context, 'I', 7);

	/* No picture refers to a B-frame. The last buffer is an error too. */
	EXPECT_STREQ("I0 E1 B2 P3 E4 E5 I6 E7", drain(context));
	EXPECT_TRUE(is_past_last(context));
}

TEST_F(damage, that_looks_like_a_feature_is_recoverable)
{
	struct context *context = self->context;

	start_decoding(context);
	context->stream.feature = CABAC;
	send_frames(context, "I0 P1 I2 P3");
	context->stream.feature = NO_FEATURE;
	send_frames(context, "I4 P5");
	EXPECT_STREQ("E0 E1 E2 E3 I4 P5", drain(context));
}

TEST_F(damage, that_looks_like_a_feature_is_fatal_if_it_spoils_all)
{
	struct context *context = self->context;

	start_decoding(context);
	context->stream.feature = DEBLOCKING;
	send_frames(context, "I0 P1");
	EXPECT_STREQ("E0 E1", receive(context, 2));
	ASSERT_OK(command(context, STOP));
	EXPECT_TRUE(both_queues_fail(context));
}

TEST_F(damage, to_the_first_sps_still_gives_a_size)
{
	struct context *context = self->context;
	struct buffer input;

	start_queue(context->output, 2);
	input = make_input(context, 'I', 0);
	input.planes[0].bytesused = 7;
	send_input(context, input);
	answer_source_change(context, 2);
	EXPECT_STREQ("16x16+0+0", selection_text(context->capture, V4L2_SEL_TGT_COMPOSE));

	queue_captures(context);
	send_frames(context, "P1 I2");
	EXPECT_STREQ("E1", receive_to_last(context));
	answer_source_change(context, 2);
	EXPECT_STREQ("I2", drain(context));
}

TEST_F(damage, cannot_flood_the_log)
{
	struct context *context = self->context;
	int64_t start = now_ns();
	int log = log_open(), lines = 0;

	start_decoding(context);
	for (int round = 0; round < 4 * BURST; round++) {
		send_junk(context, 0);
		send_frames(context, "I1");
		ASSERT_STREQ("E0 I1", receive(context, 2));
	}
	while (*next_complaint(log))
		lines++;
	EXPECT_GE(BURST * ((now_ns() - start) / PERIOD_NS + 2), lines);
}

TEST_F(damage, at_random_never_outlasts_a_key_frame)
{
	struct context *context = self->context;
	unsigned short seed[3] = { 1, 2, 3 };
	uint8_t headers[128];

	start_decoding(context);
	for (int round = 0; round < 24; round++) {
		/* The headers are spared, as a change to them is a new source. */
		size_t spared = round % 2 ? 0 : write_headers(&context->stream, headers);
		struct buffer input = make_input(context, round % 2 ? 'P' : 'I', 1), result;
		uint8_t *slice = data_of(context->output, &input) + spared + 5;

		for (int count = 0; count < 2; count++)
			slice[nrand48(seed) % 10] ^= 1 << nrand48(seed) % 8;
		send_input(context, input);
		ASSERT_OK(dqbuf(context->capture, &result));
		ASSERT_EQ(timestamp_of(1).tv_sec, result.v4l2.timestamp.tv_sec);
		ASSERT_TRUE(passes_frame(context, 0));
	}
}

TEST(stream_too_large_for_the_memory_fails_until_set_up_again)
{
	struct context *context = context_open(DECODE, M2M_TIGHT);
	struct stream good = context->stream;

	context->stream.content.area = (struct v4l2_rect){ .width = 3840, .height = 2160 };
	start_queue(context->output, 2);
	start_streaming(context->capture, 2);
	send_headers(context);
	EXPECT_TRUE(both_queues_fail(context));

	release_queue(context->output);
	release_queue(context->capture);
	ASSERT_OK(set_format(context->output, V4L2_PIX_FMT_H264, WIDTH, HEIGHT));
	context->stream = good;
	context_start(context, 2);
	EXPECT_TRUE(passes_frame(context, 0));
}

/* A new load has made no complaint yet. */
SUITE_MAIN(module_unload("rvivid"), load_m2m_devices())
