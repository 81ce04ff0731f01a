// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>

#include "../lib/system.h"
#include "frames.h"

#define FRAME_TYPE_FLAGS \
	(V4L2_BUF_FLAG_KEYFRAME | V4L2_BUF_FLAG_PFRAME | V4L2_BUF_FLAG_BFRAME)

/* Not a time that any clock of the driver's would give. */
#define EPOCH	1000000

struct timeval timestamp_of(int frame)
{
	return (struct timeval){ .tv_sec = EPOCH + frame, .tv_usec = 999999 - frame };
}

uint8_t *data_of(const struct node *queue, const struct buffer *buffer)
{
	return queue->planes[buffer->v4l2.index][0].data;
}

static bool is_free(const struct node *queue, unsigned int index)
{
	return !(buffer_state(queue, index) & (V4L2_BUF_FLAG_QUEUED | V4L2_BUF_FLAG_DONE));
}

#define for_each_buffer(index, queue) \
	for (unsigned int index = 0; index < MAX_SLOTS && (queue)->planes[index][0].data; index++)

static unsigned int free_index(const struct node *queue)
{
	struct buffer used;

	for_each_buffer(index, queue)
		if (is_free(queue, index))
			return index;
	must(!dqbuf(queue, &used));
	return used.v4l2.index;
}

struct buffer take_input(const struct context *context, int frame)
{
	struct buffer buffer = buffer_for(context->output, free_index(context->output));

	buffer.v4l2.timestamp = timestamp_of(frame);
	return buffer;
}

struct buffer make_input(struct context *context, char type, int frame)
{
	struct buffer buffer = take_input(context, frame);

	if (context->role == DECODE) {
		buffer.planes[0].bytesused = write_picture(&context->stream, type, frame,
							   data_of(context->output, &buffer));
	} else {
		paint(picture_in(context->output, buffer.v4l2.index), context->content.pattern,
		      frame);
		buffer.v4l2.flags = type == 'I' ? V4L2_BUF_FLAG_KEYFRAME :
				    type == 'P' ? V4L2_BUF_FLAG_PFRAME : V4L2_BUF_FLAG_BFRAME;
	}
	return buffer;
}

void send_input(const struct context *context, struct buffer buffer)
{
	must(!buffer_ioctl(context->output, VIDIOC_QBUF, &buffer));
}

void send_frames(struct context *context, const char *frames)
{
	int frame, length;
	char type;

	for (; sscanf(frames, " %c%d%n", &type, &frame, &length) == 2; frames += length)
		send_input(context, make_input(context, type, frame));
	must(!*frames);
}

void send_range(struct context *context, int first, int count)
{
	for (int frame = first; frame < first + count; frame++)
		send_input(context, make_input(context, 'I', frame));
}

void send_headers(const struct context *context)
{
	struct buffer buffer = take_input(context, 0);

	buffer.planes[0].bytesused = write_headers(&context->stream,
						   data_of(context->output, &buffer));
	send_input(context, buffer);
}

void answer_source_change(struct context *context, unsigned int capture_buffers)
{
	must(next_event(context, PATIENCE_MS) == V4L2_EVENT_SOURCE_CHANGE);
	release_queue(context->capture);
	follow_source(context);
	start_queue(context->capture, capture_buffers);
}

void context_start(struct context *context, unsigned int capture_buffers)
{
	start_queue(context->output, OUTPUT_BUFFERS);
	if (context->role == DECODE) {
		send_headers(context);
		answer_source_change(context, capture_buffers);
		must(!dqbuf(context->output, NULL));
	} else {
		start_queue(context->capture, capture_buffers);
	}
}

void queue_captures(const struct context *context)
{
	for_each_buffer(index, context->capture)
		if (is_free(context->capture, index))
			must(!qbuf(context->capture, index));
}

static char type_of(const struct buffer *result)
{
	switch (result->v4l2.flags & (FRAME_TYPE_FLAGS | V4L2_BUF_FLAG_ERROR)) {
	case 0:
		return 'F';
	case V4L2_BUF_FLAG_KEYFRAME:
		return 'I';
	case V4L2_BUF_FLAG_PFRAME:
		return 'P';
	case V4L2_BUF_FLAG_BFRAME:
		return 'B';
	default:
		must(result->v4l2.flags & V4L2_BUF_FLAG_ERROR);
		return 'E';
	}
}

static bool holds_frame(const struct context *context, const struct buffer *result, int frame)
{
	const struct node *capture = context->capture;

	if (context->role == ENCODE)
		return codes_frame(data_of(capture, result), result->planes[0].bytesused,
				   context->content, frame);

	for (int i = 0; i < capture->format.num_planes; i++)
		if (result->planes[i].bytesused != capture->format.plane_fmt[i].sizeimage)
			return false;
	return shows_frame(picture_in(capture, result->v4l2.index), context->content, frame);
}

static void append_description(char *text, const struct context *context,
			       const struct buffer *result)
{
	int frame = result->v4l2.timestamp.tv_sec - EPOCH;
	char type = type_of(result);
	bool is_right = result->v4l2.timestamp.tv_usec == timestamp_of(frame).tv_usec &&
			(type == 'E' || holds_frame(context, result, frame));
	size_t length = strlen(text);

	must(length < BUFSIZ / 2);
	sprintf(text + length, "%s%c%d%s", length ? " " : "", type, frame, is_right ? "" : "?");
}

static char *fresh_text(void)
{
	static __thread char text[BUFSIZ];

	text[0] = '\0';
	return text;
}

const char *describe(const struct context *context, const struct buffer *result)
{
	char *text = fresh_text();

	append_description(text, context, result);
	return text;
}

const char *receive(const struct context *context, int count)
{
	char *text = fresh_text();
	struct buffer result;

	while (count--) {
		must(!dqbuf(context->capture, &result));
		must(!(result.v4l2.flags & V4L2_BUF_FLAG_LAST));
		append_description(text, context, &result);
		must(!qbuf(context->capture, result.v4l2.index));
	}
	return text;
}

static bool is_empty_last(const struct context *context, const struct buffer *result)
{
	for (int i = 0; i < context->capture->format.num_planes; i++)
		if (result->planes[i].bytesused)
			return false;
	return type_of(result) == 'F' && result->v4l2.flags & V4L2_BUF_FLAG_LAST;
}

const char *receive_to_last(const struct context *context)
{
	char *text = fresh_text();
	struct buffer result;

	for (;;) {
		must(!dqbuf(context->capture, &result));
		if (!is_empty_last(context, &result))
			append_description(text, context, &result);
		if (result.v4l2.flags & V4L2_BUF_FLAG_LAST)
			return text;
		must(!qbuf(context->capture, result.v4l2.index));
	}
}

const char *drain(const struct context *context)
{
	queue_captures(context);
	must(!command(context, STOP));
	return receive_to_last(context);
}

bool passes_frame(struct context *context, int frame)
{
	const char *result;
	char expected[16];

	queue_captures(context);
	send_range(context, frame, 1);
	result = receive(context, 1);

	snprintf(expected, sizeof(expected), "I%d", frame);
	if (strcmp(result, expected))
		fprintf(stderr, "# got %s for %s\n", result, expected);
	return !strcmp(result, expected);
}

bool ends_with_empty_buffer(const struct context *context)
{
	struct buffer result;

	return !dqbuf(context->capture, &result) && is_empty_last(context, &result);
}

bool is_past_last(const struct context *context)
{
	return poll_for(context->fd, POLLIN | POLLRDNORM, 0) == (POLLIN | POLLRDNORM) &&
	       dqbuf(context->capture, NULL) == -EPIPE;
}

bool stays_quiet(const struct context *context)
{
	return !(poll_for(context->fd, POLLIN, QUIET_MS) & POLLIN);
}
