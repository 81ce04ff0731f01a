// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>

#include "../lib/system.h"
#include "context.h"

/* The parameters for enum m2m_device. */
#define NODES		"n_devs=3 node_types=0x7000000,0x7000000,0x7000000"
#define BEHAVIOUR	"multiplanar=1,2,1 max_memory_mb=1024,1024,8"

void load_m2m_devices(void)
{
	module_load("rvivid", NODES " " BEHAVIOUR);
}

int m2m_node_number(enum role role, enum m2m_device device)
{
	static const char * const suffixes[] = { "convert", "encode", "decode" };

	return device_node_number(device, suffixes[role]);
}

struct context *context_open_plain(enum role role, enum m2m_device device)
{
	struct context *context = calloc(1, sizeof(*context));
	int fd = open_number(m2m_node_number(role, device), O_RDWR);

	must(context && fd >= 0);
	context->fd = fd;
	context->role = role;
	context->content = (struct content){ noise, { .width = WIDTH, .height = HEIGHT } };
	context->stream.content = context->content;

	if (device == M2M_MULTI) {
		context->output = queue_on_file(fd, V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE);
		context->capture = queue_on_file(fd, V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE);
	} else {
		context->output = queue_on_file(fd, V4L2_BUF_TYPE_VIDEO_OUTPUT);
		context->capture = queue_on_file(fd, V4L2_BUF_TYPE_VIDEO_CAPTURE);
	}
	return context;
}

struct context *context_open(enum role role, enum m2m_device device)
{
	struct context *context = context_open_plain(role, device);
	uint32_t fourcc = device == M2M_MULTI ? V4L2_PIX_FMT_NV12M : V4L2_PIX_FMT_NV12;

	must(!subscribe(context, V4L2_EVENT_EOS));
	if (role == DECODE) {
		must(!subscribe(context, V4L2_EVENT_SOURCE_CHANGE));
		must(!set_format(context->output, V4L2_PIX_FMT_H264, WIDTH, HEIGHT));
		must(!set_format(context->capture, fourcc, WIDTH, HEIGHT));
	} else {
		set_raw_format(context, fourcc, WIDTH, HEIGHT);
	}
	if (role == ENCODE)
		must(!set_control(context->output, V4L2_CID_MPEG_VIDEO_GOP_SIZE, 1));
	return context;
}

void set_raw_format(struct context *context, uint32_t fourcc, uint32_t width, uint32_t height)
{
	must(!set_format(context->output, fourcc, width, height));
	if (context->role == CONVERT)
		must(!set_format(context->capture, fourcc, width, height));
	refresh_format(context->capture);
	context->content.area = (struct v4l2_rect){ .width = width, .height = height };
}

void start_queue(struct node *queue, unsigned int count)
{
	allocate(queue, count);
	must(!streamon(queue));
}

void restart_queue(const struct node *queue)
{
	must(!streamoff(queue));
	must(!streamon(queue));
}

void context_close(struct context *context)
{
	context->capture->fd = -1;
	node_close(context->capture);
	node_close(context->output);
	free(context);
}

int command(const struct context *context, enum command command)
{
	struct v4l2_encoder_cmd to_encoder = { .cmd = command };
	struct v4l2_decoder_cmd to_decoder = { .cmd = command };

	if (context->role == DECODE)
		return xioctl(context->fd, VIDIOC_DECODER_CMD, &to_decoder);
	return xioctl(context->fd, VIDIOC_ENCODER_CMD, &to_encoder);
}

int subscribe(const struct context *context, uint32_t type)
{
	struct v4l2_event_subscription subscription = { .type = type };

	return xioctl(context->fd, VIDIOC_SUBSCRIBE_EVENT, &subscription);
}

uint32_t next_event(const struct context *context, int timeout_ms)
{
	struct v4l2_event event;
	int ready = poll_for(context->fd, POLLPRI, timeout_ms);

	if (!ready)
		return 0;
	must(ready == POLLPRI && !xioctl(context->fd, VIDIOC_DQEVENT, &event));
	if (event.type == V4L2_EVENT_SOURCE_CHANGE)
		must(event.u.src_change.changes == V4L2_EVENT_SRC_CH_RESOLUTION);
	return event.type;
}

int set_crop(struct context *context, int left, int top, int width, int height)
{
	struct v4l2_rect rect = { left, top, width, height };
	int error = set_selection(context->output, V4L2_SEL_TGT_CROP, 0, rect);

	if (!error)
		context->content.area = rect;
	return error;
}

void follow_source(struct context *context)
{
	struct v4l2_rect visible = get_selection(context->capture, V4L2_SEL_TGT_COMPOSE);

	refresh_format(context->capture);
	context->content.area.width = visible.width;
	context->content.area.height = visible.height;
}
