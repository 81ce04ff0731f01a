// SPDX-License-Identifier: GPL-2.0
/* Devices that come and go through configfs, and what their settings do. */
#include "suite.h"

#define OTHER	"other"

static bool exists(const char *path)
{
	return !access(path, F_OK);
}

static int open_node(const char *node)
{
	return instance_open_file(DEVICE, node, O_RDWR);
}

/* Lists the names of a node's inputs or outputs, without their numbers. */
static const char *connectors(int fd, unsigned long request)
{
	static char list[128];
	union {
		struct v4l2_input input;
		struct v4l2_output output;
	} item = {};
	const char *name = (char *)item.input.name;

	for (list[0] = '\0'; !xioctl(fd, request, &item); item.input.index++)
		append(list, "%.*s", (int)strcspn(name, " "), name);
	return list;
}

TEST(default_has_no_codec)
{
	instance_start(DEVICE, "");
	EXPECT_STREQ("vid-cap vid-out convert vbi-cap vbi-out sdr-cap sdr-out meta-cap meta-out media framebuffer",
		     node_list(DEVICE));
}

TEST(all_is_one_of_each_node)
{
	instance_start(DEVICE, "node_types=all");
	EXPECT_STREQ("vid-cap vid-out convert encode decode vbi-cap vbi-out sdr-cap sdr-out meta-cap meta-out media framebuffer",
		     node_list(DEVICE));
	for_each_kind(kind) {
		char path[PATH_MAX], expected[32], name[32];

		snprintf(expected, sizeof(expected), "rvivid-000-%s\n", kind_name(kind));
		snprintf(path, sizeof(path), "/sys/class/video4linux/%s/name",
			 instance_path(DEVICE, kind_name(kind)) + strlen("/dev/"));
		ASSERT_LT(0, read_text(path, name, sizeof(name)));
		EXPECT_STREQ(expected, name);
	}
	EXPECT_TRUE(exists(instance_path(DEVICE, "framebuffer")));
	EXPECT_TRUE(exists(instance_path(DEVICE, "media")));
}

TEST(each_takes_the_first_free_name)
{
	struct v4l2_capability capability;

	instance_start(DEVICE, "node_types=vid-cap");
	instance_start(OTHER, "node_types=vid-cap");
	EXPECT_STREQ("rvivid-001", get_attribute(OTHER, "name"));
	capability = capability_of(instance_open_file(OTHER, "vid-cap", O_RDWR));
	EXPECT_STREQ("platform:rvivid-001", (char *)capability.bus_info);

	ASSERT_OK(set_attribute(DEVICE, "enable", "0"));
	EXPECT_STREQ("", get_attribute(DEVICE, "name"));
	EXPECT_STREQ("", get_attribute(DEVICE, "devices"));
	EXPECT_FALSE(exists(DEBUGFS "/rvivid-000"));

	ASSERT_OK(set_attribute(DEVICE, "enable", "1"));
	ASSERT_OK(set_attribute(DEVICE, "enable", "1"));
	EXPECT_STREQ("rvivid-000", get_attribute(DEVICE, "name"));
	EXPECT_STREQ("vid-cap media", node_list(DEVICE));
	EXPECT_OK(instance_remove(OTHER));
}

TEST(nodes_get_their_numbers)
{
	static const char * const paths[KINDS] = {
		"/dev/video40", "/dev/video41", "/dev/vbi42", "/dev/vbi43", "/dev/swradio44",
		"/dev/swradio45", "/dev/video46", "/dev/video47", "/dev/video48", "/dev/video49",
		"/dev/video50",
	};
	char settings[256] = "node_types=0xf060d2d";

	for_each_kind(kind) {
		char *dash;

		append(settings, ";%s_nr=%d", kind_name(kind), 40 + kind);
		dash = strchr(settings, '-');
		if (dash)
			*dash = '_';
	}
	instance_start(DEVICE, settings);
	for_each_kind(kind) {
		EXPECT_STREQ(paths[kind], instance_path(DEVICE, kind_name(kind)));
		EXPECT_TRUE(exists(paths[kind]));
	}
}

TEST(second_camera_leaves_a_number_that_is_asked_for)
{
	instance_start(DEVICE, "node_types=0x101; vid_cap_nr=10; vid_out_nr=11; cameras=2");
	EXPECT_STREQ("/dev/video10", instance_path(DEVICE, "vid-cap"));
	EXPECT_STREQ("/dev/video11", instance_path(DEVICE, "vid-out"));
	EXPECT_STREQ("/dev/video12", instance_path(DEVICE, "vid-cap-1"));
}

TEST(node_whose_number_is_in_use_takes_none_that_is_asked_for)
{
	int log = log_open();
	char index = 0;

	instance_start(OTHER, "node_types=vid-cap vbi-cap; vid_cap_nr=20; vbi_cap_nr=20");
	instance_start(DEVICE, "node_types=0xd0d; vid_cap_nr=20; vid_out_nr=21; vbi_cap_nr=20; vbi_out_nr=21");
	EXPECT_TRUE(was_logged(log, "number 20 is in use", "vid-cap"));
	EXPECT_STREQ("/dev/video22", instance_path(DEVICE, "vid-cap"));
	EXPECT_STREQ("/dev/video21", instance_path(DEVICE, "vid-out"));
	EXPECT_STREQ("/dev/vbi22", instance_path(DEVICE, "vbi-cap"));
	EXPECT_STREQ("/dev/vbi21", instance_path(DEVICE, "vbi-out"));

	/* udev's links end in this, and applications take the first for the camera. */
	EXPECT_EQ(1, read(open("/sys/class/video4linux/video22/index", O_RDONLY), &index, 1));
	EXPECT_EQ('0', index);
	EXPECT_OK(instance_remove(OTHER));
}

TEST(queue_follows_the_settings)
{
	const uint32_t optional = V4L2_BUF_CAP_SUPPORTS_ORPHANED_BUFS |
				  V4L2_BUF_CAP_SUPPORTS_MMAP_CACHE_HINTS |
				  V4L2_BUF_CAP_SUPPORTS_REQUESTS;
	struct node *camera = last_queue(target_open_alone(VID_CAP, ""));

	EXPECT_FALSE(is_multiplanar(camera));
	EXPECT_EQ(optional, query_queue(camera).capabilities & optional);

	camera = last_queue(target_open_alone(VID_CAP, "multiplanar=2; legacy=1; cache_hints=0; supports_requests=0; max_buffers=5"));
	EXPECT_TRUE(is_multiplanar(camera));
	EXPECT_EQ(0, query_queue(camera).capabilities & optional);
	EXPECT_EQ(5, reqbufs(camera, 20));

	/* Three frames of 300 KiB fit. */
	instance_start(DEVICE, "node_types=vid-cap; formats=GREY; sizes=640x480; max_memory_mb=1");
	EXPECT_EQ(3, reqbufs(instance_open(DEVICE, "vid-cap", V4L2_BUF_TYPE_VIDEO_CAPTURE), 20));
}

TEST(connectors_follow_the_settings)
{
	instance_start(DEVICE, "node_types=vid-cap vid-out; num_inputs=3; input_types=0x0b; num_outputs=3; output_types=5");
	EXPECT_STREQ("HDMI S-Video Webcam", connectors(open_node("vid-cap"), VIDIOC_ENUMINPUT));
	EXPECT_STREQ("Webcam HDMI S-Video HDMI",
		     connectors(open_node("vid-out"), VIDIOC_ENUMOUTPUT));
}

TEST(vbi_follows_the_settings)
{
	const uint32_t vbi = V4L2_CAP_VBI_CAPTURE | V4L2_CAP_SLICED_VBI_CAPTURE |
			     V4L2_CAP_VBI_OUTPUT | V4L2_CAP_SLICED_VBI_OUTPUT;
	int log = log_open();

	instance_start(DEVICE, "node_types=raw-vbi-cap sliced-vbi-out");
	EXPECT_EQ(V4L2_CAP_VBI_CAPTURE, capability_of(open_node("vbi-cap")).device_caps & vbi);
	EXPECT_EQ(V4L2_CAP_SLICED_VBI_OUTPUT,
		  capability_of(open_node("vbi-out")).device_caps & vbi);

	instance_start(DEVICE, "node_types=vid-cap vbi-cap vbi-out; num_inputs=1; num_outputs=0");
	EXPECT_STREQ("vid-cap media", node_list(DEVICE));
	EXPECT_TRUE(was_logged(log, "vbi-cap is absent", "standard"));
}

TEST(a_number_for_a_codec_asks_for_that_codec)
{
	instance_start(DEVICE, "encode_nr=20");
	EXPECT_STREQ("/dev/video20", instance_path(DEVICE, "encode"));
	EXPECT_EQ(NULL, instance_path(DEVICE, "decode"));
}

TEST(rmdir_unplugs_a_stream)
{
	struct target *target = open_with_buffers(VID_CAP, "");
	char *path = strdup(instance_path(DEVICE, "vid-cap"));
	struct node *camera = last_queue(target);
	struct sleeper reader;
	struct buffer frame;
	uint32_t sum;

	target_hold(target);
	stream_numbered(target);
	ASSERT_OK(set_control(camera, CID_STEP, 0));
	ASSERT_OK(dqbuf(camera, &frame));
	sum = payload_sum(camera, &frame);
	sleeper_start(&reader, call_dqbuf, camera);

	ASSERT_OK(instance_remove(DEVICE));
	EXPECT_EQ(-ENODEV, sleeper_finish(&reader));
	EXPECT_EQ(-ENODEV, qbuf(camera, 0));
	EXPECT_NE(0, poll_for(camera->fd, POLLIN, 0) & POLLHUP);
	EXPECT_FALSE(exists(path));
	EXPECT_EQ(sum, payload_sum(camera, &frame));

	/* The old file does not stand in the way of a new device. */
	device_start(DEVICE, "vid-cap", "");
	EXPECT_TRUE(node_works(DEVICE, VID_CAP));
	EXPECT_EQ(-ENODEV, streamoff(camera));
}

TEST(one_output_feeds_every_camera)
{
	static const char * const names[] = { "vid-cap", "vid-cap-1", "vid-cap-2" };
	static const uint32_t widths[] = { 48, 96, 48 };
	struct node *cameras[ARRAY_SIZE(names)], *output;
	struct buffer frame;

	instance_start(DEVICE, "node_types=vid-cap vid-out; cameras=3; formats=GREY; sizes=48x32 96x32");
	EXPECT_STREQ("vid-cap vid-cap-1 vid-cap-2 vid-out media", node_list(DEVICE));
	output = last_queue(target_open(DEVICE, VID_OUT));
	ASSERT_OK(set_format(output, V4L2_PIX_FMT_GREY, 48, 32));
	allocate(output, 2);
	ASSERT_OK(streamon(output));
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		cameras[i] = instance_open(DEVICE, names[i], V4L2_BUF_TYPE_VIDEO_CAPTURE);
		ASSERT_OK(set_format(cameras[i], V4L2_PIX_FMT_GREY, widths[i], 32));
		ASSERT_OK(set_control(cameras[i], CID_CLOCK, PACE_UNPACED));
		allocate(cameras[i], 2);
		ASSERT_OK(streamon(cameras[i]));
	}

	/* With each frame, one reader more has left. */
	for (size_t readers = ARRAY_SIZE(names); readers; node_close(cameras[--readers])) {
		memset(output->planes[0][0].data, 50 * readers, 48 * 32);
		ASSERT_OK(qbuf(output, 0));
		ASSERT_OK(dqbuf(output, NULL));
		for (size_t i = 0; i < readers; i++) {
			ASSERT_OK(qbuf(cameras[i], 0));
			ASSERT_OK(dqbuf(cameras[i], &frame));
			EXPECT_EQ(widths[i] * 32, frame.planes[0].bytesused);
			EXPECT_TRUE(is_filled(cameras[i]->planes[0][0].data, widths[i] * 32,
					      50 * readers));
		}
	}
}

SUITE_MAIN(load_for_configfs())
