/* SPDX-License-Identifier: GPL-2.0 */
/* The streaming ioctls, for either API and for the I/O method in node->memory. */
#ifndef RVIVID_QUEUE_H
#define RVIVID_QUEUE_H

#include "node.h"

#define STATE_FLAGS \
	(V4L2_BUF_FLAG_PREPARED | V4L2_BUF_FLAG_QUEUED | V4L2_BUF_FLAG_DONE | V4L2_BUF_FLAG_ERROR)

/* On a single-planar node, planes[0] stands for the bytesused, length and m of v4l2. */
struct buffer {
	struct v4l2_buffer v4l2;
	struct v4l2_plane planes[VIDEO_MAX_PLANES];
};

/* Describes a buffer, with the memory in node->planes, as a correct application would. */
struct buffer buffer_for(const struct node *node, unsigned int index);
int buffer_ioctl(const struct node *node, unsigned long request, struct buffer *buffer);
struct buffer querybuf(const struct node *node, unsigned int index);
/* Returns the STATE_FLAGS that QUERYBUF reports. */
uint32_t buffer_state(const struct node *node, unsigned int index);
int prepare_buf(const struct node *node, unsigned int index);
int qbuf(const struct node *node, unsigned int index);
/* @buffer may be NULL. */
int dqbuf(const struct node *node, struct buffer *buffer);
/* The same, for struct sleeper. */
int call_dqbuf(void *node);
int streamon(const struct node *node);
int streamoff(const struct node *node);

/* Both return the number of buffers granted. */
int reqbufs(const struct node *node, unsigned int count);
int create_bufs(const struct node *node, unsigned int count);
/* The argument of CREATE_BUFS for the current format. */
struct v4l2_create_buffers create_request(const struct node *node, unsigned int count);
/* Asks CREATE_BUFS for no buffers, which reports the count, limit and capabilities. */
struct v4l2_create_buffers query_queue(const struct node *node);
int remove_bufs(const struct node *node, unsigned int index, unsigned int count);
/* Returns the dma-buf's descriptor. */
int expbuf(const struct node *node, unsigned int index, unsigned int plane, uint32_t flags);

/* Fills node->planes[index] by mapping the buffer, or with anonymous memory or udmabufs. */
void attach_memory(struct node *node, unsigned int index);
/* Requests exactly @count buffers, and attaches memory to each. */
void allocate(struct node *node, unsigned int count);
/* Allocates buffers, queues them all and starts streaming. */
void start_streaming(struct node *node, unsigned int count);
/* Stops a queue, and frees its buffers. */
void release_queue(struct node *queue);
/* Returns POLLIN or POLLOUT. */
short ready_event(const struct node *node);
void wait_until_done(const struct node *node, unsigned int index);
/* Dequeues a buffer and queues it again. */
struct buffer recycle(const struct node *node);
/* Queues a buffer, starts the stream if need be, and returns the buffer as it comes back. */
struct buffer pass(const struct node *node, struct buffer buffer);

#endif
