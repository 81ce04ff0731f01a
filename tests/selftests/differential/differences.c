// SPDX-License-Identifier: GPL-2.0
/*
 * Where rvivid differs from vivid on purpose. Documentation/differences.rst
 * gives the reason for each, under the same name.
 *
 * Each function recognises its case, and turns vivid's reply into the one that
 * rvivid must give. If the queues are no longer alike, both start afresh.
 */
#include <errno.h>
#include <poll.h>
#include <stdio.h>

#include "differential.h"

static bool is_refusal(const struct reply *reply, int error)
{
	return reply->value[ERRNO] == (uint32_t)error;
}

static struct reply refusal(int error)
{
	return (struct reply){ .value[ERRNO] = error };
}

/* For a call on which vivid can say nothing of rvivid's reply. */
static void give_way(struct step *step)
{
	step->vivid = step->rvivid;
	step->diverged = true;
}

static bool reqbufs_zero_stops(struct pair *pair, struct step *step)
{
	const struct model *model = &pair->model;
	struct call stop = { .operation = STREAMOFF, .file = step->call.file, .type = model->type };

	if (step->call.operation != REQBUFS || step->call.count || !model->streaming ||
	    !model_may_use(model, step->call.file) || !is_refusal(&step->vivid, EBUSY))
		return false;

	driver_call(&pair->vivid, model, &stop);
	step->vivid = driver_call(&pair->vivid, model, &step->call);
	return true;
}

static bool last_output_returns(struct pair *pair, struct step *step)
{
	const struct model *model = &pair->model;

	if (!model_is_output(model) || !model->streaming || model->dead || model->queued != 1)
		return false;

	if (step->call.operation == POLL && step->call.flags & POLLOUT) {
		step->vivid.value[FLAGS] = step->call.flags & (POLLOUT | POLLWRNORM);
		return true;
	}
	if (step->call.operation == DQBUF && is_refusal(&step->vivid, EAGAIN) &&
	    !is_refusal(&step->rvivid, EAGAIN)) {
		give_way(step);
		return true;
	}
	return false;
}

static bool unfed_output_is_writable(struct pair *pair, struct step *step)
{
	const struct model *model = &pair->model;

	if (step->call.operation != POLL || !(step->call.flags & POLLOUT) ||
	    !model_is_output(model) || !model->streaming || model->dead || model->ever_queued ||
	    !model->buffers)
		return false;

	step->vivid.value[FLAGS] = step->call.flags & (POLLOUT | POLLWRNORM);
	return true;
}

static bool poll_respects_owner(struct pair *pair, struct step *step)
{
	const struct model *model = &pair->model;

	if (step->call.operation != POLL || !(step->vivid.value[FLAGS] & (POLLIN | POLLOUT)) ||
	    model->buffers || model->transferring || model_may_use(model, step->call.file))
		return false;

	step->vivid.value[FLAGS] = POLLERR;
	step->diverged = true;
	return true;
}

static bool same_capabilities(struct pair *pair, struct step *step)
{
	if (step->call.operation != REQBUFS || step->vivid.value[ERRNO])
		return false;

	step->vivid.value[CAPABILITIES] |= V4L2_BUF_CAP_SUPPORTS_MAX_NUM_BUFFERS;
	return true;
}

static const struct model_buffer *queried_idle_buffer(struct pair *pair, struct step *step)
{
	const struct model_buffer *buffer = model_buffer(&pair->model, step->call.index);

	if (step->call.operation != QUERYBUF || step->vivid.value[ERRNO])
		return NULL;
	return buffer->exists && !buffer->prepared && !buffer->queued ? buffer : NULL;
}

static bool idle_buffer_has_no_frame(struct pair *pair, struct step *step)
{
	if (!model_is_output(&pair->model) || !queried_idle_buffer(pair, step))
		return false;

	step->vivid.value[FLAGS] &= ~(V4L2_BUF_FLAG_KEYFRAME | V4L2_BUF_FLAG_PFRAME |
				      V4L2_BUF_FLAG_BFRAME | V4L2_BUF_FLAG_TIMECODE);
	step->vivid.value[FIELD] = V4L2_FIELD_ANY;
	step->vivid.value[TIMECODE] = 0;
	return true;
}

static bool refusal_changes_nothing(struct pair *pair, struct step *step)
{
	const uint32_t hints = V4L2_BUF_FLAG_NO_CACHE_INVALIDATE | V4L2_BUF_FLAG_NO_CACHE_CLEAN;
	const struct model_buffer *buffer = queried_idle_buffer(pair, step);
	const struct model *model = &pair->model;

	/* videobuf2 has just forgotten who owns the queue. */
	if (step->call.operation == TRANSFER && step->vivid.value[ERRNO] &&
	    !model_is_output(model) && model->owner == step->call.file) {
		step->diverged = true;
		return true;
	}
	if (!buffer || !buffer->refused)
		return false;

	step->vivid.value[FLAGS] &= ~hints;
	step->vivid.value[FLAGS] |= step->rvivid.value[FLAGS] & hints;
	for (int i = LENGTH; i < VALUES; i++)
		step->vivid.value[i] = step->rvivid.value[i];
	return true;
}

static bool bad_argument_is_invalid(struct pair *pair, struct step *step)
{
	bool bad_memory = call_hands_in_buffer(&step->call) && is_refusal(&step->vivid, EFAULT);
	bool bad_type = step->call.operation == S_FMT && is_refusal(&step->vivid, ENOTTY);

	if (!bad_memory && !bad_type)
		return false;

	step->vivid = refusal(EINVAL);
	return true;
}

/* Does videobuf2 check the call against a length other than its dma-buf's? */
static bool is_misjudged(const struct model *model, const struct call *call)
{
	if (!call_hands_in_buffer(call) || call->memory != V4L2_MEMORY_DMABUF)
		return false;

	for (uint32_t p = 0; p < model->planes; p++) {
		if (p && call->plane_of[p].length > BLOCK_SIZE)
			return true;
		if (model_is_output(model) && !call->plane_of[p].length)
			return true;
	}
	return call->type == V4L2_BUF_TYPE_VIDEO_OUTPUT && call->plane_of[0].bytesused;
}

static bool fits_dmabufs(const struct model *model, const struct call *call)
{
	for (uint32_t p = 0; p < model->planes; p++) {
		const struct call_plane *plane = &call->plane_of[p];
		uint64_t offset = V4L2_TYPE_IS_MULTIPLANAR(call->type) ? plane->data_offset : 0;
		uint64_t needed = offset + model->sizeimage[p];
		uint32_t length = plane->length ?: BLOCK_SIZE, used = plane->bytesused ?: length;

		if (length > BLOCK_SIZE)
			return false;
		if (model_is_output(model) && (used > length || used < needed))
			return false;
	}
	return true;
}

static bool dmabuf_has_its_own_length(struct pair *pair, struct step *step)
{
	bool fits = fits_dmabufs(&pair->model, &step->call);

	if (!is_misjudged(&pair->model, &step->call) ||
	    !is_refusal(fits ? &step->vivid : &step->rvivid, EINVAL) ||
	    (fits ? step->rvivid : step->vivid).value[ERRNO])
		return false;

	give_way(step);
	return true;
}

static bool write_completes_frames(struct pair *pair, struct step *step)
{
	if (step->call.operation != TRANSFER || !model_is_output(&pair->model) ||
	    step->rvivid.value[ERRNO] || !is_refusal(&step->vivid, EINVAL))
		return false;

	give_way(step);
	return true;
}

static bool format_follows_buffers(struct pair *pair, struct step *step)
{
	const struct model *model = &pair->model;
	bool busy = model->buffers || model->streaming || model->transferring;

	if (step->call.operation != S_FMT)
		return false;

	if (busy && model_is_output(model) && !step->vivid.value[ERRNO]) {
		step->vivid = refusal(EBUSY);
		return true;
	}
	if (!busy && model->owner != NOBODY && is_refusal(&step->vivid, EBUSY)) {
		give_way(step);
		return true;
	}
	return false;
}

static bool no_transfer_of_planes(struct pair *pair, struct step *step)
{
	const struct model *model = &pair->model;

	if (step->call.operation != TRANSFER || model->planes == 1 || model->buffers ||
	    model->streaming || !model_may_use(model, step->call.file))
		return false;

	step->vivid = refusal(EINVAL);
	return true;
}

static bool has_fault(const struct model *model, const struct call *call, int error)
{
	const struct model_buffer *buffer = model_buffer(model, call->index);

	switch (error) {
	case EINVAL:
		if (call->operation == REMOVE_BUFS)
			return call->spoiled || call->count > model->buffers;
		return call->spoiled || !buffer->exists || is_misjudged(model, call) ||
		       (call_hands_in_buffer(call) && (buffer->queued || buffer->prepared));
	case EBUSY:
		return !model_may_use(model, call->file) || model->transferring ||
		       (call->operation == REMOVE_BUFS && model->queued);
	case EIO:
		return model->dead;
	case EBADR:
		return call->operation == QBUF && call->flags & V4L2_BUF_FLAG_REQUEST_FD;
	case ENOBUFS:
		return call->operation == CREATE_BUFS && model->buffers >= VIDEO_MAX_FRAME;
	default:
		return false;
	}
}

static bool either_of_two_faults(struct pair *pair, struct step *step)
{
	uint32_t ours = step->rvivid.value[ERRNO], theirs = step->vivid.value[ERRNO];

	if (ours == theirs || !has_fault(&pair->model, &step->call, ours) ||
	    !has_fault(&pair->model, &step->call, theirs))
		return false;

	step->vivid = step->rvivid;
	return true;
}

#define DIFFERENCE(function) { #function, function }

static struct difference {
	const char *name;
	bool (*reconcile)(struct pair *pair, struct step *step);
	unsigned long times;
} differences[] = {
	DIFFERENCE(reqbufs_zero_stops),
	DIFFERENCE(same_capabilities),
	DIFFERENCE(last_output_returns),
	DIFFERENCE(unfed_output_is_writable),
	DIFFERENCE(poll_respects_owner),
	DIFFERENCE(idle_buffer_has_no_frame),
	DIFFERENCE(refusal_changes_nothing),
	DIFFERENCE(bad_argument_is_invalid),
	DIFFERENCE(dmabuf_has_its_own_length),
	DIFFERENCE(format_follows_buffers),
	DIFFERENCE(no_transfer_of_planes),
	DIFFERENCE(write_completes_frames),
	DIFFERENCE(either_of_two_faults),
	{}
};

void differences_reconcile(struct pair *pair, struct step *step)
{
	for (struct difference *each = differences; each->name; each++)
		each->times += each->reconcile(pair, step);
}

void differences_report(const char *queue)
{
	for (const struct difference *each = differences; each->name; each++)
		if (each->times)
			printf("# %s: %s, %lu times\n", queue, each->name, each->times);
}
