/* SPDX-License-Identifier: GPL-2.0 */
/*
 * An open video node, with its format, rate and controls.
 *
 * Tests see only the multi-planar structures. The library translates for
 * single-planar nodes, so that one test serves both APIs. The format of a VBI,
 * SDR or metadata node is one plane, with a size and perhaps a fourcc.
 */
#ifndef RVIVID_NODE_H
#define RVIVID_NODE_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/time.h>
#include <linux/videodev2.h>

#include "memory.h"
#include "modules.h"

#define CID_BASE		0x00f0f000
#define CID_TEST_PATTERN	(CID_BASE + 0)
#define CID_TEXT_MODE		(CID_BASE + 1)
#define CID_HORIZONTAL_MOVEMENT	(CID_BASE + 2)
#define CID_VERTICAL_MOVEMENT	(CID_BASE + 3)
#define CID_SENSOR_HFLIP	(CID_BASE + 20)
#define CID_SENSOR_VFLIP	(CID_BASE + 21)
#define CID_TIMESTAMP_SOURCE	(CID_BASE + 24)
#define CID_COLORSPACE		(CID_BASE + 25)
#define CID_YCBCR_ENCODING	(CID_BASE + 27)
#define CID_QUANTIZATION	(CID_BASE + 28)
#define CID_STANDARD_SIGNAL	(CID_BASE + 60)
#define CID_STANDARD		(CID_BASE + 61)
#define CID_DROPPED_PERCENTAGE	(CID_BASE + 64)
#define CID_INJECT_ERROR	(CID_BASE + 66)
#define CID_INJECT_FATAL_ERROR	(CID_BASE + 70)
#define CID_COMPUTE_CHECKSUM	(CID_BASE + 0x800)
#define CID_CHECKSUM		(CID_BASE + 0x801)
#define CID_JOB_DELAY		(CID_BASE + 0x802)
#define CID_PATIENCE		(CID_BASE + 0x803)
#define CID_LOOP		(CID_BASE + 0x804)
#define CID_CLOCK		(CID_BASE + 0x805)
#define CID_STEP		(CID_BASE + 0x806)
#define CID_JITTER		(CID_BASE + 0x807)

enum text_mode { TEXT_ALL, TEXT_COUNTERS, TEXT_NONE };
enum pace { PACE_REAL_TIME, PACE_STEPPED, PACE_UNPACED };
enum direction { CAPTURE, OUTPUT };

/* The rate that node_open() sets. */
#define FAST_FPS	120
/* How many buffers of a node can have memory in the test. */
#define MAX_SLOTS	64
#define MAX_PLANES	3

struct node {
	int fd;
	/* For open_number(). After queue_on_file(), -1. */
	int number;
	enum v4l2_buf_type type;
	/* The I/O method that the functions of queue.h ask for; at first, MMAP. */
	enum v4l2_memory memory;
	struct v4l2_pix_format_mplane format;
	struct plane planes[MAX_SLOTS][MAX_PLANES];
};

/*
 * Opens a node of load_devices() and undoes what earlier tests did to it: small
 * NV12 frames (NV12M if multi-planar) at FAST_FPS, and default controls, but
 * with no text on the picture and with checksums on.
 */
struct node *node_open(enum device device, enum direction direction);
/* These two open any capture or output node, and change nothing. */
struct node *node_open_named(const char *name, int flags);
struct node *node_open_plain(int device, const char *kind);
/* Opens another file on the same node, as a second program would. */
struct node *node_open_again(const struct node *node, int flags);
/* Describes a queue of a file that is open, such as one of the two of a mem-to-mem node. */
struct node *queue_on_file(int fd, enum v4l2_buf_type type);
/* Closes the file, but leaves the planes mapped. */
void node_close_file(struct node *node);
void node_release_planes(struct node *node);
void node_close(struct node *node);

bool is_output(const struct node *node);
bool is_multiplanar(const struct node *node);
void set_nonblocking(const struct node *node);

struct v4l2_format to_v4l2_format(const struct node *node,
				  const struct v4l2_pix_format_mplane *format);
struct v4l2_pix_format_mplane from_v4l2_format(const struct v4l2_format *v4l2);
/* G_FMT, TRY_FMT or S_FMT. A successful S_FMT updates node->format too. */
int format_ioctl(struct node *node, unsigned long request, struct v4l2_pix_format_mplane *format);
int set_format(struct node *node, uint32_t fourcc, uint32_t width, uint32_t height);
/* Reads a queue's format into queue->format. */
void refresh_format(struct node *queue);

/* Returns a rectangle as "WIDTHxHEIGHT+LEFT+TOP". The next call reuses the text. */
const char *selection_text(const struct node *queue, uint32_t target);
struct v4l2_rect get_selection(const struct node *queue, uint32_t target);
int set_selection(const struct node *queue, uint32_t target, uint32_t flags, struct v4l2_rect rect);

/* Both return the interval in force. */
struct v4l2_fract get_interval(const struct node *node);
struct v4l2_fract set_interval(const struct node *node, uint32_t numerator, uint32_t denominator);

/* Gives the controls of 32 bits their defaults, except vivid's samples of each type. */
void reset_controls(const struct node *node);
int64_t get_control(const struct node *node, uint32_t id);
int set_control(const struct node *node, uint32_t id, int32_t value);

#endif
