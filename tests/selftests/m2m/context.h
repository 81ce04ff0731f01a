/* SPDX-License-Identifier: GPL-2.0 */
/* One open file of a mem-to-mem node: setting it up, commands and events. */
#ifndef RVIVID_M2M_CONTEXT_H
#define RVIVID_M2M_CONTEXT_H

#include "../lib/h264.h"
#include "../lib/queue.h"

/* A job with this delay outlasts its test. */
#define ENDLESS_MS	60000

/* The frames that context_open() sets up. */
#define WIDTH		48
#define HEIGHT		32
#define OUTPUT_BUFFERS	3

enum role { CONVERT, ENCODE, DECODE };

/* The devices that load_m2m_devices() makes. */
enum m2m_device {
	M2M_SINGLE,
	M2M_MULTI,	/* multiplanar=2 */
	M2M_TIGHT,	/* max_memory_mb=8 */
};

/* Encoders and decoders use the same numbers. */
enum command { START = V4L2_ENC_CMD_START, STOP = V4L2_ENC_CMD_STOP };

struct context {
	int fd;
	enum role role;
	/* The two queues, which share the file. */
	struct node *output, *capture;
	/* What results should show. */
	struct content content;
	/* What a decoder is sent. */
	struct stream stream;
};

void load_m2m_devices(void);
/* Returns the N of /dev/videoN. */
int m2m_node_number(enum role role, enum m2m_device device);

/* Opens a node, and changes nothing. */
struct context *context_open_plain(enum role role, enum m2m_device device);
/*
 * Opens a node for small NV12 frames (NV12M if multi-planar), and subscribes to
 * its events. An encoder is set to make only key frames.
 */
struct context *context_open(enum role role, enum m2m_device device);
/* Sets the format of the raw queues of a converter or an encoder, and the size of content.area. */
void set_raw_format(struct context *context, uint32_t fourcc, uint32_t width, uint32_t height);
/* Allocates buffers and starts the queue, but queues none. */
void start_queue(struct node *queue, unsigned int count);
void restart_queue(const struct node *queue);
void context_close(struct context *context);

/* Sends the node's own kind of command. */
int command(const struct context *context, enum command command);

int subscribe(const struct context *context, uint32_t type);
/* Returns the type of the oldest event, or 0 if none comes within @timeout_ms. */
uint32_t next_event(const struct context *context, int timeout_ms);

/* Crops the source, and content.area with it. */
int set_crop(struct context *context, int left, int top, int width, int height);

/* Reads a decoder's capture format, and gives content.area its visible size. */
void follow_source(struct context *context);

#endif
