// SPDX-License-Identifier: GPL-2.0
/* Inputs and outputs, with their TV standards and DV timings. */
#include "suite.h"

static int current_connector(const struct node *node)
{
	int index;

	must(!xioctl(node->fd, is_output(node) ? VIDIOC_G_OUTPUT : VIDIOC_G_INPUT, &index));
	return index;
}

static v4l2_std_id get_standard(const struct node *node)
{
	v4l2_std_id standard;

	must(!xioctl(node->fd, VIDIOC_G_STD, &standard));
	return standard;
}

/* The module has just been loaded. */
TEST(defaults)
{
	struct node *camera = open_unpaced(SIGNALS_MULTI, "vid-cap");
	struct node *ends[] = { camera, open_unpaced(SIGNALS_MULTI, "vid-out") };

	for_each_item(end, ends) {
		struct node *node = *end;

		EXPECT_EQ(0, current_connector(node));
		ASSERT_OK(select_connector(node, is_output(node) ? OUT_SVIDEO : IN_SVIDEO));
		EXPECT_EQ(V4L2_STD_PAL, get_standard(node));
		ASSERT_OK(select_connector(node, is_output(node) ? OUT_HDMI : IN_HDMI));
		EXPECT_EQ(1280, node->format.width);
		EXPECT_EQ(720, node->format.height);
		EXPECT_TRUE(is_interval(get_interval(node), 1, 60));
	}
	ASSERT_OK(select_connector(camera, IN_TV));
	EXPECT_EQ(CHANNEL, get_frequency(camera, 0));
}

TEST(inputs_are_listed)
{
	static const struct v4l2_input inputs[] = {
		{ .name = "Webcam 0", .type = V4L2_INPUT_TYPE_CAMERA },
		{ .name = "TV 1", .type = V4L2_INPUT_TYPE_TUNER, .capabilities = V4L2_IN_CAP_STD },
		{ .name = "S-Video 2", V4L2_INPUT_TYPE_CAMERA, .capabilities = V4L2_IN_CAP_STD },
		{ .name = "HDMI 3", V4L2_INPUT_TYPE_CAMERA, .capabilities = V4L2_IN_CAP_DV_TIMINGS },
	};
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_TV);
	struct v4l2_input seen = {};

	for_each_item(input, inputs) {
		ASSERT_OK(xioctl(camera->fd, VIDIOC_ENUMINPUT, &seen));
		EXPECT_STREQ((char *)input->name, (char *)seen.name);
		EXPECT_EQ(input->type, seen.type);
		EXPECT_EQ(input->capabilities, seen.capabilities);
		EXPECT_EQ(input->capabilities == V4L2_IN_CAP_STD ? V4L2_STD_ALL : 0, seen.std);
		EXPECT_EQ(0, seen.status);
		seen.index++;
	}
	EXPECT_EQ(-EINVAL, xioctl(camera->fd, VIDIOC_ENUMINPUT, &seen));
	EXPECT_EQ(-EINVAL, select_connector(camera, seen.index));
	EXPECT_EQ(-EINVAL, select_connector(camera, UINT_MAX));
	EXPECT_EQ(IN_TV, current_connector(camera));
}

TEST(outputs_are_listed)
{
	static const struct v4l2_output outputs[] = {
		{ .name = "Webcam 0" },
		{ .name = "S-Video 1", .std = V4L2_STD_ALL, .capabilities = V4L2_OUT_CAP_STD },
		{ .name = "HDMI 2", .capabilities = V4L2_OUT_CAP_DV_TIMINGS },
	};
	struct node *node = open_output(SIGNALS_SINGLE, OUT_SVIDEO);
	struct v4l2_output seen = {};

	for_each_item(output, outputs) {
		ASSERT_OK(xioctl(node->fd, VIDIOC_ENUMOUTPUT, &seen));
		EXPECT_STREQ((char *)output->name, (char *)seen.name);
		EXPECT_EQ(output->capabilities, seen.capabilities);
		EXPECT_EQ(output->std, seen.std);
		seen.index++;
	}
	EXPECT_EQ(-EINVAL, xioctl(node->fd, VIDIOC_ENUMOUTPUT, &seen));
	EXPECT_EQ(-EINVAL, select_connector(node, seen.index));
	EXPECT_EQ(-EINVAL, select_connector(node, UINT_MAX));
	EXPECT_EQ(OUT_SVIDEO, current_connector(node));
}

TEST(each_input_shows_bars_in_its_own_colorspace)
{
	static const enum v4l2_colorspace colorspaces[] = {
		[IN_WEBCAM] = V4L2_COLORSPACE_SRGB,
		[IN_TV] = V4L2_COLORSPACE_SMPTE170M,
		[IN_SVIDEO] = V4L2_COLORSPACE_SMPTE170M,
		[IN_HDMI] = V4L2_COLORSPACE_REC709,
	};
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_HDMI);

	ASSERT_OK(set_timings(camera, TIMINGS(CEA_1280X720P50)));
	for (enum input input = IN_WEBCAM; input <= IN_HDMI; input++) {
		ASSERT_OK(select_connector(camera, input));
		ASSERT_OK(set_format(camera, V4L2_PIX_FMT_YUYV, camera->format.width,
				     camera->format.height));
		EXPECT_EQ(colorspaces[input], camera->format.colorspace);
		EXPECT_EQ(V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC, step(camera).v4l2.flags &
			  (V4L2_BUF_FLAG_TIMESTAMP_MASK | V4L2_BUF_FLAG_TSTAMP_SRC_MASK));
		EXPECT_TRUE(row_shows_bars(picture_in(camera, 0), camera->format.height - 1, 0.75));
		release_queue(camera);
	}
}

FIXTURE(end) { struct node *node; };

FIXTURE_VARIANT(end) {
	enum signals_device device;
	enum direction direction;
	unsigned int svideo, hdmi;
	/* The nodes that share the connector. */
	const char *kinds[3];
};

VARIANT(end, capture, SIGNALS_SINGLE, CAPTURE, IN_SVIDEO, IN_HDMI,
	{ "vid-cap", "vbi-cap", "meta-cap" });
VARIANT(end, output_mplane, SIGNALS_MULTI, OUTPUT, OUT_SVIDEO, OUT_HDMI,
	{ "vid-out", "vbi-out", "meta-out" });

FIXTURE_SETUP(end)
{
	self->node = variant->direction == OUTPUT ? open_output(variant->device, variant->svideo) :
						    open_camera(variant->device, variant->svideo);
}

FIXTURE_TEARDOWN(end) {}

TEST_F(end, standard_decides_size_and_rate)
{
	struct v4l2_standard listed = {};
	struct node *node = self->node;
	v4l2_std_id all = 0;

	for (; !xioctl(node->fd, VIDIOC_ENUMSTD, &listed); listed.index++) {
		bool is_525 = listed.id & V4L2_STD_525_60;

		ASSERT_OK(set_standard(node, listed.id));
		EXPECT_EQ(listed.id, get_standard(node));
		EXPECT_EQ(720, node->format.width);
		EXPECT_EQ(is_525 ? 480 : 576, node->format.height);
		EXPECT_EQ(V4L2_FIELD_INTERLACED, node->format.field);
		/* S_PARM cannot change it. */
		EXPECT_TRUE(is_interval(set_interval(node, 1, 10), is_525 ? 1001 : 1,
					is_525 ? 30000 : 25));
		all |= listed.id;
	}
	EXPECT_EQ(V4L2_STD_ALL, all);

	ASSERT_OK(set_standard(node, V4L2_STD_SECAM_L));
	EXPECT_EQ(-EINVAL, set_standard(node, V4L2_STD_ATSC));
	EXPECT_EQ(V4L2_STD_SECAM_L, get_standard(node));
}

TEST_F(end, timings_decide_size_and_rate)
{
	struct v4l2_enum_dv_timings listed = {};
	struct v4l2_dv_timings_cap limits = {};
	struct node *node = self->node;

	ASSERT_OK(select_connector(node, variant->hdmi));
	ASSERT_OK(xioctl(node->fd, VIDIOC_DV_TIMINGS_CAP, &limits));
	for (; !xioctl(node->fd, VIDIOC_ENUM_DV_TIMINGS, &listed); listed.index++) {
		const struct v4l2_bt_timings *bt = &listed.timings.bt;
		double pixels = V4L2_DV_BT_FRAME_WIDTH(bt) * V4L2_DV_BT_FRAME_HEIGHT(bt);
		struct v4l2_dv_timings current;
		struct v4l2_fract interval;

		EXPECT_LE(bt->width, limits.bt.max_width);
		EXPECT_LE(bt->pixelclock, limits.bt.max_pixelclock);
		ASSERT_OK(set_timings(node, listed.timings));
		ASSERT_OK(xioctl(node->fd, VIDIOC_G_DV_TIMINGS, &current));
		EXPECT_EQ(bt->pixelclock, current.bt.pixelclock);
		EXPECT_EQ(bt->width, node->format.width);
		EXPECT_EQ(bt->height >> bt->interlaced, node->format.height);
		EXPECT_EQ(bt->interlaced ? V4L2_FIELD_ALTERNATE : V4L2_FIELD_NONE,
			  node->format.field);

		/* In parts per 10,000. */
		interval = get_interval(node);
		EXPECT_EQ(10000, (int)(1e4 * interval.numerator / interval.denominator *
				       bt->pixelclock / pixels + 0.5));
	}
	EXPECT_LT(100, listed.index);
}

TEST_F(end, wrong_timings_change_nothing)
{
	struct v4l2_dv_timings wrong[7];
	struct node *node = self->node;

	ASSERT_OK(select_connector(node, variant->hdmi));
	ASSERT_OK(set_timings(node, TIMINGS(CEA_720X576P50)));
	for_each_item(timings, wrong)
		*timings = TIMINGS(CEA_1280X720P60);
	wrong[0].type = 1;
	wrong[1].bt.width = 0;
	wrong[2].bt.height = UINT_MAX;
	wrong[3].bt.pixelclock = 0;
	wrong[4].bt.pixelclock = UINT64_MAX;
	wrong[5].bt.hfrontporch = UINT_MAX - 1280;
	memset(&wrong[6].bt, 0xff, sizeof(wrong[6].bt));

	for_each_item(timings, wrong) {
		EXPECT_EQ(-EINVAL, set_timings(node, *timings))
			TH_LOG("case %td", timings - wrong);
		ASSERT_EQ(576, node->format.height);
	}
}

TEST_F(end, other_kinds_of_connector_have_no_data)
{
	static const unsigned long of_svideo[] = { VIDIOC_G_STD, VIDIOC_ENUMSTD };
	static const unsigned long of_hdmi[] = {
		VIDIOC_G_DV_TIMINGS, VIDIOC_S_DV_TIMINGS, VIDIOC_ENUM_DV_TIMINGS,
		VIDIOC_DV_TIMINGS_CAP,
	};
	const unsigned int connectors[] = { 0, variant->svideo, variant->hdmi };
	struct node *node = self->node;
	char zeros[256] = {};

	for_each_item(connector, connectors) {
		ASSERT_OK(select_connector(node, *connector));
		if (*connector != variant->svideo) {
			EXPECT_EQ(-ENODATA, set_standard(node, V4L2_STD_PAL));
			for_each_item(request, of_svideo)
				EXPECT_EQ(-ENODATA, xioctl(node->fd, *request, zeros));
		}
		if (*connector != variant->hdmi)
			for_each_item(request, of_hdmi)
				EXPECT_EQ(-ENODATA, xioctl(node->fd, *request, zeros));
	}
}

TEST_F(end, is_shared_and_busy_while_any_node_has_buffers)
{
	struct node *node = self->node;

	for_each_item(kind, variant->kinds) {
		struct node *holder = open_unpaced(variant->device, *kind);

		ASSERT_OK(set_standard(holder, V4L2_STD_NTSC));
		EXPECT_EQ(V4L2_STD_NTSC, get_standard(node));
		ASSERT_LT(0, reqbufs(holder, 2));
		EXPECT_EQ(-EBUSY, set_standard(node, V4L2_STD_PAL));
		EXPECT_EQ(-EBUSY, select_connector(node, variant->hdmi));
		EXPECT_EQ(-EBUSY, select_connector(holder, 0));

		/* What changes nothing is allowed. */
		EXPECT_OK(set_standard(node, V4L2_STD_NTSC));
		EXPECT_OK(select_connector(node, variant->svideo));
		EXPECT_EQ(variant->svideo, current_connector(holder));
		node_close(holder);
		EXPECT_OK(set_standard(node, V4L2_STD_PAL));
	}

	ASSERT_OK(select_connector(node, variant->hdmi));
	ASSERT_OK(set_timings(node, TIMINGS(CEA_720X480P59_94)));
	ASSERT_LT(0, reqbufs(node, 2));
	EXPECT_EQ(-EBUSY, set_timings(node, TIMINGS(CEA_720X576P50)));
	EXPECT_OK(set_timings(node, TIMINGS(CEA_720X480P59_94)));
}

TEST_F(end, change_resets_the_geometry)
{
	static const struct v4l2_rect small = { 16, 16, 200, 100 };
	struct node *node = self->node;

	reshape(node, V4L2_PIX_FMT_GREY, 360, 144, V4L2_FIELD_TOP);
	ASSERT_OK(set_selection(node, V4L2_SEL_TGT_CROP, 0, small));
	ASSERT_OK(set_standard(node, V4L2_STD_PAL));
	EXPECT_STREQ("200x100+16+16", selection_text(node, V4L2_SEL_TGT_CROP));

	ASSERT_OK(set_standard(node, V4L2_STD_NTSC));
	EXPECT_EQ(V4L2_PIX_FMT_GREY, node->format.pixelformat);
	EXPECT_EQ(V4L2_FIELD_INTERLACED, node->format.field);
	EXPECT_EQ(720 * 480, node->format.plane_fmt[0].sizeimage);
	EXPECT_STREQ("720x480+0+0", selection_text(node, V4L2_SEL_TGT_CROP));
	EXPECT_STREQ("720x480+0+0", selection_text(node, V4L2_SEL_TGT_COMPOSE));
}

TEST(inputs_of_one_kind_share_their_settings)
{
	struct node *camera = open_camera(SIGNALS_PAIRS, 0);

	ASSERT_OK(set_standard(camera, V4L2_STD_PAL_M));
	ASSERT_OK(select_connector(camera, 2));
	ASSERT_OK(set_timings(camera, TIMINGS(DMT_800X600P60)));
	ASSERT_OK(select_connector(camera, 1));
	EXPECT_EQ(V4L2_STD_PAL_M, get_standard(camera));
	ASSERT_OK(select_connector(camera, 3));
	EXPECT_EQ(800, camera->format.width);
}

SUITE_MAIN(module_unload("rvivid"), load_signals_devices())
