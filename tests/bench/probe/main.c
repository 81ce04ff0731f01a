// SPDX-License-Identifier: GPL-2.0
/* probe TRIAL [NAME=VALUE...] */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "probe.h"

#define TRIAL(name) { #name, trial_##name }

static const struct trial {
	const char *name;
	void (*run)(const struct job *job);
} trials[] = {
	TRIAL(bars), TRIAL(noise), TRIAL(first_frame), TRIAL(scaling), TRIAL(arrivals),
	TRIAL(convert), TRIAL(codec), TRIAL(loop), TRIAL(delay), TRIAL(osd),
	TRIAL(exchange), TRIAL(allocations), TRIAL(footprint), TRIAL(wake_ups), {}
};

static uint32_t fourcc_of(const char *text)
{
	must(strlen(text) == 4);
	return v4l2_fourcc(text[0], text[1], text[2], text[3]);
}

static void parse(struct job *job, char *value)
{
	const char *name = strsep(&value, "=");

	must(value);
	if (!strcmp(name, "driver"))
		job->driver = value;
	else if (!strcmp(name, "format"))
		job->fourcc = fourcc_of(value);
	else if (!strcmp(name, "to"))
		job->target_fourcc = fourcc_of(value);
	else if (!strcmp(name, "size"))
		must(sscanf(value, "%ux%u", &job->width, &job->height) == 2);
	else if (!strcmp(name, "fps"))
		job->fps = atoi(value);
	else if (!strcmp(name, "frames"))
		job->frames = atoi(value);
	else if (!strcmp(name, "buffers"))
		job->buffers = atoi(value);
	else
		must(!"the name is known");
}

int main(int argc, char **argv)
{
	struct job job = {
		.driver = "rvivid",
		.fourcc = V4L2_PIX_FMT_YUYV,
		.width = 1920,
		.height = 1080,
		.frames = BUFFERS,
		.buffers = BUFFERS,
	};
	const struct trial *trial = trials;

	must(argc > 1);
	while (trial->name && strcmp(trial->name, argv[1]))
		trial++;
	must(trial->name);
	for (int i = 2; i < argc; i++)
		parse(&job, argv[i]);

	trial->run(&job);
	return 0;
}
