// SPDX-License-Identifier: GPL-2.0
/* The trials of the mem-to-mem nodes. */
#include <fcntl.h>
#include <string.h>

#include "m2m/context.h"
#include "probe.h"

static struct context open_context(const struct job *job, const char *ours, const char *theirs)
{
	struct context context = {};

	load_driver(job);
	context.fd = open_number(node_number(is_ours(job) ? ours : theirs), O_RDWR);
	must(context.fd >= 0);
	context.output = queue_on_file(context.fd, V4L2_BUF_TYPE_VIDEO_OUTPUT);
	context.capture = queue_on_file(context.fd, V4L2_BUF_TYPE_VIDEO_CAPTURE);
	return context;
}

static void set_raw(const struct job *job, struct node *queue, uint32_t fourcc)
{
	must(!set_format(queue, fourcc, job->width, job->height));
	must(queue->format.pixelformat == fourcc);
	must(queue->format.width >= job->width && queue->format.height >= job->height);
}

static void measure(const char *name, const struct job *job, const struct context *context,
		    const uint32_t *bytes_used)
{
	cycle_both(context->output, context->capture, BUFFERS, bytes_used);
	meter_start();
	cycle_both(context->output, context->capture, job->frames, bytes_used);
	meter_report(name, job->frames);
}

void trial_convert(const struct job *job)
{
	struct context converter = open_context(job, "rvivid-000-convert", "vim2m");

	set_raw(job, converter.output, job->fourcc);
	set_raw(job, converter.capture, job->target_fourcc);
	start_queue(converter.output, BUFFERS);
	start_queue(converter.capture, BUFFERS);
	fill_with_video(converter.output);

	measure("cost", job, &converter, NULL);
	measure_floor(job, converter.output, converter.capture);
}

static void set_coded(const struct job *job, struct node *queue)
{
	uint32_t fourcc = is_ours(job) ? V4L2_PIX_FMT_H264 : V4L2_PIX_FMT_FWHT;

	must(!set_format(queue, fourcc, job->width, job->height));
}

static struct context start_encoder(const struct job *job)
{
	struct context encoder = open_context(job, "rvivid-000-encode", "stateful-encoder");

	set_coded(job, encoder.capture);
	set_raw(job, encoder.output, job->fourcc);
	refresh_format(encoder.capture);
	must(!set_control(encoder.output, V4L2_CID_MPEG_VIDEO_GOP_SIZE, 1));
	start_queue(encoder.output, BUFFERS);
	start_queue(encoder.capture, BUFFERS);
	fill_with_video(encoder.output);
	return encoder;
}

/* Encodes a key frame into each output buffer of the decoder. */
static void fill_with_key_frames(const struct context *encoder, const struct node *coded,
				 uint32_t *lengths)
{
	for (unsigned int index = 0; index < BUFFERS; index++) {
		struct buffer result;

		must(!qbuf(encoder->output, index) && !qbuf(encoder->capture, index));
		must(!dqbuf(encoder->output, NULL) && !dqbuf(encoder->capture, &result));
		/* vicodec leaves out the mark of a key frame. */
		must(!(result.v4l2.flags & (V4L2_BUF_FLAG_PFRAME | V4L2_BUF_FLAG_BFRAME)));

		lengths[index] = result.planes[0].bytesused;
		must(lengths[index] <= coded->planes[index][0].length);
		memcpy(coded->planes[index][0].data, encoder->capture->planes[index][0].data,
		       lengths[index]);
	}
}

static struct context start_decoder(const struct job *job, const struct context *encoder,
				    uint32_t *lengths)
{
	struct context decoder = open_context(job, "rvivid-000-decode", "stateful-decoder");
	struct buffer first;

	must(!subscribe(&decoder, V4L2_EVENT_SOURCE_CHANGE));
	set_coded(job, decoder.output);
	start_queue(decoder.output, BUFFERS);
	fill_with_key_frames(encoder, decoder.output, lengths);

	first = buffer_for(decoder.output, 0);
	first.planes[0].bytesused = lengths[0];
	must(!buffer_ioctl(decoder.output, VIDIOC_QBUF, &first));
	must(next_event(&decoder, PATIENCE_MS) == V4L2_EVENT_SOURCE_CHANGE);

	set_raw(job, decoder.capture, job->fourcc);
	start_queue(decoder.capture, BUFFERS);
	must(!qbuf(decoder.capture, 0));
	must(!dqbuf(decoder.capture, NULL) && !dqbuf(decoder.output, NULL));
	return decoder;
}

void trial_codec(const struct job *job)
{
	uint32_t lengths[BUFFERS];
	struct context encoder = start_encoder(job);
	struct context decoder = start_decoder(job, &encoder, lengths);

	measure("encode", job, &encoder, NULL);
	measure("decode", job, &decoder, lengths);
	measure_floor(job, encoder.output, decoder.capture);
}
