// SPDX-License-Identifier: GPL-2.0
/* Field orders: which lines a buffer holds, from which moment, and what the loop makes of them. */
#include <math.h>

#include "suite.h"

/* FORWARD_FAST crosses the picture in so many seconds. */
#define CROSSING_S	4

enum parity { TOP, BOTTOM };

static const enum v4l2_field orders[] = {
	V4L2_FIELD_TOP, V4L2_FIELD_BOTTOM, V4L2_FIELD_INTERLACED, V4L2_FIELD_INTERLACED_TB,
	V4L2_FIELD_INTERLACED_BT, V4L2_FIELD_SEQ_TB, V4L2_FIELD_SEQ_BT, V4L2_FIELD_ALTERNATE,
};

static void set_order(struct node *node, enum v4l2_field order, unsigned int lines)
{
	reshape(node, V4L2_PIX_FMT_GREY, node->format.width, lines >> V4L2_FIELD_HAS_T_OR_B(order),
		order);
}

/* Which field a row of buffer 0 belongs to. @field is the buffer's. */
static enum parity parity_of(const struct node *node, enum v4l2_field field, unsigned int row)
{
	if (V4L2_FIELD_HAS_T_OR_B(field))
		return field == V4L2_FIELD_BOTTOM;
	if (V4L2_FIELD_IS_SEQUENTIAL(field))
		return (row >= node->format.height / 2) != (field == V4L2_FIELD_SEQ_BT);
	return row % 2;
}

static uint8_t *row_in(struct node *node, unsigned int row)
{
	return payload_of(node) + row * node->format.width;
}

static bool has_shades(struct node *camera, enum v4l2_field field, uint8_t top, uint8_t bottom)
{
	for (unsigned int row = 0; row < camera->format.height; row++) {
		uint8_t shade = parity_of(camera, field, row) == TOP ? top : bottom;
		const uint8_t *bytes = row_in(camera, row);

		if (bytes[0] != shade || bytes[camera->format.width - 1] != shade) {
			fprintf(stderr, "# field order %d: row %u is %d, not %d\n", field, row,
				bytes[0], shade);
			return false;
		}
	}
	return true;
}

FIXTURE(system) { struct node *camera; };

FIXTURE_VARIANT(system) {
	enum signals_device device;
	enum input input;
	/* For HDMI, none. */
	v4l2_std_id standard;
	unsigned int lines;
	double fields_per_s;
	enum parity first;
};

VARIANT(system, pal, SIGNALS_SINGLE, IN_TV, V4L2_STD_PAL, 576, 50, TOP);
VARIANT(system, ntsc_mplane, SIGNALS_MULTI, IN_SVIDEO, V4L2_STD_NTSC, 480, 60 / 1.001, BOTTOM);
VARIANT(system, hdmi, SIGNALS_SINGLE, IN_HDMI, 0, 1080, 50, TOP);

FIXTURE_SETUP(system)
{
	self->camera = open_camera(variant->device, variant->input);
	ASSERT_OK(variant->standard ? set_standard(self->camera, variant->standard) :
				      set_timings(self->camera, TIMINGS(CEA_1920X1080I50)));
}

FIXTURE_TEARDOWN(system) {}

static enum parity older_field(enum v4l2_field order, enum parity first)
{
	if (order == V4L2_FIELD_INTERLACED_TB || order == V4L2_FIELD_SEQ_TB)
		return TOP;
	if (order == V4L2_FIELD_INTERLACED_BT || order == V4L2_FIELD_SEQ_BT)
		return BOTTOM;
	return first;
}

/* The bars start with the brightest and end with black, so their seam shows the distance. */
static int distance_moved(const uint8_t *row, int width)
{
	int x = 0;

	while (x < width && row[x] - row[(x + width - 1) % width] < 128)
		x++;
	return x;
}

TEST_F(system, each_field_has_its_own_lines_and_its_own_moment)
{
	struct node *camera = self->camera;
	int width = camera->format.width;
	double speed = width / (CROSSING_S * variant->fields_per_s);

	ASSERT_OK(set_control(camera, CID_HORIZONTAL_MOVEMENT, FORWARD_FAST));
	for_each_item(order, orders) {
		enum parity older = older_field(*order, variant->first);
		bool alternates = *order == V4L2_FIELD_ALTERNATE;

		set_order(camera, *order, variant->lines);
		for (int n = 0; n < 2 << alternates; n++) {
			/* The even lines of a frame, which are the top field, are black. */
			bool shows_lines = n >> alternates == 0;
			unsigned int last = camera->format.height - 1;
			struct v4l2_buffer frame;

			ASSERT_OK(set_control(camera, CID_TEST_PATTERN,
					      shows_lines ? HORIZONTAL_LINES : BARS_75));
			frame = step(camera).v4l2;
			ASSERT_EQ(n >> alternates, frame.sequence);
			ASSERT_EQ(alternates ? V4L2_FIELD_TOP + (older ^ n % 2) : *order, frame.field);
			if (shows_lines) {
				EXPECT_TRUE(has_shades(camera, frame.field, 0, 255));
				continue;
			}

			for (unsigned int row = 0; row <= last; row += last) {
				int moment = 2 + (parity_of(camera, frame.field, row) != older);
				int distance = distance_moved(row_in(camera, row), width);

				/* The pattern moves two pixels at a time. */
				EXPECT_EQ((int)(moment * speed) & ~1, distance)
					TH_LOG("field order %d, row %u", *order, row);
			}
		}
	}
}

TEST_F(system, alternating_fields_come_at_twice_the_rate_and_share_a_timecode)
{
	struct node *camera = self->camera;
	struct buffer first, field;
	char byte;

	set_order(camera, V4L2_FIELD_ALTERNATE, variant->lines);
	EXPECT_EQ(-EINVAL, checked(read(camera->fd, &byte, 1)));

	run_in_real_time(camera);
	ASSERT_OK(set_control(camera, CID_TIMECODE, 1));
	first = step(camera);
	for (int n = 1; n < 6; n++) {
		int64_t since;

		field = step(camera);
		since = timeval_ns(field.v4l2.timestamp) - timeval_ns(first.v4l2.timestamp);
		EXPECT_GE(NS_PER_US, llabs(since - llround(n * NS_PER_S / variant->fields_per_s)));
		EXPECT_EQ(n / 2, field.v4l2.sequence);
		EXPECT_TRUE(field.v4l2.flags & V4L2_BUF_FLAG_TIMECODE);
		EXPECT_EQ(n / 2, field.v4l2.timecode.frames);
	}
}

TEST(orders_that_do_not_suit_the_signal_are_replaced)
{
	static const enum v4l2_field nonsense[] = { V4L2_FIELD_ANY, V4L2_FIELD_NONE, 77 };
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_HDMI);
	struct v4l2_pix_format_mplane format = camera->format;

	for_each_item(order, orders) {
		format.field = *order;
		ASSERT_OK(format_ioctl(camera, VIDIOC_TRY_FMT, &format));
		EXPECT_EQ(V4L2_FIELD_NONE, format.field);
	}
	ASSERT_OK(select_connector(camera, IN_SVIDEO));
	for_each_item(order, nonsense) {
		format.field = *order;
		ASSERT_OK(format_ioctl(camera, VIDIOC_TRY_FMT, &format));
		EXPECT_EQ(V4L2_FIELD_INTERLACED, format.field);
	}
}

FIXTURE(loop) { struct node *output, *camera; };

FIXTURE_SETUP(loop)
{
	self->output = open_output(SIGNALS_SINGLE, OUT_SVIDEO);
	self->camera = open_camera(SIGNALS_SINGLE, IN_SVIDEO);
}

FIXTURE_TEARDOWN(loop) {}

/* The top field of frame @number has that shade, and the bottom field 100 more. */
static struct v4l2_buffer send(struct node *output, enum v4l2_field field, int number)
{
	struct buffer buffer = first_buffer(output);

	for (unsigned int row = 0; row < output->format.height; row++)
		memset(row_in(output, row), number + 100 * parity_of(output, field, row),
		       output->format.width);
	buffer.v4l2.field = field;
	buffer.v4l2.flags = V4L2_BUF_FLAG_TIMECODE;
	buffer.v4l2.timecode = (struct v4l2_timecode){ V4L2_TC_TYPE_25FPS, .frames = number };
	return pass(output, buffer).v4l2;
}

static void send_frame(struct node *output, int number)
{
	if (output->format.field == V4L2_FIELD_ALTERNATE) {
		send(output, V4L2_FIELD_TOP, number);
		send(output, V4L2_FIELD_BOTTOM, number);
	} else {
		send(output, output->format.field, number);
	}
}

static bool sees(struct node *camera, int number)
{
	struct v4l2_buffer frame = step(camera).v4l2;

	return has_shades(camera, frame.field, number, number + 100) &&
	       frame.flags & V4L2_BUF_FLAG_TIMECODE && frame.timecode.frames == number;
}

TEST_F(loop, keeps_the_fields_apart_in_every_order)
{
	static const enum v4l2_field sent[] = {
		V4L2_FIELD_INTERLACED, V4L2_FIELD_SEQ_TB, V4L2_FIELD_SEQ_BT, V4L2_FIELD_ALTERNATE,
	};
	struct node *output = self->output, *camera = self->camera;
	int number = 0;

	for_each_item(from, sent) {
		set_order(output, *from, 576);
		send_frame(output, ++number);
		for_each_item(to, orders) {
			set_order(camera, *to, 576);
			for (int n = 0; n <= (*to == V4L2_FIELD_ALTERNATE); n++) {
				EXPECT_TRUE(sees(camera, number))
					TH_LOG("field order %d to %d", *from, *to);
			}
		}
	}
}

TEST_F(loop, never_pairs_the_fields_of_different_frames)
{
	struct node *output = self->output, *camera = self->camera;

	set_order(output, V4L2_FIELD_ALTERNATE, 576);
	set_order(camera, V4L2_FIELD_ALTERNATE, 576);
	EXPECT_EQ(0, send(output, V4L2_FIELD_TOP, 1).sequence);
	EXPECT_EQ(0, send(output, V4L2_FIELD_BOTTOM, 1).sequence);

	/* A whole frame is sent between the camera's two fields. */
	EXPECT_TRUE(sees(camera, 1));
	EXPECT_EQ(1, send(output, V4L2_FIELD_TOP, 2).sequence);
	EXPECT_EQ(1, send(output, V4L2_FIELD_BOTTOM, 2).sequence);
	EXPECT_TRUE(sees(camera, 1));

	/* Half a frame is sent before them. */
	send(output, V4L2_FIELD_TOP, 3);
	EXPECT_TRUE(sees(camera, 2));
	EXPECT_TRUE(sees(camera, 2));
	send(output, V4L2_FIELD_BOTTOM, 3);
	EXPECT_TRUE(sees(camera, 3));
	EXPECT_TRUE(sees(camera, 3));
	EXPECT_EQ(3, step(camera).v4l2.sequence);
}

TEST_F(loop, alternating_output_must_name_each_field)
{
	struct node *output = self->output;
	struct buffer buffer;

	set_order(output, V4L2_FIELD_ALTERNATE, 576);
	EXPECT_EQ(-EINVAL, checked(write(output->fd, "", 1)));
	for (enum v4l2_field field = V4L2_FIELD_ANY; field <= V4L2_FIELD_INTERLACED_BT; field++) {
		if (field == V4L2_FIELD_TOP || field == V4L2_FIELD_BOTTOM)
			continue;
		buffer = first_buffer(output);
		buffer.v4l2.field = field;
		EXPECT_EQ(-EINVAL, buffer_ioctl(output, VIDIOC_QBUF, &buffer));
	}
	EXPECT_EQ(V4L2_FIELD_TOP, send(output, V4L2_FIELD_TOP, 0).field);
	EXPECT_EQ(V4L2_FIELD_BOTTOM, send(output, V4L2_FIELD_BOTTOM, 0).field);
}

SUITE_MAIN(load_signals_devices())
