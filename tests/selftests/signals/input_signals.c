// SPDX-License-Identifier: GPL-2.0
/* What arrives at an input: lost and foreign signals, their events, the tuner, and the loop. */
#include "suite.h"

static uint32_t status_of(const struct node *camera, unsigned int index)
{
	struct v4l2_input input = { index };

	must(!xioctl(camera->fd, VIDIOC_ENUMINPUT, &input));
	return input.status;
}

static v4l2_std_id query_standard(const struct node *camera)
{
	v4l2_std_id standard;

	must(!xioctl(camera->fd, VIDIOC_QUERYSTD, &standard));
	return standard;
}

static int subscribe(const struct node *node, unsigned int input)
{
	struct v4l2_event_subscription subscription = { V4L2_EVENT_SOURCE_CHANGE, input };

	return xioctl(node->fd, VIDIOC_SUBSCRIBE_EVENT, &subscription);
}

/* Takes the waiting events, and returns a bit for the input of each. */
static unsigned int changed_inputs(const struct node *node)
{
	unsigned int inputs = 0;
	struct v4l2_event event;

	while (poll_for(node->fd, POLLPRI, 0) & POLLPRI) {
		must(!xioctl(node->fd, VIDIOC_DQEVENT, &event));
		must(event.type == V4L2_EVENT_SOURCE_CHANGE);
		must(event.u.src_change.changes == V4L2_EVENT_SRC_CH_RESOLUTION);
		inputs |= 1 << event.id;
	}
	return inputs;
}

/* A row of bars has 7 edges, and a row of noise has hundreds. */
static bool sees_noise(struct node *camera)
{
	struct picture picture = next_picture(camera);
	int edges = 0;

	for (unsigned int x = 1; x < camera->format.width; x++)
		edges += component_at(picture, 0, x, 9) != component_at(picture, 0, x - 1, 9);
	return edges > camera->format.width / 2;
}

static bool sees_bars(struct node *camera)
{
	return row_shows_bars(next_picture(camera), 9, 0.75);
}

static bool sees_shade(struct node *camera, uint8_t shade)
{
	return is_filled(next_picture(camera).planes[0].data, camera->format.plane_fmt[0].sizeimage,
			 shade);
}

static void send_shade(struct node *output, uint8_t shade)
{
	uint8_t *data = payload_of(output);

	memset(data, shade, output->format.plane_fmt[0].sizeimage);
	step(output);
}

TEST(lost_standard_gives_noise_until_it_is_back)
{
	static const uint32_t statuses[] = {
		[NO_SIGNAL] = V4L2_IN_ST_NO_SIGNAL, [NO_LOCK] = V4L2_IN_ST_NO_H_LOCK,
	};
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_SVIDEO);

	ASSERT_OK(subscribe(camera, IN_SVIDEO));
	for (enum signal_mode mode = NO_SIGNAL; mode <= NO_LOCK; mode++) {
		EXPECT_TRUE(sees_bars(camera));
		ASSERT_OK(set_control(camera, CID_STANDARD_SIGNAL, mode));
		EXPECT_EQ(1 << IN_SVIDEO, changed_inputs(camera));
		EXPECT_EQ(statuses[mode], status_of(camera, IN_SVIDEO));
		EXPECT_EQ(V4L2_STD_UNKNOWN, query_standard(camera));
		EXPECT_TRUE(sees_noise(camera));

		ASSERT_OK(set_control(camera, CID_STANDARD_SIGNAL, SIGNAL_CURRENT));
		EXPECT_EQ(1 << IN_SVIDEO, changed_inputs(camera));
		EXPECT_EQ(0, status_of(camera, IN_SVIDEO));
		EXPECT_EQ(V4L2_STD_PAL, query_standard(camera));
	}
	EXPECT_EQ(4, step(camera).v4l2.sequence);
}

TEST(lost_timings_give_noise_until_they_are_back)
{
	static const struct { int error; uint32_t status; } losses[] = {
		[NO_SIGNAL] = { -ENOLINK, V4L2_IN_ST_NO_SIGNAL },
		[NO_LOCK] = { -ENOLCK, V4L2_IN_ST_NO_H_LOCK },
		[OUT_OF_RANGE] = { -ERANGE, V4L2_IN_ST_NO_H_LOCK },
	};
	struct node *camera = open_camera(SIGNALS_MULTI, IN_HDMI);
	struct v4l2_dv_timings seen;

	ASSERT_OK(subscribe(camera, IN_HDMI));
	for (enum signal_mode mode = NO_SIGNAL; mode <= OUT_OF_RANGE; mode++) {
		ASSERT_OK(set_control(camera, CID_TIMINGS_SIGNAL, mode));
		EXPECT_EQ(1 << IN_HDMI, changed_inputs(camera));
		EXPECT_EQ(losses[mode].status, status_of(camera, IN_HDMI));
		EXPECT_EQ(losses[mode].error, xioctl(camera->fd, VIDIOC_QUERY_DV_TIMINGS, &seen));
		EXPECT_TRUE(sees_noise(camera));
	}
	ASSERT_OK(set_control(camera, CID_TIMINGS_SIGNAL, SIGNAL_CURRENT));
	ASSERT_OK(xioctl(camera->fd, VIDIOC_QUERY_DV_TIMINGS, &seen));
	EXPECT_EQ(640, seen.bt.width);
	EXPECT_TRUE(sees_bars(camera));
}

/* The driver never switches by itself, as the buffers might no longer fit. */
TEST(application_follows_a_new_standard)
{
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_TV);

	EXPECT_TRUE(sees_bars(camera));
	ASSERT_OK(subscribe(camera, IN_TV));
	ASSERT_OK(set_control(camera, CID_STANDARD, menu_item(camera, CID_STANDARD, "NTSC-M-JP")));
	ASSERT_OK(set_control(camera, CID_STANDARD_SIGNAL, SIGNAL_SELECTED));
	EXPECT_EQ(1 << IN_TV, changed_inputs(camera));
	ASSERT_EQ(V4L2_STD_NTSC_M_JP, query_standard(camera));
	EXPECT_TRUE(sees_noise(camera));
	EXPECT_EQ(-EBUSY, set_standard(camera, V4L2_STD_NTSC_M_JP));
	EXPECT_EQ(576, camera->format.height);

	release_queue(camera);
	ASSERT_OK(set_standard(camera, V4L2_STD_NTSC_M_JP));
	EXPECT_EQ(480, camera->format.height);
	EXPECT_EQ(0, status_of(camera, IN_TV));
	EXPECT_TRUE(sees_bars(camera));
}

TEST(application_follows_new_timings)
{
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_HDMI);
	int item = menu_item(camera, CID_TIMINGS, "720x576p50");
	struct v4l2_dv_timings seen;

	EXPECT_TRUE(sees_bars(camera));
	ASSERT_OK(set_control(camera, CID_TIMINGS_SIGNAL, SIGNAL_SELECTED));
	ASSERT_OK(subscribe(camera, IN_HDMI));
	ASSERT_OK(set_control(camera, CID_TIMINGS, item));
	EXPECT_EQ(1 << IN_HDMI, changed_inputs(camera));
	ASSERT_OK(xioctl(camera->fd, VIDIOC_QUERY_DV_TIMINGS, &seen));
	EXPECT_EQ(27000000, seen.bt.pixelclock);
	EXPECT_TRUE(sees_noise(camera));

	release_queue(camera);
	ASSERT_OK(set_timings(camera, seen));
	EXPECT_EQ(576, camera->format.height);
	EXPECT_TRUE(sees_bars(camera));
}

TEST(reduced_frame_rate_is_1000_in_1001)
{
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_HDMI);
	struct v4l2_dv_timings seen;
	struct v4l2_fract interval;

	ASSERT_OK(set_timings(camera, TIMINGS(CEA_1280X720P60)));
	ASSERT_OK(set_control(camera, CID_REDUCED_RATE, true));
	ASSERT_OK(xioctl(camera->fd, VIDIOC_G_DV_TIMINGS, &seen));
	EXPECT_TRUE(seen.bt.flags & V4L2_DV_FL_REDUCED_FPS);
	interval = get_interval(camera);
	EXPECT_EQ(5994, 100ULL * interval.denominator / interval.numerator);
}

TEST(event_reaches_every_node_of_the_input)
{
	struct node *nodes[] = {
		open_camera(SIGNALS_SINGLE, IN_SVIDEO),
		open_unpaced(SIGNALS_SINGLE, "vbi-cap"),
		open_unpaced(SIGNALS_SINGLE, "meta-cap"),
	};
	struct node *unsubscribed = node_open_again(nodes[0], O_RDWR);

	for_each_item(node, nodes)
		ASSERT_OK(subscribe(*node, IN_SVIDEO));
	ASSERT_OK(set_control(nodes[0], CID_STANDARD_SIGNAL, NO_SIGNAL));
	for_each_item(node, nodes)
		EXPECT_EQ(1 << IN_SVIDEO, changed_inputs(*node));
	EXPECT_EQ(0, changed_inputs(unsubscribed));

	ASSERT_OK(set_control(nodes[0], CID_STANDARD_SIGNAL, NO_SIGNAL));
	EXPECT_EQ(0, changed_inputs(nodes[0]));
}

TEST(event_names_every_input_of_the_kind)
{
	struct node *camera = open_camera(SIGNALS_PAIRS, 0);

	for (int input = 0; input < 4; input++)
		ASSERT_OK(subscribe(camera, input));
	ASSERT_OK(set_control(camera, CID_STANDARD_SIGNAL, NO_LOCK));
	EXPECT_EQ(0b0011, changed_inputs(camera));
	ASSERT_OK(set_control(camera, CID_TIMINGS_SIGNAL, NO_LOCK));
	EXPECT_EQ(0b1100, changed_inputs(camera));
}

TEST(tuner_loses_the_colour_and_then_the_picture)
{
	static const struct { double mhz; uint32_t status; } places[] = {
		{ 175.25 }, { 175.5 }, { 175.5625, V4L2_IN_ST_COLOR_KILL },
		{ 176.25, V4L2_IN_ST_COLOR_KILL }, { 176.3125, V4L2_IN_ST_NO_H_LOCK },
		{ 180.1875, V4L2_IN_ST_NO_H_LOCK }, { 180.25, V4L2_IN_ST_COLOR_KILL }, { 181 },
	};
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_TV);

	reshape(camera, V4L2_PIX_FMT_YUYV, 720, 72, V4L2_FIELD_TOP);
	for_each_item(place, places) {
		bool is_grey = place->status == V4L2_IN_ST_COLOR_KILL;
		struct v4l2_tuner tuner = {};

		ASSERT_OK(set_frequency(camera, 0, V4L2_TUNER_ANALOG_TV, TV_MHZ(place->mhz)));
		EXPECT_EQ(TV_MHZ(place->mhz), get_frequency(camera, 0));
		EXPECT_EQ(place->status, status_of(camera, IN_TV));
		ASSERT_OK(xioctl(camera->fd, VIDIOC_G_TUNER, &tuner));
		EXPECT_EQ(!place->status, tuner.signal == 0xffff);
		EXPECT_EQ(place->status == V4L2_IN_ST_NO_H_LOCK, tuner.signal == 0);

		if (is_grey) {
			/* The bar is yellow. A negative AFC says that the frequency is too low. */
			EXPECT_EQ(128, component_at(next_picture(camera), 1, 135, 9));
			EXPECT_FALSE(sees_noise(camera));
			EXPECT_EQ(place->mhz > 180, tuner.afc < 0);
		} else {
			EXPECT_TRUE(place->status ? sees_noise(camera) : sees_bars(camera));
		}
	}
}

TEST(tuner_keeps_to_its_range)
{
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_TV);
	struct v4l2_tuner tuner = {}, second = { 1 };

	ASSERT_OK(xioctl(camera->fd, VIDIOC_G_TUNER, &tuner));
	EXPECT_EQ(V4L2_TUNER_ANALOG_TV, tuner.type);
	ASSERT_OK(set_frequency(camera, 0, V4L2_TUNER_ANALOG_TV, 0));
	EXPECT_EQ(tuner.rangelow, get_frequency(camera, 0));
	ASSERT_OK(set_frequency(camera, 0, V4L2_TUNER_ANALOG_TV, UINT_MAX));
	EXPECT_EQ(tuner.rangehigh, get_frequency(camera, 0));
	EXPECT_LT(tuner.rangelow, tuner.rangehigh);

	EXPECT_EQ(-EINVAL, set_frequency(camera, 1, V4L2_TUNER_ANALOG_TV, CHANNEL));
	EXPECT_EQ(-EINVAL, set_frequency(camera, 0, V4L2_TUNER_RADIO, CHANNEL));
	EXPECT_EQ(-EINVAL, xioctl(camera->fd, VIDIOC_G_TUNER, &second));
	EXPECT_EQ(-EINVAL, xioctl(camera->fd, VIDIOC_S_TUNER, &second));
}

FIXTURE(cable) {};
FIXTURE_VARIANT(cable) { enum input input; enum output output; uint32_t control; };
FIXTURE_SETUP(cable) {}
FIXTURE_TEARDOWN(cable) {}
VARIANT(cable, svideo, IN_SVIDEO, OUT_SVIDEO, CID_SVIDEO_SOURCE);
VARIANT(cable, hdmi, IN_HDMI, OUT_HDMI, CID_HDMI_SOURCE);

TEST_F(cable, leads_to_the_output_the_generator_or_nothing)
{
	struct node *output = open_output(SIGNALS_SINGLE, variant->output);
	struct node *camera = open_camera(SIGNALS_SINGLE, variant->input);

	EXPECT_EQ(FROM_OUTPUT, get_control(camera, variant->control));
	EXPECT_TRUE(sees_bars(camera));
	send_shade(output, 77);
	EXPECT_TRUE(sees_shade(camera, 77));

	ASSERT_OK(set_control(camera, variant->control, FROM_GENERATOR));
	EXPECT_TRUE(sees_bars(camera));

	ASSERT_OK(subscribe(camera, variant->input));
	ASSERT_OK(set_control(camera, variant->control, FROM_NOTHING));
	EXPECT_EQ(1 << variant->input, changed_inputs(camera));
	EXPECT_EQ(V4L2_IN_ST_NO_SIGNAL, status_of(camera, variant->input));
	EXPECT_TRUE(sees_noise(camera));
}

SUITE_MAIN(load_signals_devices())
