/* SPDX-License-Identifier: GPL-2.0 */
/* Memory whose page faults wait, as they would for a FUSE server that does not answer. */
#ifndef RVIVID_SAFETY_STALL_H
#define RVIVID_SAFETY_STALL_H

#include <stddef.h>

struct stall {
	/* A userfaultfd, which is readable while a fault waits. */
	int fd;
	void *start;
	size_t length;
};

/* Stalls the first touch of each page of anonymous memory. Returns -errno if there is none. */
int stall_begin(struct stall *stall, void *start, size_t length);
/* Lets all faults go on. */
void stall_end(const struct stall *stall);

#endif
