// SPDX-License-Identifier: GPL-2.0
/* Keeps the latest steps, to show how a disagreement came about. */
#include <stdio.h>
#include <string.h>

#include "differential.h"

#define KEPT_STEPS	16

static const char *const operation_names[OPERATIONS] = {
	[S_FMT] = "S_FMT",
	[REQBUFS] = "REQBUFS",
	[CREATE_BUFS] = "CREATE_BUFS",
	[REMOVE_BUFS] = "REMOVE_BUFS",
	[QUERYBUF] = "QUERYBUF",
	[PREPARE_BUF] = "PREPARE_BUF",
	[QBUF] = "QBUF",
	[DQBUF] = "DQBUF",
	[EXPBUF] = "EXPBUF",
	[STREAMON] = "STREAMON",
	[STREAMOFF] = "STREAMOFF",
	[MMAP] = "MMAP",
	[MUNMAP] = "MUNMAP",
	[POLL] = "POLL",
	[TRANSFER] = "TRANSFER",
	[KILL_QUEUE] = "KILL_QUEUE",
	[REOPEN] = "REOPEN",
};

/* The values of later planes follow the first plane's, without a name. */
static const char *const value_names[VALUES] = {
	[COUNT] = "COUNT",
	[INDEX] = "INDEX",
	[FLAGS] = "FLAGS",
	[CAPABILITIES] = "CAPABILITIES",
	[LIMIT] = "LIMIT",
	[TYPE] = "TYPE",
	[MEMORY] = "MEMORY",
	[FIELD] = "FIELD",
	[TIMECODE] = "TIMECODE",
	[RESERVED] = "RESERVED",
	[PLANES] = "PLANES",
	[LENGTH] = "LENGTH",
	[BYTESUSED] = "BYTESUSED",
	[DATA_OFFSET] = "DATA_OFFSET",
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
	int error = reply->value[ERRNO];

	printf("#\t%s: %s", driver, error ? strerrorname_np(error) : "OK");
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
