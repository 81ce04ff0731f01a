// SPDX-License-Identifier: GPL-2.0
/*
 * Threads and processes on the same nodes at once. KASAN, lockdep and the other
 * detectors judge the random calls; the tests check that no buffer goes astray.
 */
#include <linux/media.h>
#include <sys/prctl.h>

#include "actor.h"
#include "suite.h"

#define ACTORS		3
#define CALLS_PER_ROUND	BY_FORM(500, 4000)
#define KILLS_PER_ROUND	BY_FORM(1, 4)
/* A round takes seconds. One that hangs is ended by SIGALRM. */
#define ROUND_LIMIT_S	300
/* For each variant. */
#define CALLS		BY_FORM(600, 125000)

/* A device's nodes, and those of them that the actors open. */
struct cast {
	const char *nodes;
	unsigned int part_count;
	enum kind kinds[MAX_PARTS];
	/* The setting readers, less one, and the mode that the loop starts in. */
	unsigned int more_readers;
	enum loop_mode mode;
};

SAFETY_FIXTURE(random_calls, struct cast cast;)
VARIANT(random_calls, video, { "vid-cap vid-out", 2, { VID_CAP, VID_OUT } });
VARIANT(random_calls, every_frame,
	{ "vid-cap vid-out", 2, { VID_CAP, VID_OUT }, 0, LOOP_EVERY_FRAME });
VARIANT(random_calls, readers, { "vid-cap vid-out", 3, { VID_CAP, VID_CAP, VID_OUT }, 2 });
VARIANT(random_calls, readers_of_every_frame,
	{ "vid-cap vid-out", 3, { VID_CAP, VID_CAP, VID_OUT }, 2, LOOP_EVERY_FRAME });
VARIANT(random_calls, overlays, { "vid-cap vid-out framebuffer", 2, { VID_CAP, VID_OUT } });
VARIANT(random_calls, vbi, { "vbi-cap vbi-out", 2, { VBI_CAP, VBI_OUT } });
VARIANT(random_calls, sdr, { "sdr-cap sdr-out", 2, { SDR_CAP, SDR_OUT } });
VARIANT(random_calls, metadata, { "vid-cap meta-cap meta-out", 3, { META_CAP, META_OUT, VID_CAP } });
VARIANT(random_calls, convert, { "convert", 2, { CONVERTER, CONVERTER } });
VARIANT(random_calls, encode, { "encode", 1, { ENCODER } });
VARIANT(random_calls, decode, { "decode", 1, { DECODER } });

/* In each, the threads of an actor share their descriptors. */
enum style {
	/* The actors start on files that the test keeps open, and looks at in the end. */
	SHARED_FILES,
	/* Each opens its own. Near the end the device is unplugged. */
	OWN_FILES_THEN_UNPLUG,
	OWN_FILES,
	SHARED_FILES_THEN_UNPLUG,
	STYLES
};

static bool shares_files(enum style style)
{
	return style == SHARED_FILES || style == SHARED_FILES_THEN_UNPLUG;
}

static bool takes_requests(const struct cast *cast)
{
	return cast->kinds[0] != ENCODER && cast->kinds[0] != DECODER;
}

static bool ends_in_unplug(enum style style)
{
	return style == OWN_FILES_THEN_UNPLUG || style == SHARED_FILES_THEN_UNPLUG;
}

static void copy_path(char *to, const char *path)
{
	snprintf(to, PATH_SIZE, "%s", path ?: "");
}

static void open_part(struct part *part, enum kind kind, enum loop_mode mode, enum style style)
{
	struct target *target = target_open(DEVICE, kind);

	part->target = target;
	copy_path(part->node_path, instance_path(DEVICE, kind_name(kind)));
	copy_path(part->script_path, debug_path(DEVICE, kind_name(kind), "script"));
	copy_path(part->state_path, debug_path(DEVICE, kind_name(kind), "state"));
	target_list_controls(target);
	set_nonblocking(target->queues[0]);
	if (kind == VID_CAP)
		must(!set_control(target->queues[0], CID_LOOP_MODE, mode));

	/* The memory that actors lend is too small for coded frames. */
	for_each_queue(queue, target)
		if (queue->format.pixelformat != V4L2_PIX_FMT_H264 && one_in(2))
			queue->memory = one_in(2) ? V4L2_MEMORY_USERPTR : V4L2_MEMORY_DMABUF;
	if (!shares_files(style)) {
		close(target->fd);
		target->fd = -1;
	}
}

static void close_part(const struct part *part)
{
	/* close() waits for the frames that were written, and these can hold them back for ever. */
	set_control(part->target->queues[0], CID_CLOCK, PACE_UNPACED);
	set_control(part->target->queues[0], CID_DROPPED_PERCENTAGE, 0);
	set_control(part->target->queues[0], CID_LOOP_MODE, LOOP_LIVE);
	target_close(part->target);
}

static void set_up_play(struct play *play, const struct cast *cast, enum style style)
{
	char settings[128];
	int media;

	snprintf(settings, sizeof(settings),
		 "max_buffers=8;max_memory_mb=24;multiplanar=%d;legacy=%d;readers=%u",
		 1 + one_in(3), one_in(3), 1 + cast->more_readers);
	device_start(DEVICE, cast->nodes, settings);

	play->part_count = cast->part_count;
	play->prefers_requests = takes_requests(cast) && (!play->score->requests || one_in(3));
	play->may_unplug = style == SHARED_FILES_THEN_UNPLUG;
	for (unsigned int i = 0; i < play->part_count; i++)
		open_part(&play->parts[i], cast->kinds[i], cast->mode, style);

	media = instance_open_file(DEVICE, "media", O_RDWR);
	for_each_item(request, play->requests)
		*request = request_alloc(media);
	close(media);
	copy_path(play->media_path, instance_path(DEVICE, "media"));
	copy_path(play->screen_path, instance_path(DEVICE, "framebuffer"));
	copy_path(play->display_path, debug_path(DEVICE, ".", "display.ppm"));
}

/* Aborts if the actors all get stuck. */
static void wait_for_calls(const struct score *score, long more)
{
	long goal = score->calls + more, seen = -1;
	int64_t since = 0;

	while (score->calls < goal) {
		if (score->calls != seen)
			since = now_ns();
		seen = score->calls;
		keep_waiting(since);
		sleep_until_ns(now_ns() + 10 * NS_PER_MS);
	}
}

/* Waits for the actor's children too, which the test adopts. */
static void kill_actor(pid_t actor)
{
	int status;

	must(!kill(-actor, SIGKILL));
	must(waitpid(actor, &status, 0) == actor);
	must(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
	while (waitpid(-actor, NULL, 0) > 0)
		;
}

static void run_actors(const struct play *play, bool unplugs)
{
	long share = CALLS_PER_ROUND / (KILLS_PER_ROUND + 1);
	pid_t actors[ACTORS];

	for_each_item(actor, actors)
		*actor = actor_start(play, random_below(UINT32_MAX));
	for (int i = 0; i < KILLS_PER_ROUND; i++) {
		pid_t *victim = &any_of(actors);

		wait_for_calls(play->score, share);
		kill_actor(*victim);
		*victim = actor_start(play, random_below(UINT32_MAX));
	}
	wait_for_calls(play->score, share);

	if (unplugs) {
		device_unplug(DEVICE);
		wait_for_calls(play->score, CALLS_PER_ROUND / 20);
	}
	for_each_item(actor, actors)
		kill_actor(*actor);
}

static void expect_idle(struct __test_metadata *_metadata, enum kind kind, long buffers)
{
	struct tally tally = tally_of(DEVICE, kind);

	EXPECT_EQ(0, tally.running);
	EXPECT_EQ(buffers, tally.buffers);
	EXPECT_EQ(buffers, tally.dequeued);
	EXPECT_EQ(tally.queued, tally.done + tally.cancelled);
}

/* Fails if the actors left a node to read() or write(), or with another type of buffer. */
static long stop_and_count_buffers(const struct play *play, enum kind kind)
{
	long buffers = 0;

	for (const struct part *part = play->parts; part < play->parts + play->part_count; part++) {
		for_each_queue(queue, part->target) {
			struct v4l2_create_buffers count = create_as_now(queue, 0);

			if (part->target->kind != kind)
				break;
			if (streamoff(queue) || xioctl(queue->fd, VIDIOC_CREATE_BUFS, &count))
				return -1;
			buffers += count.index;
		}
	}
	return buffers;
}

/* With the actors gone, STREAMOFF must bring back every buffer that the API counts. */
static void account_for_buffers(struct __test_metadata *_metadata, const struct play *play)
{
	for (unsigned int i = 0; i < play->part_count; i++) {
		enum kind kind = play->parts[i].target->kind;
		long buffers = stop_and_count_buffers(play, kind);

		if (buffers < 0)
			continue;
		expect_idle(_metadata, kind, buffers);
		play->score->audits++;
	}
}

/* Its file has no subscription, and no signal nudges it, so only an unplug ends this. */
static int wait_for_event(void *part)
{
	int fd = open(((struct part *)part)->node_path, O_RDWR);
	int result = xioctl(fd, VIDIOC_DQEVENT, &(struct v4l2_event){});

	close(fd);
	return result;
}

static void play_round(struct __test_metadata *_metadata,
		       const struct cast *cast, enum style style, struct score *score)
{
	bool unplugs = ends_in_unplug(style);
	struct play play = { .score = score };
	struct sleeper on_event;

	alarm(ROUND_LIMIT_S);
	set_up_play(&play, cast, style);
	if (style == SHARED_FILES_THEN_UNPLUG)
		sleeper_start(&on_event, wait_for_event, &play.parts[0]);
	run_actors(&play, unplugs);
	if (style == SHARED_FILES_THEN_UNPLUG)
		EXPECT_EQ(-ENODEV, sleeper_finish(&on_event));
	if (style == SHARED_FILES)
		account_for_buffers(_metadata, &play);

	for (unsigned int i = 0; i < play.part_count; i++)
		close_part(&play.parts[i]);
	for_each_item(request, play.requests)
		ASSERT_OK(close(*request));
	for (unsigned int i = 0; !unplugs && i < play.part_count; i++)
		expect_idle(_metadata, cast->kinds[i], 0);
	ASSERT_TRUE(lets_go_of_everything());
	wait_for_threads_to_end();
}

SAFETY_TEST(random_calls, leave_every_buffer_accounted_for)
{
	struct score *score = (void *)memfd_plane(sizeof(*score)).data;
	unsigned int round = 0;

	ASSERT_OK(prctl(PR_SET_CHILD_SUBREAPER, 1));
	choose_random_stream(variant->cast.mode << 24 | variant->cast.more_readers << 16 |
			     variant->cast.kinds[0] << 8 | strlen(variant->cast.nodes));
	while (score->live_calls < CALLS || !score->frames || !score->audits ||
	       (takes_requests(&variant->cast) && !score->requests))
		play_round(_metadata, &variant->cast, round++ % STYLES, score);
	TH_LOG("%u rounds: %ld calls, %ld succeeded; %ld buffers dequeued, %ld requests queued",
	       round, score->live_calls, score->successes, score->frames, score->requests);
}

#define RELAY_BUFFERS	4
#define RELAY_THREADS	3
#define RELAY_LAPS	BY_FORM(12, 1000)

struct relay {
	const struct target *target;
	const struct node *queue;
	atomic_bool is_held[RELAY_BUFFERS];
};

static unsigned int take_buffer(struct relay *relay)
{
	struct buffer buffer;

	must(!dqbuf(relay->queue, &buffer) && buffer.v4l2.index < RELAY_BUFFERS);
	must(!atomic_exchange(&relay->is_held[buffer.v4l2.index], true));
	return buffer.v4l2.index;
}

static void *run_relay(void *argument)
{
	struct relay *relay = argument;

	for (int lap = 0; lap < RELAY_LAPS; lap++) {
		unsigned int index = take_buffer(relay);

		sched_yield();
		relay->is_held[index] = false;
		must(!target_qbuf(relay->target, relay->queue, index));
	}
	return NULL;
}

SAFETY_FIXTURE(threads, enum kind kind;)
VARIANT(threads, vid_cap, VID_CAP);
VARIANT(threads, sdr_out, SDR_OUT);
VARIANT(threads, convert, CONVERTER);

SAFETY_TEST(threads, get_each_buffer_exactly_once)
{
	struct target *target = target_open_alone(variant->kind, "");
	struct relay relays[] = { { target, target->queues[0] }, { target, target->queues[1] } };
	int queues = target->queues[1] ? 2 : 1;
	pthread_t threads[2 * RELAY_THREADS];
	struct tally tally;

	target_allocate(target, RELAY_BUFFERS);
	target_stream(target, RELAY_BUFFERS);
	for (int i = 0; i < queues * RELAY_THREADS; i++)
		ASSERT_OK(pthread_create(&threads[i], NULL, run_relay, &relays[i % queues]));
	for (int i = 0; i < queues * RELAY_THREADS; i++)
		ASSERT_OK(pthread_join(threads[i], NULL));
	for (int i = 0; i < queues * RELAY_BUFFERS; i++)
		take_buffer(&relays[i % queues]);

	tally = tally_of(DEVICE, variant->kind);
	EXPECT_EQ(queues * (RELAY_BUFFERS + RELAY_THREADS * RELAY_LAPS), tally.queued);
	EXPECT_EQ(tally.queued, tally.done);
	EXPECT_EQ(0, tally.errors);
	EXPECT_EQ(queues * RELAY_BUFFERS, tally.dequeued);
}

#define MEDIA_CALLERS	3
#define UNPLUGS		BY_FORM(3, 300)

static void *call_media_until_gone(void *fd)
{
	struct media_device_info info;
	int result;

	while (!(result = xioctl(*(int *)fd, MEDIA_IOC_DEVICE_INFO, &info)))
		;
	must(result == -EIO);
	return NULL;
}

SAFETY_FIXTURE(media_node)

/* The media core oopses if a caller is preempted just after it has found the node registered. */
SAFETY_TEST(media_node, survives_an_unplug_during_its_ioctls)
{
	pthread_t threads[MEDIA_CALLERS];

	for (int round = 0; round < UNPLUGS; round++) {
		int media;

		device_start(DEVICE, "meta-out", "");
		media = instance_open_file(DEVICE, "media", O_RDWR);
		for_each_item(thread, threads)
			ASSERT_OK(pthread_create(thread, NULL, call_media_until_gone, &media));
		device_unplug(DEVICE);
		for_each_item(thread, threads)
			ASSERT_OK(pthread_join(*thread, NULL));
		ASSERT_OK(close(media));
	}
}

#define IMPORTERS	2
#define IMPORT_LAPS	BY_FORM(20, 400)
/* The exporter's first use of a dma-buf takes longer with each page. */
#define IMPORTED_SIZE	(4 << 20)

struct importer {
	struct node *queue;
	atomic_int *arrived;
};

static void *import_with_the_others(void *argument)
{
	const struct importer *importer = argument;

	/* A barrier that sleeps would let one thread finish before the next wakes. */
	for (++*importer->arrived; *importer->arrived < IMPORTERS;)
		sched_yield();
	must(!qbuf(importer->queue, 0));
	return NULL;
}

SAFETY_FIXTURE(imports, int unused;)

/* If they overlap in udmabuf, kmemleak finds its table of pages. */
SAFETY_TEST(imports, may_share_a_new_dmabuf)
{
	struct importer importers[IMPORTERS];
	pthread_t threads[IMPORTERS];
	atomic_int arrived;

	device_start(DEVICE, "convert", "");
	for_each_item(importer, importers) {
		*importer = (struct importer){ last_queue(target_open(DEVICE, CONVERTER)), &arrived };
		importer->queue->memory = V4L2_MEMORY_DMABUF;
		ASSERT_LE(1, reqbufs(importer->queue, 1));
	}

	for (int lap = 0; lap < IMPORT_LAPS; lap++) {
		struct plane shared = udmabuf_plane(IMPORTED_SIZE);

		arrived = 0;
		for (int i = 0; i < IMPORTERS; i++) {
			importers[i].queue->planes[0][0] = shared;
			ASSERT_OK(pthread_create(&threads[i], NULL, import_with_the_others, &importers[i]));
		}
		for (int i = 0; i < IMPORTERS; i++) {
			ASSERT_OK(pthread_join(threads[i], NULL));
			ASSERT_EQ(V4L2_BUF_FLAG_QUEUED, buffer_state(importers[i].queue, 0));
			ASSERT_OK(streamoff(importers[i].queue));
		}
		plane_release(&shared);
	}
}

SUITE_MAIN(load_for_configfs())
