// SPDX-License-Identifier: GPL-2.0
/* The trials of a capture node. */
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "probe.h"

static struct node *open_camera(const struct job *job, unsigned int device, int pattern)
{
	struct node *camera = open_paced(job, device, "vid-cap");

	must(!set_control(camera, CID_TEST_PATTERN, pattern));
	must(!set_control(camera, CID_HORIZONTAL_MOVEMENT, FORWARD));
	must(!set_control(camera, CID_TEXT_MODE, TEXT_ALL));
	return camera;
}

static struct node *warm_camera(const struct job *job, unsigned int device, int pattern)
{
	struct node *camera = open_camera(job, device, pattern);

	allocate(camera, BUFFERS);
	must(!streamon(camera));
	cycle(camera, BUFFERS);
	return camera;
}

static void measure_drawing(const struct job *job, int pattern)
{
	struct node *camera = warm_camera(job, 0, pattern);

	meter_start();
	cycle(camera, job->frames);
	meter_report("cost", job->frames);

	must(!streamoff(camera));
	measure_floor(job, NULL, camera);
}

void trial_bars(const struct job *job)
{
	measure_drawing(job, BARS_75);
}

void trial_noise(const struct job *job)
{
	measure_drawing(job, NOISE);
}

void trial_first_frame(const struct job *job)
{
	struct node *camera = open_camera(job, 0, BARS_75);
	int64_t start = now_ns();

	start_streaming(camera, BUFFERS);
	must(!dqbuf(camera, NULL));
	report("wait", now_ns() - start);
}

/* What a stream does at the least, with no driver in it. */
static void wipe(const struct node *camera, unsigned int frames)
{
	for (unsigned int i = 0; i < frames; i++) {
		const struct plane *plane = &camera->planes[i % BUFFERS][0];

		memset(plane->data, i, plane->length);
	}
}

static double frames_per_second(const struct job *job, struct node **cameras, unsigned int count,
				void (*work)(const struct node *, unsigned int))
{
	int64_t start = now_ns();
	int status;

	for (unsigned int i = 0; i < count; i++) {
		if (!fork()) {
			work(cameras[i], job->frames);
			_exit(0);
		}
	}
	for (unsigned int i = 0; i < count; i++)
		must(wait(&status) > 0 && !status);
	return (double)count * job->frames * NS_PER_S / (now_ns() - start);
}

void trial_scaling(const struct job *job)
{
	struct node *cameras[] = { warm_camera(job, 0, BARS_75), warm_camera(job, 1, BARS_75) };

	report("one", frames_per_second(job, cameras, 1, cycle));
	report("two", frames_per_second(job, cameras, 2, cycle));
	report("one_floor", frames_per_second(job, cameras, 1, wipe));
	report("two_floor", frames_per_second(job, cameras, 2, wipe));
}

/* Reports when each frame reached the application, in the order of their numbers. */
void trial_arrivals(const struct job *job)
{
	struct node *camera = open_camera(job, 0, BARS_75);
	int64_t times[job->frames];
	uint32_t numbers[job->frames];

	start_streaming(camera, BUFFERS);
	for (unsigned int i = 0; i < BUFFERS; i++)
		recycle(camera);

	for (unsigned int i = 0; i < job->frames; i++) {
		struct buffer buffer;

		must(!dqbuf(camera, &buffer));
		times[i] = now_ns();
		numbers[i] = buffer.v4l2.sequence;
		must(!qbuf(camera, buffer.v4l2.index));
	}

	for (unsigned int i = 0; i < job->frames; i++) {
		char name[16];

		snprintf(name, sizeof(name), "%u", numbers[i]);
		report(name, times[i] - times[0]);
	}
}
