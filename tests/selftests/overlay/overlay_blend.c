// SPDX-License-Identifier: GPL-2.0
/* Keys and alpha in both overlays, pixel for pixel. */
#include "suite.h"

OVERLAY_FIXTURE(blend);
EVERY_DEPTH(blend, osd, DEVICE_SINGLE, OUTPUT);
EVERY_DEPTH(blend, video, DEVICE_SINGLE, CAPTURE);

static bool works_at(struct overlay *overlay, int left, int top)
{
	overlay->settings.window.w.left = left;
	overlay->settings.window.w.top = top;
	return overlay_works(overlay);
}

/* The size of what the window is placed on. */
static struct v4l2_rect backdrop(const struct overlay *overlay)
{
	if (is_output(overlay->node))
		return RECT(0, 0, VIDEO_WIDTH, VIDEO_HEIGHT);
	return RECT(0, 0, SCREEN_WIDTH, SCREEN_HEIGHT);
}

/* Tries the flags across two opposite corners, at odd offsets. */
static bool blends(struct overlay *overlay, uint32_t flags)
{
	struct v4l2_rect bounds = backdrop(overlay);

	if (!overlay->video.bytes)
		start_video(overlay);
	overlay->settings.flags = flags;
	return works_at(overlay, -5, -3) &&
	       works_at(overlay, bounds.width - 31, bounds.height - 19);
}

TEST_F(blend, without_flags_is_opaque)
{
	EXPECT_TRUE(blends(self->overlay, 0));
}

TEST_F(blend, chroma_keys)
{
	EXPECT_TRUE(blends(self->overlay, FLAG(CHROMAKEY)));
	EXPECT_TRUE(blends(self->overlay, FLAG(SRC_CHROMAKEY)));
}

TEST_F(blend, local_alpha)
{
	EXPECT_TRUE(blends(self->overlay, FLAG(LOCAL_ALPHA)));
	EXPECT_TRUE(blends(self->overlay, FLAG(LOCAL_INV_ALPHA)));
}

TEST_F(blend, global_alpha)
{
	static const uint8_t alphas[] = { 0, 1, 254, 255 };
	struct overlay *overlay = self->overlay;

	EXPECT_TRUE(blends(overlay, FLAG(GLOBAL_ALPHA)));
	for_each_item(alpha, alphas) {
		overlay->settings.window.global_alpha = *alpha;
		EXPECT_TRUE(overlay_works(overlay));
	}
}

TEST_F(blend, flags_combine_and_leave_memory_alone)
{
	static const uint32_t mixtures[] = {
		FLAG(LOCAL_ALPHA) | FLAG(GLOBAL_ALPHA),
		FLAG(CHROMAKEY) | FLAG(LOCAL_ALPHA),
		FLAG(CHROMAKEY) | FLAG(LOCAL_INV_ALPHA) | FLAG(GLOBAL_ALPHA),
		FLAG(SRC_CHROMAKEY) | FLAG(GLOBAL_ALPHA),
		FLAG(SRC_CHROMAKEY) | FLAG(LOCAL_INV_ALPHA),
		0,
	};
	struct overlay *overlay = self->overlay;
	const struct plane *memory = &overlay->screen.memory;
	uint32_t before = adler32(ADLER_START, memory->data, memory->length);

	start_video(overlay);
	for_each_item(flags, mixtures) {
		overlay->settings.flags = *flags;
		EXPECT_TRUE(overlay_works(overlay));
	}
	EXPECT_EQ(before, adler32(ADLER_START, memory->data, memory->length));
}

OVERLAY_FIXTURE(edge, uint32_t flags;);
VARIANT(edge, osd, DEVICE_MULTI, OUTPUT, &argb1555, FLAG(GLOBAL_ALPHA));
VARIANT(edge, video, DEVICE_MULTI, CAPTURE, &argb8888, FLAG(LOCAL_ALPHA));
EVERY_DEPTH(edge, destructive, DEVICE_LEGACY_SINGLE, CAPTURE);

TEST_F(edge, window_is_cut_on_every_side)
{
	struct overlay *overlay = self->overlay;
	int right = backdrop(overlay).width, bottom = backdrop(overlay).height;
	const int places[][2] = {
		/* Flush with a corner, */
		{ 0, 0 }, { right - WINDOW_WIDTH, bottom - WINDOW_HEIGHT },
		/* across one, */
		{ -7, bottom - 10 }, { right - 10, -7 },
		/* with one pixel inside, */
		{ 1 - WINDOW_WIDTH, 1 - WINDOW_HEIGHT }, { right - 1, bottom - 1 },
		/* and with none. */
		{ -WINDOW_WIDTH, 3 }, { 3, bottom }, { INT_MAX, INT_MIN },
	};

	start_video(overlay);
	overlay->settings.flags = variant->flags;
	for_each_item(place, places) {
		ASSERT_TRUE(works_at(overlay, (*place)[0], (*place)[1]));
	}
}

TEST_F(edge, window_may_be_larger_than_the_framebuffer)
{
	struct overlay *overlay = self->overlay;

	overlay->settings.flags = variant->flags;
	overlay->settings.window.w = RECT(-9, -5, SCREEN_WIDTH + 20, SCREEN_HEIGHT + 12);
	start_video(overlay);
	EXPECT_TRUE(overlay_works(overlay));
}

OVERLAY_FIXTURE(osd);
EVERY_DEPTH(osd, in, DEVICE_SINGLE, OUTPUT);

TEST_F(osd, overlay_flag_ties_the_window_to_the_framebuffer)
{
	struct overlay *overlay = self->overlay;

	EXPECT_TRUE(blends(overlay, FLAG(OVERLAY) | FLAG(GLOBAL_ALPHA)));

	/* A framebuffer that is wider than the video. */
	screen_set_mode(&overlay->screen, variant->depth, VIDEO_WIDTH + 9, 31);
	paint_screen(overlay);
	overlay->settings.flags = FLAG(OVERLAY) | FLAG(CHROMAKEY);
	EXPECT_TRUE(works_at(overlay, VIDEO_WIDTH - 35, 1));
}

OVERLAY_FIXTURE(ycbcr, uint32_t fourcc; int chroma_rows;);
VARIANT(ycbcr, yuyv, DEVICE_SINGLE, OUTPUT, &argb8888, V4L2_PIX_FMT_YUYV, 1);
VARIANT(ycbcr, nv12m, DEVICE_MULTI, OUTPUT, &argb1555, V4L2_PIX_FMT_NV12M, 2);

/* Blends one pixel as if it had chroma of its own. Returns false if the OSD leaves it alone. */
static bool blend_ycbcr(const struct overlay *overlay, unsigned int x, unsigned int y,
			struct color *color)
{
	const struct v4l2_rect *area = &overlay->settings.window.w;
	const struct depth *depth = overlay->screen.depth;
	struct color rgb, graphics;
	uint32_t pixel;
	int weight;

	*color = pixel_at(picture_in(overlay->output, 0), x, y);
	if (x - area->left >= area->width || y - area->top >= area->height)
		return false;

	pixel = screen_get(&overlay->screen, x - area->left, y - area->top);
	rgb = color_of(depth, pixel);
	graphics = encode(&overlay->output->format, rgb.code[0] / 255.0, rgb.code[1] / 255.0,
			  rgb.code[2] / 255.0);
	weight = weight_of(&overlay->settings, depth, pixel, *color);
	*color = mix(graphics, *color, weight);
	return weight;
}

/* Checks the pixels that share the chroma sample at @left,@top. */
static bool block_is_blended(const struct overlay *overlay, int left, int top, int rows)
{
	struct picture seen = picture_in(overlay->camera, 0);
	int count = 2 * rows, cb = 0, cr = 0;
	bool is_covered[4], any = false;
	struct color colors[4];

	for (int i = 0; i < count; i++) {
		is_covered[i] = blend_ycbcr(overlay, left + i % 2, top + i / 2, &colors[i]);
		any |= is_covered[i];
		cb += colors[i].code[1];
		cr += colors[i].code[2];
	}
	for (int i = 0; i < count; i++) {
		struct color expected = { { colors[i].code[0], cb / count, cr / count } };
		struct color got = pixel_at(seen, left + i % 2, top + i / 2);

		/* Only the conversion of the framebuffer's colours may be inexact. */
		if (any ? !pixel_is(seen, left + i % 2, top + i / 2, expected) :
			  memcmp(&expected, &got, sizeof(got)))
			return false;
		if (!is_covered[i] && got.code[0] != expected.code[0])
			return false;
	}
	return true;
}

TEST_F(ycbcr, video_is_blended_in_its_own_format)
{
	struct overlay *overlay = self->overlay;
	struct node *nodes[] = { overlay->camera, overlay->output };

	for_each_item(node, nodes) {
		ASSERT_OK(set_format(*node, variant->fourcc, VIDEO_WIDTH, VIDEO_HEIGHT));
		allocate(*node, 2);
		ASSERT_OK(streamon(*node));
	}
	payload_prepare(overlay->output, 0);

	/* Every edge of the window splits chroma samples. */
	overlay->settings.window.w = RECT(13, 7, 40, 26);
	overlay->settings.flags = FLAG(LOCAL_ALPHA) | FLAG(CHROMAKEY);
	apply_settings(overlay);
	ASSERT_OK(switch_overlay(overlay->node, true));
	pass_frame(overlay);

	for (int y = 0; y < VIDEO_HEIGHT; y += variant->chroma_rows) {
		for (int x = 0; x < VIDEO_WIDTH; x += 2) {
			ASSERT_TRUE(block_is_blended(overlay, x, y, variant->chroma_rows))
				TH_LOG("at %d,%d", x, y);
		}
	}
}

SUITE_MAIN(load_overlays())
