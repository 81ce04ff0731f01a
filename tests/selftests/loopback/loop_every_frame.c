// SPDX-License-Identifier: GPL-2.0
/* The mode of the loop in which each frame is captured exactly once. */
#include <sys/wait.h>

#include "suite.h"

#define CLIP	200

LOOP_FIXTURE(every, "rates=1;readers=3", LOOP_EVERY_FRAME)

static void *write_clip(void *output)
{
	for (int shade = 0; shade < CLIP; shade++)
		must(!write_shade(output, shade));
	node_close(output);
	return NULL;
}

/* Writes shades from 0 until the driver refuses one, and returns how many it took. */
static int fill_loop(const struct node *output)
{
	int count = 0, result;

	set_nonblocking(output);
	while (!(result = write_shade(output, count)))
		must(++count < CLIP);
	must(result == -EAGAIN);
	return count;
}

static bool nothing_comes(const struct node *node)
{
	return !poll_for(node->fd, ready_event(node), QUIET_MS);
}

/* In real time, at the camera's 1 fps, the test would run out of time. */
TEST_F(every, frame_comes_once_in_order_and_one_interval_after_the_last)
{
	struct v4l2_buffer frame, first;
	pthread_t producer;

	start_streaming(self->camera, 4);
	EXPECT_TRUE(nothing_comes(self->camera));
	set_interval(self->output, 1, 1);
	ASSERT_OK(pthread_create(&producer, NULL, write_clip, self->output));

	for (int shade = 0; shade < CLIP; shade++) {
		ASSERT_EQ(shade, next_shade(self->camera, &frame));
		if (!shade)
			first = frame;
		ASSERT_EQ(shade, frame.sequence);
		ASSERT_EQ(shade * NS_PER_S, timeval_ns(frame.timestamp) - timeval_ns(first.timestamp));
	}
	ASSERT_OK(pthread_join(producer, NULL));
	EXPECT_TRUE(nothing_comes(self->camera));
}

TEST_F(every, poll_and_o_nonblock_tell_when_the_producer_must_wait)
{
	struct node *camera = self->camera, *output = self->output;
	int sent = fill_loop(output);

	allocate(camera, 2);
	for (int shade = 0; shade < 10; shade++) {
		ASSERT_TRUE(nothing_comes(output));
		ASSERT_EQ(-EAGAIN, write_shade(output, sent));
		ASSERT_EQ(shade, capture_shade(camera));
		ASSERT_EQ(POLLOUT, poll_for(output->fd, POLLOUT, PATIENCE_MS));
		ASSERT_OK(write_shade(output, sent++));
	}
}

TEST_F(every, frame_that_was_written_outlasts_its_producer)
{
	struct node *next;
	int sent = fill_loop(self->output);

	node_close(self->output);
	next = open_grey(VID_OUT);
	ASSERT_OK(write_shade(next, sent++));
	node_close(next);

	for (int shade = 0; shade < sent; shade++)
		ASSERT_EQ(shade, read_shade(self->camera));
	EXPECT_TRUE(nothing_comes(self->camera));
}

static void ignore(int number)
{
}

/* GStreamer stops its stream as soon as it has queued the last frame. */
TEST_F(every, frame_that_was_queued_outlasts_its_stream)
{
	const struct itimerval often = { { 0, 2000 }, { 0, 2000 } };

	allocate(self->output, MAX_SLOTS);
	ASSERT_OK(streamon(self->output));
	for (int index = 0; index < MAX_SLOTS; index++)
		queue_shade(self->output, index, index);
	/* Signals must not cut that short. */
	ASSERT_NE(SIG_ERR, signal(SIGALRM, ignore));
	ASSERT_OK(setitimer(ITIMER_REAL, &often, NULL));
	ASSERT_OK(streamoff(self->output));
	ASSERT_OK(setitimer(ITIMER_REAL, &(struct itimerval){}, NULL));

	/* The first reader captures all, but dequeues one. */
	start_streaming(self->camera, MAX_SLOTS);
	wait_until_done(self->camera, MAX_SLOTS - 1);
	ASSERT_EQ(0, next_shade(self->camera, NULL));
	release_queue(self->camera);
	for (int shade = 1; shade < MAX_SLOTS; shade++)
		ASSERT_EQ(shade, read_shade(self->camera));
}

static int write_one_more(void *output)
{
	return write_shade(output, 99);
}

TEST_F(every, wait_ends_at_a_signal_a_change_of_mode_or_an_unplug)
{
	struct node *output = self->output;
	int sent = fill_loop(output);
	struct sleeper sleeper;

	ASSERT_OK(fcntl(output->fd, F_SETFL, 0));
	sleeper_start(&sleeper, write_one_more, output);
	sleeper_interrupt(&sleeper);
	EXPECT_EQ(-EINTR, sleeper_finish(&sleeper));

	sleeper_start(&sleeper, write_one_more, output);
	ASSERT_OK(set_control(self->camera, CID_LOOP_MODE, LOOP_LIVE));
	EXPECT_OK(sleeper_finish(&sleeper));
	wait_until_sent(sent + 1);

	ASSERT_OK(set_control(self->camera, CID_LOOP_MODE, LOOP_EVERY_FRAME));
	fill_loop(output);
	ASSERT_OK(fcntl(output->fd, F_SETFL, 0));
	sleeper_start(&sleeper, write_one_more, output);
	device_unplug(DEVICE);
	EXPECT_EQ(-ENODEV, sleeper_finish(&sleeper));
}

TEST_F(every, producer_that_waits_can_be_killed)
{
	pid_t producer = fork();
	int status;

	ASSERT_LE(0, producer);
	if (!producer)
		_exit(!!write_clip(self->output));
	node_close(self->output);
	wait_until_sent(2);

	ASSERT_OK(kill(producer, SIGKILL));
	ASSERT_EQ(producer, waitpid(producer, &status, 0));
	EXPECT_EQ(SIGKILL, status);
	EXPECT_EQ(0, read_shade(self->camera));
}

TEST_F(every, frame_that_is_left_goes_with_the_mode)
{
	ASSERT_OK(write_shade(self->output, 1));
	node_close(self->output);
	ASSERT_OK(set_control(self->camera, CID_LOOP_MODE, LOOP_LIVE));
	ASSERT_OK(set_control(self->camera, CID_LOOP_MODE, LOOP_EVERY_FRAME));

	start_streaming(self->camera, 2);
	EXPECT_TRUE(nothing_comes(self->camera));
}

TEST_F(every, reader_goes_on_where_the_last_one_stopped_dequeuing)
{
	pthread_t producer;

	ASSERT_OK(pthread_create(&producer, NULL, write_clip, self->output));
	for (int shade = 0; shade < CLIP;) {
		struct node *reader = open_grey(VID_CAP);

		start_streaming(reader, 4);
		for (int left = 1 + shade % 7; left && shade < CLIP; left--)
			ASSERT_EQ(shade++, next_shade(reader, NULL));
		node_close(reader);
	}
	ASSERT_OK(pthread_join(producer, NULL));
}

static void *read_clip(void *camera)
{
	for (int shade = 0; shade < CLIP; shade++)
		must(next_shade(camera, NULL) == shade);
	return NULL;
}

TEST_F(every, reader_of_several_gets_the_whole_clip)
{
	pthread_t readers[3];

	for_each_item(reader, readers) {
		struct node *camera = open_grey(VID_CAP);

		start_streaming(camera, 2 + (reader - readers));
		ASSERT_OK(pthread_create(reader, NULL, read_clip, camera));
	}
	write_clip(self->output);
	for_each_item(reader, readers)
		ASSERT_OK(pthread_join(*reader, NULL));
}

TEST(camera_that_is_not_looped_holds_nobody_up)
{
	struct node *camera;

	/* The other camera has the output's frames published. */
	device_start(DEVICE, "vid-cap vid-out", "cameras=2");
	camera = open_grey(VID_CAP);
	ASSERT_OK(set_control(camera, CID_LOOP_MODE, LOOP_EVERY_FRAME));
	ASSERT_OK(set_control(camera, CID_LOOP, false));
	write_clip(open_grey(VID_OUT));

	ASSERT_OK(set_control(camera, CID_LOOP, true));
	ASSERT_OK(xioctl(camera->fd, VIDIOC_S_INPUT, &(int){ TV_INPUT }));
	write_clip(open_grey(VID_OUT));
	ASSERT_OK(xioctl(camera->fd, VIDIOC_S_INPUT, &(int){ WEBCAM_INPUT }));
	EXPECT_EQ(4, fill_loop(open_grey(VID_OUT)));
}

SUITE_MAIN(load_for_configfs())
