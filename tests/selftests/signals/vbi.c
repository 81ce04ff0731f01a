// SPDX-License-Identifier: GPL-2.0
/* The formats of the VBI nodes, and what vbi-cap receives. tests/clients decodes the waveforms. */
#include "suite.h"
#include "vbi_nodes.h"

static bool has_odd_parity(const uint8_t *bytes, int count)
{
	while (count--)
		if (!__builtin_parity(*bytes++))
			return false;
	return true;
}

/* The four tests of ETSI EN 300 706, section 8.2. */
static bool is_hamming_8_4(uint8_t byte)
{
	return __builtin_parity(byte & 0xa3) && __builtin_parity(byte & 0x8e) &&
	       __builtin_parity(byte & 0x3a) && __builtin_parity(byte);
}

static bool is_well_formed(const struct v4l2_sliced_vbi_data *packet)
{
	const uint8_t *data = packet->data;

	if (packet->id == CAPTION)
		return has_odd_parity(data, 2);
	if (packet->id == WSS)
		return __builtin_parity(data[0] & 0xf) && data[1] < 0x40;
	return is_hamming_8_4(data[0]) && is_hamming_8_4(data[1]) && has_odd_parity(data + 2, 40);
}

static bool is_blank(const uint8_t *line)
{
	return is_filled(line, SAMPLES_PER_LINE, line[0]);
}

FIXTURE(vbi) { struct node *node; };

FIXTURE_VARIANT(vbi) {
	v4l2_std_id standard;
	/* The first raw line of each field, and the frame's last line before the second field. */
	int start[2], count, field_lines;
	uint32_t services;
	struct v4l2_fract interval;
};

VARIANT(vbi, pal, V4L2_STD_PAL, { 6, 319 }, 18, 313, TELETEXT | WSS, { 1, 25 });
VARIANT(vbi, ntsc, V4L2_STD_NTSC, { 10, 273 }, 12, 263, CAPTION, { 1001, 30000 });

FIXTURE_SETUP(vbi)
{
	self->node = open_vbi(SIGNALS_SINGLE, CAPTURE, variant->standard);
}

FIXTURE_TEARDOWN(vbi) {}

TEST_F(vbi, formats_follow_the_standard)
{
	struct node *nodes[] = { self->node, open_vbi(SIGNALS_SINGLE, OUTPUT, variant->standard) };

	for_each_item(node, nodes) {
		struct v4l2_vbi_format raw = make_raw(*node);
		struct v4l2_sliced_vbi_format sliced = make_sliced(*node, SERVICES(0xffff));
		struct v4l2_sliced_vbi_cap cap = { .type = (*node)->type };
		int lines = 0;

		EXPECT_EQ(27000000, raw.sampling_rate);
		EXPECT_EQ(SAMPLES_PER_LINE, raw.samples_per_line);
		EXPECT_EQ(V4L2_PIX_FMT_GREY, raw.sample_format);
		EXPECT_EQ(0, raw.flags);
		for (int field = 0; field < 2; field++) {
			EXPECT_EQ(variant->start[field], raw.start[field]);
			EXPECT_EQ(variant->count, raw.count[field]);
			for (int line = 0; line < 24; line++)
				lines += !!sliced.service_lines[field][line];
		}

		ASSERT_OK(xioctl((*node)->fd, VIDIOC_G_SLICED_VBI_CAP, &cap));
		EXPECT_EQ(variant->services, cap.service_set);
		EXPECT_EQ(variant->services, sliced.service_set);
		EXPECT_OK(memcmp(cap.service_lines, sliced.service_lines,
				 sizeof(cap.service_lines)));
		EXPECT_EQ(variant->services & CAPTION, sliced.service_lines[1][21] & CAPTION);
		EXPECT_EQ(variant->services & WSS, sliced.service_lines[0][23]);
		EXPECT_LE(lines * sizeof(struct v4l2_sliced_vbi_data), sliced.io_size);
	}
}

TEST_F(vbi, sliced_packets_are_well_formed_and_in_order)
{
	struct node *node = self->node;
	struct v4l2_sliced_vbi_format format = make_sliced(node, SERVICES(EVERY_SERVICE));
	struct packets previous = {};
	int changes = 0;

	for (int frame = 0; frame < 8; frame++) {
		struct packets packets = receive_packets(node);
		uint32_t services = 0, place = 0;

		for (int i = 0; i < packets.count; i++) {
			const struct v4l2_sliced_vbi_data *packet = &packets.at[i];

			ASSERT_TRUE(packet->field < 2 && packet->line < 24 && !packet->reserved);
			EXPECT_LT(place, 24 * packet->field + packet->line);
			EXPECT_EQ(format.service_lines[packet->field][packet->line], packet->id);
			EXPECT_TRUE(is_well_formed(packet));
			place = 24 * packet->field + packet->line;
			services |= packet->id;
		}
		EXPECT_EQ(variant->services, services);
		changes += !!memcmp(&previous, &packets, sizeof(packets));
		previous = packets;
	}
	EXPECT_LT(1, changes);
}

TEST_F(vbi, raw_lines_are_where_the_format_says)
{
	struct node *node = self->node;
	struct packets packets;

	make_sliced(node, SERVICES(EVERY_SERVICE));
	packets = receive_packets(node);
	for (int interlaced = 0; interlaced < 2; interlaced++) {
		uint64_t expected = 0, seen = 0;
		struct buffer buffer;

		release_queue(node);
		ASSERT_OK(set_control(node, CID_INTERLACED_VBI, interlaced));
		EXPECT_EQ(interlaced ? V4L2_VBI_INTERLACED : 0, make_raw(node).flags);
		buffer = step(node);
		EXPECT_EQ(2 * variant->count * SAMPLES_PER_LINE, buffer.planes[0].bytesused);
		EXPECT_EQ(V4L2_FIELD_NONE, buffer.v4l2.field);

		for (int i = 0; i < packets.count; i++) {
			int field = packets.at[i].field;
			int row = packets.at[i].line + field * variant->field_lines -
				  variant->start[field];

			expected |= 1ULL << (interlaced ? 2 * row + field :
							  row + field * variant->count);
		}
		for (int row = 0; row < 2 * variant->count; row++)
			seen |= (uint64_t)!is_blank(payload_of(node) + row * SAMPLES_PER_LINE) << row;
		EXPECT_EQ(expected, seen);
	}
}

TEST_F(vbi, comes_at_the_frame_rate)
{
	struct v4l2_fract interval = variant->interval;
	struct node *node = self->node;
	int64_t first;

	run_in_real_time(node);
	first = timeval_ns(step(node).v4l2.timestamp);
	for (int frame = 1; frame < 3; frame++) {
		struct v4l2_buffer buffer = step(node).v4l2;
		int64_t due = first + frame * NS_PER_S * interval.numerator / interval.denominator;

		EXPECT_EQ(frame, buffer.sequence);
		EXPECT_GE(NS_PER_US, llabs(timeval_ns(buffer.timestamp) - due));
	}
}

TEST(only_what_is_asked_for_comes)
{
	struct v4l2_sliced_vbi_format requested = {
		.service_lines = { [0][23] = CAPTION, [1][9] = TELETEXT | WSS, [1][2] = TELETEXT },
	};
	struct node *node = open_vbi(SIGNALS_SINGLE, CAPTURE, V4L2_STD_PAL);
	struct packets packets;

	EXPECT_EQ(TELETEXT, make_sliced(node, requested).service_set);
	packets = receive_packets(node);
	ASSERT_EQ(1, packets.count);
	EXPECT_TRUE(packets.at[0].field == 1 && packets.at[0].line == 9);

	EXPECT_EQ(WSS, make_sliced(node, SERVICES(WSS | CAPTION)).service_set);
	packets = receive_packets(node);
	ASSERT_EQ(1, packets.count);
	EXPECT_EQ(WSS, packets.at[0].id);
}

TEST(wss_tells_the_aspect_ratio)
{
	/* From table 1 of ETSI EN 300 294. */
	static const struct { const char *name; uint8_t bits; } aspects[] = {
		{ "14x9", 0b0001 }, { "16x9", 0b1011 }, { "16x9 Anamorphic", 0b0111 },
		{ "4x3", 0b1000 },
	};
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_SVIDEO);
	struct node *node = open_vbi(SIGNALS_SINGLE, CAPTURE, V4L2_STD_PAL);

	make_sliced(node, SERVICES(WSS));
	for_each_item(aspect, aspects) {
		ASSERT_OK(set_control(camera, CID_STANDARD_ASPECT,
				      menu_item(camera, CID_STANDARD_ASPECT, aspect->name)));
		EXPECT_EQ(aspect->bits, receive_packets(node).at[0].data[0] & 0xf);
	}
}

TEST(lost_signal_has_no_data)
{
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_SVIDEO);
	struct node *node = open_vbi(SIGNALS_SINGLE, CAPTURE, V4L2_STD_PAL);

	make_sliced(node, SERVICES(EVERY_SERVICE));
	ASSERT_OK(set_control(camera, CID_STANDARD_SIGNAL, NO_SIGNAL));
	EXPECT_EQ(0, receive_packets(node).count);
	ASSERT_OK(set_control(camera, CID_STANDARD_SIGNAL, SIGNAL_CURRENT));
	EXPECT_LT(0, receive_packets(node).count);
}

FIXTURE(end) { struct node *node; };
FIXTURE_VARIANT(end) { enum direction direction; unsigned int hdmi; };
FIXTURE_SETUP(end) { self->node = open_vbi(SIGNALS_MULTI, variant->direction, V4L2_STD_PAL); }
FIXTURE_TEARDOWN(end) {}
VARIANT(end, capture, CAPTURE, IN_HDMI);
VARIANT(end, output, OUTPUT, OUT_HDMI);

TEST_F(end, format_chooses_the_type_of_the_queue)
{
	struct node *node = self->node, raw = *node;

	make_sliced(node, SERVICES(EVERY_SERVICE));
	EXPECT_EQ(-EINVAL, reqbufs(&raw, 2));
	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_EQ(node->format.plane_fmt[0].sizeimage, querybuf(node, 0).planes[0].length);
	EXPECT_EQ(-EBUSY, format_ioctl(&raw, VIDIOC_S_FMT, &raw.format));
	EXPECT_OK(format_ioctl(&raw, VIDIOC_TRY_FMT, &raw.format));
	EXPECT_EQ(-EINVAL, qbuf(&raw, 0));
	EXPECT_EQ(-EINVAL, streamon(&raw));

	ASSERT_OK(reqbufs(node, 0));
	ASSERT_OK(format_ioctl(&raw, VIDIOC_S_FMT, &raw.format));
	EXPECT_EQ(-EINVAL, reqbufs(node, 2));
	EXPECT_EQ(2, reqbufs(&raw, 2));
}

TEST_F(end, needs_a_connector_with_a_standard)
{
	const unsigned int connectors[] = { 0, variant->hdmi };
	struct node *node = self->node;

	for_each_item(connector, connectors) {
		ASSERT_OK(select_connector(node, *connector));
		EXPECT_EQ(-EINVAL, format_ioctl(node, VIDIOC_G_FMT, &node->format));
		EXPECT_EQ(-EINVAL, format_ioctl(node, VIDIOC_S_FMT, &node->format));
		EXPECT_EQ(-EINVAL, reqbufs(node, 2));
	}
}

SUITE_MAIN(load_signals_devices())
