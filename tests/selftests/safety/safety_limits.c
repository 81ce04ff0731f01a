// SPDX-License-Identifier: GPL-2.0
/* Going past every limit in a small cgroup, and the largest frames. */
#include <sys/stat.h>

#include "calls.h"
#include "suite.h"

#define MIB		(1024 * 1024LL)
#define CGROUP_ROOT	"/sys/fs/cgroup"
#define CGROUP		CGROUP_ROOT "/rvivid-safety"

#define MAX_DEVICES	64
#define MAX_CONTEXTS	256
#define MAX_CLIPS	256
#define MAX_SCRIPT	4096
#define MAX_RULES	256
#define MAX_OBJECTS	64

/* The test runs in a cgroup of 256 MiB, and must not wake its OOM killer. */
FIXTURE(cgroup) {
	int unused;
};

FIXTURE_SETUP(cgroup)
{
	ASSERT_OK(write_text(CGROUP_ROOT "/cgroup.subtree_control", "+memory"));
	ASSERT_OK(mkdir(CGROUP, 0755));
	ASSERT_OK(write_text(CGROUP "/memory.max", "256M"));
	ASSERT_OK(write_text(CGROUP "/cgroup.procs", "0"));
}

FIXTURE_TEARDOWN_PARENT(cgroup)
{
	EXPECT_TRUE(lets_go_of_everything());
	EXPECT_EQ(0, read_number(CGROUP "/memory.events", "\noom "));
	EXPECT_OK(rmdir(CGROUP));
}

static long long highest_usage(void)
{
	return read_number(CGROUP "/memory.peak", "");
}

static int create_of_size(struct node *queue, uint32_t size)
{
	queue->format.plane_fmt[0].sizeimage = size;
	return create_bufs(queue, 1);
}

static int arm_rules(int count, const char *rule)
{
	static char script[2 * MAX_SCRIPT];

	script[0] = '\0';
	while (count--)
		strcat(script, rule);
	return arm_script(DEVICE, "vid-cap", script);
}

static int set_clips(const struct node *node, uint32_t count)
{
	static struct v4l2_clip clips[MAX_CLIPS + 1];
	struct v4l2_format format = {
		.type = V4L2_BUF_TYPE_VIDEO_OVERLAY,
		.fmt.win = { .w = { 0, 0, 16, 16 }, .clips = clips, .clipcount = count },
	};

	return xioctl(node->fd, VIDIOC_S_FMT, &format);
}

/* A refusal that came after trying would show in the cgroup's peak. */
SAFETY_TEST(cgroup, refusals_come_before_any_memory_is_taken)
{
	struct target *target;
	struct node *queue;

	device_start(DEVICE, "vid-cap framebuffer", "legacy=1");
	target = target_open(DEVICE, VID_CAP);
	queue = target->queues[0];

	EXPECT_OK(set_clips(queue, MAX_CLIPS));
	EXPECT_EQ(-EINVAL, set_clips(queue, MAX_CLIPS + 1));
	EXPECT_EQ(-EINVAL, set_clips(queue, UINT32_MAX));

	EXPECT_OK(arm_rules(MAX_RULES, "9 drop;"));
	EXPECT_EQ(-EINVAL, arm_rules(MAX_RULES + 1, "9 drop;"));
	EXPECT_OK(arm_rules(MAX_SCRIPT, "\n"));
	EXPECT_EQ(-EINVAL, arm_rules(MAX_SCRIPT + 1, "\n"));

	EXPECT_EQ(64, reqbufs(queue, UINT32_MAX));
	EXPECT_EQ(-ENOBUFS, create_bufs(queue, UINT32_MAX));
	ASSERT_OK(reqbufs(queue, 0));

	/* Too much for the device, and then for the cgroup alone. */
	EXPECT_EQ(-ENOMEM, create_of_size(queue, UINT32_MAX));
	EXPECT_EQ(-ENOMEM, create_of_size(queue, 300 * MIB));
	EXPECT_GT(32 * MIB, highest_usage());

	target_close(target);
	EXPECT_TRUE(node_works(DEVICE, VID_CAP));
}

SAFETY_TEST(cgroup, holds_the_most_devices_and_contexts)
{
	const char *extra = numbered_device(MAX_DEVICES);
	const char *path;

	device_start(numbered_device(0), "convert", "");
	path = instance_path(numbered_device(0), "convert");
	for (int count = 0; count < MAX_CONTEXTS; count++)
		ASSERT_LE(0, open(path, O_RDWR));
	EXPECT_EQ(-EMFILE, checked(open(path, O_RDWR)));

	for (int number = 1; number < MAX_DEVICES; number++)
		instance_start(numbered_device(number), "node_types=convert");
	instance_make(extra);
	EXPECT_EQ(-ENOSPC, set_attribute(extra, "enable", "1"));
	EXPECT_TRUE(node_works(numbered_device(MAX_DEVICES - 1), CONVERTER));
}

/* A buffer that STREAMOFF takes back leaves an object in its request. */
SAFETY_TEST(cgroup, cannot_be_filled_through_one_request)
{
	struct target *target = target_open_alone(META_CAP, "");
	int request = request_alloc(instance_open_file(DEVICE, "media", O_RDWR));

	target_allocate(target, 2);
	for (int count = 0; count < MAX_OBJECTS; count++) {
		ASSERT_OK(request_qbuf(target, 0, request));
		target_stop(target);
	}
	EXPECT_EQ(-ENOMEM, request_qbuf(target, 0, request));
	EXPECT_EQ(2, queue_totals(DEVICE, META_CAP).dequeued);

	ASSERT_OK(request_reinit(request));
	ASSERT_OK(request_qbuf(target, 0, request));
	ASSERT_OK(request_queue(request));
	target_stream(target, 0);
	EXPECT_TRUE(target_delivers(target));
}

/* The request gets a buffer of the context, or else a value of its control. */
static int keep_a_closed_context(int media, bool by_buffer)
{
	struct target *target = target_open(DEVICE, CONVERTER);
	int request = request_alloc(media);

	if (by_buffer)
		must(reqbufs(target->queues[0], 2) == 2 && !request_qbuf(target, 0, request));
	else
		must(!set_in_request(target->fd, CID_JOB_DELAY, 0, request));
	target_close(target);
	return request;
}

SAFETY_TEST(cgroup, counts_closed_contexts_that_requests_keep)
{
	int media, requests[2];
	const char *path;

	device_start(DEVICE, "convert", "");
	media = instance_open_file(DEVICE, "media", O_RDWR);
	requests[0] = keep_a_closed_context(media, true);
	requests[1] = keep_a_closed_context(media, false);

	path = instance_path(DEVICE, "convert");
	for (int count = ARRAY_SIZE(requests); count < MAX_CONTEXTS; count++)
		ASSERT_LE(0, open(path, O_RDWR));
	for_each_item(request, requests) {
		EXPECT_EQ(-EMFILE, checked(open(path, O_RDWR)));
		ASSERT_OK(request_reinit(*request));
		EXPECT_LE(0, open(path, O_RDWR));
	}
}

/* The short form uses a tenth of the memory, as zeroing it is slow under emulation. */
SAFETY_TEST(cgroup, that_contexts_have_filled_gets_enomem)
{
	int granted, buffers = 0;

	ASSERT_OK(write_text(CGROUP "/memory.max", SHORT_OR_LONG("25M", "256M")));
	device_start(DEVICE, "decode", "");
	do {
		granted = reqbufs(target_open(DEVICE, DECODER)->queues[0], 4);
		buffers += granted > 0 ? granted : 0;
	} while (granted > 0);

	EXPECT_EQ(-ENOMEM, granted);
	EXPECT_LE(SHORT_OR_LONG(4, 80), buffers);
	memset(anonymous_plane(2 * MIB).data, 1, 2 * MIB);
}

/* The guest's kernel reports a processor that does not schedule for 20 seconds. */
SAFETY_FIXTURE(largest, enum kind kind;)
VARIANT(largest, vid_cap, VID_CAP);
VARIANT(largest, convert, CONVERTER);
VARIANT(largest, encode, ENCODER);

/* The short form asks for the longest rows alone. */
SAFETY_TEST(largest, frame_passes_and_can_be_abandoned)
{
	struct target *target = target_open_alone(variant->kind, "");

	if (variant->kind == VID_CAP)
		ASSERT_OK(xioctl(target->fd, VIDIOC_S_INPUT, &(int){ HDMI_INPUT }));
	for_each_queue(queue, target)
		ASSERT_OK(set_format(queue, queue->format.pixelformat, UINT32_MAX,
				     SHORT_OR_LONG(16, UINT32_MAX)));
	ASSERT_LE(3840, target->queues[0]->format.width);
	TH_LOG("%ux%u", target->queues[0]->format.width, target->queues[0]->format.height);

	target_allocate(target, 2);
	target_stream(target, 2);
	EXPECT_TRUE(target_delivers(target));
	/* The second frame is under way. */
	target_close(target);
	EXPECT_EQ(0, queue_totals(DEVICE, variant->kind).buffers);
}

SUITE_MAIN(load_for_configfs())
