/* SPDX-License-Identifier: GPL-2.0 */
/* What the trials share. Each sets up, measures once, and reports named figures. */
#ifndef RVIVID_PROBE_H
#define RVIVID_PROBE_H

#include "lib/queue.h"
#include "lib/system.h"

#define BUFFERS		4

/* The words of the command line, after the name of the trial. */
struct job {
	const char *driver;
	uint32_t fourcc, target_fourcc;
	unsigned int width, height;
	/* 0 means unpaced. */
	unsigned int fps;
	unsigned int frames;
	unsigned int buffers;
};

bool is_ours(const struct job *job);
void report(const char *name, double value);
double median(double *values, unsigned int count);

/* The processor time of the whole guest, as its host counts it. */
void meter_start(void);
/* Reports the nanoseconds that each of @count rounds took. */
void meter_report(const char *name, unsigned int count);

/*
 * Reports "floor": memcpy between the buffers that a driver has just used, or
 * memset if @from is NULL. And "overhead": what the system calls and the sleep
 * of the job's frames add to that, when the calls do nothing.
 */
void measure_floor(const struct job *job, const struct node *from, const struct node *to);

/* Loads the job's driver, if that has not been done. */
void load_driver(const struct job *job);
/* Opens "vid-cap" or "vid-out" of a device, at the job's format and rate. */
struct node *open_paced(const struct job *job, unsigned int device, const char *kind);
/* Passes exactly @frames through a stream, of which no buffer is queued before or after. */
void cycle(const struct node *node, unsigned int frames);
/* The same for two streams, in step. Output buffers hold @bytes_used each, unless it is NULL. */
void cycle_both(const struct node *output, const struct node *capture, unsigned int frames,
		const uint32_t *bytes_used);
/* Fills all buffers with something like video: in limited range, and nowhere flat. */
void fill_with_video(const struct node *node);

void trial_bars(const struct job *job);
void trial_noise(const struct job *job);
void trial_first_frame(const struct job *job);
void trial_scaling(const struct job *job);
void trial_arrivals(const struct job *job);
void trial_convert(const struct job *job);
void trial_codec(const struct job *job);
void trial_loop(const struct job *job);
void trial_delay(const struct job *job);
void trial_osd(const struct job *job);
void trial_exchange(const struct job *job);
void trial_allocations(const struct job *job);
void trial_footprint(const struct job *job);
void trial_wake_ups(const struct job *job);

#endif
