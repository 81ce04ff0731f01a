// SPDX-License-Identifier: GPL-2.0
/* What the overlay ioctls report, adjust and refuse. */
#include "suite.h"

#define OVERLAY_CAPS	(V4L2_CAP_VIDEO_OVERLAY | V4L2_CAP_VIDEO_OUTPUT_OVERLAY)
#define BLEND_CAPS								\
	(V4L2_FBUF_CAP_EXTERNOVERLAY | V4L2_FBUF_CAP_CHROMAKEY |		\
	 V4L2_FBUF_CAP_SRC_CHROMAKEY | V4L2_FBUF_CAP_LOCAL_ALPHA |		\
	 V4L2_FBUF_CAP_LOCAL_INV_ALPHA | V4L2_FBUF_CAP_GLOBAL_ALPHA)
#define CLIP_CAPS	(V4L2_FBUF_CAP_LIST_CLIPPING | V4L2_FBUF_CAP_BITMAP_CLIPPING)

static const unsigned long format_requests[] = { VIDIOC_G_FMT, VIDIOC_TRY_FMT, VIDIOC_S_FMT };

OVERLAY_FIXTURE(overlay);
EVERY_OVERLAY(overlay);

TEST_F(overlay, node_offers_one_kind)
{
	const struct node *node = self->overlay->node;
	const struct node *other = is_output(node) ? self->overlay->camera : self->overlay->output;

	EXPECT_EQ(is_output(node) ? V4L2_CAP_VIDEO_OUTPUT_OVERLAY : V4L2_CAP_VIDEO_OVERLAY,
		  capability_of(node->fd).device_caps & OVERLAY_CAPS);
	EXPECT_EQ(OVERLAY_CAPS, capability_of(node->fd).capabilities & OVERLAY_CAPS);

	for_each_item(request, format_requests) {
		struct v4l2_format format = { .type = overlay_type(other) };

		EXPECT_EQ(-EINVAL, xioctl(node->fd, *request, &format));
	}
}

TEST_F(overlay, has_no_buffers)
{
	struct node wrong = *self->overlay->node;

	wrong.type = overlay_type(&wrong);
	EXPECT_EQ(-EINVAL, reqbufs(&wrong, 2));
	EXPECT_EQ(-EINVAL, create_bufs(&wrong, 1));
	EXPECT_EQ(-EINVAL, streamon(&wrong));
}

TEST_F(overlay, reports_its_capabilities)
{
	const struct overlay *overlay = self->overlay;
	struct v4l2_framebuffer surface = get_surface(overlay->node);

	EXPECT_EQ((is_destructive(overlay) ? 0 : BLEND_CAPS) | (is_legacy(overlay) ? CLIP_CAPS : 0),
		  surface.capability);
	EXPECT_EQ(is_destructive(overlay) ? FLAG(PRIMARY) : 0, surface.flags);
}

static bool are_suitable(const struct overlay *overlay, uint32_t flags)
{
	uint32_t keys = FLAG(CHROMAKEY) | FLAG(SRC_CHROMAKEY);
	uint32_t alphas = FLAG(LOCAL_ALPHA) | FLAG(LOCAL_INV_ALPHA);

	if (is_destructive(overlay))
		return !(flags & ~(FLAG(PRIMARY) | FLAG(OVERLAY)));
	return !(flags & FLAG(PRIMARY)) && (flags & keys) != keys && (flags & alphas) != alphas;
}

TEST_F(overlay, takes_only_suitable_flags)
{
	const struct overlay *overlay = self->overlay;
	uint32_t fixed = is_destructive(overlay) ? FLAG(PRIMARY) : 0, in_force = fixed;
	/* On capture, FLAG(OVERLAY) is a command to S_FBUF, so it need not read back. */
	uint32_t compared = is_output(overlay->node) ? ~0 : ~FLAG(OVERLAY);

	for (uint32_t flags = 0; flags < 0x80; flags++) {
		ASSERT_EQ(are_suitable(overlay, flags) ? 0 : -EINVAL,
			  set_flags(overlay->node, flags))
			TH_LOG("with flags %#x", flags);
		if (are_suitable(overlay, flags))
			in_force = flags | fixed;
		ASSERT_EQ(in_force & compared, get_surface(overlay->node).flags & compared);
	}
	for (uint32_t unknown = 0x80; unknown; unknown <<= 1)
		EXPECT_EQ(-EINVAL, set_flags(overlay->node, unknown));
}

static bool is_window(const struct overlay *overlay, struct v4l2_window expected,
		      struct v4l2_window seen)
{
	if (is_destructive(overlay)) {
		expected.chromakey = 0;
		expected.global_alpha = 0;
	}
	return same_rect(expected.w, seen.w) && seen.field == V4L2_FIELD_NONE &&
	       seen.chromakey == expected.chromakey && seen.global_alpha == expected.global_alpha;
}

TEST_F(overlay, window_is_set_by_s_fmt_alone)
{
	const struct overlay *overlay = self->overlay;
	const struct v4l2_window old = overlay->settings.window, requested = {
		{ 3, 5, 17, 19 }, V4L2_FIELD_ALTERNATE, 0x1234, .global_alpha = 200,
	};

	for_each_item(request, format_requests) {
		struct v4l2_window answer = requested;

		ASSERT_OK(window_ioctl(overlay->node, *request, &answer));
		EXPECT_TRUE(is_window(overlay, *request == VIDIOC_G_FMT ? old : requested, answer));
		EXPECT_TRUE(is_window(overlay, *request == VIDIOC_S_FMT ? requested : old,
				      get_window(overlay->node)));
	}
}

TEST_F(overlay, yields_to_a_higher_priority)
{
	const struct node *node = self->overlay->node;
	struct node *recorder = node_open_again(node, O_RDWR);
	struct v4l2_window window = get_window(node);

	ASSERT_OK(xioctl(recorder->fd, VIDIOC_S_PRIORITY, &(int){ V4L2_PRIORITY_RECORD }));
	EXPECT_EQ(-EBUSY, set_flags(node, 0));
	EXPECT_EQ(-EBUSY, window_ioctl(node, VIDIOC_S_FMT, &window));
	EXPECT_EQ(-EBUSY, switch_overlay(node, true));
	EXPECT_OK(window_ioctl(node, VIDIOC_TRY_FMT, &window));
	EXPECT_OK(set_flags(recorder, 0));
	node_close(recorder);
}

struct adjustment {
	struct v4l2_rect requested, granted;
};

/* A list ends with an empty grant. */
static const struct adjustment on_the_video[] = {
	{ { 0, 0, 0, 0 }, { 0, 0, 1, 1 } },
	{ { -5, -3, 20, 10 }, { -5, -3, 20, 10 } },
	{ { 500, 400, 20, 10 }, { 500, 400, 20, 10 } },
	{ { 1, 2, -1, -20 }, { 1, 2, SCREEN_WIDTH, SCREEN_HEIGHT } },
	{ { INT_MIN, INT_MIN, 20, 10 }, { -20, -10, 20, 10 } },
	{ { INT_MAX, INT_MAX, UINT_MAX, 10 }, { 3840, 2160, SCREEN_WIDTH, 10 } },
	{}
};

static const struct adjustment in_the_framebuffer[] = {
	{ { 0, 0, 0, 0 }, { 0, 0, 1, 1 } },
	{ { 5, 3, 20, 10 }, { 5, 3, 20, 10 } },
	{ { -5, -3, 20, 10 }, { 0, 0, 20, 10 } },
	{ { 60, 40, 20, 10 }, { SCREEN_WIDTH - 20, SCREEN_HEIGHT - 10, 20, 10 } },
	{ { 1, 2, -1, -20 }, { 0, 0, SCREEN_WIDTH, SCREEN_HEIGHT } },
	{ { INT_MAX, INT_MIN, 20, 10 }, { SCREEN_WIDTH - 20, 0, 20, 10 } },
	{}
};

static const struct adjustment on_the_framebuffer[] = {
	{ { 0, 0, 0, 0 }, { 0, 0, 16, 16 } },
	{ { -5, -3, 201, 101 }, { -5, -3, 201, 101 } },
	{ { 1, 2, -1, -20 }, { 1, 2, 1920, 1080 } },
	{ { INT_MIN, INT_MIN, 20, 30 }, { -20, -30, 20, 30 } },
	{ { INT_MAX, INT_MAX, UINT_MAX, 15 }, { SCREEN_WIDTH, SCREEN_HEIGHT, 1920, 16 } },
	{}
};

OVERLAY_FIXTURE(window, const struct adjustment *adjustments; uint32_t flags;);
VARIANT(window, osd, DEVICE_SINGLE, OUTPUT, &rgb565, on_the_video);
VARIANT(window, tied_osd, DEVICE_SINGLE, OUTPUT, &rgb565, in_the_framebuffer, FLAG(OVERLAY));
VARIANT(window, video, DEVICE_SINGLE, CAPTURE, &rgb565, on_the_framebuffer);
VARIANT(window, legacy_osd, DEVICE_LEGACY_SINGLE, OUTPUT, &rgb565, on_the_video);
VARIANT(window, destructive, DEVICE_LEGACY_SINGLE, CAPTURE, &rgb565, on_the_framebuffer);

TEST_F(window, is_adjusted_and_never_refused)
{
	const struct node *node = self->overlay->node;

	ASSERT_OK(set_flags(node, variant->flags));
	for (const struct adjustment *item = variant->adjustments; item->granted.width; item++) {
		struct v4l2_window tried = { item->requested }, set = { item->requested };

		ASSERT_OK(window_ioctl(node, VIDIOC_TRY_FMT, &tried));
		ASSERT_OK(window_ioctl(node, VIDIOC_S_FMT, &set));
		EXPECT_TRUE(same_rect(item->granted, tried.w));
		EXPECT_TRUE(same_rect(item->granted, set.w));
		EXPECT_TRUE(same_rect(item->granted, get_window(node).w));
	}
}

OVERLAY_FIXTURE(capture);
VARIANT(capture, video, DEVICE_SINGLE, CAPTURE, &argb8888);
VARIANT(capture, destructive, DEVICE_LEGACY_SINGLE, CAPTURE, &argb8888);

TEST_F(capture, overlay_flag_covers_the_framebuffer_once)
{
	struct overlay *overlay = self->overlay;
	struct v4l2_window window = overlay->settings.window;

	ASSERT_OK(set_flags(overlay->node, 0));
	EXPECT_TRUE(same_rect(window.w, get_window(overlay->node).w));

	ASSERT_OK(set_flags(overlay->node, FLAG(OVERLAY)));
	overlay->settings.window.w = RECT(0, 0, SCREEN_WIDTH, SCREEN_HEIGHT);
	EXPECT_TRUE(same_rect(overlay->settings.window.w, get_window(overlay->node).w));
	start_video(overlay);
	ASSERT_OK(switch_overlay(overlay->node, true));
	EXPECT_TRUE(shows_overlay(overlay));

	ASSERT_OK(window_ioctl(overlay->node, VIDIOC_S_FMT, &window));
	EXPECT_TRUE(same_rect(RECT(13, 7, WINDOW_WIDTH, WINDOW_HEIGHT), window.w));
}

OVERLAY_FIXTURE(blending);
VARIANT(blending, osd, DEVICE_SINGLE, OUTPUT, &argb8888);
VARIANT(blending, video, DEVICE_SINGLE, CAPTURE, &argb8888);
VARIANT(blending, legacy_osd, DEVICE_LEGACY_SINGLE, OUTPUT, &argb8888);

TEST_F(blending, s_fbuf_takes_nothing_but_the_flags)
{
	const struct node *node = self->overlay->node;
	struct v4l2_framebuffer expected = get_surface(node), requested, seen;

	memset(&requested, 0xa5, sizeof(requested));
	requested.flags = FLAG(GLOBAL_ALPHA);
	expected.flags = FLAG(GLOBAL_ALPHA);
	ASSERT_OK(xioctl(node->fd, VIDIOC_S_FBUF, &requested));
	seen = get_surface(node);
	EXPECT_OK(memcmp(&expected, &seen, sizeof(seen)));
}

TEST(osd_starts_opaque_at_the_corner)
{
	struct node *node = node_open(DEVICE_UNTOUCHED, OUTPUT);

	EXPECT_EQ(0, get_surface(node).flags);
	EXPECT_TRUE(same_rect(RECT(0, 0, 640, 360), get_window(node).w));
	EXPECT_EQ(255, get_window(node).global_alpha);
}

TEST(video_overlay_lists_the_framebuffers_formats)
{
	const struct depth *depths[] = { &rgb565, &argb1555, &argb8888 };
	struct v4l2_fmtdesc format = { .type = V4L2_BUF_TYPE_VIDEO_OVERLAY };
	struct node *node = node_open(DEVICE_SINGLE, CAPTURE);

	for_each_item(depth, depths) {
		ASSERT_OK(xioctl(node->fd, VIDIOC_ENUM_FMT, &format));
		EXPECT_EQ((*depth)->fourcc, format.pixelformat);
		format.index++;
	}
	EXPECT_EQ(-EINVAL, xioctl(node->fd, VIDIOC_ENUM_FMT, &format));
}

NODE_FIXTURE(bare);
VARIANT(bare, capture, ON(BARE, CAPTURE, MMAP));
VARIANT(bare, output, ON(BARE, OUTPUT, MMAP));

TEST_F(bare, device_has_no_overlay)
{
	const struct node *node = self->node;
	struct v4l2_framebuffer surface = {};
	struct v4l2_window window = {};

	EXPECT_EQ(0, capability_of(node->fd).capabilities & OVERLAY_CAPS);
	EXPECT_EQ(-ENOTTY, xioctl(node->fd, VIDIOC_G_FBUF, &surface));
	EXPECT_EQ(-ENOTTY, xioctl(node->fd, VIDIOC_S_FBUF, &surface));
	EXPECT_EQ(-ENOTTY, switch_overlay(node, true));
	for_each_item(request, format_requests)
		EXPECT_EQ(-EINVAL, window_ioctl(node, *request, &window));
}

SUITE_MAIN(load_overlays())
