// SPDX-License-Identifier: GPL-2.0
/* What the camera shows: patterns, colour, flips, motion and text. */
#include "../lib/suite.h"

#define WIDTH	320
#define HEIGHT	180

NODE_FIXTURE(pattern);
VARIANT(pattern, capture, ON(SINGLE, CAPTURE, MMAP));

/* Captures into a buffer. After the first call, the stream keeps running. */
static struct buffer capture_into(struct node *node, unsigned int index)
{
	if (!query_queue(node).index)
		allocate(node, 2);
	return pass(node, buffer_for(node, index));
}

/* Sets a control, and returns the next picture. */
static struct picture capture_with(struct node *node, uint32_t id, int32_t value)
{
	must(!set_control(node, id, value));
	capture_into(node, 0);
	return picture_in(node, 0);
}

static int luma(struct picture picture, unsigned int x, unsigned int y)
{
	return picture.planes[0].data[y * WIDTH + x];
}

static unsigned int middle_of(int bar)
{
	return (2 * bar + 1) * WIDTH / BAR_COUNT / 2;
}

static bool rows_match(const struct node *node, unsigned int top, unsigned int end)
{
	return !memcmp(node->planes[0][0].data + top * WIDTH, node->planes[1][0].data + top * WIDTH,
		       (end - top) * WIDTH);
}

TEST_F(pattern, bars_and_plain_colours)
{
	static const struct {
		enum pattern pattern;
		double r, g, b;
	} plains[] = {
		{ BLACK, 0, 0, 0 }, { WHITE, 1, 1, 1 },
		{ RED, 1, 0, 0 }, { GREEN, 0, 1, 0 }, { BLUE, 0, 0, 1 },
	};
	struct node *node = self->node;

	for_each_item(plain, plains) {
		struct picture picture = capture_with(node, CID_TEST_PATTERN, plain->pattern);
		struct color color = encode(&node->format, plain->r, plain->g, plain->b);

		EXPECT_TRUE(pixel_is(picture, 0, 0, color));
		EXPECT_TRUE(pixel_is(picture, WIDTH - 1, HEIGHT - 1, color));
	}
	EXPECT_TRUE(row_shows_bars(capture_with(node, CID_TEST_PATTERN, BARS_100), HEIGHT / 2, 1));
	EXPECT_TRUE(shows_bars(capture_with(node, CID_TEST_PATTERN, BARS_75)));
}

TEST_F(pattern, checkers)
{
	static const struct {
		enum pattern pattern;
		int side;
		bool starts_white;
	} boards[] = { { CHECKERS_16, 16, true }, { CHECKERS_2, 2 }, { CHECKERS_1, 1 } };

	for_each_item(board, boards) {
		struct picture picture = capture_with(self->node, CID_TEST_PATTERN, board->pattern);

		for (int y = 0; y < HEIGHT; y += 7) {
			for (int x = 0; x < WIDTH; x++) {
				bool is_odd = (x / board->side + y / board->side) % 2;
				bool is_white = is_odd != board->starts_white;

				ASSERT_EQ(is_white ? 235 : 16, luma(picture, x, y));
			}
		}
	}
}

TEST_F(pattern, ramp)
{
	struct picture picture = capture_with(self->node, CID_TEST_PATTERN, GRAY_RAMP);

	for (int x = 0; x < WIDTH; x++) {
		double level = x / (WIDTH - 1.0);

		ASSERT_TRUE(pixel_is(picture, x, x % HEIGHT,
				     encode(picture.format, level, level, level)));
	}
}

TEST_F(pattern, noise_changes_but_repeats_with_the_stream)
{
	struct node *node = self->node;
	struct picture picture = capture_with(node, CID_TEST_PATTERN, NOISE);
	int bright = 0;

	for (int y = 0; y < HEIGHT; y++)
		for (int x = 0; x < WIDTH; x++)
			bright += luma(picture, x, y) > (16 + 235) / 2;
	EXPECT_LT(abs(bright - WIDTH * HEIGHT / 2), WIDTH * HEIGHT / 10);

	capture_into(node, 1);
	EXPECT_FALSE(rows_match(node, 0, HEIGHT));
	ASSERT_OK(streamoff(node));
	capture_into(node, 1);
	EXPECT_TRUE(rows_match(node, 0, HEIGHT));
}

/* Whether the bars are the usual ones with luma and chroma scaled, and luma lifted. */
static bool bars_are_adjusted(struct picture picture, double gain, int lift, double chroma_gain)
{
	for (int bar = 0; bar < BAR_COUNT; bar++) {
		struct color color = bar_color(picture.format, bar, 0.75);

		color.code[0] = 16 + (color.code[0] - 16) * gain + lift;
		color.code[1] = 128 + (color.code[1] - 128) * chroma_gain;
		color.code[2] = 128 + (color.code[2] - 128) * chroma_gain;
		if (!pixel_is(picture, middle_of(bar), HEIGHT / 2, color))
			return false;
	}
	return true;
}

TEST_F(pattern, brightness_lifts_luma)
{
	EXPECT_TRUE(bars_are_adjusted(capture_with(self->node, V4L2_CID_BRIGHTNESS, 158),
				      1, 30, 1));
	EXPECT_TRUE(shows_bars(capture_with(self->node, V4L2_CID_BRIGHTNESS, 128)));
}

TEST_F(pattern, contrast_scales_the_signal)
{
	EXPECT_TRUE(bars_are_adjusted(capture_with(self->node, V4L2_CID_CONTRAST, 64),
				      0.5, 0, 0.5));
	EXPECT_TRUE(bars_are_adjusted(capture_with(self->node, V4L2_CID_CONTRAST, 0), 0, 0, 0));
}

TEST_F(pattern, saturation_scales_chroma)
{
	EXPECT_TRUE(bars_are_adjusted(capture_with(self->node, V4L2_CID_SATURATION, 64),
				      1, 0, 0.5));
	EXPECT_TRUE(bars_are_adjusted(capture_with(self->node, V4L2_CID_SATURATION, 0), 1, 0, 0));
}

TEST_F(pattern, hue_turns_chroma)
{
	EXPECT_TRUE(bars_are_adjusted(capture_with(self->node, V4L2_CID_HUE, 128), 1, 0, -1));
	EXPECT_TRUE(bars_are_adjusted(capture_with(self->node, V4L2_CID_HUE, -128), 1, 0, -1));
}

TEST_F(pattern, colorimetry_is_stated_and_true)
{
	static const struct {
		int colorspace_item, encoding, quantization;
		enum v4l2_colorspace colorspace;
		/* Of the 75% green bar, from the tables of the standards. */
		int green_luma;
	} cases[] = {
		{ 0, 0, 0, V4L2_COLORSPACE_SMPTE170M, 112 },
		{ 1, 0, 0, V4L2_COLORSPACE_REC709, 133 },
		{ 1, V4L2_YCBCR_ENC_601, 0, V4L2_COLORSPACE_REC709, 112 },
		{ 2, V4L2_YCBCR_ENC_709, V4L2_QUANTIZATION_LIM_RANGE, V4L2_COLORSPACE_SRGB, 133 },
		{ 2, V4L2_YCBCR_ENC_709, V4L2_QUANTIZATION_FULL_RANGE, V4L2_COLORSPACE_SRGB, 137 },
	};
	struct node *node = self->node;

	for_each_item(item, cases) {
		struct picture picture;

		ASSERT_OK(set_control(node, CID_COLORSPACE, item->colorspace_item));
		ASSERT_OK(set_control(node, CID_YCBCR_ENCODING, item->encoding));
		picture = capture_with(node, CID_QUANTIZATION, item->quantization);
		ASSERT_OK(format_ioctl(node, VIDIOC_G_FMT, &node->format));

		EXPECT_EQ(item->colorspace, node->format.colorspace);
		EXPECT_EQ(item->green_luma, luma(picture, middle_of(3), 0));
		EXPECT_TRUE(shows_bars(picture));
		ASSERT_OK(reqbufs(node, 0));
	}
}

/* Whether buffer 0 shows the luma of buffer 1, mirrored and then moved right and down. */
static bool is_copy(const struct node *node, bool hflip, bool vflip, int right, int down)
{
	struct picture copy = picture_in(node, 0), original = picture_in(node, 1);

	for (int y = 0; y < HEIGHT; y++) {
		for (int x = 0; x < WIDTH; x++) {
			int to_x = ((hflip ? WIDTH - 1 - x : x) + right + WIDTH) % WIDTH;
			int to_y = ((vflip ? HEIGHT - 1 - y : y) + down + HEIGHT) % HEIGHT;

			if (luma(copy, to_x, to_y) != luma(original, x, y))
				return false;
		}
	}
	return true;
}

TEST_F(pattern, flips_mirror_the_picture)
{
	static const struct {
		uint32_t id;
		bool hflip, vflip;
	} steps[] = {
		{ V4L2_CID_HFLIP, true, false },
		{ V4L2_CID_VFLIP, true, true },
		/* A sensor that is mounted flipped undoes the control. */
		{ CID_SENSOR_HFLIP, false, true },
		{ CID_SENSOR_VFLIP, false, false },
	};
	struct node *node = self->node;

	/* Frame 0 of the noise has no symmetry, and is the same in each stream. */
	ASSERT_OK(set_control(node, CID_TEST_PATTERN, NOISE));
	capture_into(node, 1);
	for_each_item(step, steps) {
		ASSERT_OK(streamoff(node));
		capture_with(node, step->id, true);
		EXPECT_TRUE(is_copy(node, step->hflip, step->vflip, 0, 0));
	}
}

/* The fast movements cross the picture in four seconds, two pixels at a time. */
static int distance(int side, uint32_t sequence)
{
	return (sequence * side / (4 * 50) % side) & ~1;
}

TEST_F(pattern, motion_follows_the_frame_time)
{
	struct node *node = self->node;
	struct buffer start, buffer;

	set_interval(node, 1, 50);
	ASSERT_OK(set_control(node, CID_TEST_PATTERN, CHECKERS_16));
	capture_into(node, 1);
	capture_into(node, 0);
	EXPECT_TRUE(is_copy(node, false, false, 0, 0));

	ASSERT_OK(streamoff(node));
	ASSERT_OK(set_control(node, CID_HORIZONTAL_MOVEMENT, FORWARD_FAST));
	ASSERT_OK(set_control(node, CID_VERTICAL_MOVEMENT, BACKWARD_FAST));
	start = capture_into(node, 1);
	sleep_until_ns(timeval_ns(start.v4l2.timestamp) + 100 * NS_PER_MS);
	buffer = capture_into(node, 0);
	EXPECT_TRUE(is_copy(node, false, false, distance(WIDTH, buffer.v4l2.sequence),
			    -distance(HEIGHT, buffer.v4l2.sequence)));
}

static int rows_with_text(struct picture picture, unsigned int top, unsigned int end)
{
	int rows = 0;

	/* The box is black and white, and covers the first bar, which is gray. */
	for (unsigned int y = top; y < end; y++)
		rows += abs(luma(picture, middle_of(0), y) - 180) > TOLERANCE;
	return rows;
}

TEST_F(pattern, text_stays_in_the_top_quarter)
{
	static const int lines[] = { [TEXT_ALL] = 2, [TEXT_COUNTERS] = 1, [TEXT_NONE] = 0 };

	for (size_t mode = 0; mode < ARRAY_SIZE(lines); mode++) {
		struct picture picture = capture_with(self->node, CID_TEXT_MODE, mode);

		EXPECT_EQ(16 * lines[mode], rows_with_text(picture, 0, HEIGHT / 4));
		EXPECT_EQ(0, rows_with_text(picture, HEIGHT / 4, HEIGHT));
	}
}

/* Whether two characters of the first line, of 8x16 pixels each from 12,8, look alike. */
static bool same_glyph(struct picture a, int column_a, struct picture b, int column_b)
{
	for (int y = 8; y < 24; y++)
		for (int x = 12; x < 20; x++)
			if (luma(a, x + 8 * column_a, y) != luma(b, x + 8 * column_b, y))
				return false;
	return true;
}

static void write_caption(char *text, size_t size, uint32_t sequence)
{
	snprintf(text, size, "frame %06u  00:00:%02u.%03u", sequence, sequence / 50,
		 sequence % 50 * 20);
}

TEST_F(pattern, text_tells_frame_and_time)
{
	struct node *node = self->node;
	char first[64], later[64];

	set_interval(node, 1, 50);
	ASSERT_OK(set_control(node, CID_TEXT_MODE, TEXT_COUNTERS));
	write_caption(first, sizeof(first), capture_into(node, 1).v4l2.sequence);

	/* Without knowing the font: glyphs are alike just where the characters are. */
	for (int frame = 0; frame < 12; frame++) {
		struct picture a = picture_in(node, 0), b = picture_in(node, 1);

		write_caption(later, sizeof(later), capture_into(node, 0).v4l2.sequence);
		for (int i = 0; later[i]; i++) {
			ASSERT_EQ(later[i] == first[i], same_glyph(a, i, b, i));
			for (int j = 0; j < i; j++)
				ASSERT_EQ(later[i] == later[j], same_glyph(a, i, a, j));
		}
	}
}

SUITE_MAIN(load_devices())
