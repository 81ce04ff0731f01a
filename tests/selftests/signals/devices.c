// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "../lib/system.h"
#include "devices.h"

#define NODES		"n_devs=3 node_types=0x8060d2d,0x8060d2d,0x101"
#define BEHAVIOUR	"multiplanar=1,2 input_types=0xe4,0xe4,0xfa"

void load_signals_devices(void)
{
	module_load("rvivid", NODES " " BEHAVIOUR);
}

struct node *open_unpaced(enum signals_device device, const char *kind)
{
	struct node *node = node_open_plain(device, kind);

	reset_controls(node);
	must(!set_control(node, CID_CLOCK, PACE_UNPACED));
	return node;
}

void run_in_real_time(const struct node *node)
{
	must(!set_control(node, CID_CLOCK, PACE_REAL_TIME));
	must(!set_control(node, CID_PATIENCE, PATIENCE_MS));
}

static void reset_connector(struct node *node, unsigned int index)
{
	/* Only a change resets the format and the selections. */
	must(!select_connector(node, !index) && !select_connector(node, index));
	/* Each of these fails on a connector that is of another kind. */
	set_standard(node, V4L2_STD_PAL);
	set_timings(node, TIMINGS(CEA_640X480P59_94));
}

static void make_grey(struct node *node)
{
	reshape(node, V4L2_PIX_FMT_GREY, node->format.width, node->format.height,
		node->format.field);
}

struct node *open_camera(enum signals_device device, unsigned int input)
{
	struct node *camera = open_unpaced(device, "vid-cap");

	must(!set_control(camera, CID_TEXT_MODE, TEXT_NONE));
	reset_connector(camera, input);
	if (device != SIGNALS_PAIRS && input == IN_TV)
		must(!set_frequency(camera, 0, V4L2_TUNER_ANALOG_TV, CHANNEL));
	if (device != SIGNALS_PAIRS && input == IN_WEBCAM)
		must(!set_format(camera, V4L2_PIX_FMT_GREY, 320, 180));
	make_grey(camera);
	return camera;
}

struct node *open_output(enum signals_device device, enum output output)
{
	struct node *node = open_unpaced(device, "vid-out");

	reset_connector(node, output);
	make_grey(node);
	return node;
}

static int change(struct node *node, unsigned long request, void *argument)
{
	int error = xioctl(node->fd, request, argument);

	/* A VBI node may be left with no format. */
	format_ioctl(node, VIDIOC_G_FMT, &node->format);
	return error;
}

int select_connector(struct node *node, unsigned int index)
{
	return change(node, is_output(node) ? VIDIOC_S_OUTPUT : VIDIOC_S_INPUT, &index);
}

int set_standard(struct node *node, v4l2_std_id standard)
{
	return change(node, VIDIOC_S_STD, &standard);
}

int set_timings(struct node *node, struct v4l2_dv_timings timings)
{
	return change(node, VIDIOC_S_DV_TIMINGS, &timings);
}

int set_frequency(const struct node *node, int tuner, enum v4l2_tuner_type type, uint32_t value)
{
	struct v4l2_frequency frequency = { tuner, type, value };

	return xioctl(node->fd, VIDIOC_S_FREQUENCY, &frequency);
}

uint32_t get_frequency(const struct node *node, int tuner)
{
	struct v4l2_frequency frequency = { tuner };

	must(!xioctl(node->fd, VIDIOC_G_FREQUENCY, &frequency));
	return frequency.frequency;
}

int menu_item(const struct node *node, uint32_t id, const char *name)
{
	struct v4l2_queryctrl menu = { id };

	must(!xioctl(node->fd, VIDIOC_QUERYCTRL, &menu));
	for (struct v4l2_querymenu item = { id };; item.index++) {
		must(item.index <= menu.maximum);
		if (!xioctl(node->fd, VIDIOC_QUERYMENU, &item) && !strcmp((char *)item.name, name))
			return item.index;
	}
}

void reshape(struct node *node, uint32_t fourcc, uint32_t width, uint32_t height,
	     enum v4l2_field field)
{
	struct v4l2_pix_format_mplane format = { width, height, fourcc, field };

	release_queue(node);
	must(!format_ioctl(node, VIDIOC_S_FMT, &format));
	must(format.pixelformat == fourcc && format.field == field);
	must(format.width == width && format.height == height);
}

struct buffer first_buffer(struct node *node)
{
	if (!node->planes[0][0].data) {
		refresh_format(node);
		must(reqbufs(node, 1) > 0);
		attach_memory(node, 0);
	}
	return buffer_for(node, 0);
}

struct buffer step(struct node *node)
{
	return pass(node, first_buffer(node));
}

uint8_t *payload_of(struct node *node)
{
	first_buffer(node);
	return node->planes[0][0].data;
}
