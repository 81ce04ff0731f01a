// SPDX-License-Identifier: GPL-2.0
/* What the kernel's cores allocate for an application, and charge to no cgroup. */
#include <linux/media.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include "safety/calls.h"
#include "safety/stall.h"
#include "safety/suite.h"

#define CGROUP_ROOT	"/sys/fs/cgroup"
#define CGROUP		CGROUP_ROOT "/rvivid-uncharged"

#define MAX_UNCHARGED_KIB	(16 << 10)
#define MAX_CONTEXTS		256
#define MAX_SUBSCRIPTIONS	4096
#define MAX_PLANES_OF_A_DEVICE	8192
#define MAX_EXPORTS		2048
#define MAX_LARGE_ARGUMENTS	16
/* Where a test gives up on meeting a limit. */
#define TOO_MANY		20000

/* How many of something the device granted, and then its refusal. */
struct haul {
	int count, error;
};

static struct haul fill_requests(int fd, int media)
{
	struct haul haul = {};

	while (haul.count < TOO_MANY &&
	       !(haul.error = set_in_request(fd, V4L2_CID_BRIGHTNESS, 0, request_alloc(media))))
		haul.count++;
	return haul;
}

static struct haul subscribe_on_many_files(struct target *camera)
{
	const char *path = strdup(instance_path(DEVICE, "vid-cap"));
	struct haul haul = {};
	int fd = -1;

	target_list_controls(camera);
	while (haul.count < TOO_MANY && !haul.error) {
		unsigned int index = haul.count % camera->control_count;
		struct v4l2_event_subscription wish = { V4L2_EVENT_CTRL, camera->controls[index].id };

		fd = index ? fd : open(path, O_RDWR);
		haul.error = xioctl(fd, VIDIOC_SUBSCRIBE_EVENT, &wish);
		haul.count += !haul.error;
	}
	return haul;
}

static struct haul export_again_and_again(const struct node *queue)
{
	struct haul haul = {};

	while (haul.count < TOO_MANY && (haul.error = expbuf(queue, 0, 0, O_RDWR)) >= 0)
		haul.count++;
	return haul;
}

static struct haul allocate_small_buffers(void)
{
	struct haul haul = {};

	while (haul.count < TOO_MANY &&
	       (haul.error = reqbufs(target_open(DEVICE, CONVERTER)->queues[0], 1024)) > 0)
		haul.count += haul.error;
	return haul;
}

static struct haul open_contexts(enum kind kind)
{
	const char *path = strdup(instance_path(DEVICE, kind_name(kind)));
	struct haul haul = {};

	while (haul.count < TOO_MANY && (haul.error = checked(open(path, O_RDWR))) >= 0)
		haul.count++;
	return haul;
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
	struct v4l2_edid edid = { .pad = HDMI_INPUT, .blocks = 1, .edid = (uint8_t[128]){} };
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
	static const char * const charged[] = { "\nslab_unreclaimable ", "\nvmalloc ", "\npercpu " };
	long total = 0;

	must(!write_text("/proc/sys/vm/stat_refresh", "1"));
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
	const char *settings;
};

/* With vivid's identity, the device consists of three for the V4L2 core. */
VARIANT(limit, own, "max_buffers=1024");
VARIANT(limit, as_vivid, "max_buffers=1024;compat=vivid");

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

#define EXPECT_HAUL(expected_count, expected_error, call) do {	\
	struct haul haul = call;				\
								\
	EXPECT_EQ(expected_count, haul.count);			\
	EXPECT_EQ(expected_error, haul.error);			\
} while (0)

SAFETY_TEST(limit, of_each_kind_at_once_leaves_little_uncharged)
{
	long before = uncharged_kib(), uncharged;
	struct target *camera = target_open(DEVICE, VID_CAP);
	struct haul requests = fill_requests(camera->fd, instance_open_file(DEVICE, "media", O_RDWR));

	EXPECT_LE(256, requests.count);
	EXPECT_EQ(-ENOMEM, requests.error);
	EXPECT_HAUL(MAX_SUBSCRIPTIONS, -ENOMEM, subscribe_on_many_files(camera));
	ASSERT_EQ(2, reqbufs(camera->queues[0], 2));
	EXPECT_HAUL(MAX_EXPORTS, -ENOMEM, export_again_and_again(camera->queues[0]));
	EXPECT_HAUL(MAX_PLANES_OF_A_DEVICE - 2, -ENOMEM, allocate_small_buffers());
	EXPECT_EQ(-EMFILE, open_contexts(CONVERTER).error);
	EXPECT_HAUL(MAX_CONTEXTS, -EMFILE, open_contexts(ENCODER));
	EXPECT_HAUL(MAX_CONTEXTS, -EMFILE, open_contexts(DECODER));
	EXPECT_EQ(-ENOMEM, stall_large_arguments(camera));

	uncharged = uncharged_kib() - before;
	TH_LOG("%d requests; %ld KiB are not charged", requests.count, uncharged);
	EXPECT_GT(MAX_UNCHARGED_KIB, uncharged);
}

SAFETY_TEST(limit, makes_room_again_for_what_is_given_up)
{
	struct v4l2_event_subscription all = { V4L2_EVENT_ALL };
	struct v4l2_event_subscription wish = { V4L2_EVENT_CTRL, V4L2_CID_BRIGHTNESS };
	struct target *camera = target_open(DEVICE, VID_CAP);
	int media = instance_open_file(DEVICE, "media", O_RDWR);
	int first = request_alloc(media), last = request_alloc(media);

	ASSERT_OK(set_in_request(camera->fd, wish.id, 0, first));
	ASSERT_EQ(-ENOMEM, fill_requests(camera->fd, media).error);
	/* The values would be copied into it when the buffer is done. */
	ASSERT_EQ(2, reqbufs(camera->queues[0], 2));
	EXPECT_EQ(-ENOMEM, request_qbuf(camera, 0, last));
	ASSERT_OK(request_reinit(first));
	EXPECT_OK(request_qbuf(camera, 0, last));

	ASSERT_OK(xioctl(camera->fd, VIDIOC_SUBSCRIBE_EVENT, &wish));
	ASSERT_EQ(-ENOMEM, subscribe_on_many_files(camera).error);
	ASSERT_OK(xioctl(camera->fd, VIDIOC_UNSUBSCRIBE_EVENT, &all));
	EXPECT_HAUL(1, -ENOMEM, subscribe_on_many_files(camera));
}

SUITE_MAIN(load_for_configfs())
