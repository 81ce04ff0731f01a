// SPDX-License-Identifier: GPL-2.0
/* Driving rvivid and its peers in the same way. */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "probe.h"

bool is_ours(const struct job *job)
{
	return !strcmp(job->driver, "rvivid");
}

void load_driver(const struct job *job)
{
	if (is_ours(job))
		module_load("rvivid", "n_devs=2 node_types=all");
	else if (!strcmp(job->driver, "vivid"))
		load_vivid();
	else
		module_load(job->driver, strcmp(job->driver, "vim2m") ? "" : "default_transtime=1");
}

struct node *open_paced(const struct job *job, unsigned int device, const char *kind)
{
	struct node *node;
	char name[32];

	load_driver(job);
	snprintf(name, sizeof(name), "%s-%03u-%s", job->driver, device, kind);
	node = node_open_named(name, O_RDWR);

	/* A driver that did less than it was asked to would look fast. */
	must(!set_format(node, job->fourcc, job->width, job->height));
	must(node->format.pixelformat == job->fourcc);
	must(node->format.width == job->width && node->format.height == job->height);
	if (job->fps)
		must(set_interval(node, 1, job->fps).denominator == job->fps);

	if (is_ours(job)) {
		must(!set_control(node, CID_PATIENCE, 0));
		must(!set_control(node, CID_CLOCK, job->fps ? PACE_REAL_TIME : PACE_UNPACED));
	}
	return node;
}

static void give(const struct node *node, unsigned int index, const uint32_t *bytes_used)
{
	struct buffer buffer = buffer_for(node, index);

	if (bytes_used)
		buffer.planes[0].bytesused = bytes_used[index];
	must(!buffer_ioctl(node, VIDIOC_QBUF, &buffer));
}

static void take(const struct node *node)
{
	struct buffer buffer;

	must(!dqbuf(node, &buffer));
	must(!(buffer.v4l2.flags & V4L2_BUF_FLAG_ERROR) && buffer.planes[0].bytesused);
}

void cycle(const struct node *node, unsigned int frames)
{
	for (unsigned int i = 0; i < frames + BUFFERS; i++) {
		if (i >= BUFFERS)
			take(node);
		if (i < frames)
			give(node, i % BUFFERS, NULL);
	}
}

void cycle_both(const struct node *output, const struct node *capture, unsigned int frames,
		const uint32_t *bytes_used)
{
	for (unsigned int i = 0; i < frames + BUFFERS; i++) {
		if (i >= BUFFERS) {
			take(capture);
			take(output);
		}
		if (i < frames) {
			give(output, i % BUFFERS, bytes_used);
			give(capture, i % BUFFERS, NULL);
		}
	}
}

void fill_with_video(const struct node *node)
{
	uint32_t grain = 1;

	for (unsigned int index = 0; index < BUFFERS; index++) {
		const struct plane *plane = &node->planes[index][0];

		for (size_t at = 0; at < plane->length; at++) {
			grain = grain * 1664525 + 1013904223;
			plane->data[at] = 48 + ((at / 16 + index) & 127) + (grain >> 29);
		}
	}
}
