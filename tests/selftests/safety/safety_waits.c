// SPDX-License-Identifier: GPL-2.0
/* Calls that sleep, and the three things that must end or outlast them: unplug, SIGKILL, suspend. */
#include <linux/fb.h>
#include <sys/socket.h>

#include "suite.h"

#define GONE		(POLLERR | POLLHUP)

static struct target *target;
static int request;
static uint8_t frame[1 << 16];

static int call_poll(void *queue)
{
	return poll_for(((struct node *)queue)->fd, ready_event(queue), -1) & GONE;
}

static int poll_for_events(void *unused)
{
	return poll_for(target->fd, POLLPRI, -1) & GONE;
}

static int poll_request(void *unused)
{
	return poll_for(request, POLLPRI, -1);
}

static int call_dqevent(void *unused)
{
	return xioctl(target->fd, VIDIOC_DQEVENT, frame);
}

static int transfer(const struct node *queue)
{
	return checked(is_output(queue) ? write(queue->fd, frame, sizeof(frame)) :
					  read(queue->fd, frame, sizeof(frame)));
}

/* A writer first fills the buffers that there are. */
static int transfer_until_error(void *queue)
{
	int result;

	while ((result = transfer(queue)) > 0)
		;
	return result;
}

static int call_close(void *unused)
{
	return checked(close(target->fd));
}

/* A stream with its buffers queued, that finishes none of them. */
static void start_held_stream(void)
{
	target_hold(target);
	target_allocate(target, 2);
	target_stream(target, 2);
}

static void expect_gone(struct __test_metadata *_metadata)
{
	struct node *queue = last_queue(target);

	EXPECT_EQ(-ENODEV, dqbuf(queue, NULL));
	EXPECT_EQ(-ENODEV, streamoff(queue));
	EXPECT_EQ(-ENODEV, transfer(queue));
	EXPECT_EQ(GONE, poll_for(queue->fd, POLLIN, 0) & GONE);
	EXPECT_EQ(MAP_FAILED, mmap(NULL, 1, PROT_READ, MAP_SHARED, queue->fd, 0));
}

SAFETY_FIXTURE(unplug, enum kind kind;)
ALL_KINDS(unplug);

/* Marks a buffer through its mapping, and exports it. The export is not mapped yet. */
static struct plane export_marked_buffer(const struct node *queue)
{
	const struct plane *mapped = &queue->planes[1][0];

	memset(mapped->data, 0x5a, mapped->length);
	return (struct plane){ .fd = expbuf(queue, 1, 0, O_RDWR), .length = mapped->length };
}

static void unplug_a_stream(struct __test_metadata *_metadata)
{
	struct node *queue = last_queue(target);
	struct plane mapped, exported;
	struct sleeper sleepers[4];

	start_held_stream();
	exported = export_marked_buffer(queue);
	sleeper_start(&sleepers[0], call_dqbuf, queue);
	sleeper_start(&sleepers[1], call_poll, queue);
	sleeper_start(&sleepers[2], poll_for_events, NULL);
	sleeper_start(&sleepers[3], call_dqevent, NULL);

	device_unplug(DEVICE);
	EXPECT_EQ(-ENODEV, sleeper_finish(&sleepers[0]));
	EXPECT_EQ(GONE, sleeper_finish(&sleepers[1]));
	EXPECT_EQ(GONE, sleeper_finish(&sleepers[2]));
	EXPECT_EQ(-ENODEV, sleeper_finish(&sleepers[3]));
	expect_gone(_metadata);

	/* The memory stays, and both ways to it still lead to the same pages. */
	ASSERT_OK(close(target->fd));
	mapped = queue->planes[1][0];
	exported = file_plane(exported.fd, exported.length);
	EXPECT_TRUE(is_filled(exported.data, exported.length, 0x5a));
	memset(exported.data, 0xc3, exported.length);
	EXPECT_TRUE(is_filled(mapped.data, mapped.length, 0xc3));
}

static void unplug_file_io(struct __test_metadata *_metadata)
{
	struct sleeper sleeper;

	target_hold(target);
	sleeper_start(&sleeper, transfer_until_error, target->queues[0]);
	device_unplug(DEVICE);
	EXPECT_EQ(-ENODEV, sleeper_finish(&sleeper));
	/* What was written will never be sent, so this does not wait for it. */
	EXPECT_OK(close(target->fd));
}

/* A mem-to-mem node is in the middle of a job. */
SAFETY_TEST(unplug, wakes_all_with_enodev_and_spares_the_memory)
{
	target = target_open_alone(variant->kind, "");
	unplug_a_stream(_metadata);

	if (is_paced(variant->kind)) {
		ASSERT_OK(set_attribute(DEVICE, "enable", "1"));
		target = target_open(DEVICE, variant->kind);
		unplug_file_io(_metadata);
	}
}

SAFETY_FIXTURE(dqevent)

/* Both wake for the event, and the one that comes second must not sleep on in the V4L2 core. */
SAFETY_TEST(dqevent, gives_an_event_to_one_caller_and_a_disconnect_to_the_other)
{
	struct v4l2_event_subscription changes = {
		V4L2_EVENT_CTRL, V4L2_CID_BRIGHTNESS, V4L2_EVENT_SUB_FL_ALLOW_FEEDBACK,
	};
	struct sleeper first, second;
	int64_t start = now_ns();

	target = target_open_alone(VID_CAP, "compat=vivid");
	ASSERT_OK(xioctl(target->fd, VIDIOC_SUBSCRIBE_EVENT, &changes));
	sleeper_start(&first, call_dqevent, NULL);
	sleeper_start(&second, call_dqevent, NULL);

	ASSERT_OK(set_control(target->queues[0], V4L2_CID_BRIGHTNESS, 7));
	while (poll_for(target->fd, POLLPRI, 0))
		keep_waiting(start);
	ASSERT_OK(set_control(target->queues[0], CID_DISCONNECT, 0));
	EXPECT_EQ(-ENODEV, sleeper_finish(&first) + sleeper_finish(&second));
}

SAFETY_FIXTURE(unplug_with_requests, enum kind kind;)
VARIANT(unplug_with_requests, vid_cap, VID_CAP);
VARIANT(unplug_with_requests, convert, CONVERTER);

/* Queues a request that a held stream does not complete, and returns the media node. */
static int queue_held_request(void)
{
	int media = instance_open_file(DEVICE, "media", O_RDWR);

	target_hold(target);
	target_allocate(target, 2);
	request = request_alloc(media);
	must(!request_qbuf(target, 0, request) && !request_queue(request));
	target_stream(target, 0);
	return media;
}

SAFETY_TEST(unplug_with_requests, ends_them_and_their_files_stay_harmless)
{
	struct sleeper sleeper;
	int media, unqueued;

	target = target_open_alone(variant->kind, "");
	media = queue_held_request();
	unqueued = request_alloc(media);
	ASSERT_OK(request_qbuf(target, 1, unqueued));
	sleeper_start(&sleeper, poll_request, NULL);

	ASSERT_OK(instance_remove(DEVICE));
	EXPECT_EQ(POLLPRI, sleeper_finish(&sleeper));
	/* The media core does not look whether a request's device is still there. */
	if (!request_queue(unqueued))
		EXPECT_EQ(POLLPRI, poll_for(unqueued, POLLPRI, PATIENCE_MS));
	/* It has its own errno for a device that is gone. */
	EXPECT_EQ(-EIO, request_alloc(media));

	target_close(target);
	ASSERT_OK(close(media));
	EXPECT_OK(request_reinit(request));
	EXPECT_GT(0, request_queue(unqueued));
	EXPECT_OK(request_reinit(unqueued));
}

SAFETY_FIXTURE(unplug_with_overlays, const char *settings;)
VARIANT(unplug_with_overlays, on_the_display, "legacy=0");
VARIANT(unplug_with_overlays, destructive, "legacy=1");

static void turn_overlay_on(const struct target *node)
{
	struct v4l2_framebuffer surface;

	must(!xioctl(node->fd, VIDIOC_G_FBUF, &surface));
	must(!xioctl(node->fd, VIDIOC_S_FBUF, &surface));
	must(!xioctl(node->fd, VIDIOC_OVERLAY, &(int){ 1 }));
}

SAFETY_TEST(unplug_with_overlays, stops_them_and_spares_the_framebuffer)
{
	struct fb_var_screeninfo mode = { .xres = 32, .yres = 32, .bits_per_pixel = 32 };
	struct target *camera, *output;
	struct plane screen;
	int display;

	device_start(DEVICE, "vid-cap vid-out framebuffer", variant->settings);
	screen = file_plane(instance_open_file(DEVICE, "framebuffer", O_RDWR), 32 * 32 * 4);
	ASSERT_OK(xioctl(screen.fd, FBIOPUT_VSCREENINFO, &mode));
	camera = target_open(DEVICE, VID_CAP);
	output = target_open(DEVICE, VID_OUT);
	turn_overlay_on(camera);
	turn_overlay_on(output);
	target_allocate(output, 2);
	target_stream(output, 2);
	ASSERT_TRUE(target_delivers(output));
	display = open(debug_path(DEVICE, ".", "display.ppm"), O_RDONLY);
	ASSERT_EQ(2, read(display, frame, 2));

	ASSERT_OK(instance_remove(DEVICE));
	EXPECT_EQ(-ENODEV, xioctl(camera->fd, VIDIOC_OVERLAY, &(int){ 0 }));
	EXPECT_EQ(-ENODEV, xioctl(screen.fd, FBIOPUT_VSCREENINFO, &mode));
	EXPECT_GT(0, read(display, frame, 2));
	target_close(camera);
	target_close(output);
	wait_for_threads_to_end();

	ASSERT_OK(close(screen.fd));
	memset(screen.data, 0x5a, screen.length);
	EXPECT_TRUE(is_filled(screen.data, screen.length, 0x5a));
}

static void hold_only(void)
{
	target_hold(target);
}

static void hold_request(void)
{
	queue_held_request();
}

static void delay_job(void)
{
	must(!set_control(target->queues[0], CID_JOB_DELAY, 60000));
	target_allocate(target, 2);
	target_stream(target, 2);
}

/* close() waits until the frame has been sent. */
static void write_a_stalled_frame(void)
{
	must(!arm_script(DEVICE, kind_name(target->kind), "0-1 stall 60000"));
	must(transfer(target->queues[0]) > 0 && transfer(target->queues[0]) > 0);
}

SAFETY_FIXTURE(sleeper, enum kind kind; void (*prepare)(void); int (*call)(void *queue);)
VARIANT(sleeper, in_dqbuf, VID_CAP, start_held_stream, call_dqbuf);
VARIANT(sleeper, in_poll, SDR_OUT, start_held_stream, call_poll);
VARIANT(sleeper, in_dqevent, META_CAP, hold_only, call_dqevent);
VARIANT(sleeper, in_read, VBI_CAP, hold_only, transfer_until_error);
VARIANT(sleeper, in_write, VID_OUT, hold_only, transfer_until_error);
VARIANT(sleeper, in_close, VID_OUT, write_a_stalled_frame, call_close);
VARIANT(sleeper, on_a_request, META_OUT, hold_request, poll_request);
VARIANT(sleeper, on_a_delayed_job, CONVERTER, delay_job, call_dqbuf);
VARIANT(sleeper, on_a_stalled_job, ENCODER, start_held_stream, call_dqbuf);

SAFETY_TEST(sleeper, can_be_killed_and_frees_the_node)
{
	struct sleeper sleeper;
	int64_t start = now_ns();
	int status;
	pid_t child;

	device_start(DEVICE, kind_name(variant->kind), "");
	child = fork();
	if (!child) {
		target = target_open(DEVICE, variant->kind);
		variant->prepare();
		sleeper_start(&sleeper, variant->call, last_queue(target));
		raise(SIGKILL);
	}
	while (!waitpid(child, &status, WNOHANG))
		keep_waiting(start);
	EXPECT_EQ(SIGKILL, WTERMSIG(status));

	ASSERT_OK(arm_script(DEVICE, kind_name(variant->kind), "\n"));
	EXPECT_TRUE(node_works(DEVICE, variant->kind));
}

SAFETY_FIXTURE(closing)

SAFETY_TEST(closing, writer_stalls_no_other_node_and_unplug_wakes_it)
{
	struct sleeper sleeper;

	device_start(DEVICE, "vid-out meta-cap", "");
	target = target_open(DEVICE, VID_OUT);
	write_a_stalled_frame();
	sleeper_start(&sleeper, call_close, NULL);

	EXPECT_TRUE(node_works(DEVICE, META_CAP));
	EXPECT_EQ(1, queue_totals(DEVICE, VID_OUT).running);
	device_unplug(DEVICE);
	EXPECT_OK(sleeper_finish(&sleeper));
}

static void send_file(int socket, int fd)
{
	union {
		struct cmsghdr header;
		char room[CMSG_SPACE(sizeof(fd))];
	} rights = { .header = { CMSG_LEN(sizeof(fd)), SOL_SOCKET, SCM_RIGHTS } };
	struct msghdr message = { .msg_control = &rights, .msg_controllen = sizeof(rights) };

	memcpy(CMSG_DATA(&rights.header), &fd, sizeof(fd));
	must(!sendmsg(socket, &message, 0));
}

/*
 * Leaves the last reference to @fd in a socket that only holds itself, for a kernel thread
 * to collect. Returns whether a pipe that went with it was closed.
 */
static bool is_collected(int fd)
{
	int sockets[2], ends[2];

	must(!socketpair(AF_UNIX, SOCK_DGRAM, 0, sockets) && !pipe(ends));
	send_file(sockets[0], fd);
	send_file(sockets[0], ends[1]);
	send_file(sockets[0], sockets[1]);
	must(!close(fd) && !close(ends[1]) && !close(sockets[1]) && !close(sockets[0]));

	/* Closing a socket starts a collection, unless an earlier one is still running. */
	for (int waited_ms = 0; waited_ms < PATIENCE_MS; waited_ms += 100) {
		if (poll_for(ends[0], 0, 100) & POLLHUP)
			return true;
		close(socket(AF_UNIX, SOCK_DGRAM, 0));
	}
	return false;
}

/* One work item closes such files for the whole system, and no signal reaches it. */
SAFETY_TEST(closing, kernel_thread_does_not_wait_for_a_writer)
{
	target = target_open_alone(VID_OUT, "");
	target_hold(target);
	ASSERT_LT(0, transfer(target->queues[0]));

	EXPECT_TRUE(is_collected(target->fd));
	/* The first pipe may have been closed ahead of the node. */
	EXPECT_TRUE(is_collected(open("/dev/null", O_RDONLY)));
	EXPECT_TRUE(node_works(DEVICE, VID_OUT));
}

/* It fails if any task will not freeze. */
static int freeze_and_thaw(void)
{
	int error;

	must(!write_text("/sys/module/suspend/parameters/pm_test_delay", "0"));
	must(!write_text("/sys/power/sync_on_suspend", "0"));
	must(!write_text("/sys/power/pm_test", "freezer"));
	error = write_text("/sys/power/state", "freeze");
	must(!write_text("/sys/power/pm_test", "none"));
	return error;
}

SAFETY_FIXTURE(freezer)

SAFETY_TEST(freezer, interrupts_no_stream)
{
	struct target *targets[KINDS];

	device_start(DEVICE, NULL, "");
	/* This goes backwards, so that VBI has chosen its connectors before there are buffers. */
	for (int kind = KINDS - 1; kind >= 0; kind--)
		targets[kind] = target_open(DEVICE, kind);
	for_each_kind(kind) {
		if (is_paced(kind))
			ASSERT_OK(set_control(targets[kind]->queues[0], CID_CLOCK, PACE_REAL_TIME));
		target_allocate(targets[kind], 2);
	}

	for (int round = 0; round < SHORT_OR_LONG(1, 20); round++) {
		for_each_kind(kind)
			target_stream(targets[kind], 2);
		ASSERT_OK(freeze_and_thaw());
		for_each_kind(kind) {
			EXPECT_TRUE(target_delivers(targets[kind]) && target_delivers(targets[kind]));
			/* These buffers are certain to pass after the thaw. */
			target_stream(targets[kind], 1);
			EXPECT_TRUE(target_delivers(targets[kind]));
			target_stop(targets[kind]);
		}
	}
}

SAFETY_TEST(freezer, does_not_wait_for_a_job_nor_wake_a_sleeper)
{
	struct sleeper on_job, on_frame;
	struct target *converter;

	device_start(DEVICE, "vid-cap convert", "");
	converter = target = target_open(DEVICE, CONVERTER);
	start_held_stream();
	sleeper_start(&on_job, call_dqbuf, last_queue(target));
	target = target_open(DEVICE, VID_CAP);
	start_held_stream();
	sleeper_start(&on_frame, call_dqbuf, last_queue(target));

	ASSERT_OK(freeze_and_thaw());
	ASSERT_OK(set_control(target->queues[0], CID_STEP, 0));
	EXPECT_OK(sleeper_finish(&on_frame));
	target_stop(converter);
	EXPECT_EQ(-EINVAL, sleeper_finish(&on_job));
}

SUITE_MAIN(load_for_configfs())
