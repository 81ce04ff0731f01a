// SPDX-License-Identifier: GPL-2.0
/* What the kernel's cores allocate for an application, and charge to no cgroup. */
#include <linux/media.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "calls.h"
#include "stall.h"
#include "suite.h"

#define CGROUP_ROOT	"/sys/fs/cgroup"
#define CGROUP		CGROUP_ROOT "/rvivid-uncharged"

#define MAX_UNCHARGED_KIB	(16 << 10)
#define MAX_CONTEXTS		256
#define MAX_LARGE_ARGUMENTS	16
/* Where a test gives up on meeting a limit. */
#define TOO_MANY		40000

/* How many of something the device granted, and then its refusal. */
struct granted {
	int count, error;
};

static struct granted fill_requests(struct target *camera)
{
	int fd = camera->fd, media = instance_open_file(DEVICE, "media", O_RDWR);
	struct granted granted = {};

	while (granted.count < TOO_MANY &&
	       !(granted.error = set_in_request(fd, V4L2_CID_BRIGHTNESS, 0, request_alloc(media))))
		granted.count++;
	return granted;
}

static struct granted subscribe_on_many_files(struct target *camera)
{
	const char *path = strdup(instance_path(DEVICE, "vid-cap"));
	struct granted granted = {};
	int fd = -1;

	target_list_controls(camera);
	while (granted.count < TOO_MANY && !granted.error) {
		unsigned int index = granted.count % camera->control_count;
		struct v4l2_event_subscription requested = {
			V4L2_EVENT_CTRL, camera->controls[index].id
		};

		fd = index ? fd : open(path, O_RDWR);
		granted.error = xioctl(fd, VIDIOC_SUBSCRIBE_EVENT, &requested);
		granted.count += !granted.error;
	}
	return granted;
}

static struct granted export_again_and_again(struct target *camera)
{
	struct node *queue = camera->queues[0];
	struct granted granted = {};

	must(reqbufs(queue, 2) == 2);
	while (granted.count < TOO_MANY && (granted.error = expbuf(queue, 0, 0, O_RDWR)) >= 0)
		granted.count++;
	return granted;
}

static struct granted allocate_small_buffers(struct target *camera)
{
	struct granted granted = {};

	while (granted.count < TOO_MANY &&
	       (granted.error = reqbufs(target_open(DEVICE, CONVERTER)->queues[0], 1024)) > 0)
		granted.count += granted.error;
	return granted;
}

/* Each takes two buffers, with no memory. */
static struct granted start_threads(struct target *camera)
{
	struct granted granted = {};

	while (granted.count < 2 * MAX_CONTEXTS && !granted.error) {
		enum kind kind = granted.count < MAX_CONTEXTS ? CONVERTER : ENCODER;
		struct node *queue = target_open(DEVICE, kind)->queues[0];

		queue->memory = V4L2_MEMORY_USERPTR;
		must(reqbufs(queue, 2) == 2);
		granted.error = streamon(queue);
		granted.count += !granted.error;
	}
	return granted;
}

static struct granted open_contexts(enum kind kind)
{
	const char *path = strdup(instance_path(DEVICE, kind_name(kind)));
	struct granted granted = {};

	while (granted.count < TOO_MANY && (granted.error = checked(open(path, O_RDWR))) >= 0)
		granted.count++;
	return granted;
}

static struct stall stall;

/* The V4L2 core has allocated 32 KiB when it comes to read the blocks. */
static int get_edid(void *camera)
{
	struct v4l2_edid edid = { .pad = HDMI_INPUT, .blocks = 256, .edid = stall.start };

	return xioctl(((struct target *)camera)->fd, VIDIOC_G_EDID, &edid);
}

static int stall_large_arguments(struct target *camera)
{
	static struct sleeper sleepers[MAX_LARGE_ARGUMENTS];
	uint8_t block[128];
	struct v4l2_edid edid = { .pad = HDMI_INPUT, .blocks = 1, .edid = block };
	size_t length = 256 * 128;

	must(!stall_begin(&stall, mmap(NULL, length, PROT_READ | PROT_WRITE,
				       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), length));
	for_each_item(sleeper, sleepers)
		sleeper_start(sleeper, get_edid, camera);
	return xioctl(camera->fd, VIDIOC_G_EDID, &edid);
}

/* What the whole system has of memory that the kernel cannot reclaim, less the cgroup's share. */
static long uncharged_kib(void)
{
	static const char * const kinds[] = { "SUnreclaim:", "VmallocUsed:", "Percpu:" };
	static const char * const charged[] = {
		"\nslab_unreclaimable ", "\nvmalloc ", "\npercpu ", "\nkernel_stack ",
	};
	long total = 0;

	refresh_memory_statistics();
	for_each_item(kind, kinds)
		total += read_number("/proc/meminfo", *kind);
	for_each_item(kind, charged)
		total -= read_number(CGROUP "/memory.stat", *kind) >> 10;
	return total;
}

FIXTURE(limit) {
	int unused;
};

FIXTURE_VARIANT(limit) {
	struct granted (*take)(struct target *camera);
	int at_least;
	const char *settings;
};

VARIANT(limit, requests, fill_requests, 1000, "");
/* With vivid's identity, the device consists of three for the V4L2 core. */
VARIANT(limit, requests_as_vivid, fill_requests, 1000, "compat=vivid");
VARIANT(limit, subscriptions, subscribe_on_many_files, 24000, "");
VARIANT(limit, exports, export_again_and_again, 6000, "");
VARIANT(limit, planes, allocate_small_buffers, 24000, "max_buffers=1024");
VARIANT(limit, threads, start_threads, 340, "");

FIXTURE_SETUP(limit)
{
	ASSERT_OK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ 4 * TOO_MANY, 4 * TOO_MANY }));
	ASSERT_OK(write_text(CGROUP_ROOT "/cgroup.subtree_control", "+memory"));
	ASSERT_OK(mkdir(CGROUP, 0755));
	device_start(DEVICE, "vid-cap convert encode decode", variant->settings);
	ASSERT_OK(write_text(CGROUP "/cgroup.procs", "0"));
}

FIXTURE_TEARDOWN_PARENT(limit)
{
	EXPECT_TRUE(lets_go_of_everything());
	EXPECT_OK(rmdir(CGROUP));
}

SAFETY_TEST(limit, leaves_little_uncharged)
{
	long before = uncharged_kib(), uncharged;
	struct target *camera = target_open(DEVICE, VID_CAP);
	struct granted granted = variant->take(camera);

	EXPECT_LE(variant->at_least, granted.count);
	EXPECT_EQ(-ENOMEM, granted.error);
	EXPECT_EQ(-EMFILE, open_contexts(CONVERTER).error);
	EXPECT_EQ(-EMFILE, open_contexts(ENCODER).error);
	EXPECT_EQ(MAX_CONTEXTS, open_contexts(DECODER).count);
	EXPECT_EQ(-ENOMEM, stall_large_arguments(camera));

	uncharged = uncharged_kib() - before;
	TH_LOG("%d were granted; %ld KiB are not charged", granted.count, uncharged);
	EXPECT_GT(MAX_UNCHARGED_KIB, uncharged);
}

SAFETY_FIXTURE(room)

SAFETY_TEST(room, comes_back_with_what_is_given_up)
{
	struct v4l2_event_subscription all = { V4L2_EVENT_ALL };
	struct v4l2_event_subscription requested = { V4L2_EVENT_CTRL, V4L2_CID_BRIGHTNESS };
	struct target *camera = target_open_alone(VID_CAP, "");
	int media = instance_open_file(DEVICE, "media", O_RDWR);
	int first = request_alloc(media), last = request_alloc(media);

	ASSERT_OK(setrlimit(RLIMIT_NOFILE, &(struct rlimit){ TOO_MANY, TOO_MANY }));
	ASSERT_EQ(2, reqbufs(camera->queues[0], 2));
	ASSERT_OK(xioctl(camera->fd, VIDIOC_SUBSCRIBE_EVENT, &requested));
	ASSERT_OK(set_in_request(camera->fd, requested.id, 0, first));
	ASSERT_EQ(-ENOMEM, fill_requests(camera).error);
	/* The values would be copied into it when the buffer is done. */
	EXPECT_EQ(-ENOMEM, request_qbuf(camera, 0, last));
	ASSERT_OK(request_reinit(first));
	EXPECT_OK(request_qbuf(camera, 0, last));

	ASSERT_EQ(-ENOMEM, subscribe_on_many_files(camera).error);
	ASSERT_OK(xioctl(camera->fd, VIDIOC_UNSUBSCRIBE_EVENT, &all));
	EXPECT_EQ(1, subscribe_on_many_files(camera).count);
}

SUITE_MAIN(load_for_configfs())
