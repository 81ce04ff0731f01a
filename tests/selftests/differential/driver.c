// SPDX-License-Identifier: GPL-2.0
/*
 * Makes a call on one driver, and reduces the answer to a reply.
 *
 * Frames finish in their own time. So a call that could see whether the oldest
 * buffer has finished first waits until it has, and QUERYBUF does not tell
 * queued from done for the others.
 */
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <unistd.h>

#include "../lib/controls.h"
#include "../lib/modules.h"
#include "../lib/system.h"
#include "differential.h"

/* The smallest size that both cameras have, and the highest rate. */
#define WIDTH			320
#define HEIGHT			180
#define FRAMES_PER_SECOND	120

#define CLOSED_FD		1000
#define NO_SUCH_OFFSET		0x7ffff000

struct request {
	struct driver *driver;
	const struct model *model;
	const struct call *call;
	int fd;
	uint32_t *value;
};

static void make_blocks(struct driver *driver)
{
	for (int i = 0; i < BLOCKS; i++) {
		/* What follows the block stops a call that asks for too much. */
		driver->user_block[i] = anonymous_plane(3 * BLOCK_SIZE);
		must(!mprotect(driver->user_block[i].data + BLOCK_SIZE, 2 * BLOCK_SIZE, PROT_NONE));
		driver->user_block[i].data += i * 63;
		driver->dmabuf_block[i] = (i % 2 ? udmabuf_plane : dma_heap_plane)(BLOCK_SIZE);
	}
	driver->user_block[BLOCK_INVALID].data = (uint8_t *)4096;
	driver->user_block[BLOCK_UNSUITABLE].data = driver->user_block[0].data + BLOCK_SIZE;
	driver->dmabuf_block[BLOCK_INVALID].fd = CLOSED_FD;
	driver->dmabuf_block[BLOCK_UNSUITABLE] = memfd_plane(BLOCK_SIZE);
}

static void open_file(struct driver *driver, int file)
{
	driver->fd[file] = open_number(driver->number, O_RDWR | O_NONBLOCK);
	must(driver->fd[file] >= 0);
}

void driver_open(struct driver *driver, const char *name, uint32_t type)
{
	struct v4l2_streamparm rate = {
		.type = type,
		.parm.capture.timeperframe = { 1, FRAMES_PER_SECOND },
	};

	driver->number = node_number(name);
	must(driver->number >= 0);
	for (int file = 0; file < FILES; file++)
		open_file(driver, file);
	make_blocks(driver);
	/* Only for speed. vivid's output refuses, and stays at 60. */
	xioctl(driver->fd[0], VIDIOC_S_PARM, &rate);
}

static short ready_event(const struct model *model)
{
	return model_is_output(model) ? POLLOUT : POLLIN;
}

static bool will_finish(const struct request *r)
{
	const struct model *model = r->model;

	if (r->driver->holds_last_output)
		return model_will_finish(model);
	return model->streaming && !model->dead && model->queued;
}

static void wait_until_ready(const struct request *r)
{
	must(poll_for(r->fd, ready_event(r->model), PATIENCE_MS) == ready_event(r->model));
}

static int press(const struct request *r, uint32_t button)
{
	return xioctl(r->fd, VIDIOC_S_CTRL, &(struct v4l2_control){ .id = button });
}

static struct v4l2_format make_format(const struct call *call)
{
	struct v4l2_format format = { .type = call->type };

	/* The two layouts begin alike. */
	format.fmt.pix.width = WIDTH;
	format.fmt.pix.height = HEIGHT;
	format.fmt.pix.pixelformat = call->fourcc;
	format.fmt.pix.field = V4L2_FIELD_NONE;
	if (V4L2_TYPE_IS_MULTIPLANAR(call->type)) {
		format.fmt.pix_mp.num_planes = call->planes;
		for (int p = 0; p < MAX_PLANES; p++)
			format.fmt.pix_mp.plane_fmt[p].sizeimage = call->plane_of[p].length;
	} else {
		format.fmt.pix.sizeimage = call->plane_of[0].length;
	}
	return format;
}

static int set_format(const struct request *r)
{
	struct v4l2_format format = make_format(r->call);
	int result = xioctl(r->fd, VIDIOC_S_FMT, &format);

	r->value[FIELD] = format.fmt.pix.field;
	if (V4L2_TYPE_IS_MULTIPLANAR(format.type)) {
		r->value[PLANES] = format.fmt.pix_mp.num_planes;
		for (uint32_t p = 0; p < r->value[PLANES] && p < MAX_PLANES; p++)
			r->value[LENGTH + p] = format.fmt.pix_mp.plane_fmt[p].sizeimage;
	} else {
		r->value[PLANES] = 1;
		r->value[LENGTH] = format.fmt.pix.sizeimage;
	}
	return result;
}

static int request_buffers(const struct request *r)
{
	struct v4l2_requestbuffers request = {
		.count = r->call->count,
		.type = r->call->type,
		.memory = r->call->memory,
		.flags = r->call->flags,
		.reserved = { JUNK },
	};
	int result = xioctl(r->fd, VIDIOC_REQBUFS, &request);

	r->value[COUNT] = request.count;
	r->value[FLAGS] = request.flags;
	r->value[CAPABILITIES] = request.capabilities;
	r->value[RESERVED] = request.reserved[0];
	return result;
}

static int create_buffers(const struct request *r)
{
	struct v4l2_create_buffers create = {
		.count = r->call->count,
		.memory = r->call->memory,
		.format = make_format(r->call),
		.flags = r->call->flags,
		.reserved = { JUNK },
	};
	int result = xioctl(r->fd, VIDIOC_CREATE_BUFS, &create);

	r->value[COUNT] = create.count;
	r->value[INDEX] = create.index;
	r->value[FLAGS] = create.flags;
	r->value[CAPABILITIES] = create.capabilities;
	r->value[LIMIT] = create.max_num_buffers;
	r->value[RESERVED] = create.reserved[0];
	return result;
}

static int remove_buffers(const struct request *r)
{
	struct v4l2_remove_buffers remove = {
		.index = r->call->index,
		.count = r->call->count,
		.type = r->call->type,
	};

	return xioctl(r->fd, VIDIOC_REMOVE_BUFS, &remove);
}

static int query_buffer(const struct request *r)
{
	const struct model *model = r->model;
	bool is_oldest = model_will_finish(model) && model->order[0] == r->call->index;
	bool in_flight = model->streaming && model_buffer(model, r->call->index)->queued;
	int result;

	if (is_oldest)
		wait_until_ready(r);
	result = exchange_buffer(r->driver, r->call, VIDIOC_QUERYBUF, r->value);

	if (model->transferring || (in_flight && !is_oldest)) {
		if (r->value[FLAGS] & V4L2_BUF_FLAG_DONE)
			r->value[FLAGS] ^= V4L2_BUF_FLAG_DONE | V4L2_BUF_FLAG_QUEUED;
		r->value[FLAGS] &= ~V4L2_BUF_FLAG_ERROR;
	}
	return result;
}

static int prepare_buffer(const struct request *r)
{
	return exchange_buffer(r->driver, r->call, VIDIOC_PREPARE_BUF, r->value);
}

static int queue_buffer(const struct request *r)
{
	return exchange_buffer(r->driver, r->call, VIDIOC_QBUF, r->value);
}

static int dequeue_buffer(const struct request *r)
{
	if (will_finish(r))
		wait_until_ready(r);
	return exchange_buffer(r->driver, r->call, VIDIOC_DQBUF, r->value);
}

static int export_buffer(const struct request *r)
{
	struct v4l2_exportbuffer export = {
		.type = r->call->type,
		.index = r->call->index,
		.plane = r->call->plane,
		.flags = r->call->flags,
		.reserved = { JUNK },
	};
	int result = xioctl(r->fd, VIDIOC_EXPBUF, &export);

	if (result)
		return result;
	r->value[FLAGS] = fcntl(export.fd, F_GETFL) & O_ACCMODE;
	r->value[FLAGS] |= fcntl(export.fd, F_GETFD) & FD_CLOEXEC ? O_CLOEXEC : 0;
	r->value[LENGTH] = round_to_pages(lseek(export.fd, 0, SEEK_END));
	r->value[RESERVED] = export.reserved[0];
	close(export.fd);
	return 0;
}

static int stream_on(const struct request *r)
{
	int result;

	if (r->call->fail_frame)
		must(!press(r, CID_INJECT_ERROR));
	result = xioctl(r->fd, VIDIOC_STREAMON, &(uint32_t){ r->call->type });
	if (r->call->fail_frame && !result)
		wait_until_ready(r);
	return result;
}

static int stream_off(const struct request *r)
{
	return xioctl(r->fd, VIDIOC_STREAMOFF, &(uint32_t){ r->call->type });
}

static void drop_mapping(struct mapping *mapping)
{
	if (mapping->address)
		must(!munmap(mapping->address, mapping->length));
	mapping->address = NULL;
}

static int unmap_plane(const struct request *r)
{
	drop_mapping(&r->driver->mapping[r->call->mapping]);
	return 0;
}

static int map_plane(const struct request *r)
{
	const struct call *call = r->call;
	int64_t offset = find_offset(r->fd, r->model->type, call->index, call->plane);
	void *address = mmap(NULL, call->count, call->protection, call->flags, r->fd,
			     offset < 0 ? NO_SUCH_OFFSET : offset);

	if (address == MAP_FAILED)
		return -errno;
	unmap_plane(r);
	r->driver->mapping[call->mapping] = (struct mapping){ address, call->count, call->file };
	return 0;
}

static int poll_file(const struct request *r)
{
	const struct model *model = r->model;
	/* Without buffers, poll starts read() or write(), or fails. */
	bool answers = will_finish(r) || (!model->buffers && !model->streaming);
	bool wait = answers && r->call->flags & ready_event(model);

	r->value[FLAGS] = poll_for(r->fd, r->call->flags, wait ? PATIENCE_MS : 0);
	return 0;
}

static int transfer(const struct request *r)
{
	static uint8_t data[BLOCK_SIZE];
	size_t count = r->call->count;
	int result;

	for (;;) {
		result = checked(model_is_output(r->model) ? write(r->fd, data, count) :
							     read(r->fd, data, count));
		if (result != -EAGAIN)
			break;
		wait_until_ready(r);
	}
	r->value[COUNT] = result;
	return result < 0 ? result : 0;
}

static int kill_queue(const struct request *r)
{
	return press(r, CID_INJECT_FATAL_ERROR);
}

static int reopen(const struct request *r)
{
	/* A mapping would keep the file open. */
	for (int i = 0; i < MAPPINGS; i++)
		if (r->driver->mapping[i].file == r->call->file)
			drop_mapping(&r->driver->mapping[i]);
	close(r->fd);
	open_file(r->driver, r->call->file);
	return 0;
}

static int (*const perform[OPERATIONS])(const struct request *) = {
	[S_FMT]		= set_format,
	[REQBUFS]	= request_buffers,
	[CREATE_BUFS]	= create_buffers,
	[REMOVE_BUFS]	= remove_buffers,
	[QUERYBUF]	= query_buffer,
	[PREPARE_BUF]	= prepare_buffer,
	[QBUF]		= queue_buffer,
	[DQBUF]		= dequeue_buffer,
	[EXPBUF]	= export_buffer,
	[STREAMON]	= stream_on,
	[STREAMOFF]	= stream_off,
	[MMAP]		= map_plane,
	[MUNMAP]	= unmap_plane,
	[POLL]		= poll_file,
	[TRANSFER]	= transfer,
	[KILL_QUEUE]	= kill_queue,
	[REOPEN]	= reopen,
};

struct reply driver_call(struct driver *driver, const struct model *model, const struct call *call)
{
	struct reply reply = {};
	struct request request = { driver, model, call, driver->fd[call->file], reply.value };
	int result = perform[call->operation](&request);

	return result ? (struct reply){ .value[ERRNO] = -result } : reply;
}
