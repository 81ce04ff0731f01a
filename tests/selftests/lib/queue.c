// SPDX-License-Identifier: GPL-2.0
#include <poll.h>
#include <string.h>
#include <sys/mman.h>

#include "queue.h"
#include "system.h"

static struct buffer blank_buffer(const struct node *node, unsigned int index)
{
	return (struct buffer){
		.v4l2.index = index,
		.v4l2.type = node->type,
		.v4l2.memory = node->memory,
		.v4l2.length = node->format.num_planes,
	};
}

struct buffer buffer_for(const struct node *node, unsigned int index)
{
	struct buffer buffer = blank_buffer(node, index);

	must(index < MAX_SLOTS);
	for (int i = 0; i < node->format.num_planes; i++) {
		const struct plane *memory = &node->planes[index][i];
		struct v4l2_plane *plane = &buffer.planes[i];

		if (is_output(node))
			plane->bytesused = node->format.plane_fmt[i].sizeimage;
		if (node->memory != V4L2_MEMORY_MMAP)
			plane->length = memory->length;
		if (node->memory == V4L2_MEMORY_USERPTR)
			plane->m.userptr = (unsigned long)memory->data;
		if (node->memory == V4L2_MEMORY_DMABUF)
			plane->m.fd = memory->fd;
	}
	return buffer;
}

int buffer_ioctl(const struct node *node, unsigned long request, struct buffer *buffer)
{
	struct v4l2_buffer *v4l2 = &buffer->v4l2;
	struct v4l2_plane *plane = buffer->planes;
	int error;

	if (is_multiplanar(node)) {
		v4l2->m.planes = buffer->planes;
		return xioctl(node->fd, request, v4l2);
	}

	v4l2->bytesused = plane->bytesused;
	v4l2->length = plane->length;
	memcpy(&v4l2->m, &plane->m, sizeof(v4l2->m));
	error = xioctl(node->fd, request, v4l2);
	plane->bytesused = v4l2->bytesused;
	plane->length = v4l2->length;
	memcpy(&plane->m, &v4l2->m, sizeof(v4l2->m));
	return error;
}

struct buffer querybuf(const struct node *node, unsigned int index)
{
	struct buffer buffer = blank_buffer(node, index);

	must(!buffer_ioctl(node, VIDIOC_QUERYBUF, &buffer));
	return buffer;
}

uint32_t buffer_state(const struct node *node, unsigned int index)
{
	return querybuf(node, index).v4l2.flags & STATE_FLAGS;
}

int prepare_buf(const struct node *node, unsigned int index)
{
	struct buffer buffer = buffer_for(node, index);

	return buffer_ioctl(node, VIDIOC_PREPARE_BUF, &buffer);
}

int qbuf(const struct node *node, unsigned int index)
{
	struct buffer buffer = buffer_for(node, index);

	return buffer_ioctl(node, VIDIOC_QBUF, &buffer);
}

int dqbuf(const struct node *node, struct buffer *buffer)
{
	struct buffer unwanted;

	buffer = buffer ?: &unwanted;
	*buffer = blank_buffer(node, 0);
	return buffer_ioctl(node, VIDIOC_DQBUF, buffer);
}

int call_dqbuf(void *node)
{
	return dqbuf(node, NULL);
}

int streamon(const struct node *node)
{
	return xioctl(node->fd, VIDIOC_STREAMON, &(int){ node->type });
}

int streamoff(const struct node *node)
{
	return xioctl(node->fd, VIDIOC_STREAMOFF, &(int){ node->type });
}

int reqbufs(const struct node *node, unsigned int count)
{
	struct v4l2_requestbuffers request = {
		.count = count,
		.type = node->type,
		.memory = node->memory,
	};

	return xioctl(node->fd, VIDIOC_REQBUFS, &request) ?: (int)request.count;
}

struct v4l2_create_buffers create_request(const struct node *node, unsigned int count)
{
	return (struct v4l2_create_buffers){
		.count = count,
		.memory = node->memory,
		.format = to_v4l2_format(node, &node->format),
	};
}

int create_bufs(const struct node *node, unsigned int count)
{
	struct v4l2_create_buffers create = create_request(node, count);

	return xioctl(node->fd, VIDIOC_CREATE_BUFS, &create) ?: (int)create.count;
}

struct v4l2_create_buffers query_queue(const struct node *node)
{
	struct v4l2_create_buffers create = create_request(node, 0);

	must(!xioctl(node->fd, VIDIOC_CREATE_BUFS, &create));
	return create;
}

int remove_bufs(const struct node *node, unsigned int index, unsigned int count)
{
	struct v4l2_remove_buffers remove = { .index = index, .count = count, .type = node->type };

	return xioctl(node->fd, VIDIOC_REMOVE_BUFS, &remove);
}

int expbuf(const struct node *node, unsigned int index, unsigned int plane, uint32_t flags)
{
	struct v4l2_exportbuffer export = {
		.type = node->type,
		.index = index,
		.plane = plane,
		.flags = flags,
	};

	return xioctl(node->fd, VIDIOC_EXPBUF, &export) ?: export.fd;
}

static struct plane mapped_plane(const struct node *node, const struct v4l2_plane *plane)
{
	void *data = mmap(NULL, plane->length, PROT_READ | PROT_WRITE, MAP_SHARED, node->fd,
			  plane->m.mem_offset);

	must(data != MAP_FAILED);
	return (struct plane){ .data = data, .length = plane->length, .fd = -1 };
}

void attach_memory(struct node *node, unsigned int index)
{
	struct buffer buffer = querybuf(node, index);

	must(index < MAX_SLOTS);
	for (int i = 0; i < node->format.num_planes; i++) {
		struct plane *plane = &node->planes[index][i];

		plane_release(plane);
		if (node->memory == V4L2_MEMORY_MMAP)
			*plane = mapped_plane(node, &buffer.planes[i]);
		else if (node->memory == V4L2_MEMORY_USERPTR)
			*plane = anonymous_plane(buffer.planes[i].length);
		else
			*plane = udmabuf_plane(buffer.planes[i].length);
	}
}

void allocate(struct node *node, unsigned int count)
{
	must(reqbufs(node, count) == (int)count);
	for (unsigned int index = 0; index < count; index++)
		attach_memory(node, index);
}

void start_streaming(struct node *node, unsigned int count)
{
	allocate(node, count);
	for (unsigned int index = 0; index < count; index++)
		must(!qbuf(node, index));
	must(!streamon(node));
}

void release_queue(struct node *queue)
{
	must(!streamoff(queue));
	node_release_planes(queue);
	must(!reqbufs(queue, 0));
}

short ready_event(const struct node *node)
{
	return is_output(node) ? POLLOUT : POLLIN;
}

void wait_until_done(const struct node *node, unsigned int index)
{
	int64_t start = now_ns();

	/* poll() speaks only of the oldest buffer. */
	while (!(buffer_state(node, index) & V4L2_BUF_FLAG_DONE))
		keep_waiting(start);
}

struct buffer recycle(const struct node *node)
{
	struct buffer buffer;

	must(!dqbuf(node, &buffer));
	must(!qbuf(node, buffer.v4l2.index));
	return buffer;
}

struct buffer pass(const struct node *node, struct buffer buffer)
{
	must(!buffer_ioctl(node, VIDIOC_QBUF, &buffer) && !streamon(node));
	must(!dqbuf(node, &buffer) && !(buffer.v4l2.flags & V4L2_BUF_FLAG_ERROR));
	return buffer;
}
