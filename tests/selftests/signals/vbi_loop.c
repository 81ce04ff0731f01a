// SPDX-License-Identifier: GPL-2.0
/* What vbi-cap receives of the frames that vbi-out is sent. */
#include "suite.h"
#include "vbi_nodes.h"

#define FRAMES		3
/* How many frames can wait for the reader. */
#define BACKLOG		8
#define LARGEST_FRAME	(2 * 18 * SAMPLES_PER_LINE)

struct loop {
	struct node *output, *capture;
	struct v4l2_sliced_vbi_format format;
};

static struct loop open_loop(v4l2_std_id standard)
{
	struct loop loop;

	/* The camera has the controls of the loop. */
	node_close(open_unpaced(SIGNALS_SINGLE, "vid-cap"));
	loop.output = open_vbi(SIGNALS_SINGLE, OUTPUT, standard);
	loop.capture = open_vbi(SIGNALS_SINGLE, CAPTURE, standard);
	loop.format = make_sliced(loop.output, SERVICES(EVERY_SERVICE));
	make_sliced(loop.capture, SERVICES(EVERY_SERVICE));
	return loop;
}

/* Random data on the lines of the format. Odd frames leave out the odd lines of teletext. */
static struct packets make_frame(const struct loop *loop, unsigned int number)
{
	struct packets packets = {};

	srand(number + 1);
	for (int place = 0; place < 2 * 24; place++) {
		struct v4l2_sliced_vbi_data packet = {
			loop->format.service_lines[place / 24][place % 24], place / 24, place % 24,
		};

		for (int i = 0; i < TELETEXT_BYTES; i++)
			packet.data[i] = rand();
		if (packet.id == WSS)
			packet.data[1] &= 0x3f;
		if (packet.id && !(packet.id == TELETEXT && number & place & 1))
			packets.at[packets.count++] = packet;
	}
	return packets;
}

static void send_frame(const struct loop *loop, unsigned int number)
{
	struct packets packets = make_frame(loop, number);

	pass(loop->output, pack(loop->output, &packets));
}

static bool receives_frame(const struct loop *loop, unsigned int number)
{
	struct packets sent = make_frame(loop, number), seen = receive_packets(loop->capture);

	return same_packets(&sent, &seen);
}

/* Starts both streams, so that no frame is sent before the reader is there. */
static void start(const struct loop *loop)
{
	first_buffer(loop->output);
	first_buffer(loop->capture);
	must(!streamon(loop->output) && !streamon(loop->capture));
}

FIXTURE(vbi) { struct loop loop; };
FIXTURE_VARIANT(vbi) { v4l2_std_id standard; };
FIXTURE_SETUP(vbi) { self->loop = open_loop(variant->standard); }
FIXTURE_TEARDOWN(vbi) {}
VARIANT(vbi, pal, V4L2_STD_PAL);
VARIANT(vbi, ntsc, V4L2_STD_NTSC);

TEST_F(vbi, sliced_frames_arrive_once_and_in_order)
{
	struct loop *loop = &self->loop;
	struct packets sent = make_frame(loop, BACKLOG - 1), last = {}, seen;

	start(loop);
	for (int number = 0; number < BACKLOG; number++)
		send_frame(loop, number);
	for (int number = 0; number < BACKLOG; number++)
		EXPECT_TRUE(receives_frame(loop, number));

	/* An output that is late repeats its WSS, and sends no text. */
	for (int i = 0; i < sent.count; i++)
		if (sent.at[i].id == WSS)
			last.at[last.count++] = sent.at[i];
	seen = receive_packets(loop->capture);
	EXPECT_TRUE(same_packets(&last, &seen));
}

TEST_F(vbi, data_survives_sliced_to_raw_to_raw_to_sliced)
{
	static uint8_t waves[FRAMES][LARGEST_FRAME];
	struct loop *loop = &self->loop;
	size_t size;

	make_raw(loop->capture);
	size = loop->capture->format.plane_fmt[0].sizeimage;
	start(loop);
	for (int number = 0; number < FRAMES; number++) {
		send_frame(loop, number);
		step(loop->capture);
		memcpy(waves[number], payload_of(loop->capture), size);
	}

	make_raw(loop->output);
	start(loop);
	for (int number = 0; number < FRAMES; number++) {
		/* No service uses the first line, so only a true copy keeps this. */
		waves[number][7] = number;
		memcpy(payload_of(loop->output), waves[number], size);
		step(loop->output);
		step(loop->capture);
		EXPECT_OK(memcmp(waves[number], payload_of(loop->capture), size));
	}

	make_sliced(loop->capture, SERVICES(EVERY_SERVICE));
	start(loop);
	for (int number = 0; number < FRAMES; number++) {
		memcpy(payload_of(loop->output), waves[number], size);
		step(loop->output);
		EXPECT_TRUE(receives_frame(loop, number));
	}
}

static bool receives_test_signal(const struct loop *loop)
{
	struct packets packets = receive_packets(loop->capture);

	/* Its text has odd parity, which the frames of make_frame() lack. */
	for (int i = 2; i < TELETEXT_BYTES; i++)
		if (!__builtin_parity(packets.at[0].data[i]))
			return false;
	return packets.at[0].id == TELETEXT;
}

TEST(test_signal_comes_unless_the_loop_is_whole)
{
	struct loop loop = open_loop(V4L2_STD_PAL);
	struct node *camera = open_unpaced(SIGNALS_SINGLE, "vid-cap");

	EXPECT_TRUE(receives_test_signal(&loop));
	send_frame(&loop, 0);
	EXPECT_TRUE(receives_frame(&loop, 0));

	ASSERT_OK(set_control(camera, CID_SVIDEO_SOURCE, FROM_GENERATOR));
	send_frame(&loop, 1);
	EXPECT_TRUE(receives_test_signal(&loop));
	ASSERT_OK(set_control(camera, CID_SVIDEO_SOURCE, FROM_OUTPUT));

	release_queue(loop.output);
	EXPECT_TRUE(receives_test_signal(&loop));

	ASSERT_OK(set_standard(loop.output, V4L2_STD_NTSC));
	loop.format = make_sliced(loop.output, SERVICES(EVERY_SERVICE));
	send_frame(&loop, 2);
	EXPECT_TRUE(receives_test_signal(&loop));
}

TEST(idle_reader_does_not_stall_the_producer)
{
	struct loop loop = open_loop(V4L2_STD_NTSC);
	int waiting = 0;

	start(&loop);
	for (int number = 0; number < 2 * BACKLOG; number++)
		send_frame(&loop, number);
	while (waiting <= BACKLOG && receive_packets(loop.capture).count)
		waiting++;
	EXPECT_EQ(BACKLOG, waiting);
}

TEST(output_refuses_packets_that_break_the_rules)
{
	static const struct packets wrong[] = {
		{ 2, { { TELETEXT, 0, 9 }, { TELETEXT, 0, 8 } } },
		{ 2, { { TELETEXT, 1, 8 }, { TELETEXT, 0, 9 } } },
		{ 2, { { TELETEXT, 0, 9 }, { TELETEXT, 0, 9 } } },
		{ 1, { { TELETEXT, 2, 9 } } },
		{ 1, { { TELETEXT, 0, UINT_MAX } } },
		{ 1, { { TELETEXT, 0, 23 } } },
		{ 1, { { WSS, 1, 23 } } },
		{ 1, { { CAPTION, 0, 21 } } },
		{ 1, { { TELETEXT | WSS, 0, 9 } } },
	};
	static const struct packets gappy = { 3, { {}, { WSS, 0, 23, 0, { 8 } }, { 0, 7, 77 } } };
	static const struct packets only_wss = { 1, { { WSS, 0, 23, 0, { 8 } } } };
	struct loop loop = open_loop(V4L2_STD_PAL);
	struct packets seen;

	start(&loop);
	for_each_item(packets, wrong) {
		struct buffer buffer = pack(loop.output, packets);

		ASSERT_EQ(-EINVAL, buffer_ioctl(loop.output, VIDIOC_QBUF, &buffer))
			TH_LOG("case %td", packets - wrong);
	}
	pass(loop.output, pack(loop.output, &gappy));
	seen = receive_packets(loop.capture);
	EXPECT_TRUE(same_packets(&only_wss, &seen));
}

SUITE_MAIN(load_signals_devices())
