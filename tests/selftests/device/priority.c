// SPDX-License-Identifier: GPL-2.0
/* Which other files a file with V4L2_PRIORITY_RECORD keeps from making changes. */
#include "../lib/suite.h"
#include "../lib/target.h"

/* Nodes with the same letter have the same inputs or outputs. */
static const struct {
	const char *name;
	char group;
} nodes[] = {
	{ "vid-cap", 'a' }, { "vbi-cap", 'a' }, { "meta-cap", 'a' }, { "vid-cap-1", 'b' },
	{ "vid-out", 'c' }, { "vbi-out", 'c' }, { "meta-out", 'c' },
	{ "sdr-cap", 'd' }, { "sdr-out", 'e' },
	{ "convert", 'f' }, { "encode", 'g' }, { "decode", 'h' },
};

static int set_priority(int fd, enum v4l2_priority priority)
{
	return xioctl(fd, VIDIOC_S_PRIORITY, &priority);
}

TEST(covers_a_node_and_those_with_its_connectors)
{
	int files[ARRAY_SIZE(nodes)];

	device_start(DEVICE, NULL, "cameras=2");
	for (size_t i = 0; i < ARRAY_SIZE(nodes); i++)
		files[i] = instance_open_file(DEVICE, nodes[i].name, O_RDWR);

	for_each_item(node, nodes) {
		int recorder = instance_open_file(DEVICE, node->name, O_RDWR);

		ASSERT_OK(set_priority(recorder, V4L2_PRIORITY_RECORD));
		for (size_t i = 0; i < ARRAY_SIZE(nodes); i++) {
			bool yields = nodes[i].group == node->group;
			enum v4l2_priority highest;

			ASSERT_OK(xioctl(files[i], VIDIOC_G_PRIORITY, &highest));
			EXPECT_EQ(yields ? V4L2_PRIORITY_RECORD : V4L2_PRIORITY_DEFAULT, highest)
				TH_LOG("%s, with a recorder on %s", nodes[i].name, node->name);
			EXPECT_EQ(yields ? -EBUSY : 0,
				  xioctl(files[i], VIDIOC_S_EXT_CTRLS, &(struct v4l2_ext_controls){}));
		}
		ASSERT_OK(close(recorder));
	}
}

TEST(of_a_recorder_lets_the_output_and_the_converter_set_formats)
{
	struct target *recorder, *viewer;

	device_start(DEVICE, "vid-cap vid-out convert", "");
	recorder = target_open(DEVICE, VID_CAP);
	viewer = target_open(DEVICE, VID_CAP);
	ASSERT_OK(set_priority(recorder->fd, V4L2_PRIORITY_RECORD));

	EXPECT_EQ(-EBUSY, set_format(viewer->queues[0], V4L2_PIX_FMT_GREY, 48, 32));
	EXPECT_TRUE(node_works(DEVICE, VID_OUT));
	EXPECT_TRUE(node_works(DEVICE, CONVERTER));
}

SUITE_MAIN(load_for_configfs())
