// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "node.h"
#include "system.h"

bool is_output(const struct node *node)
{
	return V4L2_TYPE_IS_OUTPUT(node->type);
}

bool is_multiplanar(const struct node *node)
{
	return V4L2_TYPE_IS_MULTIPLANAR(node->type);
}

static enum v4l2_buf_type query_type(int fd)
{
	struct v4l2_capability capability;

	must(!xioctl(fd, VIDIOC_QUERYCAP, &capability));
	if (capability.device_caps & V4L2_CAP_VIDEO_CAPTURE)
		return V4L2_BUF_TYPE_VIDEO_CAPTURE;
	if (capability.device_caps & V4L2_CAP_VIDEO_CAPTURE_MPLANE)
		return V4L2_BUF_TYPE_VIDEO_CAPTURE_MPLANE;
	if (capability.device_caps & V4L2_CAP_VIDEO_OUTPUT)
		return V4L2_BUF_TYPE_VIDEO_OUTPUT;
	must(capability.device_caps & V4L2_CAP_VIDEO_OUTPUT_MPLANE);
	return V4L2_BUF_TYPE_VIDEO_OUTPUT_MPLANE;
}

static struct node *open_node(int number, int flags)
{
	struct node *node = calloc(1, sizeof(*node));

	must(node && number >= 0);
	node->number = number;
	node->fd = open_number(number, flags);
	must(node->fd >= 0);
	node->type = query_type(node->fd);
	node->memory = V4L2_MEMORY_MMAP;
	must(!format_ioctl(node, VIDIOC_G_FMT, &node->format));

	for (int slot = 0; slot < MAX_SLOTS; slot++)
		for (int plane = 0; plane < MAX_PLANES; plane++)
			node->planes[slot][plane].fd = -1;
	return node;
}

struct node *node_open_named(const char *name, int flags)
{
	return open_node(node_number(name), flags);
}

struct node *node_open_again(const struct node *node, int flags)
{
	struct node *again = open_node(node->number, flags);

	again->memory = node->memory;
	return again;
}

static void reset_controls(const struct node *node)
{
	struct v4l2_queryctrl query = { .id = V4L2_CTRL_FLAG_NEXT_CTRL };

	for (; !xioctl(node->fd, VIDIOC_QUERYCTRL, &query); query.id |= V4L2_CTRL_FLAG_NEXT_CTRL)
		if (!(query.flags & (V4L2_CTRL_FLAG_READ_ONLY | V4L2_CTRL_FLAG_WRITE_ONLY)))
			must(!set_control(node, query.id, query.default_value));
}

struct node *node_open(enum device device, enum direction direction)
{
	struct node *node;
	uint32_t fourcc;
	char name[32];

	snprintf(name, sizeof(name), "rvivid-%03d-vid-%s", device,
		 direction == OUTPUT ? "out" : "cap");
	node = node_open_named(name, O_RDWR);
	fourcc = is_multiplanar(node) ? V4L2_PIX_FMT_NV12M : V4L2_PIX_FMT_NV12;

	reset_controls(node);
	if (direction == OUTPUT) {
		must(!set_control(node, CID_COMPUTE_CHECKSUM, true));
		must(!set_format(node, fourcc, 128, 96));
	} else {
		/* As on hardware, a frame gets only a buffer that was queued before it was due. */
		must(!set_control(node, CID_PATIENCE, 0));
		must(!set_control(node, CID_TEXT_MODE, TEXT_NONE));
		must(!set_format(node, fourcc, 320, 180));
	}
	set_interval(node, 1, FAST_FPS);
	return node;
}

void node_close_file(struct node *node)
{
	if (node->fd >= 0)
		must(!close(node->fd));
	node->fd = -1;
}

void node_release_planes(struct node *node)
{
	for (int slot = 0; slot < MAX_SLOTS; slot++)
		for (int plane = 0; plane < MAX_PLANES; plane++)
			plane_release(&node->planes[slot][plane]);
}

void node_close(struct node *node)
{
	node_release_planes(node);
	node_close_file(node);
	free(node);
}

void set_nonblocking(const struct node *node)
{
	must(!fcntl(node->fd, F_SETFL, O_NONBLOCK));
}

/* The fields that have one name in both APIs. */
#define SHARED_FIELDS(from)						\
	.width = (from)->width, .height = (from)->height,		\
	.pixelformat = (from)->pixelformat, .field = (from)->field,	\
	.colorspace = (from)->colorspace, .flags = (from)->flags,	\
	.ycbcr_enc = (from)->ycbcr_enc, .xfer_func = (from)->xfer_func,	\
	.quantization = (from)->quantization

struct v4l2_format to_v4l2_format(const struct node *node,
				  const struct v4l2_pix_format_mplane *format)
{
	struct v4l2_format v4l2 = { .type = node->type };

	if (is_multiplanar(node))
		v4l2.fmt.pix_mp = *format;
	else
		v4l2.fmt.pix = (struct v4l2_pix_format){
			SHARED_FIELDS(format),
			.bytesperline = format->plane_fmt[0].bytesperline,
			.sizeimage = format->plane_fmt[0].sizeimage,
			.priv = V4L2_PIX_FMT_PRIV_MAGIC,
		};
	return v4l2;
}

static struct v4l2_pix_format_mplane from_v4l2_format(const struct v4l2_format *v4l2)
{
	if (V4L2_TYPE_IS_MULTIPLANAR(v4l2->type))
		return v4l2->fmt.pix_mp;

	return (struct v4l2_pix_format_mplane){
		SHARED_FIELDS(&v4l2->fmt.pix),
		.num_planes = 1,
		.plane_fmt[0].bytesperline = v4l2->fmt.pix.bytesperline,
		.plane_fmt[0].sizeimage = v4l2->fmt.pix.sizeimage,
	};
}

int format_ioctl(struct node *node, unsigned long request, struct v4l2_pix_format_mplane *format)
{
	struct v4l2_format v4l2 = to_v4l2_format(node, format);
	int error = xioctl(node->fd, request, &v4l2);

	if (error)
		return error;
	*format = from_v4l2_format(&v4l2);
	if (request == VIDIOC_S_FMT)
		node->format = *format;
	return 0;
}

int set_format(struct node *node, uint32_t fourcc, uint32_t width, uint32_t height)
{
	struct v4l2_pix_format_mplane format = {
		.width = width,
		.height = height,
		.pixelformat = fourcc,
		.field = V4L2_FIELD_NONE,
	};

	return format_ioctl(node, VIDIOC_S_FMT, &format);
}

static struct v4l2_fract interval_ioctl(const struct node *node, unsigned long request,
					struct v4l2_fract wish)
{
	struct v4l2_streamparm parm = { .type = node->type };
	struct v4l2_fract *interval = is_output(node) ? &parm.parm.output.timeperframe :
							&parm.parm.capture.timeperframe;

	*interval = wish;
	must(!xioctl(node->fd, request, &parm));
	return *interval;
}

struct v4l2_fract get_interval(const struct node *node)
{
	return interval_ioctl(node, VIDIOC_G_PARM, (struct v4l2_fract){});
}

struct v4l2_fract set_interval(const struct node *node, uint32_t numerator, uint32_t denominator)
{
	return interval_ioctl(node, VIDIOC_S_PARM, (struct v4l2_fract){ numerator, denominator });
}

int64_t get_control(const struct node *node, uint32_t id)
{
	struct v4l2_ext_control control = { .id = id };
	struct v4l2_ext_controls controls = { .count = 1, .controls = &control };

	must(!xioctl(node->fd, VIDIOC_G_EXT_CTRLS, &controls));
	return id == CID_CHECKSUM ? control.value64 : control.value;
}

int set_control(const struct node *node, uint32_t id, int32_t value)
{
	struct v4l2_control control = { .id = id, .value = value };

	return xioctl(node->fd, VIDIOC_S_CTRL, &control);
}
