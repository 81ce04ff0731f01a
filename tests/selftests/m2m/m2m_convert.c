// SPDX-License-Identifier: GPL-2.0
/* The converter's pixels and formats. */
#include <sys/param.h>

#include "suite.h"

#define BAR_WIDTH	8
#define BARS_WIDTH	(BAR_COUNT * BAR_WIDTH)
#define LIGHT_FLAGS	(V4L2_FMT_FLAG_CSC_COLORSPACE | V4L2_FMT_FLAG_CSC_XFER_FUNC)

/* The host tests convert between all the others. */
static const uint32_t fourccs[] = {
	V4L2_PIX_FMT_YUYV, V4L2_PIX_FMT_UYVY, V4L2_PIX_FMT_NV12, V4L2_PIX_FMT_YUV420,
	V4L2_PIX_FMT_RGB24, V4L2_PIX_FMT_BGR24, V4L2_PIX_FMT_XBGR32, V4L2_PIX_FMT_GREY,
	V4L2_PIX_FMT_NV12M, V4L2_PIX_FMT_YUV420M,
};

/* Converts what is in output buffer 0 into capture buffer 0. */
static struct picture convert(const struct context *context)
{
	struct buffer result;

	must(!qbuf(context->output, 0) && !qbuf(context->capture, 0));
	must(!dqbuf(context->capture, &result) && !dqbuf(context->output, NULL));
	must(!(result.v4l2.flags & V4L2_BUF_FLAG_ERROR));
	return picture_in(context->capture, 0);
}

/* Gives a queue new buffers in another format, and leaves the other queue streaming. */
static void reformat(struct node *queue, struct v4l2_pix_format_mplane format)
{
	release_queue(queue);
	must(!format_ioctl(queue, VIDIOC_S_FMT, &format));
	start_queue(queue, 2);
}

#define FORMAT(fourcc, w, h, ...) ((struct v4l2_pix_format_mplane){ \
	.width = w, .height = h, .pixelformat = fourcc, __VA_ARGS__ })

static uint8_t *source_pixel(const struct context *context, int x, int y, int bytes)
{
	const struct node *output = context->output;

	return output->planes[0][0].data + y * output->format.plane_fmt[0].bytesperline + x * bytes;
}

/* Makes the source 75% bars in RGB. */
static void send_rgb_bars(const struct context *context, enum v4l2_colorspace colorspace)
{
	reformat(context->output,
		 FORMAT(V4L2_PIX_FMT_RGB24, BARS_WIDTH, 16, .colorspace = colorspace));
	for (int x = 0; x < BARS_WIDTH; x++) {
		struct color color = bar_color(&context->output->format, x / BAR_WIDTH, 0.75);

		for (int y = 0; y < 16; y++)
			for (int i = 0; i < 3; i++)
				source_pixel(context, x, y, 3)[i] = color.code[i];
	}
}

/* Makes the latest result the source. */
static void feed_back(const struct context *context)
{
	reformat(context->output, context->capture->format);
	for_each_plane(i, context->output)
		memcpy(context->output->planes[0][i].data, context->capture->planes[0][i].data,
		       context->output->format.plane_fmt[i].sizeimage);
}

/* Looks at the middle of each bar, as chroma is filtered at the edges. */
static bool has_bar_colors(struct picture picture, bool is_grey)
{
	struct v4l2_pix_format_mplane grey = FORMAT(V4L2_PIX_FMT_GREY, 0, 0,
						    .quantization = V4L2_QUANTIZATION_FULL_RANGE);

	for (int bar = 0; bar < BAR_COUNT; bar++) {
		double luma = bar_color(&grey, bar, 0.75).code[0] / 255.0;
		struct color color = is_grey ? encode(picture.format, luma, luma, luma) :
					       bar_color(picture.format, bar, 0.75);

		for (int y = 0; y < 16; y += 5)
			if (!pixel_is(picture, bar * BAR_WIDTH + BAR_WIDTH / 2, y, color))
				return false;
	}
	return true;
}

CONTEXT_FIXTURE(pixels);
VARIANT(pixels, mplane, AT(CONVERT, MULTI));

TEST_F(pixels, survive_in_their_own_format)
{
	struct context *context = self->context;

	for_each_item(fourcc, fourccs) {
		reformat(context->output, FORMAT(*fourcc, 34, 18));
		reformat(context->capture, FORMAT(*fourcc, 34, 18));
		for_each_plane(i, context->output)
			for (int at = 0; at < context->output->planes[0][i].length; at++)
				context->output->planes[0][i].data[at] = noise(0, i, at, 0);
		convert(context);

		for (int y = 0; y < 18; y++) {
			for (int x = 0; x < 34; x++) {
				struct color sent = pixel_at(picture_in(context->output, 0), x, y);
				struct color seen = pixel_at(picture_in(context->capture, 0), x, y);

				ASSERT_OK(memcmp(&sent, &seen, sizeof(sent)))
					TH_LOG("%.4s at %d,%d", (char *)fourcc, x, y);
			}
		}
	}
}

TEST_F(pixels, keep_their_colour_between_any_two_formats)
{
	struct context *context = self->context;

	for_each_item(from, fourccs) {
		send_rgb_bars(context, V4L2_COLORSPACE_SRGB);
		reformat(context->capture, FORMAT(*from, BARS_WIDTH, 16));
		ASSERT_TRUE(has_bar_colors(convert(context), false));
		feed_back(context);

		for_each_item(to, fourccs) {
			reformat(context->capture, FORMAT(*to, BARS_WIDTH, 16));
			EXPECT_TRUE(has_bar_colors(convert(context), *from == V4L2_PIX_FMT_GREY))
				TH_LOG("%.4s to %.4s", (char *)from, (char *)to);
		}
	}
}

TEST_F(pixels, follow_padded_rows)
{
	struct context *context = self->context;

	reformat(context->output, FORMAT(V4L2_PIX_FMT_YUV420, WIDTH, HEIGHT, .num_planes = 1,
					 .plane_fmt[0].bytesperline = 80));
	reformat(context->capture, FORMAT(V4L2_PIX_FMT_NV12M, WIDTH, HEIGHT, .num_planes = 2,
					  .plane_fmt = { { 0, 64 }, { 0, 128 } }));
	EXPECT_EQ(80, context->output->format.plane_fmt[0].bytesperline);
	EXPECT_EQ(128, context->capture->format.plane_fmt[1].bytesperline);
	EXPECT_TRUE(passes_frame(context, 0));
}

TEST_F(pixels, take_the_matrix_of_a_colorspace_that_is_asked_for)
{
	struct v4l2_pix_format_mplane requested = FORMAT(V4L2_PIX_FMT_YUYV, BARS_WIDTH, 16,
							 .colorspace = V4L2_COLORSPACE_REC709,
							 .xfer_func = V4L2_XFER_FUNC_NONE);
	struct context *context = self->context;

	send_rgb_bars(context, V4L2_COLORSPACE_SRGB);
	reformat(context->capture, requested);
	EXPECT_EQ(V4L2_COLORSPACE_SRGB, context->capture->format.colorspace);

	/* By IEC 61966-2-1, the bars' code of 191 is 0.521 of full light. */
	requested.flags = V4L2_PIX_FMT_FLAG_SET_CSC;
	reformat(context->capture, requested);
	EXPECT_EQ(V4L2_COLORSPACE_REC709, context->capture->format.colorspace);
	EXPECT_EQ(V4L2_XFER_FUNC_NONE, context->capture->format.xfer_func);
	EXPECT_TRUE(pixel_is(convert(context), BAR_WIDTH * 3 / 2, 8,
			     (struct color){ { 122, 70, 133 } }));
}

TEST_F(pixels, keep_their_light_or_else_their_colorspace)
{
	/*
	 * By IEC 61966-2-1, the red bar's code of 191 is 0.521 of full light. By ITU-R BT.2087,
	 * that red is 0.6274, 0.0691 and 0.0164 of the primaries of BT.2020.
	 */
	static const struct {
		enum v4l2_colorspace colorspace;
		enum v4l2_xfer_func curve;
		struct color red;
	} targets[] = {
		{ V4L2_COLORSPACE_SRGB, V4L2_XFER_FUNC_NONE, { { 133, 0, 0 } } },
		{ V4L2_COLORSPACE_BT2020, V4L2_XFER_FUNC_NONE, { { 83, 9, 2 } } },
		{ V4L2_COLORSPACE_BT2020, V4L2_XFER_FUNC_709, { { 144, 38, 10 } } },
	};
	struct color unchanged = { { 191, 0, 0 } };
	struct context *context = self->context;
	const struct v4l2_pix_format_mplane *result = &context->capture->format;

	EXPECT_TRUE(get_control(context->output, CID_CONVERT_LIGHT));
	send_rgb_bars(context, V4L2_COLORSPACE_SRGB);
	for_each_item(target, targets) {
		reformat(context->capture, FORMAT(V4L2_PIX_FMT_RGB24, BARS_WIDTH, 16,
						  .colorspace = target->colorspace,
						  .flags = V4L2_PIX_FMT_FLAG_SET_CSC,
						  .xfer_func = target->curve));
		for (int on = 1; on >= 0; on--) {
			ASSERT_OK(set_control(context->output, CID_CONVERT_LIGHT, on));
			EXPECT_TRUE(pixel_is_within(convert(context), BAR_WIDTH * 11 / 2, 8,
						    on ? target->red : unchanged, 1));
			refresh_format(context->capture);
			EXPECT_EQ(on ? target->colorspace : V4L2_COLORSPACE_SRGB, result->colorspace);
			EXPECT_EQ(on ? target->curve : V4L2_XFER_FUNC_DEFAULT, result->xfer_func);
			EXPECT_EQ(on ? LIGHT_FLAGS : 0,
				  listed_flags(context->capture, V4L2_PIX_FMT_RGB24));
		}
	}
}

/* Makes the source 16x16 pixels of one plane, in which every other byte is @luma. */
static void send_grey(const struct context *context, struct v4l2_pix_format_mplane format, int luma)
{
	reformat(context->output, format);
	for (int at = 0; at < context->output->format.plane_fmt[0].sizeimage; at++)
		context->output->planes[0][0].data[at] = at % 2 ? 128 : luma;
}

TEST_F(pixels, of_jpeg_and_of_grey_are_in_full_range)
{
	const struct v4l2_pix_format_mplane sources[] = {
		FORMAT(V4L2_PIX_FMT_YUYV, 16, 16, .colorspace = V4L2_COLORSPACE_JPEG),
		FORMAT(V4L2_PIX_FMT_GREY, 16, 16),
	};
	struct context *context = self->context;

	reformat(context->capture, FORMAT(V4L2_PIX_FMT_RGB24, 16, 16));
	for_each_item(source, sources) {
		send_grey(context, *source, 10);
		EXPECT_EQ(V4L2_QUANTIZATION_FULL_RANGE, context->output->format.quantization);
		EXPECT_TRUE(pixel_is_within(convert(context), 0, 0,
					    (struct color){ { 10, 10, 10 } }, 0));
	}

	send_grey(context, FORMAT(V4L2_PIX_FMT_YUYV, 16, 16), 235);
	reformat(context->capture, FORMAT(V4L2_PIX_FMT_YUYV, 16, 16,
					  .colorspace = V4L2_COLORSPACE_JPEG,
					  .flags = V4L2_PIX_FMT_FLAG_SET_CSC));
	EXPECT_EQ(V4L2_QUANTIZATION_FULL_RANGE, context->capture->format.quantization);
	EXPECT_EQ(255, component_at(convert(context), 0, 0, 0));
}

TEST_F(pixels, get_no_label_that_they_do_not_follow)
{
	struct v4l2_pix_format_mplane requested = FORMAT(V4L2_PIX_FMT_YUYV, 16, 16,
							 .colorspace = V4L2_COLORSPACE_RAW,
							 .flags = V4L2_PIX_FMT_FLAG_SET_CSC);
	struct context *context = self->context;
	const struct v4l2_pix_format_mplane *result = &context->capture->format;

	send_grey(context, FORMAT(V4L2_PIX_FMT_YUYV, 16, 16, .colorspace = V4L2_COLORSPACE_JPEG),
		  255);
	reformat(context->capture, requested);
	EXPECT_EQ(V4L2_COLORSPACE_SRGB, result->colorspace);

	/* A part that is left at its default stays that of the source. */
	requested.colorspace = V4L2_COLORSPACE_SRGB;
	requested.ycbcr_enc = V4L2_YCBCR_ENC_709;
	reformat(context->capture, requested);
	EXPECT_EQ(V4L2_QUANTIZATION_FULL_RANGE, result->quantization);

	requested.ycbcr_enc = V4L2_YCBCR_ENC_XV709;
	requested.quantization = V4L2_QUANTIZATION_FULL_RANGE;
	reformat(context->capture, requested);
	EXPECT_EQ(V4L2_QUANTIZATION_LIM_RANGE, result->quantization);
	EXPECT_EQ(235, component_at(convert(context), 0, 0, 0));
}

CONTEXT_FIXTURE(colorimetry, enum v4l2_colorspace colorspace; uint8_t flags, encoding, range;
		struct color yellow;);

/* The codes of 75% yellow, from the equations of BT.601 and BT.709. */
VARIANT(colorimetry, srgb_is_601, AT(CONVERT, SINGLE), V4L2_COLORSPACE_SRGB,
	.yellow = { { 162, 44, 142 } });
VARIANT(colorimetry, rec709_is_709, AT(CONVERT, SINGLE), V4L2_COLORSPACE_REC709,
	.yellow = { { 168, 44, 136 } });
VARIANT(colorimetry, asked_709, AT(CONVERT, MULTI), V4L2_COLORSPACE_SRGB,
	V4L2_PIX_FMT_FLAG_SET_CSC, V4L2_YCBCR_ENC_709, V4L2_QUANTIZATION_DEFAULT,
	{ { 168, 44, 136 } });
VARIANT(colorimetry, asked_601_full, AT(CONVERT, SINGLE), V4L2_COLORSPACE_REC709,
	V4L2_PIX_FMT_FLAG_SET_CSC, V4L2_YCBCR_ENC_601, V4L2_QUANTIZATION_FULL_RANGE,
	{ { 169, 32, 144 } });
VARIANT(colorimetry, stated_without_the_flag, AT(CONVERT, MULTI), V4L2_COLORSPACE_SRGB, 0,
	V4L2_YCBCR_ENC_709, V4L2_QUANTIZATION_FULL_RANGE, { { 162, 44, 142 } });

TEST_F(colorimetry, decides_the_codes_both_ways)
{
	/* The V4L2 core clears the encoding and the range if no colorspace is requested. */
	struct v4l2_pix_format_mplane requested = FORMAT(V4L2_PIX_FMT_YUYV, BARS_WIDTH, 16,
							 .colorspace = variant->colorspace,
							 .flags = variant->flags,
							 .ycbcr_enc = variant->encoding,
							 .quantization = variant->range);
	struct context *context = self->context;
	struct picture picture;

	send_rgb_bars(context, variant->colorspace);
	reformat(context->capture, requested);
	EXPECT_EQ(variant->colorspace, context->capture->format.colorspace);
	picture = convert(context);
	EXPECT_TRUE(pixel_is(picture, BAR_WIDTH * 3 / 2, 8, variant->yellow));
	/* So the format describes the pixels as they are. */
	EXPECT_TRUE(has_bar_colors(picture, false));

	feed_back(context);
	reformat(context->capture, FORMAT(V4L2_PIX_FMT_BGR24, BARS_WIDTH, 16));
	EXPECT_TRUE(has_bar_colors(convert(context), false));

	/* From one Y'CbCr to another. */
	requested.flags = V4L2_PIX_FMT_FLAG_SET_CSC;
	requested.ycbcr_enc = V4L2_YCBCR_ENC_709;
	requested.quantization = V4L2_QUANTIZATION_FULL_RANGE;
	reformat(context->capture, requested);
	EXPECT_TRUE(pixel_is(convert(context), BAR_WIDTH * 3 / 2, 8,
			     (struct color){ { 177, 32, 137 } }));
}

CONTEXT_FIXTURE(geometry);
VARIANT(geometry, single, AT(CONVERT, SINGLE));

TEST_F(geometry, crop_moves_between_jobs)
{
	struct context *context = self->context;

	ASSERT_OK(set_format(context->capture, V4L2_PIX_FMT_NV12, 20, 16));
	context_start(context, 2);
	ASSERT_OK(set_crop(context, 2, 4, 20, 16));
	EXPECT_TRUE(passes_frame(context, 0));
	ASSERT_OK(set_crop(context, 28, 16, 20, 16));
	EXPECT_TRUE(passes_frame(context, 1));

	EXPECT_STREQ("20x16+28+16", selection_text(context->output, V4L2_SEL_TGT_CROP));
	EXPECT_STREQ("48x32+0+0", selection_text(context->output, V4L2_SEL_TGT_CROP_DEFAULT));
	EXPECT_STREQ("48x32+0+0", selection_text(context->output, V4L2_SEL_TGT_CROP_BOUNDS));
	reformat(context->output, FORMAT(V4L2_PIX_FMT_NV12, 64, 64));
	EXPECT_STREQ("64x64+0+0", selection_text(context->output, V4L2_SEL_TGT_CROP));
}

TEST_F(geometry, flips_mirror_the_cropped_part)
{
	struct context *context = self->context;
	struct picture source = picture_in(context->output, 0), result;

	ASSERT_OK(set_format(context->capture, V4L2_PIX_FMT_NV12, 20, 16));
	ASSERT_OK(set_crop(context, 4, 2, 20, 16));
	context_start(context, 2);
	paint(source, noise, 0);

	for (int flips = 3; flips >= 0; flips--) {
		ASSERT_OK(set_control(context->output, V4L2_CID_HFLIP, flips & 1));
		ASSERT_OK(set_control(context->output, V4L2_CID_VFLIP, flips >> 1));
		result = convert(context);
		for (int y = 0; y < 16; y++)
			for (int x = 0; x < 20; x++)
				ASSERT_TRUE(pixel_is(result, x, y,
						     pixel_at(source, 4 + (flips & 1 ? 19 - x : x),
							      2 + (flips & 2 ? 15 - y : y))));
	}
}

/* Returns the place in the source of the centre of a pixel. */
static double source_place(int pixel, int pixels, int start, int length)
{
	return start + MIN(MAX((pixel + 0.5) * length / pixels - 0.5, 0), length - 1);
}

TEST_F(geometry, scaling_is_bilinear)
{
	static const struct v4l2_area sizes[] = {
		{ 16, 16 }, { 17, 45 }, { 80, 64 }, { 3840, 16 },
	};
	static const struct v4l2_rect crops[] = { { 8, 4, 16, 16 }, { 0, 0, 32, 32 } };
	struct context *context = self->context;

	/* Bilinear scaling leaves a slope straight. These are too steep for the nearest pixel. */
	reformat(context->output, FORMAT(V4L2_PIX_FMT_RGB24, 32, 32));
	for (int y = 0; y < 32; y++)
		for (int x = 0; x < 32; x++)
			memcpy(source_pixel(context, x, y, 3), (uint8_t[]){ 8 * x, 8 * y, 77 }, 3);

	for_each_item(size, sizes) {
		reformat(context->capture, FORMAT(V4L2_PIX_FMT_RGB24, size->width, size->height));
		for_each_item(crop, crops) {
			ASSERT_OK(set_selection(context->output, V4L2_SEL_TGT_CROP, 0, *crop));
			convert(context);
			for (int i = 0; i < 256; i++) {
				int x = i % 16 * (size->width - 1) / 15;
				int y = i / 16 * (size->height - 1) / 15;
				struct color color = { {
					8 * source_place(x, size->width, crop->left, crop->width),
					8 * source_place(y, size->height, crop->top, crop->height),
					77,
				} };

				ASSERT_TRUE(pixel_is(picture_in(context->capture, 0), x, y, color));
			}
		}
	}
}

TEST_F(geometry, fields_are_scaled_apart)
{
	struct context *context = self->context;
	struct picture result;

	reformat(context->output, FORMAT(V4L2_PIX_FMT_GREY, 16, 65, .field = V4L2_FIELD_INTERLACED));
	reformat(context->capture, FORMAT(V4L2_PIX_FMT_GREY, 16, 25));
	ASSERT_EQ(64, context->output->format.height);
	ASSERT_EQ(24, context->capture->format.height);
	for (int y = 0; y < 64; y++)
		memset(source_pixel(context, 0, y, 1), y % 2 ? 200 : 40, 16);

	result = convert(context);
	for (int y = 0; y < 24; y++)
		EXPECT_EQ(y % 2 ? 200 : 40, *row_of(result, 0, y));
}

CONTEXT_FIXTURE(format);
VARIANT(format, single, AT(CONVERT, SINGLE));
VARIANT(format, mplane, AT(CONVERT, MULTI));

TEST_F(format, list_is_the_same_on_both_queues)
{
	struct node *queues[] = { self->context->output, self->context->capture };
	uint32_t coding = V4L2_FMT_FLAG_CSC_YCBCR_ENC | V4L2_FMT_FLAG_CSC_QUANTIZATION;

	for_each_item(queue, queues) {
		struct v4l2_fmtdesc entry = { .type = (*queue)->type };
		int times[FORMAT_COUNT] = {};

		for (; !xioctl((*queue)->fd, VIDIOC_ENUM_FMT, &entry); entry.index++) {
			times[layout_of(entry.pixelformat) - nth_layout(0)]++;
			if (is_output(*queue))
				EXPECT_EQ(0, entry.flags);
			if (!is_output(*queue) && entry.pixelformat == V4L2_PIX_FMT_RGB24)
				EXPECT_EQ(LIGHT_FLAGS, entry.flags);
			if (!is_output(*queue) && entry.pixelformat == V4L2_PIX_FMT_YUYV)
				EXPECT_EQ(LIGHT_FLAGS | coding, entry.flags);
			if (!is_output(*queue) && entry.pixelformat == V4L2_PIX_FMT_HSV24)
				EXPECT_EQ(LIGHT_FLAGS | V4L2_FMT_FLAG_CSC_HSV_ENC, entry.flags);
		}
		for (int i = 0; i < FORMAT_COUNT; i++)
			EXPECT_EQ(i < format_count(*queue), times[i]);
	}
}

TEST_F(format, is_busy_only_on_the_queue_with_buffers)
{
	struct node *queues[] = { self->context->output, self->context->capture };

	for (int i = 0; i < 2; i++) {
		struct v4l2_pix_format_mplane requested = FORMAT(V4L2_PIX_FMT_GREY, 16, 16);
		struct node *busy = queues[i];
		uint32_t width = busy->format.width;

		ASSERT_EQ(2, reqbufs(busy, 2));
		EXPECT_EQ(-EBUSY, format_ioctl(busy, VIDIOC_S_FMT, &requested));
		EXPECT_OK(format_ioctl(busy, VIDIOC_TRY_FMT, &requested));
		EXPECT_OK(set_format(queues[!i], V4L2_PIX_FMT_RGB24, 100, 100));
		refresh_format(busy);
		EXPECT_EQ(width, busy->format.width);

		ASSERT_EQ(0, reqbufs(busy, 0));
		EXPECT_OK(format_ioctl(busy, VIDIOC_S_FMT, &requested));
	}
}

SUITE_MAIN(load_m2m_devices())
