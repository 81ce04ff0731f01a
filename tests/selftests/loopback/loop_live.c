// SPDX-License-Identifier: GPL-2.0
/* The live loop. tests/host/loopback has its timing, which no test here could rely on. */
#include "suite.h"

LOOP_FIXTURE(live, "", LOOP_LIVE)

/* Starts a stream that takes a frame for each capture_shade(). */
static void start_stepped(struct node *camera)
{
	must(!set_control(camera, CID_CLOCK, PACE_STEPPED));
	allocate(camera, 2);
	must(capture_shade(camera) == PATTERN);
}

TEST_F(live, reader_takes_the_oldest_frame_that_it_has_not_seen)
{
	start_stepped(self->camera);
	for (int shade = 1; shade <= 3; shade++)
		ASSERT_OK(write_shade(self->output, shade));
	wait_until_sent(3);

	for (int shade = 1; shade <= 3; shade++)
		EXPECT_EQ(shade, capture_shade(self->camera));
	EXPECT_EQ(3, capture_shade(self->camera));
}

TEST_F(live, unpaced_reader_gets_the_latest_frame_that_there_is_when_it_asks)
{
	start_stepped(self->camera);
	ASSERT_OK(set_control(self->camera, CID_CLOCK, PACE_UNPACED));
	ASSERT_OK(write_shade(self->output, 1) ?: write_shade(self->output, 2));
	wait_until_sent(2);
	EXPECT_EQ(2, capture_shade(self->camera));
}

TEST_F(live, latest_frame_passes_over_the_others)
{
	ASSERT_OK(set_control(self->camera, CID_LOOP_MODE, LOOP_LATEST));
	start_stepped(self->camera);
	ASSERT_OK(write_shade(self->output, 1) ?: write_shade(self->output, 2));
	wait_until_sent(2);
	EXPECT_EQ(2, capture_shade(self->camera));
}

TEST_F(live, single_frame_comes_before_the_pattern_returns)
{
	int64_t start = now_ns();
	int shade;

	ASSERT_OK(set_control(self->camera, CID_PATIENCE, PATIENCE_MS));
	start_streaming(self->camera, 2);
	ASSERT_OK(write_shade(self->output, 77));
	node_close(self->output);

	while ((shade = next_shade(self->camera, NULL)) == PATTERN)
		keep_waiting(start);
	ASSERT_EQ(77, shade);
	while (next_shade(self->camera, NULL) != PATTERN)
		keep_waiting(start);
}

TEST_F(live, last_buffer_is_sent_even_if_the_stream_stops_before_its_turn)
{
	struct node *output = self->output;

	start_stepped(self->camera);
	set_interval(output, 3600, 1);
	allocate(output, 2);
	queue_shade(output, 0, 1);
	queue_shade(output, 1, 2);
	ASSERT_OK(streamon(output) ?: streamoff(output));

	EXPECT_EQ(1, capture_shade(self->camera));
	EXPECT_EQ(2, capture_shade(self->camera));
	EXPECT_EQ(PATTERN, capture_shade(self->camera));
}

TEST_F(live, stream_that_stops_does_not_wait_for_all_of_a_slow_queue)
{
	struct node *output = self->output;

	start_stepped(self->camera);
	ASSERT_OK(arm_script(DEVICE, "vid-out", "0- stall 500"));
	start_streaming(output, 20);
	ASSERT_OK(streamoff(output));
	EXPECT_LT(0, atoi(queue_state(DEVICE, "vid-out", OUTPUT, "cancelled")));
}

/* A backlog earns extra frames, and one that is dropped must not be asked for again and again. */
TEST_F(live, dropped_frames_keep_to_the_timetable)
{
	struct node *camera = self->camera;
	int64_t start = now_ns();

	ASSERT_OK(set_control(camera, CID_DROPPED_PERCENTAGE, 100));
	start_streaming(camera, 2);
	for (int shade = 0; shade < 20; shade++)
		ASSERT_OK(write_shade(self->output, shade));
	while (atoi(queue_state(DEVICE, "vid-cap", CAPTURE, "dropped")) < 10)
		keep_waiting(start);
	EXPECT_LE(8 * NS_PER_S / 30, now_ns() - start);
}

TEST_F(live, later_reader_gets_nothing_of_a_producer_that_has_gone)
{
	ASSERT_OK(write_shade(self->output, 77));
	node_close(self->output);
	EXPECT_EQ(PATTERN, read_shade(self->camera));
}

TEST_F(live, control_holds_the_last_frame)
{
	struct node *camera = self->camera, *next;

	ASSERT_OK(set_control(camera, CID_HOLD_LAST_FRAME, true));
	ASSERT_OK(set_control(camera, CID_CLOCK, PACE_UNPACED));
	ASSERT_OK(write_shade(self->output, 77));
	node_close(self->output);
	allocate(camera, 2);
	EXPECT_EQ(77, capture_shade(camera));
	EXPECT_EQ(77, capture_shade(camera));

	next = open_grey(VID_OUT);
	allocate(next, 2);
	ASSERT_OK(streamon(next));
	EXPECT_EQ(77, capture_shade(camera));
	send_shade(next, 78);
	node_close(next);
	EXPECT_EQ(78, capture_shade(camera));
	EXPECT_EQ(78, capture_shade(camera));

	ASSERT_OK(set_control(camera, CID_HOLD_LAST_FRAME, false));
	EXPECT_EQ(PATTERN, capture_shade(camera));
}

/* At the rate that is left behind, these frames would take more than an hour. */
TEST_F(live, write_is_neither_paced_nor_refused_whatever_the_reader_does)
{
	struct node *earlier = open_grey(VID_OUT);

	set_interval(earlier, 10, 1);
	node_close(earlier);
	ASSERT_OK(set_control(self->camera, CID_PATIENCE, 60000));
	start_streaming(self->camera, 2);

	set_nonblocking(self->output);
	for (int frame = 0; frame < 500; frame++)
		ASSERT_OK(write_shade(self->output, frame));
}

TEST_F(live, write_keeps_to_a_rate_that_its_own_file_has_set)
{
	struct node *output = self->output;

	set_interval(output, 3600, 1);
	set_nonblocking(output);
	ASSERT_OK(write_shade(output, 1) ?: write_shade(output, 2));
	EXPECT_EQ(0, poll_for(output->fd, POLLOUT, QUIET_MS));
	EXPECT_EQ(-EAGAIN, write_shade(output, 3));

	/* A rate of 0 says that there is none. */
	set_interval(output, 1, 0);
	wait_until_sent(2);
	for (int frame = 0; frame < 100; frame++)
		ASSERT_OK(write_shade(output, frame));
}

TEST_F(live, stepped_clock_holds_written_frames_back)
{
	struct node *output = self->output;

	ASSERT_OK(set_control(output, CID_CLOCK, PACE_STEPPED));
	start_stepped(self->camera);
	set_nonblocking(output);
	ASSERT_OK(write_shade(output, 1) ?: write_shade(output, 2));
	EXPECT_EQ(-EAGAIN, write_shade(output, 3));
	EXPECT_EQ(PATTERN, capture_shade(self->camera));

	for (int shade = 1; shade <= 2; shade++) {
		ASSERT_OK(set_control(output, CID_STEP, 0));
		wait_until_sent(shade);
		EXPECT_EQ(shade, capture_shade(self->camera));
	}
}

TEST_F(live, buffer_that_is_late_does_not_wait_for_the_next_turn_of_the_output)
{
	struct node *output = self->output;
	int64_t start = now_ns();

	start_stepped(self->camera);
	set_interval(output, 3600, 1);
	allocate(output, 2);
	ASSERT_OK(streamon(output));
	queue_shade(output, 0, 77);

	while (capture_shade(self->camera) != 77)
		keep_waiting(start);
	EXPECT_EQ(V4L2_BUF_FLAG_QUEUED, buffer_state(output, 0));
}

TEST_F(live, frames_outlast_the_buffers_that_they_were_sent_in)
{
	struct node *output = self->output;

	start_stepped(self->camera);
	set_interval(output, 1, 120);
	allocate(output, 3);
	for (int index = 0; index < 3; index++)
		queue_shade(output, index, 1 + index);
	ASSERT_OK(streamon(output));
	for (int index = 0; index < 3; index++) {
		ASSERT_OK(dqbuf(output, NULL));
		memset(output->planes[index][0].data, 99, FRAME_BYTES);
	}

	for (int shade = 1; shade <= 3; shade++)
		EXPECT_EQ(shade, capture_shade(self->camera));
}

/* Draws the middle row and column of the camera's frame, with a letter for each eighth. */
static const char *cross_section(const struct node *camera)
{
	static char text[18] = "........ ........";
	const uint8_t *frame = camera->planes[0][0].data;

	capture_shade(camera);
	for (int at = 0; at < 8; at++) {
		int x = (2 * at + 1) * SMALL_WIDTH / 16, y = (2 * at + 1) * SMALL_HEIGHT / 16;

		text[at] = ".abc"[(frame[SMALL_HEIGHT / 2 * SMALL_WIDTH + x] + 32) / 64];
		text[9 + at] = ".abc"[(frame[y * SMALL_WIDTH + SMALL_WIDTH / 2] + 32) / 64];
	}
	return text;
}

TEST_F(live, control_chooses_how_another_aspect_ratio_is_shown)
{
	/* The camera has 3:2. The longer side of a frame is a quarter a, half b and a quarter c. */
	static const struct { int width, height; const char *shown[3]; } frames[] = {
		{ 240, 80, { "aabbbbcc bbbbbbbb", "aabbbbcc ..bbbb..", "bbbbbbbb bbbbbbbb" } },
		{ 121, 160, { "bbbbbbbb aabbbbcc", "..bbbb.. aabbbbcc", "bbbbbbbb bbbbbbbb" } },
	};
	struct node *output = self->output;

	start_stepped(self->camera);
	for_each_item(frame, frames) {
		bool is_wide = frame->width > frame->height;

		ASSERT_OK(set_format(output, V4L2_PIX_FMT_GREY, frame->width, frame->height));
		allocate(output, 2);
		for (int at = 0; at < frame->width * frame->height; at++) {
			int quarter = is_wide ? at % frame->width * 4 / frame->width :
						at / frame->width * 4 / frame->height;

			output->planes[0][0].data[at] = 64 * (1 + (quarter + 1) / 2);
		}
		pass(output, buffer_for(output, 0));

		for (int item = 0; item < 3; item++) {
			ASSERT_OK(set_control(self->camera, CID_LOOP_ASPECT, item));
			EXPECT_STREQ(frame->shown[item], cross_section(self->camera));
		}
		release_queue(output);
	}
}

SUITE_MAIN(load_for_configfs())
