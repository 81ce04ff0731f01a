// SPDX-License-Identifier: GPL-2.0
/*
 * Draws calls. Most make sense in the queue's state, so that deep states are
 * reached; some have one wrong argument, or come from the wrong file.
 */
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>

#include "kselftest.h"

#include "differential.h"

#define PICK(...) ({							\
	const uint32_t choices[] = { __VA_ARGS__ };			\
	choices[below(ARRAY_SIZE(choices))];				\
})

static uint64_t random_state;

void generate_seed(uint64_t seed)
{
	random_state = seed;
}

/* SplitMix64, so that a seed means the same with any C library. */
static uint32_t below(uint32_t limit)
{
	uint64_t bits = random_state += 0x9e3779b97f4a7c15;

	bits = (bits ^ bits >> 30) * 0xbf58476d1ce4e5b9;
	bits = (bits ^ bits >> 27) * 0x94d049bb133111eb;
	return (bits ^ bits >> 31) % limit;
}

static bool one_in(uint32_t times)
{
	return !below(times);
}

static uint32_t some_bits(uint32_t mask)
{
	return below(UINT32_MAX) & mask;
}

enum phase { EMPTY, ALLOCATED, STREAMING, TRANSFERRING, PHASES };

static const uint8_t weights[OPERATIONS][PHASES] = {
	[S_FMT]		= { 12,  2,  1,  2 },
	[REQBUFS]	= { 30,  4,  2,  2 },
	[CREATE_BUFS]	= { 12,  6,  4,  2 },
	[REMOVE_BUFS]	= {  2,  6,  4,  2 },
	[QUERYBUF]	= {  2, 16, 14,  2 },
	[PREPARE_BUF]	= {  2, 10,  8,  2 },
	[QBUF]		= {  2, 22, 26,  2 },
	[DQBUF]		= {  2,  2, 14,  2 },
	[EXPBUF]	= {  2,  4,  3,  2 },
	[STREAMON]	= {  2,  7,  2,  2 },
	[STREAMOFF]	= {  2,  2,  4,  2 },
	[MMAP]		= {  2,  6,  4,  2 },
	[MUNMAP]	= {  2,  2,  2,  1 },
	[POLL]		= {  2,  2,  5,  3 },
	[TRANSFER]	= {  2,  1,  1,  8 },
	[KILL_QUEUE]	= {  1,  1,  1,  0 },
	[REOPEN]	= {  2,  2,  1,  6 },
};

static enum phase phase_of(const struct model *model)
{
	if (model->transferring)
		return TRANSFERRING;
	if (model->streaming)
		return STREAMING;
	return model->buffers ? ALLOCATED : EMPTY;
}

static enum operation draw_operation(enum phase phase)
{
	enum operation operation = 0;
	uint32_t total = 0, ticket;

	for (int i = 0; i < OPERATIONS; i++)
		total += weights[i][phase];
	for (ticket = below(total); ticket >= weights[operation][phase]; operation++)
		ticket -= weights[operation][phase];
	return operation;
}

/* Prefers a buffer that exists and, if @idle, one that is not queued. */
static uint32_t draw_index(const struct model *model, bool idle)
{
	uint32_t candidates[MAX_BUFFERS], count = 0;

	for (uint32_t i = 0; i < MAX_BUFFERS; i++)
		if (model->buffer[i].exists && !(idle && model->buffer[i].queued))
			candidates[count++] = i;
	return count ? candidates[below(count)] : below(4);
}

static uint32_t draw_memory(void)
{
	return PICK(V4L2_MEMORY_MMAP, V4L2_MEMORY_USERPTR, V4L2_MEMORY_DMABUF);
}

static uint32_t draw_count(void)
{
	return one_in(40) ? PICK(31, 32, 33, 64, 65, UINT32_MAX) : below(6);
}

static uint32_t draw_fourcc(const struct model *model)
{
	if (V4L2_TYPE_IS_MULTIPLANAR(model->type) && !one_in(3))
		return PICK(V4L2_PIX_FMT_NV12M, V4L2_PIX_FMT_YUV420M);
	return PICK(V4L2_PIX_FMT_GREY, V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_YUV420, V4L2_PIX_FMT_UYVY);
}

static void draw_payload(const struct model *model, struct call *call, uint32_t p)
{
	struct call_plane *plane = &call->plane_of[p];
	uint32_t spare = plane->length - model->sizeimage[p];

	if (V4L2_TYPE_IS_MULTIPLANAR(model->type) && one_in(2))
		plane->data_offset = below(spare + 1);
	plane->bytesused = PICK(0, plane->length, plane->data_offset + model->sizeimage[p]);
}

static void draw_buffer(const struct model *model, struct call *call)
{
	const struct model_buffer *buffer = model_buffer(model, call->index);

	call->field = PICK(V4L2_FIELD_ANY, V4L2_FIELD_NONE);
	call->flags = some_bits(V4L2_BUF_FLAG_NO_CACHE_INVALIDATE | V4L2_BUF_FLAG_NO_CACHE_CLEAN |
				V4L2_BUF_FLAG_TIMECODE);
	call->flags |= PICK(0, V4L2_BUF_FLAG_KEYFRAME, V4L2_BUF_FLAG_PFRAME, V4L2_BUF_FLAG_BFRAME);
	/* Applications often send back what DQBUF gave them. */
	if (one_in(4))
		call->flags |= some_bits(V4L2_BUF_FLAG_MAPPED | V4L2_BUF_FLAG_QUEUED |
					 V4L2_BUF_FLAG_DONE | V4L2_BUF_FLAG_ERROR |
					 V4L2_BUF_FLAG_PREPARED | V4L2_BUF_FLAG_TIMESTAMP_MASK |
					 V4L2_BUF_FLAG_TSTAMP_SRC_MASK);

	for (uint32_t p = 0; p < model->planes; p++) {
		struct call_plane *plane = &call->plane_of[p];

		plane->block = below(BLOCKS);
		plane->length = buffer->exists ? buffer->size[p] : model->sizeimage[p];
		if (call->memory != V4L2_MEMORY_MMAP && one_in(3))
			plane->length += below(4096);
		if (model_is_output(model))
			draw_payload(model, call, p);
		if (call->memory == V4L2_MEMORY_DMABUF && one_in(12))
			plane->length = 0;
	}
}

static void draw_arguments(const struct model *model, struct call *call)
{
	bool output = model_is_output(model);

	switch (call->operation) {
	case S_FMT:
		call->fourcc = draw_fourcc(model);
		break;
	case REQBUFS:
		call->memory = draw_memory();
		call->count = draw_count();
		call->flags = some_bits(V4L2_MEMORY_FLAG_NON_COHERENT);
		break;
	case CREATE_BUFS:
		call->count = draw_count();
		call->flags = model->buffers ? model->memory_flags :
					       some_bits(V4L2_MEMORY_FLAG_NON_COHERENT);
		for (uint32_t p = 0; p < model->planes; p++)
			call->plane_of[p].length = model->sizeimage[p] + PICK(0, 1, 4096);
		break;
	case REMOVE_BUFS:
		call->count = PICK(0, 1, 1, 1, 2, 3);
		if (one_in(6)) {
			call->index = 0;
			call->count = model->buffers;
		}
		break;
	case PREPARE_BUF:
	case QBUF:
		call->index = draw_index(model, !one_in(8));
		draw_buffer(model, call);
		break;
	case EXPBUF:
		call->flags = PICK(O_RDONLY, O_WRONLY, O_RDWR) | some_bits(O_CLOEXEC);
		break;
	case STREAMON:
		call->fail_frame = one_in(3) && !model->streaming && model_is_fed(model);
		break;
	case MMAP:
		call->flags = MAP_SHARED;
		call->protection = PICK(PROT_READ | PROT_WRITE, output ? PROT_WRITE : PROT_READ);
		call->count = PICK(1, model_buffer(model, call->index)->size[call->plane] ?: 1);
		break;
	case POLL:
		call->flags = PICK(POLLIN | POLLOUT, POLLIN | POLLRDNORM, POLLOUT | POLLWRNORM,
				   POLLPRI);
		break;
	case TRANSFER:
		call->count = PICK(1, model->sizeimage[0] / 3, model->sizeimage[0], BLOCK_SIZE);
		break;
	default:
		break;
	}
}

static void spoil_plane(const struct model *model, struct call *call)
{
	struct call_plane *plane = &call->plane_of[call->plane];

	switch (below(6)) {
	case 0:
		plane->block = PICK(BLOCK_INVALID, BLOCK_UNSUITABLE);
		break;
	case 1:
		plane->length = PICK(1, model->sizeimage[call->plane] - 1, 2 * BLOCK_SIZE);
		break;
	case 2:
		plane->bytesused = PICK(1, model->sizeimage[call->plane] - 1, UINT32_MAX);
		break;
	case 3:
		plane->data_offset = PICK(plane->length, plane->bytesused, UINT32_MAX);
		break;
	case 4:
		call->field = V4L2_FIELD_ALTERNATE;
		break;
	default:
		call->flags |= V4L2_BUF_FLAG_REQUEST_FD;
	}
}

/* Spoils an argument that only this operation has. */
static void spoil_particular(const struct model *model, struct call *call)
{
	switch (call->operation) {
	case REQBUFS:
		call->flags = below(UINT8_MAX + 1);
		break;
	case CREATE_BUFS:
		if (one_in(3))
			call->flags ^= V4L2_MEMORY_FLAG_NON_COHERENT;
		else
			call->plane_of[call->plane].length =
				PICK(0, model->sizeimage[call->plane] - 1);
		break;
	case REMOVE_BUFS:
		call->count = PICK(model->buffers, model->buffers + 1, UINT32_MAX);
		break;
	case PREPARE_BUF:
	case QBUF:
		spoil_plane(model, call);
		break;
	case EXPBUF:
		if (one_in(2))
			call->flags |= PICK(O_NONBLOCK, O_APPEND, 1U << 31);
		else
			call->plane = PICK(model->planes, VIDEO_MAX_PLANES, UINT32_MAX);
		break;
	case MMAP:
		if (one_in(3))
			call->flags = MAP_PRIVATE;
		else if (one_in(2))
			call->protection = model_is_output(model) ? PROT_READ : PROT_WRITE;
		else
			call->count = 2 * BLOCK_SIZE;
		break;
	default:
		break;
	}
}

static void spoil_argument(const struct model *model, struct call *call)
{
	switch (below(8)) {
	case 0:
		call->type = PICK(0, V4L2_BUF_TYPE_VIDEO_CAPTURE, V4L2_BUF_TYPE_VIDEO_OUTPUT,
				  V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE,
				  V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE, V4L2_BUF_TYPE_VBI_CAPTURE,
				  V4L2_BUF_TYPE_META_OUTPUT, V4L2_BUF_TYPE_PRIVATE);
		break;
	case 1:
		call->memory = PICK(0, V4L2_MEMORY_OVERLAY, 5, draw_memory(), draw_memory());
		break;
	case 2:
		call->index = PICK(model->buffers, MAX_BUFFERS - 1, MAX_BUFFERS, UINT32_MAX);
		break;
	case 3:
		call->planes = PICK(0, model->planes - 1, model->planes + 1, VIDEO_MAX_PLANES + 1);
		break;
	default:
		spoil_particular(model, call);
	}
}

struct call generate_call(const struct model *model)
{
	struct call call = { .type = model->type, .planes = model->planes };

	call.operation = draw_operation(phase_of(model));
	/* Taking the buffer that vivid holds on to would end the sequence. */
	if (call.operation == DQBUF && model->queued && !model_is_fed(model) && !one_in(10))
		call.operation = QBUF;
	call.file = model->owner == NOBODY || one_in(8) ? below(FILES) : model->owner;
	call.memory = model->buffers ? model->memory : draw_memory();
	call.index = draw_index(model, false);
	call.plane = below(model->planes);
	call.mapping = below(MAPPINGS);
	draw_arguments(model, &call);

	call.spoiled = one_in(5);
	if (call.spoiled)
		spoil_argument(model, &call);
	/* An error that was injected and not delivered would strike at an unknown time. */
	if (call.type != model->type || call.file != model->owner)
		call.fail_frame = false;
	return call;
}
