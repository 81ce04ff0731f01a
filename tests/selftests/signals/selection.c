// SPDX-License-Identifier: GPL-2.0
/*
 * Cropping, composing and scaling.
 *
 * The source is always the pattern of 8x8 coloured squares, in which a colour
 * tells the sum of a square's row and column. A camera takes the crop from its
 * signal and composes into the buffer; an output does the reverse.
 */
#include <math.h>

#include "suite.h"

#define SQUARES_ACROSS	8
/* Of the HDMI signal. */
#define WIDTH		640
#define HEIGHT		480

/* The order of the three controls that enable them. */
enum scaler_cap { CROPPING, COMPOSING, SCALING };

struct geometry {
	struct v4l2_area buffer;
	struct v4l2_rect crop, compose;
};

static const struct v4l2_rect whole = { 0, 0, WIDTH, HEIGHT };

static bool has_rect(const struct node *node, uint32_t target, struct v4l2_rect expected)
{
	struct v4l2_rect seen = get_selection(node, target);

	if (!memcmp(&expected, &seen, sizeof(seen)))
		return true;
	fprintf(stderr, "# target %#x is %s\n", target, selection_text(node, target));
	return false;
}

static bool takes(const struct node *node, const struct geometry *geometry)
{
	return !set_selection(node, V4L2_SEL_TGT_CROP, 0, geometry->crop) &&
	       !set_selection(node, V4L2_SEL_TGT_COMPOSE, 0, geometry->compose) &&
	       has_rect(node, V4L2_SEL_TGT_CROP, geometry->crop) &&
	       has_rect(node, V4L2_SEL_TGT_COMPOSE, geometry->compose);
}

/* Returns the square at a place of the crop, or -1 if scaling may blur that place. */
static int square_at(double fraction, int start, int length, double pixel, int source_length)
{
	double place = start + fraction * length, blur = 2 * fmax(pixel * length, 1);
	int square = floor((place - blur) * SQUARES_ACROSS / source_length);

	return square == floor((place + blur) * SQUARES_ACROSS / source_length) ? square : -1;
}

static bool pixel_fits(struct picture picture, struct v4l2_area source,
		       const struct geometry *geometry, int x, int y)
{
	struct v4l2_rect crop = geometry->crop, compose = geometry->compose;
	double across = (x - compose.left + 0.5) / compose.width;
	double down = (y - compose.top + 0.5) / compose.height;
	int column = square_at(across, crop.left, crop.width, 1.0 / compose.width, source.width);
	int row = square_at(down, crop.top, crop.height, 1.0 / compose.height, source.height);

	if (x < 0 || y < 0 || x >= picture.format->width || y >= picture.format->height)
		return true;
	if (across < 0 || across > 1 || down < 0 || down > 1)
		return pixel_is(picture, x, y, encode(picture.format, 0, 0, 0));
	return column < 0 || row < 0 ||
	       pixel_is(picture, x, y, bar_color(picture.format, (row + column) % BAR_COUNT, 1));
}

/* Follows three rows and three columns from edge to edge, and looks at the corners outside. */
static bool shows(struct picture picture, struct v4l2_area source, const struct geometry *geometry)
{
	struct v4l2_rect compose = geometry->compose;
	int right = picture.format->width - 1, bottom = picture.format->height - 1;

	for (int line = 0; line < 3; line++) {
		int row = compose.top + line * (compose.height - 1) / 2 - (line == 1) * 5;
		int column = compose.left + line * (compose.width - 1) / 2 - (line == 1) * 5;

		for (int x = 0; x <= right; x += line == 1 ? 1 : 16)
			if (!pixel_fits(picture, source, geometry, x, row))
				return false;
		for (int y = 0; y <= bottom; y += line == 1 ? 1 : 16)
			if (!pixel_fits(picture, source, geometry, column, y))
				return false;
	}
	return pixel_fits(picture, source, geometry, 0, 0) &&
	       pixel_fits(picture, source, geometry, right, bottom);
}

/* The buffer starts in a colour of no square, so that a pixel which is not written shows. */
static bool camera_shows(struct node *camera, struct v4l2_area source,
			 const struct geometry *geometry)
{
	first_buffer(camera);
	for_each_plane(i, camera)
		memset(camera->planes[0][i].data, 0x55, camera->planes[0][i].length);
	return shows(next_picture(camera), source, geometry);
}

static struct node *open_squares(enum signals_device device, enum input input)
{
	struct node *camera = open_camera(device, input);

	must(!set_control(camera, CID_TEST_PATTERN, SQUARES));
	return camera;
}

FIXTURE(capture) {};
FIXTURE_VARIANT(capture) { enum signals_device device; uint32_t fourcc; };
FIXTURE_SETUP(capture) {}
FIXTURE_TEARDOWN(capture) {}
VARIANT(capture, rgb, SIGNALS_SINGLE, V4L2_PIX_FMT_RGB24);
VARIANT(capture, planes, SIGNALS_MULTI, V4L2_PIX_FMT_YUV420M);

TEST_F(capture, crops_composes_and_scales)
{
	static const struct geometry geometries[] = {
		{ { 240, 160 }, { 130, 90, 240, 160 }, { 0, 0, 240, 160 } },
		{ { 320, 240 }, { 0, 0, WIDTH, HEIGHT }, { 0, 0, 320, 240 } },
		{ { 320, 240 }, { 530, 390, 110, 90 }, { 0, 0, 320, 240 } },
		{ { 400, 200 }, { 30, 50, 250, 330 }, { 62, 18, 300, 150 } },
		{ { 800, 128 }, { 0, 200, WIDTH, 100 }, { 160, 28, WIDTH, 100 } },
	};
	struct node *camera = open_squares(variant->device, IN_HDMI);

	for_each_item(geometry, geometries) {
		reshape(camera, variant->fourcc, geometry->buffer.width, geometry->buffer.height,
			V4L2_FIELD_NONE);
		ASSERT_TRUE(takes(camera, geometry));
		EXPECT_TRUE(camera_shows(camera, (struct v4l2_area){ WIDTH, HEIGHT }, geometry))
			TH_LOG("geometry %td", geometry - geometries);
	}
}

TEST(camera_pans_and_zooms_while_streaming)
{
	struct node *camera = open_squares(SIGNALS_SINGLE, IN_SVIDEO);

	reshape(camera, V4L2_PIX_FMT_YUYV, 360, 288, V4L2_FIELD_INTERLACED);
	for (int frame = 0; frame < 3; frame++) {
		struct geometry geometry = {
			.crop = { 100 * frame, 60 * frame, 500 - 100 * frame, 400 },
			.compose = { 40 * frame, 32 * frame, 280, 200 },
		};

		ASSERT_TRUE(takes(camera, &geometry));
		EXPECT_TRUE(camera_shows(camera, (struct v4l2_area){ 720, 576 }, &geometry));
	}
	EXPECT_EQ(3, step(camera).v4l2.sequence);
}

static void send_squares(struct node *output)
{
	unsigned int width = output->format.width, height = output->format.height;
	struct v4l2_pix_format_mplane format = output->format;
	uint8_t *data = payload_of(output);

	/* So the loop takes luma that states no range. */
	format.quantization = V4L2_QUANTIZATION_FULL_RANGE;
	for (int column = 0; column < SQUARES_ACROSS; column++) {
		for (unsigned int y = 0; y < height; y++) {
			int bar = (column + y * SQUARES_ACROSS / height) % BAR_COUNT;

			memset(data + y * width + column * width / SQUARES_ACROSS,
			       bar_color(&format, bar, 1).code[0], width / SQUARES_ACROSS);
		}
	}
	step(output);
}

TEST(output_crops_composes_and_scales)
{
	static const struct geometry geometries[] = {
		{ { 800, 320 }, { 150, 30, 400, 200 }, { 200, 250, 400, 200 } },
		{ { 160, 120 }, { 0, 0, 160, 120 }, { 0, 0, WIDTH, HEIGHT } },
		{ { 320, 240 }, { 50, 40, 250, 180 }, { 30, 20, 130, 300 } },
	};
	struct node *output = open_output(SIGNALS_MULTI, OUT_HDMI);
	struct node *camera = open_camera(SIGNALS_MULTI, IN_HDMI);

	for_each_item(geometry, geometries) {
		reshape(output, V4L2_PIX_FMT_GREY, geometry->buffer.width, geometry->buffer.height,
			V4L2_FIELD_NONE);
		/* It is streaming when the rectangles change. */
		step(output);
		ASSERT_TRUE(takes(output, geometry));
		send_squares(output);
		EXPECT_TRUE(camera_shows(camera, geometry->buffer, geometry))
			TH_LOG("geometry %td", geometry - geometries);
	}
}

TEST(camera_crops_what_the_output_composed)
{
	/* The output fills the right half of the signal, of which the camera takes the top. */
	static const struct geometry sent = { {}, { 0, 0, 320, 240 }, { 320, 0, 320, HEIGHT } };
	static const struct geometry taken = { {}, { 320, 0, 320, 240 }, { 20, 10, 200, 100 } };
	static const struct geometry both = { {}, { 0, 0, 320, 120 }, { 20, 10, 200, 100 } };
	struct node *output = open_output(SIGNALS_SINGLE, OUT_HDMI);
	struct node *camera = open_camera(SIGNALS_SINGLE, IN_HDMI);

	reshape(output, V4L2_PIX_FMT_GREY, 320, 240, V4L2_FIELD_NONE);
	reshape(camera, V4L2_PIX_FMT_GREY, 240, 120, V4L2_FIELD_NONE);
	ASSERT_TRUE(takes(output, &sent) && takes(camera, &taken));
	send_squares(output);
	EXPECT_TRUE(camera_shows(camera, (struct v4l2_area){ 320, 240 }, &both));
}

FIXTURE(end) {
	struct node *node;
	/* The rectangle that lies in the signal, and the one that lies in the buffer. */
	uint32_t in_signal, in_buffer;
	uint32_t enable;
};

FIXTURE_VARIANT(end) { enum direction direction; };
VARIANT(end, capture, CAPTURE);
VARIANT(end, output_mplane, OUTPUT);

FIXTURE_SETUP(end)
{
	bool sends = variant->direction == OUTPUT;

	self->node = sends ? open_output(SIGNALS_MULTI, OUT_HDMI) :
			     open_camera(SIGNALS_SINGLE, IN_HDMI);
	self->in_signal = sends ? V4L2_SEL_TGT_COMPOSE : V4L2_SEL_TGT_CROP;
	self->in_buffer = sends ? V4L2_SEL_TGT_CROP : V4L2_SEL_TGT_COMPOSE;
	self->enable = sends ? CID_ENABLE_OUTPUT : CID_ENABLE_CAPTURE;
}

FIXTURE_TEARDOWN(end) {}

static bool is_inside(struct v4l2_rect rect, unsigned int width, unsigned int height)
{
	return rect.left >= 0 && rect.top >= 0 && rect.width && rect.height &&
	       rect.left + (uint64_t)rect.width <= width &&
	       rect.top + (uint64_t)rect.height <= height;
}

TEST_F(end, nonsense_is_brought_inside_and_streams)
{
	static const struct v4l2_rect nonsense[] = {
		{ 0, 0, 0, 0 }, { -50, -50, 101, 99 }, { INT_MAX, INT_MAX, UINT_MAX, UINT_MAX },
		{ INT_MIN, INT_MAX, 1, 1 }, { WIDTH - 1, HEIGHT - 1, 77, 33 },
	};
	struct node *node = self->node;

	reshape(node, V4L2_PIX_FMT_NV12, 160, 120, V4L2_FIELD_NONE);
	/* A target's default and bounds follow it in the numbering. */
	EXPECT_TRUE(has_rect(node, self->in_signal + 1, whole));
	EXPECT_TRUE(has_rect(node, self->in_signal + 2, whole));
	EXPECT_STREQ("160x120+0+0", selection_text(node, self->in_buffer + 1));
	EXPECT_EQ(-EINVAL, set_selection(node, self->in_signal + 2, 0, whole));
	EXPECT_EQ(-EINVAL, set_selection(node, 0x7777, 0, whole));

	first_buffer(node);
	for_each_item(rect, nonsense) {
		ASSERT_OK(set_selection(node, self->in_signal, 0, *rect));
		ASSERT_OK(set_selection(node, self->in_buffer, 0, *rect));
		EXPECT_TRUE(is_inside(get_selection(node, self->in_signal), WIDTH, HEIGHT));
		EXPECT_TRUE(is_inside(get_selection(node, self->in_buffer), 160, 120));
		refresh_format(node);
		ASSERT_EQ(160 * 120 * 3 / 2, node->format.plane_fmt[0].sizeimage);
		step(node);
	}
}

TEST_F(end, flags_say_which_way_to_round)
{
	static const struct v4l2_rect odd = { 100, 100, 301, 201 }, huge = { 0, 0, 9000, 9000 };
	struct node *node = self->node;
	struct v4l2_rect rect;

	reshape(node, V4L2_PIX_FMT_NV12, WIDTH, HEIGHT, V4L2_FIELD_NONE);
	ASSERT_OK(set_selection(node, self->in_buffer, V4L2_SEL_FLAG_GE, odd));
	rect = get_selection(node, self->in_buffer);
	EXPECT_TRUE(rect.width >= odd.width && rect.height >= odd.height);
	ASSERT_OK(set_selection(node, self->in_buffer, V4L2_SEL_FLAG_LE, odd));
	rect = get_selection(node, self->in_buffer);
	EXPECT_TRUE(rect.width <= odd.width && rect.height <= odd.height);

	EXPECT_EQ(-ERANGE, set_selection(node, self->in_signal, V4L2_SEL_FLAG_GE, huge));
	EXPECT_TRUE(has_rect(node, self->in_buffer, rect));
}

TEST_F(end, flags_are_about_containing_the_rectangle)
{
	reshape(self->node, V4L2_PIX_FMT_NV12, WIDTH, HEIGHT, V4L2_FIELD_NONE);
	EXPECT_TRUE(obeys_selection_flags(self->node, self->in_buffer));
}

TEST_F(end, flags_hold_where_one_rectangle_sizes_the_other)
{
	static const struct v4l2_rect odd = { 11, 11, 101, 101 }, small = { 630, 11, 4, 4 };
	struct node *node = self->node;

	ASSERT_OK(set_control(node, self->enable + SCALING, false));
	reshape(node, V4L2_PIX_FMT_NV12, 320, 240, V4L2_FIELD_NONE);
	/* The signal can be cut anywhere, but the buffer takes only even sizes. */
	EXPECT_STREQ("102x102+10+10", try_selection(node, self->in_signal, V4L2_SEL_FLAG_GE, odd));
	EXPECT_STREQ("102x102+0+0", selection_text(node, self->in_buffer));
	EXPECT_STREQ("100x100+11+11", try_selection(node, self->in_signal, V4L2_SEL_FLAG_LE, odd));
	EXPECT_STREQ("320x240+160+120",
		     try_selection(node, self->in_signal, V4L2_SEL_FLAG_LE, whole));
	EXPECT_STREQ("ERANGE", try_selection(node, self->in_signal, V4L2_SEL_FLAG_GE, whole));

	/* Now the rectangle can only move. */
	ASSERT_OK(set_control(node, self->enable + (is_output(node) ? CROPPING : COMPOSING), false));
	EXPECT_STREQ("320x240+320+0", try_selection(node, self->in_signal, V4L2_SEL_FLAG_GE, small));
	EXPECT_STREQ("ERANGE", try_selection(node, self->in_signal, V4L2_SEL_FLAG_LE, odd));
}

TEST_F(end, abilities_can_be_turned_off)
{
	static const struct v4l2_rect part = { 0, 0, 320, 200 };
	struct node *node = self->node;

	ASSERT_OK(set_format(node, V4L2_PIX_FMT_GREY, 9000, 9000));
	EXPECT_GE(4096, node->format.width);
	EXPECT_LE(4 * WIDTH, node->format.width);

	ASSERT_OK(set_control(node, self->enable + SCALING, false));
	reshape(node, V4L2_PIX_FMT_GREY, WIDTH, HEIGHT, V4L2_FIELD_NONE);
	ASSERT_OK(set_selection(node, self->in_signal, 0, part));
	EXPECT_TRUE(has_rect(node, self->in_buffer, part));

	ASSERT_OK(set_control(node, self->enable + COMPOSING, false));
	EXPECT_EQ(-EINVAL, set_selection(node, V4L2_SEL_TGT_COMPOSE, 0, part));
	ASSERT_OK(set_control(node, self->enable + CROPPING, false));
	EXPECT_GT(0, set_selection(node, V4L2_SEL_TGT_CROP, 0, part));
	ASSERT_OK(set_format(node, V4L2_PIX_FMT_GREY, 100, 100));
	EXPECT_EQ(WIDTH * HEIGHT, node->format.plane_fmt[0].sizeimage);

	/* No buffer outlives the geometry that it was made for. */
	first_buffer(node);
	EXPECT_EQ(-EBUSY, set_control(node, self->enable + SCALING, true));
}

TEST_F(end, webcam_has_no_selection)
{
	struct v4l2_selection selection = { .type = self->node->type };

	ASSERT_OK(select_connector(self->node, 0));
	EXPECT_EQ(-ENODATA, xioctl(self->node->fd, VIDIOC_G_SELECTION, &selection));
	EXPECT_EQ(-ENODATA, set_selection(self->node, V4L2_SEL_TGT_COMPOSE, 0, whole));
}

SUITE_MAIN(load_signals_devices())
