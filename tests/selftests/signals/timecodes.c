// SPDX-License-Identifier: GPL-2.0
/* The timecodes that the camera makes, as SMPTE ST 12 counts them. */
#include "suite.h"

enum mode { FROM_RATE, FPS_24, FPS_25, FPS_30, DROP_30, FPS_50, FPS_60, DROP_60 };

static const uint32_t types[] = {
	[FPS_24] = V4L2_TC_TYPE_24FPS, [FPS_25] = V4L2_TC_TYPE_25FPS, [FPS_30] = V4L2_TC_TYPE_30FPS,
	[DROP_30] = V4L2_TC_TYPE_30FPS, [FPS_50] = V4L2_TC_TYPE_50FPS,
	[FPS_60] = V4L2_TC_TYPE_60FPS, [DROP_60] = V4L2_TC_TYPE_60FPS,
};

/* With a semicolon for drop-frame. The next call reuses the text. */
static const char *label_of(struct buffer buffer)
{
	const struct v4l2_timecode *code = &buffer.v4l2.timecode;
	static char text[32];

	if (!(buffer.v4l2.flags & V4L2_BUF_FLAG_TIMECODE))
		return "none";
	snprintf(text, sizeof(text), "%02u:%02u:%02u%c%02u", code->hours, code->minutes,
		 code->seconds, code->flags & V4L2_TC_FLAG_DROPFRAME ? ';' : ':', code->frames);
	return text;
}

FIXTURE(timecode) { struct node *camera; };

FIXTURE_SETUP(timecode)
{
	self->camera = open_camera(SIGNALS_MULTI, IN_WEBCAM);
	ASSERT_FALSE(get_control(self->camera, CID_TIMECODE));
	ASSERT_OK(set_control(self->camera, CID_TIMECODE, true));
}

FIXTURE_TEARDOWN(timecode) {}

TEST_F(timecode, counts_across_seconds_minutes_and_midnight)
{
	static const struct {
		enum mode mode;
		int frame;
		const char *label, *next;
	} places[] = {
		{ FPS_24, 23, "00:00:00:23", "00:00:01:00" },
		{ FPS_25, 25 * 3600 - 1, "00:59:59:24", "01:00:00:00" },
		{ FPS_30, 1799, "00:00:59:29", "00:01:00:00" },
		{ FPS_50, 50 * 86400 - 1, "23:59:59:49", "00:00:00:00" },
		{ FPS_60, 3599, "00:00:59:59", "00:01:00:00" },
		/* Labels are left out in every minute but each tenth. */
		{ DROP_30, 1799, "00:00:59;29", "00:01:00;02" },
		{ DROP_30, 1799 + 1798, "00:01:59;29", "00:02:00;02" },
		{ DROP_30, 17981, "00:09:59;29", "00:10:00;00" },
		{ DROP_30, 144 * 17982 - 1, "23:59:59;29", "00:00:00;00" },
		{ DROP_60, 3599, "00:00:59;59", "00:01:00;04" },
		{ DROP_60, 35963, "00:09:59;59", "00:10:00;00" },
	};
	struct node *camera = self->camera;

	for_each_item(place, places) {
		struct buffer first;

		ASSERT_OK(set_control(camera, CID_RATE, place->mode));
		ASSERT_OK(set_control(camera, CID_FIRST_FRAME, place->frame));
		first = step(camera);
		EXPECT_EQ(0, first.v4l2.sequence);
		EXPECT_EQ(types[place->mode], first.v4l2.timecode.type);
		EXPECT_STREQ(place->label, label_of(first));
		EXPECT_STREQ(place->next, label_of(step(camera)));
		ASSERT_OK(streamoff(camera));
	}
}

TEST_F(timecode, can_follow_the_frame_rate)
{
	static const struct {
		struct v4l2_fract interval;
		enum mode mode;
		const char *label;
	} rates[] = {
		{ { 1, 24 }, FPS_24, "00:02:30:00" },
		{ { 1, 25 }, FPS_25, "00:02:24:00" },
		{ { 1001, 30000 }, DROP_30, "00:02:00;04" },
		{ { 1, 30 }, FPS_30, "00:02:00:00" },
		{ { 1, 50 }, FPS_50, "00:01:12:00" },
		{ { 1001, 60000 }, DROP_60, "00:01:00;04" },
		{ { 1, 60 }, FPS_60, "00:01:00:00" },
	};
	struct node *camera = self->camera;

	ASSERT_OK(set_control(camera, CID_RATE, FROM_RATE));
	ASSERT_OK(set_control(camera, CID_FIRST_FRAME, 3600));
	for_each_item(rate, rates) {
		struct buffer buffer;

		set_interval(camera, rate->interval.numerator, rate->interval.denominator);
		buffer = step(camera);
		EXPECT_EQ(types[rate->mode], buffer.v4l2.timecode.type);
		EXPECT_STREQ(rate->label, label_of(buffer));
		ASSERT_OK(streamoff(camera));
	}
}

TEST_F(timecode, counts_dropped_frames)
{
	struct node *camera = self->camera;
	struct v4l2_buffer late;

	set_interval(camera, 1, 60);
	ASSERT_OK(set_control(camera, CID_RATE, FPS_60));
	ASSERT_OK(set_control(camera, CID_CLOCK, PACE_REAL_TIME));
	ASSERT_OK(set_control(camera, CID_PATIENCE, 0));
	sleep_until_ns(timeval_ns(step(camera).v4l2.timestamp) + 3 * NS_PER_S / 60);
	late = step(camera).v4l2;
	EXPECT_LE(3, late.sequence);
	EXPECT_EQ(late.sequence % 3600, 60 * late.timecode.seconds + late.timecode.frames);
}

TEST_F(timecode, carries_the_colour_frame_flag_and_user_bits)
{
	struct node *camera = self->camera;
	struct v4l2_timecode code;

	ASSERT_OK(set_control(camera, CID_RATE, FPS_25));
	code = step(camera).v4l2.timecode;
	EXPECT_EQ(0, code.flags);
	EXPECT_TRUE(is_filled(code.userbits, 4, 0));

	ASSERT_OK(set_control(camera, CID_COLOR_FRAME, true));
	ASSERT_OK(set_control(camera, CID_USER_BITS, 0xfedcba98));
	code = step(camera).v4l2.timecode;
	EXPECT_EQ(V4L2_TC_FLAG_COLORFRAME | V4L2_TC_USERBITS_USERDEFINED, code.flags);
	EXPECT_OK(memcmp(code.userbits, "\x98\xba\xdc\xfe", 4));

	ASSERT_OK(set_control(camera, CID_TIMECODE, false));
	EXPECT_STREQ("none", label_of(step(camera)));
	code = step(camera).v4l2.timecode;
	EXPECT_TRUE(is_filled(&code, sizeof(code), 0));
}

TEST_F(timecode, of_a_looped_frame_wins)
{
	struct node *camera = self->camera, *output = open_output(SIGNALS_MULTI, OUT_WEBCAM);
	struct buffer sent;

	ASSERT_OK(set_control(camera, CID_RATE, FPS_25));
	reshape(output, V4L2_PIX_FMT_GREY, 320, 180, V4L2_FIELD_NONE);
	sent = first_buffer(output);
	sent.v4l2.flags = V4L2_BUF_FLAG_TIMECODE;
	sent.v4l2.timecode = (struct v4l2_timecode){ V4L2_TC_TYPE_24FPS, 0, 4, 3, 2, 1 };
	pass(output, sent);
	EXPECT_STREQ("01:02:03:04", label_of(step(camera)));
	step(output);
	EXPECT_STREQ("00:00:00:01", label_of(step(camera)));
}

SUITE_MAIN(load_signals_devices())
