// SPDX-License-Identifier: GPL-2.0
/* Between calls and replies on one side, and struct v4l2_buffer on the other. */
#include <errno.h>
#include <string.h>

#include "../lib/system.h"
#include "differential.h"

static void fill_plane(struct v4l2_plane *plane, const struct driver *driver, uint32_t memory,
		       const struct call_plane *requested)
{
	plane->length = requested->length;
	plane->bytesused = requested->bytesused;
	plane->data_offset = requested->data_offset;
	plane->reserved[0] = JUNK;
	if (memory == V4L2_MEMORY_USERPTR)
		plane->m.userptr = (uintptr_t)driver->user_block[requested->block].data;
	else if (memory == V4L2_MEMORY_DMABUF)
		plane->m.fd = driver->dmabuf_block[requested->block].fd;
}

static void read_buffer(const struct v4l2_buffer *buffer, uint32_t *value)
{
	value[INDEX] = buffer->index;
	value[TYPE] = buffer->type;
	value[MEMORY] = buffer->memory;
	value[FLAGS] = buffer->flags;
	value[FIELD] = buffer->field;
	value[RESERVED] = buffer->reserved2;
	if (buffer->flags & V4L2_BUF_FLAG_TIMECODE)
		value[TIMECODE] = buffer->timecode.frames;

	if (!V4L2_TYPE_IS_MULTIPLANAR(buffer->type)) {
		value[LENGTH] = buffer->length;
		value[BYTESUSED] = buffer->bytesused;
		return;
	}

	value[PLANES] = buffer->length;
	for (uint32_t p = 0; p < buffer->length && p < MAX_PLANES; p++) {
		value[LENGTH + p] = buffer->m.planes[p].length;
		value[BYTESUSED + p] = buffer->m.planes[p].bytesused;
		value[DATA_OFFSET + p] = buffer->m.planes[p].data_offset;
		value[RESERVED] |= buffer->m.planes[p].reserved[0];
	}
}

int exchange_buffer(const struct driver *driver, const struct call *call, unsigned long request,
		    uint32_t *value)
{
	struct v4l2_plane planes[VIDEO_MAX_PLANES + 1] = {};
	struct v4l2_buffer buffer = {
		.index = call->index,
		.type = call->type,
		.memory = call->memory,
		.flags = call->flags,
		.field = call->field,
		.timecode = { .type = V4L2_TC_TYPE_30FPS, .frames = 1 + call->index % 29 },
		.reserved2 = JUNK,
	};
	int result;

	for (int p = 0; p < MAX_PLANES; p++)
		fill_plane(&planes[p], driver, call->memory, &call->plane_of[p]);
	if (V4L2_TYPE_IS_MULTIPLANAR(call->type)) {
		buffer.length = call->planes;
		buffer.m.planes = planes;
	} else {
		buffer.length = planes[0].length;
		buffer.bytesused = planes[0].bytesused;
		/* The widest member of both unions. */
		buffer.m.userptr = planes[0].m.userptr;
	}

	result = xioctl(driver->fd[call->file], request, &buffer);
	if (result)
		return result;

	read_buffer(&buffer, value);
	/* Until it is dequeued, a capture buffer describes whichever frame came last. */
	if (!V4L2_TYPE_IS_OUTPUT(call->type) && request != VIDIOC_DQBUF) {
		value[FIELD] = V4L2_FIELD_ANY;
		memset(&value[BYTESUSED], 0, MAX_PLANES * sizeof(*value));
	}
	return 0;
}

int64_t find_offset(int fd, uint32_t type, uint32_t index, uint32_t plane)
{
	struct v4l2_plane planes[MAX_PLANES] = {};
	struct v4l2_buffer buffer = {
		.index = index,
		.type = type,
		.length = MAX_PLANES,
		.m.planes = planes,
	};
	int result = xioctl(fd, VIDIOC_QUERYBUF, &buffer);

	if (result)
		return result;
	if (buffer.memory != V4L2_MEMORY_MMAP)
		return -EINVAL;
	return V4L2_TYPE_IS_MULTIPLANAR(type) ? planes[plane].m.mem_offset : buffer.m.offset;
}
