/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Devices with every connector and every kind of paced node.
 *
 * Nodes are opened with the unpaced clock, so a buffer that is queued gets the
 * next frame at once, and no frame is ever dropped.
 */
#ifndef RVIVID_SIGNALS_DEVICES_H
#define RVIVID_SIGNALS_DEVICES_H

#include <linux/v4l2-dv-timings.h>

#include "../lib/queue.h"

enum signals_device {
	SIGNALS_SINGLE,
	SIGNALS_MULTI,	/* multiplanar=2 */
	SIGNALS_PAIRS,	/* only vid-cap and vid-out, with two S-Video and then two HDMI inputs */
};

enum input { IN_WEBCAM, IN_TV, IN_SVIDEO, IN_HDMI };
enum output { OUT_WEBCAM, OUT_SVIDEO, OUT_HDMI };

/* The items of menus. */
enum source { FROM_GENERATOR, FROM_NOTHING, FROM_OUTPUT };
enum signal_mode { SIGNAL_CURRENT, NO_SIGNAL, NO_LOCK, OUT_OF_RANGE, SIGNAL_SELECTED };

#define TIMINGS(name)	((struct v4l2_dv_timings)V4L2_DV_BT_##name)
/* Frequencies of the TV tuner count sixteenths of a megahertz. */
#define TV_MHZ(value)	((uint32_t)((value) * 16))
#define CHANNEL		TV_MHZ(175.25)

void load_signals_devices(void);

/* Opens a node such as "sdr-cap", with default controls but for the clock. */
struct node *open_unpaced(enum signals_device device, const char *kind);
/* Gives a node the real clock, under which its frames still wait for their buffers. */
void run_in_real_time(const struct node *node);
/*
 * Both undo what earlier tests did: they select the connector, with PAL on
 * CHANNEL or with 640x480p59.94, and GREY frames of its size. There is no text.
 */
struct node *open_camera(enum signals_device device, unsigned int input);
struct node *open_output(enum signals_device device, enum output output);

/* These three update node->format. */
int select_connector(struct node *node, unsigned int index);
int set_standard(struct node *node, v4l2_std_id standard);
int set_timings(struct node *node, struct v4l2_dv_timings timings);

int set_frequency(const struct node *node, int tuner, enum v4l2_tuner_type type, uint32_t value);
uint32_t get_frequency(const struct node *node, int tuner);
/* Returns the index of the item of a menu that has this name. */
int menu_item(const struct node *node, uint32_t id, const char *name);

/* Frees the buffers, and sets a format that the node must grant as it is. */
void reshape(struct node *node, uint32_t fourcc, uint32_t width, uint32_t height,
	     enum v4l2_field field);
/* Makes buffer 0 if there is none, and describes it. */
struct buffer first_buffer(struct node *node);
/* Captures or sends one frame in buffer 0, whose memory is payload_of(). */
struct buffer step(struct node *node);
uint8_t *payload_of(struct node *node);

#endif
