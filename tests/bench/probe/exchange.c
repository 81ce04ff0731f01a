// SPDX-License-Identifier: GPL-2.0
/* The time that QBUF and DQBUF take, without that of the system call. */
#include <fcntl.h>
#include <poll.h>
#include <x86intrin.h>

#include "../stopwatch/stopwatch.h"
#include "probe.h"

static int ticks_of(int stopwatch, const struct node *node, uint32_t request,
		    struct v4l2_buffer *buffer)
{
	struct stopwatch_call call = { node->fd, request, (uintptr_t)buffer };
	int ticks = xioctl(stopwatch, STOPWATCH_TIME, &call);

	must(ticks > 0);
	return ticks;
}

void trial_exchange(const struct job *job)
{
	struct node *camera = open_paced(job, 0, "vid-cap");
	int64_t start_ns = now_ns(), start_ticks = __rdtsc();
	double ticks[job->frames];
	int stopwatch;

	module_load("rvivid_stopwatch", "");
	stopwatch = open("/dev/stopwatch", O_RDWR);
	must(stopwatch >= 0);
	start_streaming(camera, job->buffers);

	for (unsigned int i = 0; i < job->frames; i++) {
		struct v4l2_buffer buffer = { .type = camera->type, .memory = camera->memory };

		must(poll_for(camera->fd, POLLIN, PATIENCE_MS) == POLLIN);
		ticks[i] = ticks_of(stopwatch, camera, VIDIOC_DQBUF, &buffer);
		ticks[i] += ticks_of(stopwatch, camera, VIDIOC_QBUF, &buffer);
	}
	report("cost",
	       median(ticks, job->frames) * (now_ns() - start_ns) / (__rdtsc() - start_ticks));
}
