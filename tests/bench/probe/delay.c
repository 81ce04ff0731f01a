// SPDX-License-Identifier: GPL-2.0
/* A live producer that uses write(), and a reader at the same rate. */
#include <stdlib.h>
#include <unistd.h>

#include "probe.h"

#define PHASES		8
#define MARK		0x706f6f6c
/* The loop has long since delivered all frames, after so many of the reader's. */
#define LAST_FRAMES	8

struct frame_head {
	uint32_t mark, number;
	int64_t written_ns;
};

struct producer {
	const struct job *job;
	int64_t start_ns;
	atomic_bool is_done;
};

/* Each frame is up to a quarter of an interval early or late. */
static void *produce(void *argument)
{
	struct producer *producer = argument;
	const struct job *job = producer->job;
	struct node *output = node_open_plain(0, "vid-out");
	struct plane frame;

	must(!set_format(output, job->fourcc, job->width, job->height));
	frame = anonymous_plane(output->format.plane_fmt[0].sizeimage);
	for (unsigned int number = 0; number < job->frames; number++) {
		double place = number + (drand48() - 0.5) / 2;

		sleep_until_ns(producer->start_ns + place * NS_PER_S / job->fps);
		*(struct frame_head *)frame.data = (struct frame_head){ MARK, number, now_ns() };
		must(write(output->fd, frame.data, frame.length) == frame.length);
	}
	node_close(output);
	plane_release(&frame);
	producer->is_done = true;
	return NULL;
}

/* Runs a producer, and adds the delay of each of its frames that is seen. Returns how many were. */
static unsigned int follow(struct producer *producer, const struct node *camera, double *delays)
{
	unsigned int seen = 0, next = 0;
	pthread_t thread;

	must(!pthread_create(&thread, NULL, produce, producer));
	for (int left = LAST_FRAMES; left; left -= producer->is_done) {
		const struct frame_head *head;
		struct buffer buffer;

		must(!dqbuf(camera, &buffer));
		head = (void *)camera->planes[buffer.v4l2.index][0].data;
		if (head->mark == MARK && head->number >= next) {
			delays[seen++] = now_ns() - head->written_ns;
			next = head->number + 1;
		}
		must(!qbuf(camera, buffer.v4l2.index));
	}
	must(!pthread_join(thread, NULL));
	return seen;
}

void trial_delay(const struct job *job)
{
	struct node *camera = open_paced(job, 0, "vid-cap");
	double *delays = calloc(PHASES * job->frames, sizeof(*delays));
	unsigned int seen = 0;

	reset_controls(camera);
	reset_controls(node_open_plain(0, "vid-out"));
	start_streaming(camera, BUFFERS);
	for (int phase = 0; phase < PHASES; phase++) {
		int64_t tick = timeval_ns(recycle(camera).v4l2.timestamp);
		struct producer producer = {
			job, tick + (4 * PHASES + phase) * NS_PER_S / job->fps / PHASES,
		};

		seen += follow(&producer, camera, delays + seen);
	}
	report("lost", PHASES * job->frames - seen);
	report("delay", median(delays, seen));
}
