// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include "h264.h"
#include "system.h"

static const uint8_t start_code[] = { 0, 0, 0, 1 };

/* One NAL unit in the making. */
struct unit {
	uint8_t *data;
	size_t length;
	uint8_t byte;
	int bits, zeros;
};

static void put_byte(struct unit *unit, uint8_t byte)
{
	/* Emulation prevention, 7.4.1. */
	if (unit->zeros == 2 && byte <= 3) {
		unit->data[unit->length++] = 3;
		unit->zeros = 0;
	}
	unit->data[unit->length++] = byte;
	unit->zeros = byte ? 0 : unit->zeros + 1;
}

static void put_bits(struct unit *unit, int count, uint32_t value)
{
	while (count--) {
		unit->byte = unit->byte << 1 | (value >> count & 1);
		if (++unit->bits % 8 == 0)
			put_byte(unit, unit->byte);
	}
}

/* Exp-Golomb, 9.1. Zero has the same code when it is signed. */
static void put_golomb(struct unit *unit, uint32_t value)
{
	put_bits(unit, 2 * (31 - __builtin_clz(value + 1)) + 1, value + 1);
}

static void put_golomb_zeros(struct unit *unit, int count)
{
	while (count--)
		put_golomb(unit, 0);
}

static void align(struct unit *unit)
{
	put_bits(unit, -unit->bits & 7, 0);
}

static struct unit begin_unit(uint8_t *data, int nal_ref_idc, enum unit_type type)
{
	struct unit unit = { .data = data, .length = sizeof(start_code) };

	memcpy(data, start_code, sizeof(start_code));
	put_byte(&unit, nal_ref_idc << 5 | type);
	return unit;
}

static size_t end_unit(struct unit *unit)
{
	put_bits(unit, 1, 1);
	align(unit);
	return unit->length;
}

static void put_vui(struct unit *unit, const struct stream *stream)
{
	put_bits(unit, 2, 0);				/* no aspect ratio or overscan */
	put_bits(unit, 1, 1);				/* video_signal_type_present_flag */
	put_bits(unit, 3, 5);				/* video_format */
	put_bits(unit, 1, stream->is_full_range_709);
	put_bits(unit, 1, 1);				/* colour_description_present_flag */
	put_bits(unit, 24, stream->is_full_range_709 ? 0x010101 : 0x060606);
	put_bits(unit, 5, 0);				/* no chroma site, timing or HRD */
	put_bits(unit, 2, 3);				/* bitstream_restriction_flag and next */
	put_golomb_zeros(unit, 2);			/* no limits on sizes */
	put_golomb(unit, 9 * stream->allows_motion);	/* log2_max_mv_length_horizontal */
	put_golomb(unit, 9 * stream->allows_motion);	/* log2_max_mv_length_vertical */
	put_golomb(unit, stream->has_b_frames);		/* max_num_reorder_frames */
	put_golomb(unit, 1 + stream->has_b_frames);	/* max_dec_frame_buffering */
}

static size_t write_sps(const struct stream *stream, uint8_t *data)
{
	struct unit unit = begin_unit(data, 3, UNIT_SPS);
	struct v4l2_rect area = stream->content.area;
	int extra_bits = stream->feature == TEN_BITS ? 2 : 0;

	put_bits(&unit, 8, extra_bits ? 110 : 100);	/* profile_idc */
	put_bits(&unit, 16, 40);			/* no constraints, and level_idc */
	put_golomb(&unit, 0);				/* seq_parameter_set_id */
	put_golomb(&unit, 1);				/* chroma_format_idc */
	put_golomb(&unit, extra_bits);			/* bit_depth_luma_minus8 */
	put_golomb(&unit, extra_bits);			/* bit_depth_chroma_minus8 */
	put_bits(&unit, 2, 0);				/* no bypass or scaling matrix */
	put_golomb(&unit, 12);				/* log2_max_frame_num_minus4 */
	put_golomb(&unit, 0);				/* pic_order_cnt_type */
	put_golomb(&unit, 12);				/* log2_max_pic_order_cnt_lsb_minus4 */
	put_golomb(&unit, 1 + stream->has_b_frames);	/* max_num_ref_frames */
	put_bits(&unit, 1, 0);				/* no gaps in frame_num */
	put_golomb(&unit, macroblocks_across(area.width) - 1);
	put_golomb(&unit, macroblocks_across(area.height) - 1);
	put_bits(&unit, 3, 7);				/* frames only, 8x8 inference, cropping */
	put_golomb(&unit, 0);
	put_golomb(&unit, -area.width % MACROBLOCK_SIDE / 2);
	put_golomb(&unit, 0);
	put_golomb(&unit, -area.height % MACROBLOCK_SIDE / 2);
	put_bits(&unit, 1, 1);				/* vui_parameters_present_flag */
	put_vui(&unit, stream);
	return end_unit(&unit);
}

static size_t write_pps(const struct stream *stream, uint8_t *data)
{
	struct unit unit = begin_unit(data, 3, UNIT_PPS);

	put_golomb_zeros(&unit, 2);			/* its ID, and that of the SPS */
	put_bits(&unit, 1, stream->feature == CABAC);	/* entropy_coding_mode_flag */
	put_bits(&unit, 1, 0);				/* no bottom field order */
	put_golomb_zeros(&unit, 3);			/* one slice group, one reference a list */
	put_bits(&unit, 3, 0);				/* no weights */
	put_golomb_zeros(&unit, 3);			/* quantizers */
	put_bits(&unit, 3, 4);				/* deblocking control, of the last flags */
	return end_unit(&unit);
}

size_t write_headers(const struct stream *stream, uint8_t *data)
{
	size_t length = write_sps(stream, data);

	return length + write_pps(stream, data + length);
}

static void put_slice_header(struct unit *unit, const struct stream *stream, char type, int frame)
{
	put_golomb(unit, 0);				/* first_mb_in_slice */
	put_golomb(unit, type == 'I' ? 7 : type == 'P' ? 5 : 6);
	put_golomb(unit, 0);				/* pic_parameter_set_id */
	put_bits(unit, 16, stream->frame_num);
	if (type == 'I')
		put_golomb(unit, frame);		/* idr_pic_id */
	put_bits(unit, 16, 2 * (frame - stream->key_frame));
	if (type == 'B')
		put_bits(unit, 1, 1);			/* direct_spatial_mv_pred_flag */
	put_bits(unit, type == 'I' ? 2 : 3, 0);		/* default lists and marking */
	put_golomb(unit, 0);				/* slice_qp_delta */
	put_golomb(unit, stream->feature != DEBLOCKING);
	if (stream->feature == DEBLOCKING)
		put_golomb_zeros(unit, 2);		/* the filter's offsets */
}

size_t write_picture(struct stream *stream, char type, int frame, uint8_t *data)
{
	uint8_t samples[MACROBLOCK_BYTES];
	size_t headers = 0;
	struct unit unit;

	if (type == 'I') {
		stream->key_frame = frame;
		stream->frame_num = 0;
		headers = write_headers(stream, data);
	}
	unit = begin_unit(data + headers, type == 'B' ? 0 : 3,
			  type == 'I' ? UNIT_IDR_SLICE : UNIT_SLICE);
	put_slice_header(&unit, stream, type, frame);
	stream->frame_num += type != 'B';

	for (int index = 0; index < macroblock_count(stream->content); index++) {
		if (type != 'I')
			put_golomb(&unit, 0);		/* mb_skip_run */
		put_golomb(&unit, type == 'I' ? 25 : type == 'P' ? 30 : 48);
		align(&unit);
		read_macroblock(stream->content, frame, index, samples);
		for (int i = 0; i < MACROBLOCK_BYTES; i++)
			put_byte(&unit, samples[i]);
	}
	return headers + end_unit(&unit);
}

size_t write_end_of_stream(uint8_t *data)
{
	return begin_unit(data, 0, UNIT_END_OF_STREAM).length;
}

const char *unit_types(const uint8_t *data, size_t length)
{
	static char text[64];
	FILE *list = fmemopen(text, sizeof(text), "w");

	must(list);
	text[0] = '\0';
	for (size_t at = 0; at + sizeof(start_code) < length; at++)
		if (!memcmp(data + at, start_code, sizeof(start_code)))
			fprintf(list, "%s%d", at ? " " : "", data[at + sizeof(start_code)] & 0x1f);
	fclose(list);
	return text;
}
