// SPDX-License-Identifier: GPL-2.0
/* Keeps the latest steps, to show how a disagreement came about. */
#include <stdio.h>
#include <string.h>

#include "differential.h"

#define KEPT_STEPS	16

#define NAME(identifier) [identifier] = #identifier

static const char *const operation_names[OPERATIONS] = {
	NAME(S_FMT), NAME(REQBUFS), NAME(CREATE_BUFS), NAME(REMOVE_BUFS), NAME(QUERYBUF),
	NAME(PREPARE_BUF), NAME(QBUF), NAME(DQBUF), NAME(EXPBUF), NAME(STREAMON), NAME(STREAMOFF),
	NAME(MMAP), NAME(MUNMAP), NAME(POLL), NAME(TRANSFER), NAME(KILL_QUEUE), NAME(REOPEN),
};

/* The values of later planes follow the first plane's, without a name. */
static const char *const value_names[VALUES] = {
	NAME(COUNT), NAME(INDEX), NAME(FLAGS), NAME(CAPABILITIES), NAME(LIMIT), NAME(TYPE),
	NAME(MEMORY), NAME(FIELD), NAME(TIMECODE), NAME(RESERVED), NAME(PLANES), NAME(LENGTH),
	NAME(BYTESUSED), NAME(DATA_OFFSET),
};

static struct step steps[KEPT_STEPS];
static unsigned long taken;

const char *operation_name(enum operation operation)
{
	return operation_names[operation];
}

struct step *trace_next(void)
{
	struct step *step = &steps[taken++ % KEPT_STEPS];

	*step = (struct step){};
	return step;
}

static void print_call(const struct call *call)
{
	printf("%s file %d type %u memory %u index %u count %u flags %#x field %u planes %u",
	       operation_name(call->operation), call->file, call->type, call->memory, call->index,
	       call->count, call->flags, call->field, call->planes);
	for (int p = 0; p < MAX_PLANES && call->plane_of[p].length | call->plane_of[p].block; p++)
		printf(" [block %u length %#x bytesused %#x data_offset %#x]",
		       call->plane_of[p].block, call->plane_of[p].length,
		       call->plane_of[p].bytesused, call->plane_of[p].data_offset);
}

static void print_reply(const char *driver, const struct reply *reply)
{
	printf("#\t%s: %s", driver, reply->value[ERRNO] ? strerrorname_np(reply->value[ERRNO]) : "OK");
	for (int i = ERRNO + 1; i < VALUES; i++) {
		if (reply->value[i] && value_names[i])
			printf(" %s %#x", value_names[i], reply->value[i]);
		else if (reply->value[i])
			printf(",%#x", reply->value[i]);
	}
	printf("\n");
}

void trace_print(const char *queue)
{
	for (unsigned long i = taken > KEPT_STEPS ? taken - KEPT_STEPS : 0; i < taken; i++) {
		const struct step *step = &steps[i % KEPT_STEPS];

		printf("# %s, call %lu: ", queue, i);
		print_call(&step->call);
		printf("\n");
		print_reply("rvivid", &step->rvivid);
		if (i == taken - 1)
			print_reply(" vivid", &step->vivid);
	}
}
