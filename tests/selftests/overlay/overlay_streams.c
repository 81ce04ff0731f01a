// SPDX-License-Identifier: GPL-2.0
/* Overlays beside streams and other files, and changes while they run. */
#include "suite.h"

static const struct depth *const depths[] = { &rgb565, &argb1555, &argb8888 };

OVERLAY_FIXTURE(running);
EVERY_OVERLAY(running);

TEST_F(running, overlay_outlives_the_file_that_set_it_up)
{
	struct overlay *overlay = self->overlay;
	struct node *first = overlay->node;

	start_video(overlay);
	EXPECT_TRUE(shows_no_overlay(overlay));

	overlay->node = node_open_again(first, O_RDWR);
	overlay->settings.window.w.left = 3;
	apply_settings(overlay);
	ASSERT_OK(switch_overlay(overlay->node, true));
	node_close(overlay->node);
	overlay->node = first;
	EXPECT_TRUE(shows_overlay(overlay));

	ASSERT_OK(switch_overlay(first, false));
	paint_screen(overlay);
	EXPECT_TRUE(shows_no_overlay(overlay));
}

TEST_F(running, overlay_follows_the_mode_and_the_pixels)
{
	static const unsigned int sizes[][2] = { { 16, 16 }, { 131, 19 }, { 33, 90 } };
	struct overlay *overlay = self->overlay;

	start_video(overlay);
	ASSERT_TRUE(overlay_works(overlay));
	for (int i = 0; i < ARRAY_SIZE(sizes); i++) {
		screen_set_mode(&overlay->screen, depths[i], sizes[i][0], sizes[i][1]);
		paint_screen(overlay);
		overlay->settings.window.w = get_window(overlay->node).w;
		ASSERT_TRUE(shows_overlay(overlay));
	}
}

TEST_F(running, window_may_be_left_outside_by_a_smaller_mode)
{
	static const unsigned int sizes[][2] = { { 16, SCREEN_HEIGHT }, { SCREEN_WIDTH, 16 } };
	struct overlay *overlay = self->overlay;

	start_video(overlay);
	overlay->settings.window.w.left = 25;
	overlay->settings.window.w.top = 17;
	apply_settings(overlay);
	ASSERT_OK(switch_overlay(overlay->node, true));
	for_each_item(size, sizes) {
		screen_set_mode(&overlay->screen, variant->depth, (*size)[0], (*size)[1]);
		overlay->settings.window.w = get_window(overlay->node).w;
		EXPECT_TRUE(shows_overlay(overlay));
	}
}

struct changer {
	const struct overlay *overlay;
	atomic_int rounds;
	atomic_bool must_stop;
};

static void *change_settings(void *argument)
{
	struct changer *changer = argument;
	const struct overlay *overlay = changer->overlay;
	static uint8_t bitmap[128 / 8 * 128];

	for (; !changer->must_stop; changer->rounds++) {
		struct fb_var_screeninfo mode =
			mode_request(depths[xorshift() % 3], 16 + xorshift() % 128,
				     16 + xorshift() % 128);
		struct v4l2_clip clip = { { xorshift() % 64, xorshift() % 64, 20, 20 } };
		struct v4l2_window window = {
			.w = { xorshift() % 128 - 64, xorshift() % 128 - 64,
			       xorshift() % 128, xorshift() % 128 },
			.clips = &clip,
			.clipcount = 1,
			.bitmap = xorshift() % 2 ? bitmap : NULL,
		};

		must(!xioctl(overlay->screen.fd, FBIOPUT_VSCREENINFO, &mode));
		must(!window_ioctl(overlay->node, VIDIOC_S_FMT, &window));
		if (xorshift() % 8 == 0)
			must(!set_flags(overlay->node, xorshift() & FLAG(OVERLAY)));
	}
	return NULL;
}

TEST_F(running, overlay_survives_changes_in_mid_frame)
{
	struct overlay *overlay = self->overlay;
	struct changer changer = { overlay };
	pthread_t thread;

	start_video(overlay);
	ASSERT_TRUE(overlay_works(overlay));
	ASSERT_OK(switch_overlay(overlay->node, true));
	if (!is_output(overlay->node)) {
		allocate(overlay->camera, 2);
		ASSERT_OK(streamon(overlay->camera));
	}

	ASSERT_OK(pthread_create(&thread, NULL, change_settings, &changer));
	for (int frame = 0; frame < 12 || changer.rounds < 100; frame++) {
		pass_frame(overlay);
		free(read_display(overlay).bytes);
	}
	changer.must_stop = true;
	ASSERT_OK(pthread_join(thread, NULL));

	screen_set_mode(&overlay->screen, variant->depth, SCREEN_WIDTH, SCREEN_HEIGHT);
	EXPECT_TRUE(overlay_works(overlay));
}

TEST(osd_spares_the_buffer_and_its_checksum)
{
	struct overlay *overlay = overlay_open(DEVICE_SINGLE, OUTPUT, &argb8888);
	size_t size = VIDEO_WIDTH * VIDEO_HEIGHT * 3;

	ASSERT_OK(set_control(overlay->output, CID_COMPUTE_CHECKSUM, true));
	start_video(overlay);
	ASSERT_TRUE(overlay_works(overlay));
	EXPECT_OK(memcmp(overlay->video.bytes, overlay->output->planes[0][0].data, size));
	EXPECT_EQ(adler32(ADLER_START, overlay->video.bytes, size),
		  get_control(overlay->output, CID_CHECKSUM));
}

OVERLAY_FIXTURE(camera);
VARIANT(camera, video, DEVICE_SINGLE, CAPTURE, &argb8888);
VARIANT(camera, destructive, DEVICE_LEGACY_MULTI, CAPTURE, &argb8888);

static bool is_near(struct color first, struct color second)
{
	for (int i = 0; i < 3; i++)
		if (abs(first.code[i] - second.code[i]) > TOLERANCE)
			return false;
	return true;
}

static bool window_shows_bars(const struct overlay *overlay)
{
	static const struct v4l2_pix_format_mplane rgb = { .pixelformat = V4L2_PIX_FMT_RGB24 };
	struct v4l2_rect area = overlay->settings.window.w;
	struct image display = read_display(overlay);
	bool matches = true;

	for (int y = 0; y < area.height; y++)
		for (int x = 0; x < area.width; x++)
			matches &= is_near(bar_color(&rgb, x * BAR_COUNT / area.width, 0.75),
					   image_get(display, area.left + x, area.top + y));
	free(display.bytes);
	return matches;
}

static void wait_for_bars(const struct overlay *overlay)
{
	int64_t start = now_ns();

	while (!window_shows_bars(overlay))
		keep_waiting(start);
}

TEST_F(camera, shows_its_pattern_without_a_stream)
{
	struct overlay *overlay = self->overlay;

	overlay->settings.window.w = RECT(5, 3, 7 * BAR_COUNT, 17);
	apply_settings(overlay);
	ASSERT_FALSE(window_shows_bars(overlay));
	ASSERT_OK(switch_overlay(overlay->node, true));
	wait_for_bars(overlay);

	/* It goes on, after the file is closed, and so mends what is drawn over it. */
	overlay->node = node_open_again(overlay->camera, O_RDWR);
	node_close(overlay->camera);
	overlay->camera = overlay->node;
	paint_screen(overlay);
	wait_for_bars(overlay);
}

TEST_F(camera, stream_is_not_disturbed)
{
	struct overlay *overlay = self->overlay;
	struct node *camera = overlay->camera;

	ASSERT_OK(set_control(camera, CID_PATIENCE, 60000));
	start_streaming(camera, 2);
	overlay->node = node_open_again(camera, O_RDWR);

	for (int frame = 0; frame < 8; frame++) {
		struct buffer buffer;

		overlay->settings.window.w = RECT(frame, frame, (2 + frame % 4) * BAR_COUNT,
						  16 + frame);
		apply_settings(overlay);
		ASSERT_OK(switch_overlay(overlay->node, frame % 4));
		if (frame % 4)
			wait_for_bars(overlay);

		ASSERT_OK(dqbuf(camera, &buffer));
		EXPECT_EQ(frame, buffer.v4l2.sequence);
		EXPECT_TRUE(shows_bars(picture_in(camera, buffer.v4l2.index)));
		ASSERT_OK(qbuf(camera, buffer.v4l2.index));
	}

	ASSERT_OK(streamoff(camera));
	paint_screen(overlay);
	wait_for_bars(overlay);
}

SUITE_MAIN(load_overlays())
