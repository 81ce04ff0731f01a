// SPDX-License-Identifier: GPL-2.0
/*
 * The loop while its two ends run freely, and while producers come and go.
 *
 * Each frame that is sent has one shade of grey, which survives scaling and
 * conversion to RGB. So a torn frame is one with two shades.
 */
#include <poll.h>
#include <sys/prctl.h>

#include "../lib/suite.h"

#define BUFFERS		3
#define RESTARTS	20
/* Producer N cycles through this many shades, from N * SHADES on. */
#define SHADES		12
/* In place of a shade: the camera's own picture. */
#define PATTERN		-1

struct reader {
	struct node *camera;
	/* The frame that was dequeued last. */
	struct v4l2_buffer frame;
	bool has_frame;
};

static struct node *open_output(enum device device, uint32_t width, uint32_t height)
{
	struct node *output = node_open(device, OUTPUT);

	must(!set_control(output, CID_COMPUTE_CHECKSUM, false));
	must(!set_format(output, V4L2_PIX_FMT_GREY, width, height));
	allocate(output, BUFFERS);
	must(!streamon(output));
	return output;
}

static void queue_shade(const struct node *output, unsigned int index, int shade)
{
	memset(output->planes[index][0].data, shade, output->format.plane_fmt[0].sizeimage);
	must(!qbuf(output, index));
}

static void send_shade(const struct node *output, int shade)
{
	queue_shade(output, 0, shade);
	must(poll_for(output->fd, POLLOUT, PATIENCE_MS) == POLLOUT && !dqbuf(output, NULL));
}

static atomic_bool should_stop;

static void ask_to_stop(int number)
{
	should_stop = true;
}

/* Starts a process that sends frames, and that ends its stream in good order at SIGTERM. */
static pid_t start_producer(enum device device, int number, uint32_t width, uint32_t height)
{
	pid_t child = fork();
	struct node *output;

	must(child >= 0);
	if (child)
		return child;

	must(!prctl(PR_SET_PDEATHSIG, SIGKILL) && signal(SIGTERM, ask_to_stop) != SIG_ERR);
	output = open_output(device, width, height);
	for (int frame = 0; !should_stop; frame++) {
		if (frame >= BUFFERS)
			must(!dqbuf(output, NULL));
		queue_shade(output, frame % BUFFERS, number * SHADES + frame % SHADES);
	}
	must(!streamoff(output));
	_exit(0);
}

static void end_producer(pid_t producer, int signal)
{
	int status;

	must(!kill(producer, signal) && waitpid(producer, &status, 0) == producer);
	must(status == (signal == SIGKILL ? SIGKILL : 0));
}

/* Aborts unless the buffer holds one shade, or the pattern. */
static int shade_in(const struct node *camera, unsigned int index)
{
	const uint8_t *data = camera->planes[index][0].data;

	if (is_filled(data, camera->format.plane_fmt[0].sizeimage, data[0]))
		return data[0];
	must(shows_bars(picture_in(camera, index)));
	return PATTERN;
}

/* Keeps the next frame, and returns its shade. Aborts unless its sequence and time have risen. */
static int take_frame(struct reader *reader)
{
	struct buffer buffer;

	must(!dqbuf(reader->camera, &buffer) && !(buffer.v4l2.flags & V4L2_BUF_FLAG_ERROR));
	if (reader->has_frame) {
		must(buffer.v4l2.sequence > reader->frame.sequence);
		must(timeval_ns(buffer.v4l2.timestamp) > timeval_ns(reader->frame.timestamp));
	}
	reader->frame = buffer.v4l2;
	reader->has_frame = true;
	return shade_in(reader->camera, buffer.v4l2.index);
}

static int read_frame(struct reader *reader)
{
	int shade = take_frame(reader);

	must(!qbuf(reader->camera, reader->frame.index));
	return shade;
}

/* Reads the frames that may have been drawn already, so that the next one is new. */
static void skip_old_frames(struct reader *reader)
{
	for (int frame = 0; frame < BUFFERS; frame++)
		read_frame(reader);
}

/* Reads until @count different frames of a producer have come, with no pattern between them. */
static void follow_producer(struct reader *reader, int number, int count)
{
	int64_t start = now_ns();
	int last = PATTERN;

	while (count) {
		int shade = read_frame(reader);

		if (shade >= number * SHADES) {
			must(shade < (number + 1) * SHADES);
			count -= shade != last;
			last = shade;
		} else {
			must(last == PATTERN);
		}
		must(now_ns() - start < PATIENCE_MS * NS_PER_MS);
	}
}

static struct reader start_reader(enum device device, uint32_t fourcc, int fps)
{
	struct node *camera = node_open(device, CAPTURE);

	must(!set_format(camera, fourcc, 320, 180));
	set_interval(camera, 1, fps);
	start_streaming(camera, BUFFERS);
	return (struct reader){ camera };
}

FIXTURE(stream) { struct reader reader; };
FIXTURE_SETUP(stream) { self->reader = start_reader(DEVICE_SINGLE, V4L2_PIX_FMT_GREY, 40); }
FIXTURE_TEARDOWN(stream) {}

TEST_F(stream, outlives_twenty_producer_restarts)
{
	static const struct v4l2_area sizes[] = { { 320, 180 }, { 64, 48 }, { 353, 99 } };
	struct reader *reader = &self->reader;

	for (int number = 0; number <= RESTARTS; number++) {
		struct v4l2_area size = sizes[number % ARRAY_SIZE(sizes)];
		pid_t producer = start_producer(DEVICE_SINGLE, number, size.width, size.height);

		follow_producer(reader, number, 2);
		end_producer(producer, number % 2 ? SIGTERM : SIGKILL);
		/* The others are replaced at once. */
		if (number % 5 == 0) {
			int64_t start = now_ns();

			/* The producer's last frames come first. */
			while (read_frame(reader) != PATTERN)
				keep_waiting(start);
		}
	}
}

TEST(no_frame_is_torn)
{
	/* A conversion takes longer than a copy, so more frames are sent during it. */
	static const uint32_t fourccs[] = { V4L2_PIX_FMT_GREY, V4L2_PIX_FMT_RGB24 };
	pid_t producer = start_producer(DEVICE_MULTI, 0, 320, 180);

	for_each_item(fourcc, fourccs) {
		struct reader reader = start_reader(DEVICE_MULTI, *fourcc, FAST_FPS);

		follow_producer(&reader, 0, 30);
		node_close(reader.camera);
	}
	end_producer(producer, SIGTERM);
}

TEST_F(stream, dequeued_frame_never_changes)
{
	struct reader *reader = &self->reader;
	pid_t producer = start_producer(DEVICE_SINGLE, 0, 320, 180);
	int shade, held;

	follow_producer(reader, 0, 1);
	shade = take_frame(reader);
	held = reader->frame.index;
	ASSERT_NE(PATTERN, shade);

	for (int round = 0; round < 4; round++) {
		follow_producer(reader, 0, 3);
		ASSERT_EQ(shade, shade_in(reader->camera, held));
	}
	end_producer(producer, SIGKILL);
	skip_old_frames(reader);
	EXPECT_EQ(shade, shade_in(reader->camera, held));
}

TEST_F(stream, idle_reader_does_not_stall_the_producer)
{
	struct node *output = open_output(DEVICE_SINGLE, 320, 180);
	struct reader *reader = &self->reader;
	/* More than the loop keeps. */
	const int frames = 60;

	/* The camera would wait for a buffer for longer than the producer waits for it. */
	ASSERT_OK(set_control(reader->camera, CID_PATIENCE, 3 * PATIENCE_MS));
	skip_old_frames(reader);
	for (int shade = 1; shade <= frames; shade++)
		send_shade(output, shade);

	/* What the reader missed is gone: it gets the last frame, and no backlog. */
	skip_old_frames(reader);
	EXPECT_EQ(frames, read_frame(reader));
}

TEST_F(stream, last_frame_repeats_even_if_its_buffer_is_reused)
{
	struct node *output = open_output(DEVICE_SINGLE, 320, 180);

	send_shade(output, 77);
	memset(output->planes[0][0].data, 0, output->planes[0][0].length);
	skip_old_frames(&self->reader);
	for (int frame = 0; frame < 5; frame++)
		EXPECT_EQ(77, read_frame(&self->reader));
}

TEST(reader_keeps_its_own_rate)
{
	static const struct { int producer, reader; } rates[] = { { 120, 25 }, { 10, 50 } };

	for_each_item(fps, rates) {
		struct node *output = open_output(DEVICE_SINGLE, 64, 48);
		struct reader reader = { node_open(DEVICE_SINGLE, CAPTURE) };
		int64_t first = 0, interval = NS_PER_S / fps->reader;

		set_interval(output, 1, fps->producer);
		set_interval(reader.camera, 1, fps->reader);
		ASSERT_OK(set_control(reader.camera, CID_PATIENCE, PATIENCE_MS));
		ASSERT_OK(set_format(reader.camera, V4L2_PIX_FMT_GREY, 320, 180));
		send_shade(output, 1);
		start_streaming(reader.camera, BUFFERS);

		for (int frame = 0; frame < 8; frame++) {
			if (frame % 4 == 0)
				send_shade(output, 1);
			ASSERT_EQ(1, read_frame(&reader));
			first = first ?: timeval_ns(reader.frame.timestamp);
			EXPECT_EQ(frame, reader.frame.sequence);
			EXPECT_EQ(first + frame * interval, timeval_ns(reader.frame.timestamp));
		}
		node_close(reader.camera);
		node_close(output);
	}
}

SUITE_MAIN(load_devices())
