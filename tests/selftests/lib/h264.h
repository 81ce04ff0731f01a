/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A writer of the streams that Documentation/h264.rst describes, so that tests
 * of the decoder do not rest on the encoder. It skips no macroblock.
 */
#ifndef RVIVID_H264_H
#define RVIVID_H264_H

#include "content.h"

enum unit_type {
	UNIT_SLICE = 1,
	UNIT_IDR_SLICE = 5,
	UNIT_SPS = 7,
	UNIT_PPS = 8,
	UNIT_END_OF_STREAM = 11,
};

/* What takes a stream out of the subset. */
enum feature { NO_FEATURE, CABAC, DEBLOCKING, TEN_BITS };

struct stream {
	struct content content;
	bool has_b_frames;
	/* Otherwise it is SMPTE 170M at limited range. */
	bool is_full_range_709;
	enum feature feature;
	/* As in the headers of other encoders. Without it, a feature can pass for damage. */
	bool allows_motion;
	/* These follow from the pictures that were written. */
	int key_frame, frame_num;
};

/* Each returns the number of bytes written. */
size_t write_headers(const struct stream *stream, uint8_t *data);
/* @type is 'I', 'P' or 'B'. A key frame begins with the headers. */
size_t write_picture(struct stream *stream, char type, int frame, uint8_t *data);
size_t write_end_of_stream(uint8_t *data);

/* Lists the types of the NAL units in @data, as in "7 8 5". The next call reuses the text. */
const char *unit_types(const uint8_t *data, size_t length);

#endif
