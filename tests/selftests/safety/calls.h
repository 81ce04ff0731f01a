/* SPDX-License-Identifier: GPL-2.0 */
/* Every ioctl of a node but those that move buffers, each with a sound argument. */
#ifndef RVIVID_SAFETY_CALLS_H
#define RVIVID_SAFETY_CALLS_H

#include <linux/ioctl.h>

#include "../lib/target.h"

/* An ioctl's argument, with room for all that it can point to, whatever its counts say. */
struct argument {
	union {
		uint32_t words[_IOC_SIZEMASK / 4];
		v4l2_std_id standard;
		struct v4l2_format format;
		struct v4l2_control control;
		struct v4l2_ext_controls controls;
		struct v4l2_edid edid;
	};
	struct v4l2_ext_control control_list[V4L2_CID_MAX_CTRLS];
	uint8_t payload[256 * 128];
};

struct call_site {
	const struct target *target;
	const struct node *queue;
	/* Picks among inputs, formats, controls and so on. 0 is always valid. */
	uint32_t choice;
};

struct call {
	const char *name;
	unsigned long request;
	void (*fill)(struct call_site site, struct argument *argument);
	/* If set, the argument is this ioctl's reply, which adjust() may then change. */
	unsigned long getter;
	void (*adjust)(struct call_site site, struct argument *argument);
};

/* Ends with a row that has no name. */
extern const struct call calls[];
extern const unsigned int call_count;

#define for_each_call(call)	for (const struct call *call = calls; call->name; call++)

void fill_argument(const struct call *call, struct call_site site, struct argument *argument);
/* Points the argument at its own arrays. */
void aim_argument(unsigned long request, struct argument *argument);
const struct call *find_call(unsigned long request);
int set_in_request(int fd, uint32_t id, int32_t value, int request);

#endif
