// SPDX-License-Identifier: GPL-2.0
/* Each control of the kernel's vivid, beside ours with compat=vivid. */
#include "suite.h"

#define CID_PIXEL_ARRAY		((V4L2_CID_USER_BASE | 0xf000) + 14)

#define NEXT	(V4L2_CTRL_FLAG_NEXT_CTRL | V4L2_CTRL_FLAG_NEXT_COMPOUND)

/* Documentation/migrating.rst lists these. */
static bool is_absent(uint32_t id, enum kind kind)
{
	switch (id) {
	case V4L2_CID_AUDIO_VOLUME:
	case V4L2_CID_AUDIO_MUTE:
	case V4L2_CID_DV_RX_RGB_RANGE:
	case V4L2_CID_DV_TX_RGB_RANGE:
	case V4L2_CID_DV_TX_MODE:
		return true;
	case CID_STANDARD_SIGNAL:
	case CID_STANDARD:
		return kind == VBI_CAP;
	default:
		return false;
	}
}

/* These have vivid's name and type, but their size or default follows from other things. */
static bool is_shaped_otherwise(uint32_t id, enum kind kind)
{
	switch (id) {
	case V4L2_CID_DV_TX_HOTPLUG:
	case V4L2_CID_DV_TX_RXSENSE:
	case V4L2_CID_DV_TX_EDID_PRESENT:
	case V4L2_CID_DV_RX_POWER_PRESENT:
		return true;
	default:
		/* vivid's nodes share the camera's. */
		return id == CID_PIXEL_ARRAY && kind != VID_CAP;
	}
}

/* These flags tell how a value is kept, or whether it matters at present. */
#define STATUS_FLAGS \
	(V4L2_CTRL_FLAG_INACTIVE | V4L2_CTRL_FLAG_VOLATILE | V4L2_CTRL_FLAG_UPDATE)

static char text[2][8192];

static const char *description(const struct v4l2_query_ext_ctrl *query, int side)
{
	text[side][0] = '\0';
	append(text[side], "%s: type %u, %lld to %lld by %llu, default %lld, flags %#x, %u bytes",
	       query->name, query->type, query->minimum, query->maximum, query->step,
	       query->default_value, query->flags & ~STATUS_FLAGS, query->elem_size);
	for (unsigned int i = 0; i < query->nr_of_dims; i++)
		append(text[side], "[%u]", query->dims[i]);
	return text[side];
}

static const char *menu(int fd, const struct v4l2_query_ext_ctrl *query, int side)
{
	struct v4l2_querymenu item = { .id = query->id };

	text[side][0] = '\0';
	for (item.index = query->minimum; item.index <= query->maximum; item.index++) {
		if (xioctl(fd, VIDIOC_QUERYMENU, &item))
			continue;
		if (query->type == V4L2_CTRL_TYPE_MENU)
			append(text[side], "%u=%s", item.index, item.name);
		else
			append(text[side], "%u=%lld", item.index, item.value);
	}
	return text[side];
}

/* Sums up what G_EXT_CTRLS says of a control's default, minimum or maximum. */
static uint32_t value_sum(int fd, const struct v4l2_query_ext_ctrl *query, uint32_t which)
{
	struct v4l2_ext_control control = { .id = query->id };
	struct v4l2_ext_controls controls = { .which = which, .count = 1, .controls = &control };
	static uint8_t payload[16384];
	int error;

	if (!(query->flags & V4L2_CTRL_FLAG_HAS_PAYLOAD))
		return xioctl(fd, VIDIOC_G_EXT_CTRLS, &controls) ?: control.value64;

	memset(payload, 0, sizeof(payload));
	control.ptr = payload;
	control.size = sizeof(payload);
	error = xioctl(fd, VIDIOC_G_EXT_CTRLS, &controls);
	return error ?: adler32(ADLER_START, payload, query->elems * query->elem_size);
}

FIXTURE(controls) { int theirs, ours; };
FIXTURE_VARIANT(controls) { enum kind kind; };
FIXTURE_TEARDOWN(controls) {}

VARIANT(controls, vid_cap, VID_CAP);
VARIANT(controls, vid_out, VID_OUT);
VARIANT(controls, vbi_cap, VBI_CAP);
VARIANT(controls, vbi_out, VBI_OUT);
VARIANT(controls, sdr_cap, SDR_CAP);
VARIANT(controls, meta_cap, META_CAP);
VARIANT(controls, meta_out, META_OUT);

FIXTURE_SETUP(controls)
{
	self->theirs = open_real_vivid(variant->kind);
	self->ours = instance_open_file(DEVICE, kind_name(variant->kind), O_RDWR);
}

TEST_F(controls, match_those_of_vivid)
{
	static const uint32_t values[] = {
		V4L2_CTRL_WHICH_DEF_VAL, V4L2_CTRL_WHICH_MIN_VAL, V4L2_CTRL_WHICH_MAX_VAL,
	};
	struct v4l2_query_ext_ctrl theirs = { .id = NEXT };
	int compared = 0;

	for (; !xioctl(self->theirs, VIDIOC_QUERY_EXT_CTRL, &theirs); theirs.id |= NEXT) {
		struct v4l2_query_ext_ctrl ours = { .id = theirs.id };
		int error = xioctl(self->ours, VIDIOC_QUERY_EXT_CTRL, &ours);

		EXPECT_EQ(is_absent(theirs.id, variant->kind) ? -EINVAL : 0, error)
			TH_LOG("%s", theirs.name);
		if (error)
			continue;

		EXPECT_STREQ(theirs.name, ours.name);
		EXPECT_EQ(theirs.type, ours.type) TH_LOG("%s", theirs.name);
		if (is_shaped_otherwise(theirs.id, variant->kind))
			continue;

		compared++;
		EXPECT_STREQ(description(&theirs, 0), description(&ours, 1));
		if (theirs.type == V4L2_CTRL_TYPE_MENU ||
		    theirs.type == V4L2_CTRL_TYPE_INTEGER_MENU)
			EXPECT_STREQ(menu(self->theirs, &theirs, 0), menu(self->ours, &ours, 1));
		for_each_item(which, values) {
			EXPECT_EQ(value_sum(self->theirs, &theirs, *which),
				  value_sum(self->ours, &ours, *which))
				TH_LOG("%s, value %#x", theirs.name, *which);
		}
	}
	/* Every node has the samples of each type, and the faults. */
	EXPECT_LE(17 + 10, compared);
}

TEST(pixel_array_follows_the_format_as_in_vivid)
{
	int fds[] = { open_real_vivid(VID_CAP), instance_open_file(DEVICE, "vid-cap", O_RDWR) };

	for (int input = 3; input >= 0; input--) {
		for (int side = 0; side < 2; side++) {
			struct v4l2_query_ext_ctrl query = { .id = CID_PIXEL_ARRAY };

			ASSERT_OK(xioctl(fds[side], VIDIOC_S_INPUT, &input));
			ASSERT_OK(xioctl(fds[side], VIDIOC_QUERY_EXT_CTRL, &query));
			description(&query, side);
		}
		EXPECT_STREQ(text[0], text[1]);
	}
}

SUITE_MAIN(load_for_configfs(), load_real_vivid(),
	   instance_start(DEVICE, "compat=vivid; node_types=0x60d2d"))
