// SPDX-License-Identifier: GPL-2.0
/* An actor's moves with buffers and requests. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../lib/system.h"
#include "form.h"
#include "moves.h"
#include "stall.h"

#define POLL_MS		5
#define STALL_MS	20

static int spoilt_ioctl(struct hand *hand, unsigned long request, void *argument)
{
	spoil_sometimes(argument, _IOC_SIZE(request));
	return scored(hand, xioctl(hand->queue->fd, request, argument));
}

static int spoilt_buffer_ioctl(struct hand *hand, unsigned long request, struct buffer *buffer)
{
	if (one_in(2))
		spoil_sometimes(&buffer->v4l2, sizeof(buffer->v4l2));
	else
		spoil_sometimes(buffer->planes, sizeof(buffer->planes[0]));
	return scored(hand, buffer_ioctl(hand->queue, request, buffer));
}

static struct buffer chosen_buffer(const struct hand *hand)
{
	struct buffer buffer = target_buffer(hand->target, hand->queue, hand->index);

	/* Whatever size the format has by now. */
	for (int i = 0; hand->target->kind != DECODER && i < MAX_PLANES; i++)
		buffer.planes[i].bytesused = 0;
	return buffer;
}

static void request_buffers(struct hand *hand)
{
	struct v4l2_requestbuffers request = {
		.count = one_in(2) ? 0 : 1 + hand->index,
		.type = hand->queue->type,
		.memory = hand->queue->memory,
	};

	spoilt_ioctl(hand, VIDIOC_REQBUFS, &request);
}

static void create_buffers(struct hand *hand)
{
	struct v4l2_create_buffers create = create_as_now(hand->queue, hand->index % 2);

	spoilt_ioctl(hand, VIDIOC_CREATE_BUFS, &create);
}

static void remove_buffers(struct hand *hand)
{
	struct v4l2_remove_buffers remove = { hand->index, 1, hand->queue->type };

	spoilt_ioctl(hand, VIDIOC_REMOVE_BUFS, &remove);
}

static void prepare_buffer(struct hand *hand)
{
	spoilt_buffer_ioctl(hand, VIDIOC_PREPARE_BUF, (struct buffer[]){ chosen_buffer(hand) });
}

static void queue_directly(struct hand *hand)
{
	spoilt_buffer_ioctl(hand, VIDIOC_QBUF, (struct buffer[]){ chosen_buffer(hand) });
}

static void start_stream(struct hand *hand)
{
	spoilt_ioctl(hand, VIDIOC_STREAMON, &(int){ hand->queue->type });
}

static void stop_stream(struct hand *hand)
{
	spoilt_ioctl(hand, VIDIOC_STREAMOFF, &(int){ hand->queue->type });
}

static void export_buffer(struct hand *hand)
{
	struct v4l2_exportbuffer export = {
		.type = hand->queue->type,
		.index = hand->index,
		.flags = O_RDWR,
	};

	put_in_slot(hand, spoilt_ioctl(hand, VIDIOC_EXPBUF, &export) ?: export.fd,
		    SLOT_DMABUFS + random_below(BUFFERS));
}

static void attach(struct hand *hand)
{
	const struct node *queue = hand->queue;
	struct buffer buffer = chosen_buffer(hand);
	int dmabuf = SLOT_DMABUFS + hand->index;

	if (spoilt_buffer_ioctl(hand, VIDIOC_QUERYBUF, &buffer))
		return;
	if (queue->memory == V4L2_MEMORY_DMABUF)
		scored(hand, checked(dup2(SLOT_SPARE_DMABUF, dmabuf)));

	for (int i = 0; i < queue->format.num_planes; i++) {
		uint8_t *area = area_of(queue, hand->index, i);

		if (queue->memory == V4L2_MEMORY_MMAP)
			map_area(hand, area, buffer.planes[i].length, queue->fd,
				 buffer.planes[i].m.mem_offset);
		else
			map_area(hand, area, LENT_SIZE,
				 queue->memory == V4L2_MEMORY_DMABUF ? dmabuf : -1, 0);
	}
}

static void map_dmabuf(struct hand *hand)
{
	map_area(hand, area_of(hand->queue, hand->index, 0), getpagesize(),
		 SLOT_DMABUFS + random_below(BUFFERS), 0);
}

static void unmap(struct hand *hand)
{
	size_t length = one_in(2) ? AREA_SIZE : getpagesize();

	scored(hand, checked(munmap(area_of(hand->queue, hand->index, 0), length)));
}

static void *end_stall_later(void *stall)
{
	sleep_until_ns(now_ns() + STALL_MS * NS_PER_MS);
	stall_end(stall);
	free(stall);
	return NULL;
}

/* For a while, each call that touches the area waits, and the other threads overtake it. */
static void stall_area(struct hand *hand)
{
	uint8_t *area = area_of(hand->queue, hand->index, 0);
	struct stall *stall = malloc(sizeof(*stall));
	pthread_t thread;

	map_area(hand, area, LENT_SIZE, -1, 0);
	if (stall_begin(stall, area, LENT_SIZE))
		free(stall);
	else
		must(!pthread_create(&thread, NULL, end_stall_later, stall) && !pthread_detach(thread));
}

/* The kernel does the writing, as the area may be unmapped at any moment. */
static void fill(struct hand *hand)
{
	scored(hand, checked(pread(SLOT_KEY_FRAME, area_of(hand->queue, hand->index, 0), LENT_SIZE,
				   one_in(8))));
}

static void transfer(struct hand *hand)
{
	void *data = one_in(2) ? hand->argument.payload : area_of(hand->queue, hand->index, 0);
	size_t length = one_in(2) ? random_below(64) : sizeof(hand->argument.payload);
	bool writes = is_output(hand->queue) != one_in(16);
	int fd = hand->queue->fd;

	scored(hand, checked(writes ? write(fd, data, length) : read(fd, data, length)));
}

static void wait_for_any(struct hand *hand)
{
	int fd = one_in(4) ? SLOT_REQUESTS + random_below(REQUESTS) : hand->queue->fd;

	scored(hand, poll_for(fd, random_below(8), one_in(2) ? 0 : POLL_MS));
}

static int find_request(const struct hand *hand)
{
	if (!one_in(4))
		return request_alloc(SLOT_MEDIA);
	return checked(dup(any_of(hand->play->requests)));
}

static void queue_in_request(struct hand *hand)
{
	struct buffer buffer = chosen_buffer(hand);
	int request = SLOT_REQUESTS + random_below(REQUESTS);
	struct call_site site = { hand->target, hand->queue, random_below(1024) };

	if (one_in(8) || scored(hand, request_reinit(request)))
		put_in_slot(hand, find_request(hand), request);

	buffer.v4l2.flags |= V4L2_BUF_FLAG_REQUEST_FD;
	buffer.v4l2.request_fd = request;
	spoilt_buffer_ioctl(hand, VIDIOC_QBUF, &buffer);

	fill_argument(find_call(VIDIOC_S_EXT_CTRLS), site, &hand->argument);
	hand->argument.controls.which = V4L2_CTRL_WHICH_REQUEST_VAL;
	hand->argument.controls.request_fd = request;
	if (one_in(2))
		scored(hand, xioctl(hand->queue->fd, VIDIOC_S_EXT_CTRLS, &hand->argument));
	if (!one_in(8) && !scored(hand, request_queue(request)))
		hand->play->score->requests++;
	if (one_in(4))
		scored(hand, xioctl(hand->queue->fd, VIDIOC_G_EXT_CTRLS, &hand->argument));
}

static void queue_buffer(struct hand *hand)
{
	bool uses_request = hand->play->prefers_requests && hand->queue == hand->target->queues[0];

	if (uses_request != one_in(32))
		queue_in_request(hand);
	else
		queue_directly(hand);
}

static void set_up_queue(struct hand *hand)
{
	struct v4l2_format format = small_format(hand->target, hand->queue);

	scored(hand, streamoff(hand->queue));
	/* Large buffers are slow to make, so those that are there are mostly kept. */
	if (one_in(4) || scored(hand, buffer_ioctl(hand->queue, VIDIOC_QUERYBUF,
						   (struct buffer[]){ chosen_buffer(hand) }))) {
		scored(hand, reqbufs(hand->queue, 0));
		scored(hand, xioctl(hand->queue->fd, VIDIOC_S_FMT, &format));
		if (scored(hand, reqbufs(hand->queue, BUFFERS)) < 0)
			return;
	}
	scored(hand, streamon(hand->queue));
	for (hand->index = 0; hand->index < BUFFERS - 1; hand->index++) {
		attach(hand);
		if (is_output(hand->queue))
			fill(hand);
		queue_buffer(hand);
	}
}

void set_up_stream(struct hand *hand)
{
	scored(hand, set_control(hand->queue, CID_CLOCK, PACE_UNPACED));
	hand->queue = last_queue(hand->target);
	set_up_queue(hand);
	hand->queue = hand->target->queues[0];
	if (hand->target->queues[1])
		set_up_queue(hand);
}

static void recycle_buffer(struct hand *hand)
{
	struct buffer buffer = chosen_buffer(hand);
	int error = spoilt_buffer_ioctl(hand, VIDIOC_DQBUF, &buffer);

	if (error == -EAGAIN)
		scored(hand, poll_for(hand->queue->fd, ready_event(hand->queue), POLL_MS));
	else if (error && one_in(8))
		set_up_stream(hand);
	if (error)
		return;

	hand->play->score->frames++;
	hand->index = buffer.v4l2.index % BUFFERS;
	if (!one_in(8))
		queue_buffer(hand);
}

const struct move queue_moves[] = {
	{ request_buffers, 1 }, { create_buffers, 2 }, { remove_buffers, 1 },
	{ prepare_buffer, 3 }, { queue_buffer, 24 }, { recycle_buffer, 40 },
	{ start_stream, 6 }, { stop_stream, 1 }, { set_up_stream, 1 },
	{ export_buffer, 2 }, { attach, 5 }, { map_dmabuf, 2 }, { unmap, 2 }, { fill, 3 },
	{ transfer, 6 }, { wait_for_any, 6 }, { stall_area, 2 },
	{}
};
