/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One step of the differential test:
 *
 *   generate.c     draws a call, guided by the model
 *   driver.c       makes the call on rvivid and on vivid
 *   differences.c  brings vivid's reply in line where rvivid differs on purpose
 *   main.c         compares the replies
 *   model.c        notes what the agreed reply says about the queue
 */
#ifndef RVIVID_DIFFERENTIAL_H
#define RVIVID_DIFFERENTIAL_H

#include <linux/videodev2.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "../lib/memory.h"

#define FILES		2
#define MAPPINGS	4
#define MAX_BUFFERS	64
#define MAX_PLANES	3
#define NOBODY		(-1)
/* What reserved fields are sent with. */
#define JUNK		0xa5

/* User memory and dma-bufs are drawn from a pool of blocks, each larger than any plane. */
#define BLOCKS		4
#define BLOCK_SIZE	(128 * 1024)

enum operation {
	S_FMT,
	REQBUFS,
	CREATE_BUFS,
	REMOVE_BUFS,
	QUERYBUF,
	PREPARE_BUF,
	QBUF,
	DQBUF,
	EXPBUF,
	STREAMON,
	STREAMOFF,
	MMAP,
	MUNMAP,
	POLL,
	TRANSFER,	/* read() or write() */
	KILL_QUEUE,	/* "Inject Fatal Streaming Error" */
	REOPEN,
	OPERATIONS
};

/* Stand-ins for a block of the pool. */
enum {
	BLOCK_INVALID = BLOCKS,	/* an unmapped address, or a closed descriptor */
	BLOCK_UNSUITABLE,	/* inaccessible memory, or a descriptor that is no dma-buf */
};

struct call_plane {
	uint32_t block;
	uint32_t length;
	uint32_t bytesused;
	uint32_t data_offset;
};

/* A call, in terms that hold for both drivers. */
struct call {
	enum operation operation;
	int file;
	uint32_t type;
	uint32_t memory;
	uint32_t index;
	uint32_t count;		/* of buffers or bytes */
	uint32_t flags;		/* also poll events and mmap flags */
	uint32_t protection;
	uint32_t field;
	uint32_t fourcc;
	uint32_t plane;
	uint32_t mapping;
	uint32_t planes;
	struct call_plane plane_of[MAX_PLANES];
	bool spoiled;		/* an argument was drawn to be wrong */
	bool fail_frame;	/* STREAMON: inject an error into the first frame */
};

/* All that is compared. Addresses, offsets, times and sequence numbers are the drivers' own. */
enum value {
	ERRNO,
	COUNT,
	INDEX,
	FLAGS,
	CAPABILITIES,
	LIMIT,
	TYPE,
	MEMORY,
	FIELD,
	TIMECODE,
	RESERVED,
	PLANES,
	LENGTH,
	BYTESUSED = LENGTH + MAX_PLANES,
	DATA_OFFSET = BYTESUSED + MAX_PLANES,
	VALUES = DATA_OFFSET + MAX_PLANES
};

struct reply {
	uint32_t value[VALUES];
};

struct model_buffer {
	bool exists;
	bool prepared;
	bool queued;
	bool refused;	/* at its latest QBUF or PREPARE_BUF */
	uint32_t size[MAX_PLANES];
};

/* Enough of a queue's state to aim calls, and to know when to wait. It predicts no reply. */
struct model {
	uint32_t type;
	uint32_t planes;
	uint32_t sizeimage[MAX_PLANES];

	int owner;
	uint32_t memory;
	uint32_t memory_flags;
	bool streaming;
	bool transferring;	/* by read() or write() */
	bool dead;
	bool ever_queued;	/* since the latest stop */

	uint32_t buffers;
	struct model_buffer buffer[MAX_BUFFERS];
	uint32_t queued;
	uint32_t order[MAX_BUFFERS];
};

struct mapping {
	void *address;
	size_t length;
	int file;
};

/* One driver's node. */
struct driver {
	int number;
	/* vivid finishes an output buffer only once the next is queued. */
	bool holds_last_output;
	int fd[FILES];
	struct mapping mapping[MAPPINGS];
	struct plane user_block[BLOCKS + 2];
	struct plane dmabuf_block[BLOCKS + 2];
};

struct pair {
	struct driver rvivid;
	struct driver vivid;
	struct model model;
};

struct step {
	struct call call;
	struct reply rvivid;
	struct reply vivid;
	/* A deliberate difference has left the two queues in different states. */
	bool diverged;
};

static inline bool call_hands_in_buffer(const struct call *call)
{
	return call->operation == QBUF || call->operation == PREPARE_BUF;
}

/* generate.c */
void generate_seed(uint64_t seed);
struct call generate_call(const struct model *model);

/* driver.c */
void driver_open(struct driver *driver, const char *name, uint32_t type);
struct reply driver_call(struct driver *driver, const struct model *model, const struct call *call);

/* buffer.c */
int exchange_buffer(const struct driver *driver, const struct call *call, unsigned long request,
		    uint32_t *value);
/* Returns the mmap offset of a plane, or -errno. */
int64_t find_offset(int fd, uint32_t type, uint32_t index, uint32_t plane);

/* model.c */
void model_update(struct model *model, const struct call *call, const struct reply *reply);
bool model_is_output(const struct model *model);
bool model_may_use(const struct model *model, int file);
/* Returns the buffer at @index, or one that does not exist. */
const struct model_buffer *model_buffer(const struct model *model, uint32_t index);
/* Are enough buffers queued that both drivers finish the oldest, once they stream? */
bool model_is_fed(const struct model *model);
/* Will both drivers finish the oldest queued buffer with no further call? */
bool model_will_finish(const struct model *model);

/* differences.c */
void differences_reconcile(struct pair *pair, struct step *step);
void differences_report(const char *queue);

/* trace.c */
const char *operation_name(enum operation operation);
struct step *trace_next(void);
void trace_print(const char *queue);

#endif
