// SPDX-License-Identifier: GPL-2.0
/* Follows the state of a queue through the replies that both drivers agreed on. */
#include <poll.h>
#include <string.h>

#include "differential.h"

bool model_is_output(const struct model *model)
{
	return V4L2_TYPE_IS_OUTPUT(model->type);
}

bool model_may_use(const struct model *model, int file)
{
	return model->owner == NOBODY || model->owner == file;
}

const struct model_buffer *model_buffer(const struct model *model, uint32_t index)
{
	static const struct model_buffer missing;

	return index < MAX_BUFFERS ? &model->buffer[index] : &missing;
}

bool model_is_fed(const struct model *model)
{
	/* vivid holds an output buffer until the next one is queued. */
	return model->queued > (model_is_output(model) ? 1 : 0);
}

bool model_will_finish(const struct model *model)
{
	return model->streaming && !model->dead && model_is_fed(model);
}

static void stop(struct model *model)
{
	model->streaming = false;
	model->dead = false;
	model->ever_queued = false;
	model->queued = 0;
	for (int i = 0; i < MAX_BUFFERS; i++) {
		model->buffer[i].prepared = false;
		model->buffer[i].queued = false;
	}
}

static void release(struct model *model)
{
	stop(model);
	model->transferring = false;
	model->owner = NOBODY;
	model->buffers = 0;
	memset(model->buffer, 0, sizeof(model->buffer));
}

static void add_buffers(struct model *model, const struct call *call, const struct reply *reply)
{
	if (!reply->value[COUNT])
		return;

	model->owner = call->file;
	model->memory = call->memory;
	model->memory_flags = reply->value[FLAGS];
	model->buffers += reply->value[COUNT];
	for (uint32_t i = 0; i < reply->value[COUNT]; i++) {
		struct model_buffer *buffer = &model->buffer[reply->value[INDEX] + i];

		buffer->exists = true;
		for (uint32_t p = 0; p < model->planes; p++)
			buffer->size[p] = call->operation == REQBUFS ? model->sizeimage[p] :
								       call->plane_of[p].length;
	}
}

static void remove_buffers(struct model *model, const struct call *call)
{
	for (uint32_t i = 0; i < call->count; i++)
		model->buffer[call->index + i] = (struct model_buffer){};
	model->buffers -= call->count;
}

static void queue(struct model *model, uint32_t index)
{
	model->buffer[index].prepared = false;
	model->buffer[index].queued = true;
	model->order[model->queued++] = index;
	model->ever_queued = true;
}

static void dequeue(struct model *model)
{
	model->buffer[model->order[0]].queued = false;
	model->queued--;
	memmove(model->order, model->order + 1, model->queued * sizeof(model->order[0]));
}

static void start_transfer(struct model *model, const struct call *call)
{
	if (model->buffers || model->transferring)
		return;
	model->transferring = true;
	model->owner = call->file;
}

void model_update(struct model *model, const struct call *call, const struct reply *reply)
{
	const struct model_buffer *buffer = model_buffer(model, call->index);

	if (call_hands_in_buffer(call) && buffer->exists && !buffer->prepared && !buffer->queued)
		model->buffer[call->index].refused = reply->value[ERRNO];
	if (reply->value[ERRNO])
		return;

	switch (call->operation) {
	case S_FMT:
		model->planes = reply->value[PLANES];
		memcpy(model->sizeimage, &reply->value[LENGTH], sizeof(model->sizeimage));
		break;
	case REQBUFS:
		release(model);
		add_buffers(model, call, reply);
		break;
	case CREATE_BUFS:
		add_buffers(model, call, reply);
		break;
	case REMOVE_BUFS:
		remove_buffers(model, call);
		break;
	case PREPARE_BUF:
		model->buffer[call->index].prepared = true;
		break;
	case QBUF:
		queue(model, call->index);
		break;
	case DQBUF:
		dequeue(model);
		break;
	case STREAMON:
		model->streaming = true;
		break;
	case STREAMOFF:
		stop(model);
		break;
	case POLL:
		if (reply->value[FLAGS] & (POLLIN | POLLOUT))
			start_transfer(model, call);
		break;
	case TRANSFER:
		start_transfer(model, call);
		break;
	case KILL_QUEUE:
		model->dead = model->streaming;
		break;
	case REOPEN:
		if (model->owner == call->file)
			release(model);
		break;
	default:
		break;
	}
}
