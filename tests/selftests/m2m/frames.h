/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Passing numbered frames through a context.
 *
 * Frames are written as in "I0 P2 B1": the type, and the number that is in the
 * timestamp. Among results, E stands for the ERROR flag, F for no type, and a
 * '?' follows a frame whose content is not that of its number.
 */
#ifndef RVIVID_M2M_FRAMES_H
#define RVIVID_M2M_FRAMES_H

#include "context.h"

struct timeval timestamp_of(int frame);
uint8_t *data_of(const struct node *queue, const struct buffer *buffer);

/* Returns a free output buffer, stamped for @frame. Dequeues one if need be. */
struct buffer take_input(const struct context *context, int frame);
/* Fills a free output buffer: for a decoder with a coded picture, else with a raw frame. */
struct buffer make_input(struct context *context, char type, int frame);
void send_input(const struct context *context, struct buffer buffer);
void send_frames(struct context *context, const char *frames);
/* Sends consecutive frames as 'I', which an encoder ignores. */
void send_range(struct context *context, int first, int count);
void send_headers(const struct context *context);

/* Starts both queues, with no buffer queued. A decoder is taken through its first headers. */
void context_start(struct context *context, unsigned int capture_buffers);
/* Waits for a decoder's event, and starts capture with new buffers, none of them queued. */
void answer_source_change(struct context *context, unsigned int capture_buffers);
/* Queues every capture buffer that is with the application. */
void queue_captures(const struct context *context);

/* The next call of any of these four reuses the text. */
const char *describe(const struct context *context, const struct buffer *result);
/* Dequeues @count results, none of which may be the last, and queues their buffers again. */
const char *receive(const struct context *context, int count);
/* Does so up to the last buffer, which it keeps, and leaves out if it is empty. */
const char *receive_to_last(const struct context *context);
/* Queues capture buffers, sends STOP, and receives all that is left. */
const char *drain(const struct context *context);

/* Queues capture buffers, and passes one key frame through an idle context. */
bool passes_frame(struct context *context, int frame);
/* Whether the next capture buffer is empty, and the last. */
bool ends_with_empty_buffer(const struct context *context);
/* Whether poll() says readable, and DQBUF gives EPIPE. */
bool is_past_last(const struct context *context);
/* Whether no capture buffer becomes ready within QUIET_MS. */
bool stays_quiet(const struct context *context);

#endif
