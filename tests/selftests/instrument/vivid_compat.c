// SPDX-License-Identifier: GPL-2.0
/* With compat=vivid, the names and defaults are those of the kernel's vivid and vim2m. */
#include "suite.h"

/* What vivid has and rvivid lacks. */
#define ABSENT_CAPABILITIES	V4L2_CAP_AUDIO
/* vivid has no video overlay. */
#define EXTRA_CAPABILITIES	V4L2_CAP_VIDEO_OVERLAY

static char text[2][1024];

static const char *identity(int fd, int side)
{
	struct v4l2_capability capability = capability_of(fd);

	snprintf(text[side], sizeof(text[side]), "%s, %s, %s, %#x", capability.driver,
		 capability.card, capability.bus_info,
		 capability.device_caps & ~(ABSENT_CAPABILITIES | EXTRA_CAPABILITIES));
	return text[side];
}

static const char *connectors(int fd, int side)
{
	struct v4l2_output output = {};
	struct v4l2_input input = {};

	text[side][0] = '\0';
	for (; !xioctl(fd, VIDIOC_ENUMINPUT, &input); input.index++)
		append(text[side], "[%s: %u %#x]", input.name, input.type, input.capabilities);
	for (; !xioctl(fd, VIDIOC_ENUMOUTPUT, &output); output.index++)
		append(text[side], "[%s: %u %#x]", output.name, output.type, output.capabilities);
	return text[side];
}

static const char *mode(int fd, enum v4l2_buf_type type, int side)
{
	struct v4l2_streamparm parm = { .type = type };
	struct v4l2_format format = { .type = type };
	struct v4l2_fract *interval = &parm.parm.capture.timeperframe;
	struct v4l2_pix_format *pix = &format.fmt.pix;

	must(!xioctl(fd, VIDIOC_G_FMT, &format));
	xioctl(fd, VIDIOC_G_PARM, &parm);
	snprintf(text[side], sizeof(text[side]),
		 "%.4s %ux%u, field %u, %u bytes, colorspace %u, %.2f fps",
		 (char *)&pix->pixelformat, pix->width, pix->height, pix->field, pix->sizeimage,
		 pix->colorspace, (double)interval->denominator / (interval->numerator ?: 1));
	return text[side];
}

static int open_ours(const char *node)
{
	return instance_open_file(DEVICE, node, O_RDWR);
}

FIXTURE(compat) { int unused; };
FIXTURE_TEARDOWN(compat) {}

FIXTURE_SETUP(compat)
{
	instance_start(DEVICE, "compat=vivid; node_types=0x1060d2d");
}

TEST(default_nodes_are_those_of_vivid_and_vim2m)
{
	instance_start(DEVICE, "compat=vivid");
	EXPECT_STREQ("vid-cap vid-out vbi-cap vbi-out sdr-cap meta-cap meta-out media convert media-convert",
		     node_list(DEVICE));
}

TEST(all_adds_the_nodes_that_they_lack)
{
	instance_start(DEVICE, "compat=vivid; node_types=all");
	EXPECT_STREQ("vid-cap vid-out vbi-cap vbi-out sdr-cap sdr-out meta-cap meta-out media convert media-convert encode decode media-codecs framebuffer",
		     node_list(DEVICE));
}

TEST_F(compat, nodes_have_the_names_and_connectors_of_vivid)
{
	for (enum kind kind = 0; is_paced(kind); kind++) {
		int theirs, ours;

		if (kind == SDR_OUT)
			continue;
		theirs = open_real_vivid(kind);
		ours = open_ours(kind_name(kind));
		EXPECT_STREQ(identity(theirs, 0), identity(ours, 1)) TH_LOG("%s", kind_name(kind));
		EXPECT_STREQ(connectors(theirs, 0), connectors(ours, 1))
			TH_LOG("%s", kind_name(kind));
	}
}

TEST_F(compat, connectors_start_in_the_modes_of_vivid)
{
	for (enum kind kind = VID_CAP; kind <= VID_OUT; kind++) {
		enum v4l2_buf_type type = kind == VID_CAP ? V4L2_BUF_TYPE_VIDEO_CAPTURE :
							    V4L2_BUF_TYPE_VIDEO_OUTPUT;
		unsigned long select = kind == VID_CAP ? VIDIOC_S_INPUT : VIDIOC_S_OUTPUT;
		int theirs = open_real_vivid(kind), ours = open_ours(kind_name(kind));

		for (int index = 0; !xioctl(theirs, select, &index); index++) {
			ASSERT_OK(xioctl(ours, select, &index));
			EXPECT_STREQ(mode(theirs, type, 0), mode(ours, type, 1))
				TH_LOG("%s %d", kind_name(kind), index);
		}
		ASSERT_OK(xioctl(theirs, select, &(int){ 0 }));
		EXPECT_EQ(query_queue(queue_on_file(theirs, type)).capabilities,
			  query_queue(queue_on_file(ours, type)).capabilities);
	}
}

/* Debian's kernel has no vim2m to compare with. These are from its source. */
TEST_F(compat, converter_is_vim2m)
{
	int fd = open_ours("convert");
	struct node *input = queue_on_file(fd, V4L2_BUF_TYPE_VIDEO_OUTPUT);
	struct node *result = queue_on_file(fd, V4L2_BUF_TYPE_VIDEO_CAPTURE);

	EXPECT_STREQ("vim2m, vim2m, platform:vim2m, 0x4208000", identity(fd, 1));
	EXPECT_STREQ("RGBP RGBR RGB3 BGR3", format_list(fd, input->type));
	EXPECT_STREQ("RGBP RGBR RGB3 BGR3 YUYV BA81 GBRG GRBG RGGB", format_list(fd, result->type));
	EXPECT_STREQ("RGBP 640x480, field 1, 614400 bytes, colorspace 3, 0.00 fps",
		     mode(fd, input->type, 0));
	EXPECT_STREQ(text[0], mode(fd, result->type, 1));
	EXPECT_EQ(40, get_control(input, V4L2_CID_USER_BASE + 0x1000));
}

SUITE_MAIN(load_for_configfs(), load_real_vivid())
