/* SPDX-License-Identifier: GPL-2.0 */
/* Small frames of one shade of grey, sent from vid-out to vid-cap of the instance DEVICE. */
#ifndef RVIVID_LOOPBACK_GREY_FRAMES_H
#define RVIVID_LOOPBACK_GREY_FRAMES_H

#include "../lib/target.h"

#define FRAME_BYTES	(SMALL_WIDTH * SMALL_HEIGHT)
/* In place of a shade: the camera's own picture. */
#define PATTERN		256

/* Opens VID_CAP or VID_OUT, and changes nothing. */
struct node *open_as_it_is(enum kind kind);
/* Also sets small GREY frames. */
struct node *open_grey(enum kind kind);

/* Returns 0, or -errno. */
int write_shade(const struct node *output, int shade);
void queue_shade(const struct node *output, unsigned int index, int shade);
/* Queues buffer 0, starts the stream if need be, and waits until the frame has been sent. */
void send_shade(const struct node *output, int shade);

int shade_of(const uint8_t *frame, size_t size);
int read_shade(const struct node *camera);
/* Dequeues a frame, and queues its buffer again. @frame may be NULL. */
int next_shade(const struct node *camera, struct v4l2_buffer *frame);
/* Captures one frame in buffer 0. Starts the stream, and steps its clock, if need be. */
int capture_shade(const struct node *camera);

/* Waits until the output has sent so many frames in all. */
void wait_until_sent(int frames);

#endif
