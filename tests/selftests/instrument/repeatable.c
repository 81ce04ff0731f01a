// SPDX-License-Identifier: GPL-2.0
/* Frame N depends on the settings and on N, and on nothing else. */
#include "suite.h"

#define CAMERA		"formats=YUYV MJPG; sizes=160x90; rates=240"
#define FRAMES		BUFFERS

struct source {
	uint32_t fourcc;
	int pattern, movement;
};

/* The sums of the first frames, by their numbers. A frame that did not come has 0. */
struct clip {
	uint32_t sums[FRAMES];
};

static struct target *open_camera(const char *device, struct source source)
{
	struct target *target;
	struct node *camera;

	device_start(device, "vid-cap", CAMERA);
	target = target_open(device, VID_CAP);
	camera = last_queue(target);
	must(!set_format(camera, source.fourcc, 160, 90));
	must(!set_control(camera, CID_TEST_PATTERN, source.pattern));
	must(!set_control(camera, CID_HORIZONTAL_MOVEMENT, source.movement));
	must(!set_control(camera, CID_VERTICAL_MOVEMENT, source.movement));
	target_allocate(target, BUFFERS);
	return target;
}

static struct clip record(const struct target *target, enum pace pace)
{
	const struct node *queue = last_queue(target);
	struct clip clip = {};
	struct buffer frame;

	for (int index = 0; index < BUFFERS; index++)
		fill_with_noise(queue, queue->planes[index][0].data,
				queue->planes[index][0].length);
	must(!set_control(queue, CID_CLOCK, pace));
	stream_numbered(target);
	do {
		if (pace == PACE_STEPPED)
			must(!set_control(queue, CID_STEP, 0));
		must(!dqbuf(queue, &frame) && frame.v4l2.sequence < FRAMES);
		clip.sums[frame.v4l2.sequence] = payload_sum(queue, &frame);
	} while (frame.v4l2.sequence < FRAMES - 1);
	target_stop(target);
	return clip;
}

static bool is_same(struct clip a, struct clip b)
{
	return !memcmp(&a, &b, sizeof(a));
}

FIXTURE(frames) { struct target *target; struct clip clip; };
FIXTURE_VARIANT(frames) { struct source source; };
FIXTURE_TEARDOWN(frames) {}

VARIANT(frames, text, { V4L2_PIX_FMT_YUYV, BARS_75, STILL });
VARIANT(frames, moving_bars, { V4L2_PIX_FMT_YUYV, BARS_75, FORWARD_FAST });
VARIANT(frames, noise, { V4L2_PIX_FMT_YUYV, NOISE, STILL });
VARIANT(frames, jpeg, { V4L2_PIX_FMT_MJPEG, BARS_75, FORWARD_FAST });

FIXTURE_SETUP(frames)
{
	self->target = open_camera(DEVICE, variant->source);
	self->clip = record(self->target, PACE_UNPACED);
	for (int frame = 1; frame < FRAMES; frame++)
		ASSERT_NE(self->clip.sums[frame - 1], self->clip.sums[frame]);
}

TEST_F(frames, do_not_depend_on_the_clock_or_on_losses)
{
	EXPECT_TRUE(is_same(self->clip, record(self->target, PACE_STEPPED)));
	EXPECT_TRUE(is_same(self->clip, record(self->target, PACE_REAL_TIME)));
	ASSERT_OK(set_control(last_queue(self->target), CID_JITTER, 3000));
	EXPECT_TRUE(is_same(self->clip, record(self->target, PACE_REAL_TIME)));

	ASSERT_OK(arm(self->target, "0 drop; 2-3 drop; 4 stall 20"));
	self->clip.sums[0] = self->clip.sums[2] = self->clip.sums[3] = 0;
	EXPECT_TRUE(is_same(self->clip, record(self->target, PACE_UNPACED)));
}

TEST_F(frames, do_not_depend_on_the_device)
{
	struct target *other = open_camera("other", variant->source);

	EXPECT_TRUE(is_same(self->clip, record(other, PACE_UNPACED)));
	EXPECT_OK(instance_remove("other"));
}

KIND_FIXTURE(data, "");
VARIANT(data, vbi_cap, VBI_CAP);
VARIANT(data, sdr_cap, SDR_CAP);

TEST_F(data, does_not_depend_on_the_clock_or_on_losses)
{
	struct clip clip = record(self->target, PACE_UNPACED);

	EXPECT_TRUE(is_same(clip, record(self->target, PACE_REAL_TIME)));
	ASSERT_OK(arm(self->target, "1 drop"));
	clip.sums[1] = 0;
	EXPECT_TRUE(is_same(clip, record(self->target, PACE_UNPACED)));
}

SUITE_MAIN(load_for_configfs())
