// SPDX-License-Identifier: GPL-2.0
/* The EDID that an HDMI input offers, and that the HDMI output reads. */
#include "suite.h"

#define BLOCK			128
#define MOST_BLOCKS		256
/* Of SIGNALS_PAIRS, whose EDID these tests may change. */
#define HDMI_PAD		2

struct edid {
	struct v4l2_edid v4l2;
	uint8_t bytes[MOST_BLOCKS * BLOCK];
};

static int edid_ioctl(const struct node *node, unsigned long request, struct edid *edid,
		      unsigned int pad, unsigned int start, unsigned int blocks)
{
	edid->v4l2 = (struct v4l2_edid){ pad, start, blocks, .edid = edid->bytes };
	return xioctl(node->fd, request, &edid->v4l2);
}

static uint8_t sum_of(const uint8_t *block)
{
	uint8_t sum = 0;

	for (int i = 0; i < BLOCK; i++)
		sum += block[i];
	return sum;
}

FIXTURE(edid) {
	struct node *camera;
	struct edid *original, *seen;
};

FIXTURE_SETUP(edid)
{
	struct node *untouched = open_unpaced(SIGNALS_SINGLE, "vid-cap");

	self->original = calloc(2, sizeof(struct edid));
	self->seen = self->original + 1;
	ASSERT_OK(edid_ioctl(untouched, VIDIOC_G_EDID, self->original, IN_HDMI, 0, MOST_BLOCKS));
	ASSERT_EQ(2, self->original->v4l2.blocks);
	self->camera = open_camera(SIGNALS_PAIRS, HDMI_PAD);
	ASSERT_OK(edid_ioctl(self->camera, VIDIOC_S_EDID, self->original, HDMI_PAD, 0, 2));
}

FIXTURE_TEARDOWN(edid) {}

TEST_F(edid, is_well_formed_and_read_in_parts)
{
	const uint8_t *bytes = self->original->bytes;
	struct edid *seen = self->seen;

	EXPECT_OK(memcmp(bytes, "\x00\xff\xff\xff\xff\xff\xff\x00", 8));
	EXPECT_EQ(1, bytes[126]);
	EXPECT_EQ(0, sum_of(bytes));
	EXPECT_EQ(0, sum_of(bytes + BLOCK));

	ASSERT_OK(edid_ioctl(self->camera, VIDIOC_G_EDID, seen, HDMI_PAD, 0, 0));
	EXPECT_EQ(2, seen->v4l2.blocks);
	ASSERT_OK(edid_ioctl(self->camera, VIDIOC_G_EDID, seen, HDMI_PAD, 1, 5));
	EXPECT_EQ(1, seen->v4l2.blocks);
	EXPECT_OK(memcmp(bytes + BLOCK, seen->bytes, BLOCK));
	EXPECT_TRUE(is_filled(seen->bytes + BLOCK, 4 * BLOCK, 0));
}

TEST_F(edid, that_is_set_reaches_the_output)
{
	struct node *output = open_output(SIGNALS_PAIRS, OUT_HDMI);
	struct edid *sent = self->original;

	/* Another serial number, and no extension. */
	sent->bytes[12] ^= 0x5a;
	sent->bytes[126] = 0;
	sent->bytes[127] -= sum_of(sent->bytes);
	ASSERT_OK(edid_ioctl(self->camera, VIDIOC_S_EDID, sent, HDMI_PAD, 0, 1));

	ASSERT_OK(edid_ioctl(output, VIDIOC_G_EDID, self->seen, OUT_HDMI, 0, MOST_BLOCKS));
	EXPECT_EQ(1, self->seen->v4l2.blocks);
	EXPECT_OK(memcmp(sent->bytes, self->seen->bytes, BLOCK));
	EXPECT_EQ(-EINVAL, edid_ioctl(output, VIDIOC_G_EDID, self->seen, OUT_SVIDEO, 0, 1));
	EXPECT_EQ(-ENOTTY, edid_ioctl(output, VIDIOC_S_EDID, sent, OUT_HDMI, 0, 1));
}

TEST_F(edid, of_no_blocks_turns_the_source_off)
{
	struct node *camera = self->camera;
	struct v4l2_dv_timings timings;

	ASSERT_OK(edid_ioctl(camera, VIDIOC_S_EDID, self->seen, HDMI_PAD, 0, 0));
	EXPECT_EQ(-ENODATA, edid_ioctl(camera, VIDIOC_G_EDID, self->seen, HDMI_PAD, 0, 1));
	EXPECT_EQ(-ENOLINK, xioctl(camera->fd, VIDIOC_QUERY_DV_TIMINGS, &timings));

	ASSERT_OK(edid_ioctl(camera, VIDIOC_S_EDID, self->original, HDMI_PAD, 0, 2));
	EXPECT_OK(xioctl(camera->fd, VIDIOC_QUERY_DV_TIMINGS, &timings));
}

TEST_F(edid, is_unchanged_by_wrong_calls)
{
	static const struct { unsigned int pad, start; } places[] = {
		{ 0, 0 }, { 4, 0 }, { UINT_MAX, 0 }, { HDMI_PAD, 2 }, { HDMI_PAD, UINT_MAX },
	};
	struct v4l2_edid nowhere = { HDMI_PAD, 0, 1 };
	struct node *camera = self->camera;
	struct edid *seen = self->seen;

	for_each_item(at, places) {
		EXPECT_EQ(-EINVAL, edid_ioctl(camera, VIDIOC_G_EDID, seen, at->pad, at->start, 1));
		EXPECT_EQ(-EINVAL, edid_ioctl(camera, VIDIOC_S_EDID, seen, at->pad, at->start, 1));
	}
	EXPECT_EQ(-EFAULT, xioctl(camera->fd, VIDIOC_S_EDID, &nowhere));

	ASSERT_OK(set_control(camera, CID_MAX_EDID_BLOCKS, 3));
	EXPECT_EQ(-E2BIG, edid_ioctl(camera, VIDIOC_S_EDID, self->original, HDMI_PAD, 0, 4));
	EXPECT_EQ(3, self->original->v4l2.blocks);

	ASSERT_OK(edid_ioctl(camera, VIDIOC_G_EDID, seen, HDMI_PAD, 0, MOST_BLOCKS));
	EXPECT_EQ(2, seen->v4l2.blocks);
	EXPECT_OK(memcmp(self->original->bytes, seen->bytes, 2 * BLOCK));
}

SUITE_MAIN(load_signals_devices())
