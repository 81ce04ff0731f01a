// SPDX-License-Identifier: GPL-2.0
/*
 * Each allocation and user copy of a call on a node fails in turn. The call gives
 * an errno, and then succeeds. kmemleak looks for leaks when the guest ends.
 */
#include "calls.h"
#include "suite.h"

/* What the present trial works on. Each test has a process of its own. */
static struct target *target;
static struct node *queue;
static const char *path;
static unsigned long request;
static struct argument argument;
static struct v4l2_create_buffers creation;
static struct buffer buffer;
static int fd = -1;
static void *mapping;

static int open_node(void)
{
	return checked(open(path, O_RDWR));
}

static int make_call(void)
{
	return xioctl(target->fd, request, &argument);
}

static void choose_call(unsigned long chosen, uint32_t choice)
{
	request = chosen;
	fill_argument(find_call(request), (struct call_site){ target, queue, choice }, &argument);
}

/* Injects faults into each untested call that the node accepts with its present connector. */
static void fail_calls(struct __test_metadata *_metadata, bool *is_tested)
{
	for_each_call(call) {
		if (is_tested[call - calls])
			continue;
		request = call->request;
		fill_argument(call, (struct call_site){ target, queue }, &argument);
		is_tested[call - calls] = !make_call();
		if (is_tested[call - calls])
			EXPECT_TRIAL(call->name, make_call);
	}
}

static void fail_controls(struct __test_metadata *_metadata)
{
	unsigned int stride = SHORT_OR_LONG(32, 1);

	for (unsigned int i = random_below(stride); i < target->control_count; i += stride) {
		choose_call(VIDIOC_S_EXT_CTRLS, i);
		if (target->controls[i].type != V4L2_CTRL_TYPE_BUTTON && !make_call())
			EXPECT_TRIAL(target->controls[i].name, make_call);
	}
}

static void unsubscribe(void)
{
	choose_call(VIDIOC_UNSUBSCRIBE_EVENT, 0);
	must(!make_call());
	choose_call(VIDIOC_SUBSCRIBE_EVENT, 0);
}

/* A new subscription sends the control's value. */
static void raise_event(void)
{
	unsubscribe();
	must(!make_call());
	request = VIDIOC_DQEVENT;
}

static void fail_ioctls(struct __test_metadata *_metadata)
{
	bool is_tested[call_count];

	memset(is_tested, 0, sizeof(is_tested));
	target_list_controls(target);
	for (int connector = 0; connector < INPUTS; connector++) {
		bool is_chosen = !xioctl(target->fd, VIDIOC_S_INPUT, &(int){ connector }) ||
				 !xioctl(target->fd, VIDIOC_S_OUTPUT, &(int){ connector });

		if (is_chosen || !connector)
			fail_calls(_metadata, is_tested);
	}
	fail_controls(_metadata);

	set_nonblocking(queue);
	if (target->control_count) {
		EXPECT_TRIAL("a new subscription", make_call, unsubscribe);
		EXPECT_TRIAL("DQEVENT", make_call, raise_event, .error_if_repeated = -ENOENT);
	}
}

static long sum_up_buffers(void)
{
	struct totals totals = queue_totals(DEVICE, target->kind);

	return totals.running << 16 | totals.buffers << 8 | totals.dequeued;
}

static int request_buffers(void)
{
	return reqbufs(queue, 2);
}

static int create_buffer(void)
{
	return xioctl(queue->fd, VIDIOC_CREATE_BUFS, (typeof(creation)[]){ creation });
}

static int remove_buffer(void)
{
	return remove_bufs(queue, 2, 1);
}

static int query_buffer(void)
{
	return buffer_ioctl(queue, VIDIOC_QUERYBUF, (struct buffer[]){ buffer });
}

static int prepare_buffer(void)
{
	return buffer_ioctl(queue, VIDIOC_PREPARE_BUF, (struct buffer[]){ buffer });
}

static int queue_buffer(void)
{
	return target_qbuf(target, queue, 0);
}

static int dequeue_buffer(void)
{
	return dqbuf(queue, NULL);
}

static int export_buffer(void)
{
	return expbuf(queue, 0, 0, O_RDWR);
}

static int start_stream(void)
{
	return streamon(queue);
}

static int stop_stream(void)
{
	return streamoff(queue);
}

static void free_buffers(void)
{
	must(!reqbufs(queue, 0));
}

static void keep_two_buffers(void)
{
	must(!remove_bufs(queue, 2, query_queue(queue).index - 2));
}

static void keep_three_buffers(void)
{
	keep_two_buffers();
	must(!create_buffer());
}

static void stop_all(void)
{
	target_stop(target);
}

static void finish_buffer(void)
{
	target_stop(target);
	target_stream(target, 1);
	for_each_queue(each, target)
		wait_until_done(each, 0);
}

static int map_buffer(void)
{
	mapping = mmap(NULL, buffer.planes[0].length, PROT_READ | PROT_WRITE, MAP_SHARED,
		       fd < 0 ? queue->fd : fd, fd < 0 ? buffer.planes[0].m.mem_offset : 0);
	return mapping == MAP_FAILED ? -errno : 0;
}

static void unmap_buffer(int result)
{
	must(!munmap(mapping, buffer.planes[0].length));
}

static void fail_mappings(struct __test_metadata *_metadata)
{
	buffer = querybuf(queue, 0);
	EXPECT_TRIAL("mmap", map_buffer, .undo = unmap_buffer, .is_slow = true);
	EXPECT_TRIAL("EXPBUF", export_buffer, .undo = close_result);
	fd = export_buffer();
	EXPECT_TRIAL("mmap of an export", map_buffer, .undo = unmap_buffer, .is_slow = true);
	close(fd);
	fd = -1;
}

/* The dma-buf core warns if an exporter has no memory for a mapping. Our exports need none. */
static void allocate_own_dmabufs(void)
{
	for_each_queue(each, target)
		each->memory = V4L2_MEMORY_MMAP;
	target_allocate(target, 2);

	for_each_queue(each, target) {
		for (unsigned int index = 0; index < 2; index++)
			for_each_plane(i, each)
				each->planes[index][i].fd = expbuf(each, index, i, O_RDWR);
		each->memory = V4L2_MEMORY_DMABUF;
		must(reqbufs(each, 2) == 2);
	}
}

#define EXPECT_QUEUE_TRIAL(...)	EXPECT_TRIAL(__VA_ARGS__, .observe = sum_up_buffers)

static void fail_queue(struct __test_metadata *_metadata)
{
	bool is_large = queue->format.plane_fmt[0].sizeimage > 1 << 20;

	creation = create_as_now(queue, 1);
	EXPECT_QUEUE_TRIAL("REQBUFS", request_buffers, free_buffers, .is_slow = is_large,
			   .has_similar_faults = is_large);
	must(request_buffers() == 2);
	/* With old buffers to free, the driver has a second try. */
	EXPECT_QUEUE_TRIAL("REQBUFS again", request_buffers, .is_slow = true,
			   .has_similar_faults = is_large);
	EXPECT_QUEUE_TRIAL("CREATE_BUFS", create_buffer, keep_two_buffers, .is_slow = is_large,
			   .has_similar_faults = is_large);
	EXPECT_QUEUE_TRIAL("REMOVE_BUFS", remove_buffer, keep_three_buffers,
			   .error_if_repeated = -EINVAL);

	if (queue->memory == V4L2_MEMORY_DMABUF)
		allocate_own_dmabufs();
	else
		target_allocate(target, 2);
	buffer = target_buffer(target, queue, 0);
	EXPECT_QUEUE_TRIAL("QUERYBUF", query_buffer);
	EXPECT_QUEUE_TRIAL("PREPARE_BUF", prepare_buffer, stop_all, .error_if_repeated = -EINVAL);
	EXPECT_QUEUE_TRIAL("QBUF", queue_buffer, stop_all, .error_if_repeated = -EINVAL);
	EXPECT_QUEUE_TRIAL("STREAMON", start_stream, stop_all);
	EXPECT_QUEUE_TRIAL("DQBUF", dequeue_buffer, finish_buffer, .error_if_repeated = -EAGAIN);
	EXPECT_QUEUE_TRIAL("STREAMOFF", stop_stream, finish_buffer);
	target_stop(target);
	if (queue->memory == V4L2_MEMORY_MMAP)
		fail_mappings(_metadata);
}

static void fail_queues(struct __test_metadata *_metadata, enum v4l2_memory memory)
{
	set_nonblocking(queue);
	for_each_queue(each, target)
		each->memory = memory;
	for_each_queue(each, target) {
		queue = each;
		fail_queue(_metadata);
	}
	must(!fcntl(target->fd, F_SETFL, 0));
	EXPECT_TRUE(target_passes_frame(target));
	target_free(target);
}

static void reopen(void)
{
	close(fd);
	fd = open_node();
	must(fd >= 0);
}

static int start_by_transfer(void)
{
	return checked(is_output(queue) ? write(fd, argument.payload, 4) :
					  read(fd, argument.payload, 4));
}

static int start_by_poll(void)
{
	int events = poll_for(fd, ready_event(queue), 0);

	return events == POLLERR ? -ENOMEM : events;
}

static void fail_file_io(struct __test_metadata *_metadata)
{
	EXPECT_QUEUE_TRIAL("read or write", start_by_transfer, reopen);
	EXPECT_QUEUE_TRIAL("poll", start_by_poll, reopen);
	close(fd);
	fd = -1;
}

static void fail_node(struct __test_metadata *_metadata, enum kind kind, const char *settings)
{
	target = target_open_alone(kind, settings);
	queue = target->queues[0];
	path = strdup(instance_path(DEVICE, kind_name(kind)));

	EXPECT_TRIAL("open", open_node, .undo = close_result);
	if (is_paced(kind) && !is_multiplanar(queue))
		fail_file_io(_metadata);
	fail_queues(_metadata, V4L2_MEMORY_MMAP);
	/* All nodes share the code for lent memory. */
	if (is_long_form() || (is_multiplanar(queue) && is_paced(kind))) {
		fail_queues(_metadata, V4L2_MEMORY_USERPTR);
		fail_queues(_metadata, V4L2_MEMORY_DMABUF);
	}
	queue = target->queues[0];
	fail_ioctls(_metadata);
	target_close(target);
}

/* The short form picks one of the kinds from first to last. */
SAFETY_FIXTURE(each_fault, enum kind first, last; const char *settings;)
VARIANT(each_fault, multi_planar, VID_CAP, VID_OUT, "multiplanar=2");
VARIANT(each_fault, paced, VID_CAP, META_OUT, "");
VARIANT(each_fault, mem_to_mem, CONVERTER, DECODER, "");

SAFETY_TEST(each_fault, gives_an_errno_and_the_call_then_succeeds)
{
	enum kind picked = variant->first + random_below(variant->last - variant->first + 1);

	for (enum kind kind = variant->first; kind <= variant->last; kind++) {
		if (!is_long_form() && kind != picked)
			continue;
		TH_LOG("%s", kind_name(kind));
		fail_node(_metadata, kind, variant->settings);
	}
	log_fault_counts();
}

SUITE_MAIN(load_for_configfs(), prepare_fault_injection())
