// SPDX-License-Identifier: GPL-2.0
/* What vid-cap shows of the frames that vid-out is sent, one frame at a time. */
#include "../lib/suite.h"

/* The camera's smallest size. */
#define WIDTH		320
#define HEIGHT		180

#define TILES_ACROSS	4
#define TILES_DOWN	2

enum flips { UPRIGHT, HFLIP, VFLIP, BOTH_FLIPS };

/* Opens both ends of a loop, with two buffers each, in one format. */
static void open_loop(enum device device, struct node **output, struct node **camera)
{
	*output = node_open(device, OUTPUT);
	*camera = node_open(device, CAPTURE);
	must(!set_control(*output, CID_COMPUTE_CHECKSUM, false));
	must(!set_control(*output, CID_CLOCK, PACE_UNPACED));
	must(!set_control(*camera, CID_CLOCK, PACE_UNPACED));
	must(!set_format(*output, (*camera)->format.pixelformat, WIDTH, HEIGHT));
	allocate(*output, 2);
	allocate(*camera, 2);
}

/* For what can depend on the API. */
FIXTURE(planes) { struct node *output, *camera; };
FIXTURE_VARIANT(planes) { enum device device; };
FIXTURE_SETUP(planes) { open_loop(variant->device, &self->output, &self->camera); }
FIXTURE_TEARDOWN(planes) {}
VARIANT(planes, single, DEVICE_SINGLE);
VARIANT(planes, mplane, DEVICE_MULTI);

FIXTURE(loop) { struct node *output, *camera; };
FIXTURE_SETUP(loop) { open_loop(DEVICE_MULTI, &self->output, &self->camera); }
FIXTURE_TEARDOWN(loop) {}

/* Sends or captures one frame in buffer 0, and leaves the node streaming. */
static struct v4l2_buffer step(const struct node *node)
{
	return pass(node, buffer_for(node, 0)).v4l2;
}

/* Ends the stream, and makes buffer 0 for another format. */
static void change_format(struct node *node, struct v4l2_pix_format_mplane format)
{
	must(!streamoff(node) && !reqbufs(node, 0));
	must(!format_ioctl(node, VIDIOC_S_FMT, &format) && reqbufs(node, 1) > 0);
	attach_memory(node, 0);
}

static void reshape(struct node *node, uint32_t fourcc, uint32_t width, uint32_t height)
{
	change_format(node, (struct v4l2_pix_format_mplane){ width, height, fourcc });
	must(node->format.pixelformat == fourcc);
	must(node->format.width == width && node->format.height == height);
}

static void pad_rows(struct node *node, unsigned int bytes)
{
	struct v4l2_pix_format_mplane format = node->format;

	for_each_plane(i, node)
		format.plane_fmt[i].bytesperline += bytes;
	change_format(node, format);
	must(node->format.plane_fmt[0].bytesperline == format.plane_fmt[0].bytesperline);
}

/* Compares all but the padding of buffer 0. */
static bool same_rows(const struct node *a, const struct node *b)
{
	const struct layout *layout = layout_of(a->format.pixelformat);

	for (int i = 0; i < layout->plane_count; i++)
		for (unsigned int y = 0; y < a->format.height / layout->units[i].down; y++)
			if (memcmp(row_of(picture_in(a, 0), i, y), row_of(picture_in(b, 0), i, y),
				   row_bytes(layout, i, a->format.width)))
				return false;
	return true;
}

static void send_noise(const struct node *output)
{
	payload_prepare(output, 0);
	step(output);
}

/* Whether the next frame is the one in the output's buffer. */
static bool sees_copy(const struct node *camera, const struct node *output)
{
	step(camera);
	return same_rows(camera, output);
}

static bool sees_pattern(const struct node *camera)
{
	step(camera);
	return shows_bars(picture_in(camera, 0));
}

/* Eight colours that the camera's own pattern lacks, and in which nothing clips. */
static struct color tile_color(const struct node *node, int column, int row)
{
	return encode(&node->format, column & 1 ? 0.9 : 0.1, column & 2 ? 0.85 : 0.2,
		      row ? 0.95 : 0.15);
}

/* The output's format must be RGB24 or YUYV. */
static void send_tiles(const struct node *output)
{
	const struct v4l2_pix_format_mplane *format = &output->format;
	bool is_rgb = format->pixelformat == V4L2_PIX_FMT_RGB24;
	uint8_t *byte = output->planes[0][0].data;

	for (int y = 0; y < format->height; y++) {
		for (int column = 0; column < TILES_ACROSS; column++) {
			int row = y * TILES_DOWN / format->height;
			struct color color = tile_color(output, column, row);

			for (int x = 0; x < format->width / TILES_ACROSS; x++) {
				*byte++ = color.code[0];
				*byte++ = color.code[is_rgb ? 1 : 1 + x % 2];
				if (is_rgb)
					*byte++ = color.code[2];
			}
		}
	}
	step(output);
}

/* Checks the corners of each tile in the next frame, just inside the blur of scaling. */
static bool sees_tiles(const struct node *camera, const struct node *output, enum flips flips)
{
	int width = camera->format.width / TILES_ACROSS;
	int height = camera->format.height / TILES_DOWN;
	int inset_x = 2 + 2 * camera->format.width / output->format.width;
	int inset_y = 2 + 2 * camera->format.height / output->format.height;
	/* In the darkest tile, one level of red is five of saturation. */
	bool is_hsv = layout_of(camera->format.pixelformat)->model == MODEL_HSV;
	int tolerance = is_hsv ? 5 * TOLERANCE : TOLERANCE;

	step(camera);
	for (int tile = 0; tile < TILES_ACROSS * TILES_DOWN; tile++) {
		int column = tile % TILES_ACROSS, row = tile / TILES_ACROSS;
		struct color color = tile_color(camera,
						flips & HFLIP ? TILES_ACROSS - 1 - column : column,
						flips & VFLIP ? TILES_DOWN - 1 - row : row);

		for (int corner = 0; corner < 4; corner++) {
			int x = column * width + (corner & 1 ? width - 1 - inset_x : inset_x);
			int y = row * height + (corner & 2 ? height - 1 - inset_y : inset_y);

			if (!pixel_is_within(picture_in(camera, 0), x, y, color, tolerance))
				return false;
		}
	}
	return true;
}

TEST_F(planes, passes_every_kind_of_format_bit_for_bit)
{
	struct node *output = self->output, *camera = self->camera;

	for_each_own_layout(layout, camera) {
		/* Padding matters to the place of a second plane. */
		bool pads = layout->plane_count > 1 || layout->fourcc == V4L2_PIX_FMT_YUYV;

		if (has_earlier_twin(layout))
			continue;
		reshape(output, layout->fourcc, WIDTH, HEIGHT);
		reshape(camera, layout->fourcc, WIDTH, HEIGHT);
		send_noise(output);
		EXPECT_TRUE(sees_copy(camera, output))
			TH_LOG("%.4s, packed", (char *)&layout->fourcc);
		if (!pads)
			continue;

		pad_rows(output, 24);
		send_noise(output);
		pad_rows(camera, 64);
		EXPECT_TRUE(sees_copy(camera, output))
			TH_LOG("%.4s, padded", (char *)&layout->fourcc);
	}
}

TEST_F(loop, converts_to_every_kind_of_format)
{
	static const uint32_t sources[] = { V4L2_PIX_FMT_RGB24, V4L2_PIX_FMT_YUYV };
	struct node *output = self->output, *camera = self->camera;

	for_each_item(source, sources) {
		reshape(output, *source, WIDTH, HEIGHT);
		send_tiles(output);
		/* The sources take turns. */
		for (int i = source - sources; i < FORMAT_COUNT; i += ARRAY_SIZE(sources)) {
			uint32_t fourcc = nth_layout(i)->fourcc;

			if (has_earlier_twin(nth_layout(i)))
				continue;
			reshape(camera, fourcc, WIDTH, HEIGHT);
			EXPECT_TRUE(sees_tiles(camera, output, UPRIGHT))
				TH_LOG("%.4s to %.4s", (char *)source, (char *)&fourcc);
		}
	}
}

TEST_F(loop, stretches_any_size)
{
	static const struct v4l2_area sizes[] = {
		{ 16, 16 }, { 328, 182 }, { 96, 400 }, { 856, 100 },
	};
	struct node *output = self->output, *camera = self->camera;

	for_each_item(size, sizes) {
		reshape(output, V4L2_PIX_FMT_RGB24, size->width, size->height);
		send_tiles(output);
		EXPECT_TRUE(sees_tiles(camera, output, UPRIGHT))
			TH_LOG("from %ux%u", size->width, size->height);
	}
}

TEST_F(loop, converts_the_encoding_and_range)
{
	static const struct { int encoding, range; } codings[] = {
		{ V4L2_YCBCR_ENC_709, V4L2_QUANTIZATION_LIM_RANGE },
		{ V4L2_YCBCR_ENC_601, V4L2_QUANTIZATION_LIM_RANGE },
		{ V4L2_YCBCR_ENC_601, V4L2_QUANTIZATION_FULL_RANGE },
	};
	struct node *output = self->output, *camera = self->camera;

	for_each_item(sent, codings) {
		change_format(output, (struct v4l2_pix_format_mplane){
			WIDTH, HEIGHT, V4L2_PIX_FMT_YUYV, .colorspace = V4L2_COLORSPACE_REC709,
			.ycbcr_enc = sent->encoding, .quantization = sent->range,
		});
		ASSERT_EQ(sent->encoding, output->format.ycbcr_enc);
		ASSERT_EQ(sent->range, output->format.quantization);
		send_tiles(output);

		for_each_item(wanted, codings) {
			ASSERT_OK(streamoff(camera) ?: reqbufs(camera, 0));
			ASSERT_OK(set_control(camera, CID_YCBCR_ENCODING, wanted->encoding));
			ASSERT_OK(set_control(camera, CID_QUANTIZATION, wanted->range));
			reshape(camera, V4L2_PIX_FMT_YUYV, WIDTH, HEIGHT);
			ASSERT_EQ(wanted->encoding, camera->format.ycbcr_enc);
			ASSERT_EQ(wanted->range, camera->format.quantization);
			EXPECT_TRUE(sees_tiles(camera, output, UPRIGHT))
				TH_LOG("coding %td to %td", sent - codings, wanted - codings);
		}
		reshape(camera, V4L2_PIX_FMT_RGB24, WIDTH, HEIGHT);
		EXPECT_TRUE(sees_tiles(camera, output, UPRIGHT));
	}
}

TEST_F(loop, takes_jpeg_for_full_range)
{
	struct v4l2_pix_format_mplane jpeg = {
		WIDTH, HEIGHT, V4L2_PIX_FMT_YUYV, .colorspace = V4L2_COLORSPACE_JPEG,
	};
	struct node *output = self->output, *camera = self->camera;

	change_format(output, jpeg);
	ASSERT_EQ(V4L2_QUANTIZATION_FULL_RANGE, output->format.quantization);
	send_tiles(output);
	reshape(camera, V4L2_PIX_FMT_RGB24, WIDTH, HEIGHT);
	EXPECT_TRUE(sees_tiles(camera, output, UPRIGHT));

	jpeg.flags = V4L2_PIX_FMT_FLAG_SET_CSC;
	change_format(camera, jpeg);
	EXPECT_EQ(V4L2_QUANTIZATION_FULL_RANGE, camera->format.quantization);
	EXPECT_TRUE(sees_copy(camera, output));
}

TEST_F(loop, converts_to_a_wider_colorspace_that_is_asked_for)
{
	struct node *output = self->output, *camera = self->camera;

	reshape(output, V4L2_PIX_FMT_RGB24, WIDTH, HEIGHT);
	for (int at = 0; at < WIDTH * HEIGHT * 3; at++)
		output->planes[0][0].data[at] = at % 3 ? 0 : 255;
	step(output);
	change_format(camera, (struct v4l2_pix_format_mplane){
		WIDTH, HEIGHT, V4L2_PIX_FMT_RGB24, .colorspace = V4L2_COLORSPACE_BT2020,
		.flags = V4L2_PIX_FMT_FLAG_SET_CSC,
	});
	step(camera);
	/* By ITU-R BT.2087, red is 0.6274, 0.0691 and 0.0164 of these primaries. */
	EXPECT_TRUE(pixel_is_within(picture_in(camera, 0), 9, 9,
				    (struct color){ { 202, 59, 19 } }, 1));
}

TEST_F(loop, flips_apply)
{
	/* The first needs no conversion, and the second needs all of it. */
	static const struct v4l2_pix_format_mplane sources[] = {
		{ WIDTH, HEIGHT, V4L2_PIX_FMT_YUYV }, { 64, 48, V4L2_PIX_FMT_RGB24 },
	};
	struct node *output = self->output, *camera = self->camera;

	reshape(camera, V4L2_PIX_FMT_YUYV, WIDTH, HEIGHT);
	for_each_item(source, sources) {
		change_format(output, *source);
		send_tiles(output);
		for (enum flips flips = UPRIGHT; flips <= BOTH_FLIPS; flips++) {
			ASSERT_OK(set_control(camera, V4L2_CID_HFLIP, !!(flips & HFLIP)));
			ASSERT_OK(set_control(camera, V4L2_CID_VFLIP, !!(flips & VFLIP)));
			EXPECT_TRUE(sees_tiles(camera, output, flips));
		}
	}
}

TEST_F(loop, other_picture_controls_do_not_apply)
{
	for (uint32_t id = V4L2_CID_BRIGHTNESS; id <= V4L2_CID_HUE; id++)
		ASSERT_OK(set_control(self->camera, id, 50));
	ASSERT_OK(set_control(self->camera, CID_TEXT_MODE, TEXT_ALL));
	send_noise(self->output);
	EXPECT_TRUE(sees_copy(self->camera, self->output));
}

TEST_F(planes, passes_timecodes)
{
	static const struct v4l2_timecode timecode = {
		V4L2_TC_TYPE_25FPS, V4L2_TC_USERBITS_8BITCHARS, 24, 3, 2, 1, { 't', 'a', 'k', 'e' },
	};
	struct node *output = self->output, *camera = self->camera;

	/* First a frame without a timecode follows, and then the pattern. */
	for (int ends = 0; ends < 2; ends++) {
		struct buffer sent = buffer_for(output, 0);
		struct v4l2_buffer seen;

		sent.v4l2.flags = V4L2_BUF_FLAG_TIMECODE;
		sent.v4l2.timecode = timecode;
		ASSERT_OK(buffer_ioctl(output, VIDIOC_QBUF, &sent));
		ASSERT_OK(streamon(output) ?: dqbuf(output, NULL));
		seen = step(camera);
		EXPECT_TRUE(seen.flags & V4L2_BUF_FLAG_TIMECODE);
		EXPECT_OK(memcmp(&timecode, &seen.timecode, sizeof(timecode)));

		if (ends)
			must(!streamoff(output));
		else
			step(output);
		EXPECT_FALSE(step(camera).flags & V4L2_BUF_FLAG_TIMECODE);
	}
}

TEST_F(loop, pattern_shows_before_between_and_after_producers)
{
	struct node *output = self->output, *camera = self->camera;

	EXPECT_TRUE(sees_pattern(camera));
	for (int producer = 0; producer < 2; producer++) {
		ASSERT_OK(streamon(output));
		EXPECT_TRUE(sees_pattern(camera));
		send_noise(output);
		EXPECT_TRUE(sees_copy(camera, output));

		if (producer == 0)
			must(!streamoff(output));
		else
			node_close(output);
		EXPECT_TRUE(sees_pattern(camera));
	}
}

TEST_F(loop, pattern_shows_while_the_control_is_off)
{
	struct node *output = self->output, *camera = self->camera;

	send_noise(output);
	ASSERT_OK(set_control(camera, CID_LOOP, false));
	EXPECT_TRUE(sees_pattern(camera));
	send_noise(output);
	EXPECT_TRUE(sees_pattern(camera));

	ASSERT_OK(set_control(camera, CID_LOOP, true));
	send_noise(output);
	EXPECT_TRUE(sees_copy(camera, output));
}

TEST_F(loop, stays_within_its_device)
{
	struct node *other = node_open(DEVICE_ROOMY, CAPTURE);

	allocate(other, 2);
	send_noise(self->output);
	EXPECT_TRUE(sees_pattern(other));
}

/* FFmpeg and OBS send back the bytesperline of G_FMT, ignore the answer, and write packed rows. */
TEST_F(planes, stale_bytesperline_does_not_skew_written_frames)
{
	static const struct { uint32_t fourcc, width, height, bits; } clips[] = {
		{ V4L2_PIX_FMT_YUYV, 640, 360, 16 },
		{ V4L2_PIX_FMT_YUYV, 320, 240, 16 },
		{ V4L2_PIX_FMT_YUV420, 320, 240, 12 },
		{ V4L2_PIX_FMT_RGB24, 320, 180, 24 },
		{ V4L2_PIX_FMT_NV12, 320, 180, 12 },
	};
	struct node *camera = self->camera;

	ASSERT_OK(reqbufs(self->output, 0));
	for_each_item(clip, clips) {
		struct node *writer = node_open_again(self->output, O_RDWR);
		int size = clip->width * clip->height * clip->bits / 8;
		struct plane frame = anonymous_plane(size);
		int64_t start = now_ns();

		writer->format.pixelformat = clip->fourcc;
		writer->format.width = clip->width;
		writer->format.height = clip->height;
		ASSERT_OK(format_ioctl(writer, VIDIOC_S_FMT, &writer->format));
		fill_with_noise(writer, frame.data, size);
		ASSERT_EQ(size, write(writer->fd, frame.data, size));

		reshape(camera, clip->fourcc, clip->width, clip->height);
		do {
			keep_waiting(start);
			step(camera);
		} while (memcmp(frame.data, camera->planes[0][0].data, size));
		node_close(writer);
	}
}

SUITE_MAIN(load_devices())
