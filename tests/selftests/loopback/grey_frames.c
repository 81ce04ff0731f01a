// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "../lib/system.h"
#include "grey_frames.h"

struct node *open_as_it_is(enum kind kind)
{
	return instance_open(DEVICE, kind_name(kind), kind == VID_CAP ?
			     V4L2_BUF_TYPE_VIDEO_CAPTURE : V4L2_BUF_TYPE_VIDEO_OUTPUT);
}

struct node *open_grey(enum kind kind)
{
	struct node *node = open_as_it_is(kind);

	must(!set_format(node, V4L2_PIX_FMT_GREY, SMALL_WIDTH, SMALL_HEIGHT));
	return node;
}

int write_shade(const struct node *output, int shade)
{
	uint8_t frame[FRAME_BYTES];
	int result;

	memset(frame, shade, sizeof(frame));
	result = checked(write(output->fd, frame, sizeof(frame)));
	must(result < 0 || result == sizeof(frame));
	return result < 0 ? result : 0;
}

void queue_shade(const struct node *output, unsigned int index, int shade)
{
	memset(output->planes[index][0].data, shade, output->format.plane_fmt[0].sizeimage);
	must(!qbuf(output, index));
}

void send_shade(const struct node *output, int shade)
{
	queue_shade(output, 0, shade);
	must(!streamon(output) && !dqbuf(output, NULL));
}

int shade_of(const uint8_t *frame, size_t size)
{
	return is_filled(frame, size, frame[0]) ? frame[0] : PATTERN;
}

int read_shade(const struct node *camera)
{
	uint8_t frame[FRAME_BYTES];

	must(read(camera->fd, frame, sizeof(frame)) == sizeof(frame));
	return shade_of(frame, sizeof(frame));
}

static int shade_in(const struct node *camera, const struct buffer *buffer)
{
	must(!(buffer->v4l2.flags & V4L2_BUF_FLAG_ERROR));
	return shade_of(camera->planes[buffer->v4l2.index][0].data, buffer->planes[0].bytesused);
}

int next_shade(const struct node *camera, struct v4l2_buffer *frame)
{
	struct buffer buffer;
	int shade;

	must(!dqbuf(camera, &buffer));
	shade = shade_in(camera, &buffer);
	must(!qbuf(camera, buffer.v4l2.index));
	if (frame)
		*frame = buffer.v4l2;
	return shade;
}

int capture_shade(const struct node *camera)
{
	struct buffer buffer;

	must(!qbuf(camera, 0) && !streamon(camera) && !set_control(camera, CID_STEP, 0));
	must(!dqbuf(camera, &buffer));
	return shade_in(camera, &buffer);
}

void wait_until_sent(int frames)
{
	int64_t start = now_ns();

	while (atoi(queue_state(DEVICE, "vid-out", OUTPUT, "done")) < frames)
		keep_waiting(start);
}
