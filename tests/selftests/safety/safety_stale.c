// SPDX-License-Identifier: GPL-2.0
/* Nothing that the kernel's memory held before reaches an application. */
#include <linux/fb.h>
#include <sys/param.h>

#include "calls.h"
#include "suite.h"

/* What freed memory is made to hold, and what the application puts in its buffers. */
#define DIRT		0xa5
#define MARK		0x6b
#define DIRTY_BYTES	(1 << 20)

/* The allocator hands out first the pages that were freed last. */
static void dirty_free_pages(void)
{
	struct plane plane = anonymous_plane(DIRTY_BYTES);

	memset(plane.data, DIRT, plane.length);
	plane_release(&plane);
}

static bool is_mark_or_zero(const uint8_t *bytes, size_t length)
{
	for (size_t i = 0; i < length; i++)
		if (bytes[i] && bytes[i] != MARK)
			return false;
	return true;
}

/* Looks at the end of each row, and at all that follows the payload in its pages. */
static bool has_clean_padding(const struct node *queue, const uint8_t *data, size_t used,
			      size_t length)
{
	const struct v4l2_pix_format_mplane *format = &queue->format;
	uint32_t stride = format->plane_fmt[0].bytesperline;

	for (size_t row = 0; format->pixelformat == V4L2_PIX_FMT_NV12 && row < used; row += stride)
		if (!is_mark_or_zero(data + row + format->width, stride - format->width))
			return false;
	return is_mark_or_zero(data + used, length - used);
}

static void pad_rows(struct node *queue)
{
	struct v4l2_pix_format_mplane format = queue->format;

	format.plane_fmt[0].bytesperline += 40;
	if (format.pixelformat == V4L2_PIX_FMT_NV12)
		must(!format_ioctl(queue, VIDIOC_S_FMT, &format));
}

SAFETY_FIXTURE(pages, enum kind kind;)
ALL_KINDS(pages);

SAFETY_TEST(pages, start_as_zeros_and_gain_only_the_payload)
{
	struct target *target = target_open_alone(variant->kind, "");
	struct node *results = last_queue(target);
	struct plane *plane = results->planes[0];
	struct buffer buffer;

	if (variant->kind != DECODER)
		pad_rows(results);
	dirty_free_pages();
	for_each_queue(queue, target) {
		allocate(queue, 2);
		EXPECT_TRUE(is_filled(queue->planes[0][0].data,
				      round_to_pages(queue->planes[0][0].length), 0));
	}
	if (is_output(results))
		return;

	if (variant->kind == DECODER)
		target->coded_size = write_key_frame(target->queues[0]->planes[0][0].data);
	memset(plane->data, MARK, round_to_pages(plane->length));
	dirty_free_pages();
	target_stream(target, 1);
	ASSERT_OK(dqbuf(results, &buffer));
	ASSERT_LT(0, buffer.planes[0].bytesused);
	EXPECT_TRUE(has_clean_padding(results, plane->data, buffer.planes[0].bytesused,
				      round_to_pages(plane->length)));
}

SAFETY_FIXTURE(stale)

/* The producer's padding is not the reader's to see either. */
SAFETY_TEST(stale, bytes_are_not_in_the_padding_that_read_gives)
{
	struct target *camera, *output;
	struct node *queue;
	uint8_t frame[8192];

	device_start(DEVICE, "vid-cap vid-out", "");
	output = target_open(DEVICE, VID_OUT);
	queue = output->queues[0];
	pad_rows(queue);
	target_allocate(output, 2);
	memset(queue->planes[0][0].data, DIRT, queue->planes[0][0].length);

	for (int is_looped = 0; is_looped < 2; is_looped++) {
		ssize_t size;

		camera = target_open(DEVICE, VID_CAP);
		queue = camera->queues[0];
		pad_rows(queue);
		ASSERT_LT(queue->format.width, queue->format.plane_fmt[0].bytesperline);
		dirty_free_pages();
		size = read(camera->fd, frame, sizeof(frame));
		ASSERT_EQ(queue->format.plane_fmt[0].sizeimage, size);
		EXPECT_EQ(is_looped, frame[0] == DIRT);
		EXPECT_TRUE(has_clean_padding(queue, frame, size, size));
		target_close(camera);

		target_stream(output, 1);
		ASSERT_TRUE(target_delivers(output));
	}
}

SAFETY_TEST(stale, bytes_are_not_in_the_framebuffer)
{
	struct fb_fix_screeninfo fixed;
	struct plane screen;
	int fd;

	device_start(DEVICE, "framebuffer", "");
	dirty_free_pages();
	fd = instance_open_file(DEVICE, "framebuffer", O_RDWR);
	ASSERT_OK(xioctl(fd, FBIOGET_FSCREENINFO, &fixed));
	screen = file_plane(fd, round_to_pages(fixed.smem_len));
	EXPECT_TRUE(is_filled(screen.data, screen.length, 0));
}

/* Leaves DIRT where the next ioctl will have its stack, and in the slabs that it will use. */
static void dirty_the_kernel(int fd)
{
	static uint8_t dirt[4096];
	struct pollfd entries[30];

	memset(dirt, DIRT, sizeof(dirt));
	for (size_t size = 256; size <= sizeof(dirt); size *= 4)
		xioctl(fd, _IOC(_IOC_WRITE, 'V', 255, size), dirt);
	/* poll() keeps so many on the stack, and ignores negative descriptors. */
	memset(entries, DIRT, sizeof(entries));
	poll(entries, ARRAY_SIZE(entries), 0);
}

static bool is_kernel_address(uint64_t value)
{
	/* Small negative numbers and the least s64 are no addresses. */
	return value >= 0xffff800000000000 && value < 0xffffffffff000000 &&
	       (value >> 32 != UINT32_MAX || (uint32_t)value > 0x80000000) &&
	       (uint32_t)value != 0;
}

static bool is_clean(const char *name, const void *reply, size_t size)
{
	static const uint8_t dirt[] = { DIRT, DIRT };
	bool is_stale = memmem(reply, size, dirt, sizeof(dirt));

	for (size_t i = 0; i + sizeof(uint64_t) <= size; i += sizeof(uint64_t))
		is_stale |= is_kernel_address(((const uint64_t *)reply)[i / sizeof(uint64_t)]);
	if (is_stale)
		fprintf(stderr, "# the reply to %s has stale bytes or a kernel address\n", name);
	return !is_stale;
}

static struct argument argument;

/* Sets @is_answered for each call that this node accepts with its present connector. */
static void check_replies(struct __test_metadata *_metadata, const struct target *target,
			  uint32_t choice, bool *is_answered)
{
	for_each_call(call) {
		/* A new connector would keep the calls after it from being tried. */
		if (call->request == VIDIOC_S_INPUT || call->request == VIDIOC_S_OUTPUT)
			continue;
		if (is_answered[call - calls] && !is_long_form())
			continue;

		fill_argument(call, (struct call_site){ target, target->queues[0], choice }, &argument);
		if (xioctl(target->fd, call->request, &argument))
			continue;
		is_answered[call - calls] = true;

		fill_argument(call, (struct call_site){ target, target->queues[0], choice }, &argument);
		dirty_the_kernel(target->fd);
		if (!xioctl(target->fd, call->request, &argument))
			EXPECT_TRUE(is_clean(call->name, &argument, _IOC_SIZE(call->request)));
	}
}

static void check_buffer_replies(struct __test_metadata *_metadata, struct target *target)
{
	static const unsigned long steps[] = {
		VIDIOC_QUERYBUF, VIDIOC_PREPARE_BUF, VIDIOC_QBUF, VIDIOC_DQBUF,
	};

	target_allocate(target, 2);
	target_stream(target, 0);
	for_each_item(step, steps) {
		for_each_queue(queue, target) {
			struct buffer buffer = target_buffer(target, queue, 0);

			dirty_the_kernel(target->fd);
			ASSERT_OK(buffer_ioctl(queue, *step, &buffer));
			/* A time can have any bytes. */
			buffer.v4l2.timestamp = (struct timeval){};
			EXPECT_TRUE(is_clean("a buffer's ioctl", &buffer, sizeof(buffer)));
		}
	}
	for_each_queue(queue, target) {
		struct v4l2_create_buffers create = create_as_now(queue, 0);

		dirty_the_kernel(target->fd);
		ASSERT_OK(xioctl(target->fd, VIDIOC_CREATE_BUFS, &create));
		EXPECT_TRUE(is_clean("CREATE_BUFS", &create, sizeof(create)));
	}
	target_free(target);
}

static void check_node(struct __test_metadata *_metadata, enum kind kind, bool *is_answered)
{
	struct target *target = target_open(DEVICE, kind);

	target_list_controls(target);
	check_buffer_replies(_metadata, target);
	/* Backwards, to end on the webcam. */
	for (int connector = INPUTS - 1; connector >= 0; connector--) {
		if (xioctl(target->fd, VIDIOC_S_INPUT, &(int){ connector }) &&
		    xioctl(target->fd, VIDIOC_S_OUTPUT, &(int){ connector }) && connector)
			continue;
		for (uint32_t choice = 0; choice < SHORT_OR_LONG(1, MAX(target->control_count, 2));
		     choice++)
			check_replies(_metadata, target, choice, is_answered);
	}
	target_close(target);
}

SAFETY_FIXTURE(replies, const char *settings;)
VARIANT(replies, single_planar, "multiplanar=1");
VARIANT(replies, multi_planar, "multiplanar=2");

SAFETY_TEST(replies, hold_no_stale_bytes_and_no_kernel_address)
{
	bool is_answered[call_count];

	memset(is_answered, 0, sizeof(is_answered));
	device_start(DEVICE, NULL, variant->settings);
	for_each_kind(kind)
		check_node(_metadata, kind, is_answered);

	/* The other safety tests rely on this table too. */
	for_each_call(call) {
		EXPECT_TRUE(is_answered[call - calls] || call->request == VIDIOC_S_INPUT ||
			    call->request == VIDIOC_S_OUTPUT)
			TH_LOG("no node accepts %s", call->name);
	}
}

SUITE_MAIN(load_for_configfs())
