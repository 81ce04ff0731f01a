// SPDX-License-Identifier: GPL-2.0
/*
 * Sends the same random calls to rvivid and to the kernel's vivid, and compares
 * the replies. See Documentation/differences.rst.
 *
 * Usage: differential_test [STEPS [SEED]]
 */
#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "kselftest.h"

#include "../lib/modules.h"
#include "../lib/system.h"
#include "differential.h"

#define DEFAULT_STEPS	10000
#define DEFAULT_SEED	1

/* From this many steps on a queue, a run that never got some call through proves too little. */
#define THOROUGH_STEPS	2500

/* Each queue has a device to itself, as vivid's nodes share a lock and injected errors. */
#define DEVICES "n_devs=4 node_types=0x1,0x100,0x1,0x100 multiplanar=1,1,2,2 cache_hints=1,1,1,1 "
#define WEBCAMS "num_inputs=1,1,1,1 input_types=0,0,0,0 "
#define HDMI_OUTPUTS "num_outputs=1,1,1,1 output_types=1,1,1,1 "
#define NO_REQUESTS "supports_requests=0,0,0,0 "

static const struct queue {
	const char *name;
	const char *node;
	uint32_t type;
} queues[] = {
	{ "capture", "000-vid-cap", V4L2_BUF_TYPE_VIDEO_CAPTURE },
	{ "output", "001-vid-out", V4L2_BUF_TYPE_VIDEO_OUTPUT },
	{ "capture_mplane", "002-vid-cap", V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE },
	{ "output_mplane", "003-vid-out", V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE },
};

#define QUEUES ARRAY_SIZE(queues)

static void load_drivers(void)
{
	/* These limits are fixed in vivid. */
	module_load("rvivid", DEVICES NO_REQUESTS "max_buffers=64,32,32,32");
	module_load("vivid", DEVICES WEBCAMS HDMI_OUTPUTS NO_REQUESTS);
}

/* Returns the step, or NULL if the drivers disagree. */
static const struct step *take_step(struct pair *pair, struct call call)
{
	struct step *step = trace_next();

	step->call = call;
	step->rvivid = driver_call(&pair->rvivid, &pair->model, &call);
	step->vivid = driver_call(&pair->vivid, &pair->model, &call);
	differences_reconcile(pair, step);
	if (memcmp(&step->rvivid, &step->vivid, sizeof(step->vivid)))
		return NULL;

	model_update(&pair->model, &call, &step->rvivid);
	return step;
}

/* Brings both queues to one known state. */
static bool start_afresh(struct pair *pair)
{
	struct call format = {
		.operation = S_FMT,
		.type = pair->model.type,
		.fourcc = V4L2_PIX_FMT_GREY,
	};

	for (int file = 0; file < FILES; file++)
		take_step(pair, (struct call){ .operation = REOPEN, .file = file });
	pair->model = (struct model){ .type = pair->model.type, .owner = NOBODY };
	return take_step(pair, format);
}

static bool report_coverage(const char *queue, const unsigned long *accepted, unsigned long steps)
{
	unsigned long total = 0;
	bool complete = true;

	for (int i = 0; i < OPERATIONS; i++) {
		total += accepted[i];
		if (!accepted[i] && steps >= THOROUGH_STEPS) {
			printf("# %s: no %s succeeded\n", queue, operation_name(i));
			complete = false;
		}
	}
	printf("# %s: %lu calls accepted, %lu refused; %lu buffers dequeued\n", queue, total,
	       steps - total, accepted[DQBUF]);
	differences_report(queue);
	return complete;
}

static bool compare_drivers(const struct queue *queue, unsigned long steps)
{
	struct pair pair = {
		.vivid.holds_last_output = true,
		.model = { .type = queue->type, .owner = NOBODY },
	};
	unsigned long accepted[OPERATIONS] = {};
	char name[32];
	bool agree;

	snprintf(name, sizeof(name), "rvivid-%s", queue->node);
	driver_open(&pair.rvivid, name, queue->type);
	snprintf(name, sizeof(name), "vivid-%s", queue->node);
	driver_open(&pair.vivid, name, queue->type);

	agree = start_afresh(&pair);
	for (unsigned long i = 0; agree && i < steps; i++) {
		const struct step *step = take_step(&pair, generate_call(&pair.model));

		if (step && !step->rvivid.value[ERRNO])
			accepted[step->call.operation]++;
		agree = step && (!step->diverged || start_afresh(&pair));
	}

	if (!agree)
		trace_print(queue->name);
	return agree && report_coverage(queue->name, accepted, steps);
}

static unsigned long parse_number(const char *name, const char *text, unsigned long minimum)
{
	unsigned long number;
	char *end;

	errno = 0;
	number = strtoul(text, &end, 10);
	if (!isdigit(text[0]) || *end || errno || number < minimum)
		ksft_exit_fail_msg("%s is '%s', but must be a whole number from %lu\n", name, text,
				   minimum);
	return number;
}

int main(int argc, char **argv)
{
	unsigned long steps = DEFAULT_STEPS, seed = DEFAULT_SEED;
	pid_t workers[QUEUES];

	ksft_print_header();
	if (argc > 3)
		ksft_exit_fail_msg("usage: %s [STEPS [SEED]]\n", argv[0]);
	if (argc > 1)
		steps = parse_number("STEPS", argv[1], QUEUES);
	if (argc > 2)
		seed = parse_number("SEED", argv[2], 0);
	ksft_set_plan(QUEUES);
	ksft_print_msg("%lu steps, seed %lu\n", steps, seed);
	load_drivers();

	/* Side by side, as a queue spends most of its time waiting for frames. */
	for (size_t i = 0; i < QUEUES; i++) {
		workers[i] = fork();
		must(workers[i] >= 0);
		if (!workers[i]) {
			static char report[1 << 16];

			/* One write keeps each queue's lines together. */
			stdout = fdopen(STDOUT_FILENO, "w");
			must(stdout);
			setvbuf(stdout, report, _IOFBF, sizeof(report));
			generate_seed(seed * QUEUES + i);
			exit(!compare_drivers(&queues[i], (steps + i) / QUEUES));
		}
	}

	for (size_t i = 0; i < QUEUES; i++) {
		int status;

		must(waitpid(workers[i], &status, 0) == workers[i]);
		ksft_test_result(!status, "%s\n", queues[i].name);
	}
	ksft_finished();
}
