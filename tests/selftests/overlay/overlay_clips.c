// SPDX-License-Identifier: GPL-2.0
/*
 * legacy=1: clip lists, bitmaps and base, whose pointers the V4L2 core discards.
 * Also built as a 32-bit program, compat_clips, as they change the structures.
 */
#include <linux/capability.h>
#include <sys/syscall.h>

#include "suite.h"

#define MAX_CLIPS	256

/* Returns memory that ends where an inaccessible page begins. */
static void *guarded(size_t length)
{
	size_t pages = round_to_pages(length);
	uint8_t *data = anonymous_plane(pages + getpagesize()).data;

	must(!mprotect(data + pages, getpagesize(), PROT_NONE));
	return data + pages - length;
}

static void give_clips(struct overlay *overlay, const struct v4l2_rect *rects, unsigned int count)
{
	struct v4l2_window *window = &overlay->settings.window;

	window->clips = guarded(count * sizeof(*window->clips));
	window->clipcount = count;
	/* The driver must not follow next. */
	for (unsigned int i = 0; i < count; i++)
		window->clips[i] = (struct v4l2_clip){ rects[i], (void *)-1 };
}

static void give_bitmap(struct overlay *overlay)
{
	struct v4l2_window *window = &overlay->settings.window;
	size_t length = (window->w.width + 7) / 8 * window->w.height;
	uint8_t *bitmap = guarded(length);

	for (size_t i = 0; i < length; i++)
		bitmap[i] = xorshift();
	window->bitmap = bitmap;
}

/* Inside the framebuffer, so that the driver has no cause to change them. */
static const struct v4l2_rect some_clips[] = {
	{ 0, 0, 15, 9 }, { 21, 11, 1, 1 }, { 25, 0, 3, SCREEN_HEIGHT }, { 31, 13, 9, 7 },
	{ 35, 17, 32, 28 }, { 17, 15, 0, 5 },
};

/* Tries the clipping at an odd place, across a corner and, for the OSD, with its flags. */
static bool hides(struct overlay *overlay)
{
	struct settings *settings = &overlay->settings;

	if (!overlay_works(overlay))
		return false;
	settings->window.w.left = -5;
	settings->window.w.top = -3;
	if (!overlay_works(overlay))
		return false;
	if (is_destructive(overlay))
		return true;

	settings->window.w.left = 11;
	settings->window.w.top = 5;
	settings->flags = FLAG(OVERLAY) | FLAG(GLOBAL_ALPHA);
	return overlay_works(overlay);
}

OVERLAY_FIXTURE(clipping);
EVERY_DEPTH(clipping, osd, DEVICE_LEGACY_SINGLE, OUTPUT);
EVERY_DEPTH(clipping, video, DEVICE_LEGACY_MULTI, CAPTURE);

TEST_F(clipping, by_list)
{
	start_video(self->overlay);
	give_clips(self->overlay, some_clips, ARRAY_SIZE(some_clips));
	EXPECT_TRUE(hides(self->overlay));
}

TEST_F(clipping, by_bitmap)
{
	start_video(self->overlay);
	give_bitmap(self->overlay);
	EXPECT_TRUE(hides(self->overlay));
}

OVERLAY_FIXTURE(clips);
VARIANT(clips, osd, DEVICE_LEGACY_MULTI, OUTPUT, &argb8888);
VARIANT(clips, video, DEVICE_LEGACY_SINGLE, CAPTURE, &rgb565);

TEST_F(clips, are_replaced_only_by_s_fmt)
{
	struct overlay *overlay = self->overlay;
	struct v4l2_window plain = overlay->settings.window, seen;

	start_video(overlay);
	give_clips(overlay, some_clips, ARRAY_SIZE(some_clips));
	give_bitmap(overlay);
	ASSERT_TRUE(overlay_works(overlay));

	seen = get_window(overlay->node);
	EXPECT_EQ(0, seen.clipcount);
	EXPECT_FALSE(seen.clips || seen.bitmap);
	ASSERT_OK(window_ioctl(overlay->node, VIDIOC_TRY_FMT, &seen));
	EXPECT_TRUE(shows_overlay(overlay));

	overlay->settings.window = plain;
	EXPECT_TRUE(overlay_works(overlay));
}

TEST_F(clips, are_cut_to_the_framebuffer)
{
	static const struct v4l2_rect wild[] = {
		{ -4, -6, 20, 16 }, { 30, 20, UINT_MAX, UINT_MAX }, { INT_MIN, 12, UINT_MAX, 2 },
		{ INT_MAX, INT_MAX, UINT_MAX, UINT_MAX }, { INT_MIN, INT_MIN, 9, 9 },
	};
	struct overlay *overlay = self->overlay;
	const struct v4l2_clip *cut;

	start_video(overlay);
	give_clips(overlay, wild, ARRAY_SIZE(wild));
	cut = overlay->settings.window.clips;
	EXPECT_TRUE(overlay_works(overlay));

	EXPECT_TRUE(same_rect(RECT(0, 0, 16, 10), cut[0].c));
	EXPECT_TRUE(same_rect(RECT(30, 20, SCREEN_WIDTH - 30, SCREEN_HEIGHT - 20), cut[1].c));
	EXPECT_TRUE(same_rect(RECT(0, 12, SCREEN_WIDTH, 2), cut[2].c));
	EXPECT_EQ(0, cut[3].c.width * cut[3].c.height);
	EXPECT_EQ(0, cut[4].c.width * cut[4].c.height);
}

TEST_F(clips, may_be_many_and_read_only)
{
	struct v4l2_clip *list = (void *)anonymous_plane(MAX_CLIPS * sizeof(*list)).data;
	struct overlay *overlay = self->overlay;

	for (int i = 0; i < MAX_CLIPS; i++)
		list[i].c = RECT(9 + i % 16 * 2, 8 + i / 16, 1, 1);
	ASSERT_OK(mprotect(list, MAX_CLIPS * sizeof(*list), PROT_READ));
	overlay->settings.window.clips = list;
	overlay->settings.window.clipcount = MAX_CLIPS;

	start_video(overlay);
	EXPECT_TRUE(overlay_works(overlay));
}

TEST_F(clips, that_are_refused_change_nothing)
{
	size_t clip = sizeof(struct v4l2_clip);
	struct v4l2_rect area = { 1, 1, 24, 20 };
	void *nothing = guarded(0);
	const struct {
		int error;
		struct v4l2_window window;
	} wrong[] = {
		/* EINVAL for memory that cannot be read shows that the size is checked first. */
		{ -EINVAL, { area, .clips = nothing, .clipcount = MAX_CLIPS + 1 } },
		{ -EINVAL, { area, .clips = nothing, .clipcount = 0x20000000 } },
		{ -EINVAL, { area, .clips = nothing, .clipcount = UINT_MAX } },
		{ -EINVAL, { { 0, 0, 1921, 16 }, .bitmap = nothing } },
		{ -EINVAL, { { 0, 0, 16, 1081 }, .bitmap = nothing } },
		{ -EINVAL, { { 0, 0, UINT_MAX, UINT_MAX }, .bitmap = nothing } },
		{ -EFAULT, { area, .clips = NULL, .clipcount = 1 } },
		{ -EFAULT, { area, .clips = nothing, .clipcount = 1 } },
		{ -EFAULT, { area, .clips = (void *)-clip, .clipcount = 2 } },
		{ -EFAULT, { area, .clips = guarded(2 * clip), .clipcount = 3 } },
		{ -EFAULT, { area, .bitmap = nothing } },
		{ -EFAULT, { area, .bitmap = guarded(3 * 20 - 1) } },
	};
	struct overlay *overlay = self->overlay;

	start_video(overlay);
	give_clips(overlay, some_clips, ARRAY_SIZE(some_clips));
	ASSERT_TRUE(overlay_works(overlay));

	for_each_item(item, wrong) {
		struct v4l2_window window = item->window;

		EXPECT_EQ(item->error, window_ioctl(overlay->node, VIDIOC_TRY_FMT, &window));
		EXPECT_EQ(item->error, window_ioctl(overlay->node, VIDIOC_S_FMT, &window));
	}
	EXPECT_EQ(-EFAULT, xioctl(overlay->node->fd, VIDIOC_S_FMT, nothing));
	EXPECT_EQ(-EFAULT, xioctl(overlay->node->fd, VIDIOC_S_FBUF, nothing));
	EXPECT_TRUE(shows_overlay(overlay));
}

TEST(bitmap_is_of_the_window_that_was_asked_for)
{
	struct overlay *overlay = overlay_open(DEVICE_LEGACY_SINGLE, OUTPUT, &rgb565);

	start_video(overlay);
	overlay->settings.window.w = RECT(3, 1, 100, 50);
	give_bitmap(overlay);
	EXPECT_TRUE(overlay_works(overlay));
	EXPECT_EQ(SCREEN_WIDTH, overlay->settings.window.w.width);
}

TEST(overlay_flag_drops_the_clips_of_the_old_window)
{
	struct overlay *overlay = overlay_open(DEVICE_LEGACY_SINGLE, CAPTURE, &rgb565);

	give_clips(overlay, some_clips, ARRAY_SIZE(some_clips));
	give_bitmap(overlay);
	apply_settings(overlay);

	ASSERT_OK(set_flags(overlay->node, FLAG(OVERLAY)));
	overlay->settings.window =
		(struct v4l2_window){ .w = RECT(0, 0, SCREEN_WIDTH, SCREEN_HEIGHT) };
	start_video(overlay);
	EXPECT_TRUE(shows_overlay(overlay));
}

OVERLAY_FIXTURE(today);
VARIANT(today, osd, DEVICE_SINGLE, OUTPUT, &rgb565);
VARIANT(today, video, DEVICE_SINGLE, CAPTURE, &rgb565);

TEST_F(today, clips_and_bitmaps_are_ignored)
{
	struct overlay *overlay = self->overlay;
	struct v4l2_window window = overlay->settings.window;

	start_video(overlay);
	window.clips = guarded(0);
	window.clipcount = UINT_MAX;
	window.bitmap = guarded(0);
	ASSERT_OK(window_ioctl(overlay->node, VIDIOC_S_FMT, &window));
	ASSERT_OK(switch_overlay(overlay->node, true));
	EXPECT_TRUE(shows_overlay(overlay));
}

OVERLAY_FIXTURE(privilege);
EVERY_OVERLAY(privilege);

TEST_F(privilege, is_needed_only_for_a_destructive_overlay)
{
	uint32_t admin = CAP_TO_MASK(CAP_SYS_ADMIN), raw_io = CAP_TO_MASK(CAP_SYS_RAWIO);
	int unprivileged = is_destructive(self->overlay) ? -EPERM : 0;
	const struct node *node = self->overlay->node;

	use_capabilities(0);
	EXPECT_EQ(unprivileged, set_flags(node, 0));
	use_capabilities(~(admin | raw_io));
	EXPECT_EQ(unprivileged, set_flags(node, 0));
	use_capabilities(admin);
	EXPECT_OK(set_flags(node, 0));
	use_capabilities(raw_io);
	EXPECT_OK(set_flags(node, 0));
}

TEST(destructive_overlay_takes_only_its_own_framebuffer)
{
	struct node *node = node_open(DEVICE_UNTOUCHED, CAPTURE);
	struct v4l2_framebuffer own = get_surface(node), wrong[8];

	for_each_item(surface, wrong)
		*surface = own;
	wrong[0].base = NULL;
	wrong[1].base = own.base + 4;
	wrong[2].base = get_surface(node_open(DEVICE_LEGACY_SINGLE, CAPTURE)).base;
	/* The top bit of a pointer counts too. */
	wrong[3].base = (void *)((unsigned long)own.base ^ LONG_MIN);
	wrong[4].fmt.width++;
	wrong[5].fmt.height--;
	wrong[6].fmt.pixelformat = V4L2_PIX_FMT_RGB565;
	wrong[7].fmt.pixelformat = V4L2_PIX_FMT_MJPEG;

	for_each_item(surface, wrong)
		EXPECT_EQ(-EINVAL, xioctl(node->fd, VIDIOC_S_FBUF, surface));
	EXPECT_EQ(-EINVAL, switch_overlay(node, true));
}

TEST(destructive_overlay_ignores_padding_and_size)
{
	static const uint32_t cases[] = { 0, 1024, UINT_MAX };
	struct overlay *overlay = overlay_open(DEVICE_LEGACY_SINGLE, CAPTURE, &rgb565);

	start_video(overlay);
	for_each_item(requested, cases) {
		struct v4l2_framebuffer surface = get_surface(overlay->node);

		surface.fmt.bytesperline = *requested;
		surface.fmt.sizeimage = *requested;
		ASSERT_OK(xioctl(overlay->node->fd, VIDIOC_S_FBUF, &surface));
		EXPECT_EQ(SCREEN_WIDTH * 2, get_surface(overlay->node).fmt.bytesperline);
		EXPECT_TRUE(shows_overlay(overlay));
	}
}

SUITE_MAIN(load_overlays())
