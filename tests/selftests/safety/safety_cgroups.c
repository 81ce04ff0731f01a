// SPDX-License-Identifier: GPL-2.0
/* The processor time of a stream belongs to the cgroup of whoever queues its buffers. */
#include <poll.h>
#include <sys/stat.h>

#include "suite.h"

#define CGROUP_ROOT	"/sys/fs/cgroup"
#define CGROUP_NAME	"/rvivid-time"
#define CGROUP		"/sys/fs/cgroup/rvivid-time"
#define INNER_CGROUP	"/sys/fs/cgroup/rvivid-time/inner"

/* A millisecond in each second, which is the least. */
#define STARVED		"1000 1000000"
#define BUFFERS		4

/* The user is in the inner one, and the limits are on the outer. */
static void make_cgroups(void)
{
	must(!write_text(CGROUP_ROOT "/cgroup.subtree_control", "+cpu"));
	must(!mkdir(CGROUP, 0755));
	must(!write_text(CGROUP "/cgroup.subtree_control", "+cpu"));
	must(!mkdir(INNER_CGROUP, 0755));
}

static bool removes_cgroups(void)
{
	bool is_clean;

	/* A test that fails can leave its user behind. */
	must(!write_text(CGROUP "/cgroup.kill", "1"));
	is_clean = lets_go_of_everything();
	wait_for_threads_to_end();
	return !rmdir(INNER_CGROUP) && !rmdir(CGROUP) && is_clean;
}

/* Calls @job in a process of the cgroup, which then exits, or else waits to be killed. */
static pid_t as_user(void (*job)(const struct target *), const struct target *target, bool stays)
{
	pid_t user = fork();
	int status;

	if (!user) {
		must(!write_text(INNER_CGROUP "/cgroup.procs", "0"));
		job(target);
		if (stays)
			raise(SIGSTOP);
		_exit(0);
	}
	must(waitpid(user, &status, WUNTRACED) == user);
	must(stays ? WIFSTOPPED(status) : !status);
	return user;
}

static void queue_all(const struct target *target)
{
	for_each_queue(queue, target)
		for (int index = 0; index < BUFFERS; index++)
			must(!target_qbuf(target, queue, index));
}

static void start_with_nothing(const struct target *target)
{
	target_stream(target, 0);
}

static void start_with_all(const struct target *target)
{
	target_stream(target, BUFFERS);
}

/* A converter waits for its capture queue. Starting that makes no new thread. */
static void start_all_but_capture(const struct target *target)
{
	must(!streamon(target->queues[0]));
	queue_all(target);
}

static bool thread_is_in_cgroup(void)
{
	char path[64], text[256];

	snprintf(path, sizeof(path), "/proc/%d/cgroup", find_thread());
	must(read_text(path, text, sizeof(text)) > 0);
	return strstr(text, CGROUP_NAME);
}

static long long usage_us(void)
{
	return read_number(CGROUP "/cpu.stat", "usage_usec ");
}

/* Each of its frames takes several milliseconds on any machine. */
static struct target *open_heavy(enum kind kind)
{
	struct target *target = target_open(DEVICE, kind);
	struct node *queue = last_queue(target);

	if (is_paced(kind))
		must(!set_control(queue, CID_CLOCK, PACE_STEPPED));
	must(!set_format(queue, V4L2_PIX_FMT_HSV24, 1280, 720) && queue->format.width == 1280);
	target_allocate(target, BUFFERS);
	return target;
}

static void deliver_all(const struct target *target)
{
	for (int count = 0; count < BUFFERS; count++)
		must(target_delivers(target));
}

/* Lets a camera with a stepped clock, or a converter with capture off, begin its work. */
static void release(const struct target *target)
{
	if (is_paced(target->kind))
		must(!set_control(target->queues[0], CID_CLOCK, PACE_UNPACED));
	else
		must(!streamon(target->queues[1]));
}

/* Returns once the thread has begun work that would take it many seconds. */
static void starve(const struct target *target)
{
	long long before = usage_us();
	int64_t start = now_ns();

	must(!write_text(CGROUP "/cpu.max", STARVED));
	release(target);
	while (usage_us() - before < 900)
		keep_waiting(start);
}

CGROUP_FIXTURE(node, enum kind kind;)
ALL_KINDS(node);

SAFETY_TEST(node, has_its_thread_in_the_cgroup_that_started_or_fed_it_last)
{
	struct target *target = target_open_alone(variant->kind, "");

	target_allocate(target, BUFFERS);
	as_user(start_with_nothing, target, false);
	EXPECT_TRUE(thread_is_in_cgroup());

	queue_all(target);
	EXPECT_FALSE(thread_is_in_cgroup());
	deliver_all(target);

	as_user(queue_all, target, false);
	EXPECT_TRUE(thread_is_in_cgroup());
	deliver_all(target);
}

CGROUP_FIXTURE(quota)

SAFETY_TEST(quota, holds_back_the_work_of_its_cgroup_alone)
{
	struct target *limited, *other;
	long long before;

	device_start(DEVICE, "convert", "");
	limited = open_heavy(CONVERTER);
	other = open_heavy(CONVERTER);
	as_user(start_all_but_capture, limited, false);
	starve(limited);

	start_with_all(other);
	deliver_all(other);
	EXPECT_EQ(V4L2_BUF_FLAG_QUEUED, buffer_state(limited->queues[1], 1));

	before = usage_us();
	ASSERT_OK(write_text(CGROUP "/cpu.max", "max"));
	deliver_all(limited);
	EXPECT_LT(before + 2000, usage_us());
}

/* If each thread kept to the quota by itself, these would have eight times as much. */
SAFETY_TEST(quota, is_shared_by_all_contexts)
{
	const int percent = 5;
	struct target *targets[8];
	long long before;
	int64_t start;

	device_start(DEVICE, "convert", "");
	for_each_item(target, targets) {
		*target = open_heavy(CONVERTER);
		as_user(start_all_but_capture, *target, false);
	}
	ASSERT_OK(write_text(CGROUP "/cpu.max", "5000 100000"));
	before = usage_us();
	start = now_ns();
	for_each_item(target, targets)
		ASSERT_OK(streamon((*target)->queues[1]));

	/* A stall of the host counts as usage, but the threads then make up for it. */
	while (usage_us() - before < 40000 ||
	       usage_us() - before > (now_ns() - start) / NS_PER_US * percent / 100)
		keep_waiting(start);
	EXPECT_EQ(V4L2_BUF_FLAG_QUEUED, buffer_state(targets[0]->queues[1], BUFFERS - 1));
}

/* These calls wait for the job, under a lock that every user of the device needs. */
SAFETY_TEST(quota, keeps_no_ioctl_waiting)
{
	struct v4l2_encoder_cmd stop = { .cmd = V4L2_ENC_CMD_STOP };
	struct target *target;

	device_start(DEVICE, "convert", "");
	target = open_heavy(CONVERTER);
	as_user(start_all_but_capture, target, false);
	starve(target);
	EXPECT_OK(xioctl(target->fd, VIDIOC_ENCODER_CMD, &stop));
	EXPECT_EQ(V4L2_BUF_FLAG_QUEUED, buffer_state(target->queues[1], BUFFERS - 1));
	target_close(target);
	EXPECT_TRUE(node_works(DEVICE, CONVERTER));
}

/* The camera converts straight from the output's buffer, which the output wants back. */
SAFETY_TEST(quota, of_a_camera_does_not_stop_the_output)
{
	struct target *camera, *output;

	device_start(DEVICE, "vid-cap vid-out", "sizes=1280x720");
	camera = open_heavy(VID_CAP);
	output = open_heavy(VID_OUT);
	ASSERT_OK(set_control(camera->queues[0], CID_SENSOR_HFLIP, true));
	ASSERT_OK(set_control(output->queues[0], CID_CLOCK, PACE_REAL_TIME));
	as_user(start_with_all, camera, false);
	set_interval(output->queues[0], 1, 5);
	start_with_all(output);
	recycle(output->queues[0]);
	starve(camera);

	for (int count = 0; count < BUFFERS; count++) {
		ASSERT_EQ(POLLOUT, poll_for(output->fd, POLLOUT, PATIENCE_MS));
		recycle(output->queues[0]);
	}
}

CGROUP_FIXTURE(freezer, enum kind kind;)
VARIANT(freezer, vid_cap, VID_CAP);
VARIANT(freezer, convert, CONVERTER);

static void start_or_hold(const struct target *target)
{
	is_paced(target->kind) ? start_with_all(target) : start_all_but_capture(target);
}

SAFETY_TEST(freezer, takes_a_cgroup_that_streams_and_its_work_with_it)
{
	struct target *target = target_open_alone(variant->kind, "");
	int64_t start = now_ns();
	pid_t user;

	if (is_paced(target->kind))
		target_hold(target);
	target_allocate(target, BUFFERS);
	user = as_user(start_or_hold, target, true);

	ASSERT_OK(write_text(CGROUP "/cgroup.freeze", "1"));
	while (!read_number(CGROUP "/cgroup.events", "frozen "))
		keep_waiting(start);
	release(target);
	EXPECT_EQ(0, poll_for(target->fd, POLLIN, QUIET_MS));

	ASSERT_OK(write_text(CGROUP "/cgroup.freeze", "0"));
	deliver_all(target);
	ASSERT_OK(kill(user, SIGKILL));
	ASSERT_EQ(user, waitpid(user, NULL, 0));
}

SUITE_MAIN(load_for_configfs())
