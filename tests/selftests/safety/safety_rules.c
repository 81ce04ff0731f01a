// SPDX-License-Identifier: GPL-2.0
/* The design rules of Documentation/safety.rst, where no other test covers them. */
#include <sys/param.h>

#include "calls.h"
#include "suite.h"

#define GUARD			0x6b

static struct argument argument;

static bool has_same_layout(struct node *queue)
{
	struct v4l2_pix_format_mplane now = queue->format;

	must(!format_ioctl(queue, VIDIOC_G_FMT, &now));
	return now.width == queue->format.width && now.height == queue->format.height &&
	       now.pixelformat == queue->format.pixelformat && now.field == queue->format.field &&
	       !memcmp(now.plane_fmt, queue->format.plane_fmt, sizeof(now.plane_fmt));
}

/* These keep frames from coming, as they are meant to. */
static bool withholds_frames(const struct v4l2_query_ext_ctrl *control)
{
	return control->type == V4L2_CTRL_TYPE_BUTTON || control->id == CID_CLOCK ||
	       control->id == CID_DROPPED_PERCENTAGE || control->id == CID_JOB_DELAY ||
	       control->id == CID_JITTER;
}

static bool changes_a_setting(const struct call *call)
{
	return !strncmp(call->name, "S_", 2) && call->request != VIDIOC_S_CTRL &&
	       call->request != VIDIOC_S_EXT_CTRLS;
}

/* Makes a change, which may be refused. Either way, the buffers must still suit the format. */
static bool keeps_layouts(const struct target *target, const struct call *call, uint32_t choice)
{
	bool keeps = true;

	for_each_queue(queue, target) {
		fill_argument(call, (struct call_site){ target, queue, choice }, &argument);
		if (xioctl(target->fd, call->request, &argument))
			continue;
		for_each_queue(each, target)
			keeps &= has_same_layout(each);
	}
	if (!keeps)
		fprintf(stderr, "# %s with choice %u changed the format\n", call->name, choice);
	return keeps;
}

/* The driver has the whole of its last page, so a frame that ran over would show there. */
static bool passes_frame_within_bounds(const struct target *target)
{
	const struct plane *plane = &last_queue(target)->planes[0][0];
	size_t slack = round_to_pages(plane->length) - plane->length;

	memset(plane->data + plane->length, GUARD, slack);
	return target_passes_frame(target) && is_filled(plane->data + plane->length, slack, GUARD);
}

SAFETY_FIXTURE(after_reqbufs, enum kind kind; int connector;)
VARIANT(after_reqbufs, webcam, VID_CAP, WEBCAM_INPUT);
VARIANT(after_reqbufs, tv, VID_CAP, TV_INPUT);
VARIANT(after_reqbufs, hdmi, VID_CAP, HDMI_INPUT);
VARIANT(after_reqbufs, svideo_output, VID_OUT, SVIDEO_OUTPUT);
VARIANT(after_reqbufs, vbi, VBI_CAP, SVIDEO_INPUT);
VARIANT(after_reqbufs, convert, CONVERTER);
VARIANT(after_reqbufs, encode, ENCODER);

/* Opens the node, with a small format on a connector that scales. */
static struct target *open_on_connector(enum kind kind, int connector, const char *settings)
{
	struct target *target = target_open_alone(kind, settings);
	struct node *queue = target->queues[0];

	if (connector)
		must(!xioctl(target->fd, is_output(queue) ? VIDIOC_S_OUTPUT : VIDIOC_S_INPUT,
			     &connector));
	if (kind == VID_CAP || kind == VID_OUT)
		must(!set_format(queue, V4L2_PIX_FMT_NV12, SMALL_WIDTH, SMALL_HEIGHT));
	return target;
}

SAFETY_TEST(after_reqbufs, no_change_makes_frames_outgrow_their_buffers)
{
	struct target *target = open_on_connector(variant->kind, variant->connector, "");
	const struct call *set_control = find_call(VIDIOC_S_EXT_CTRLS);
	unsigned int count;

	target_list_controls(target);
	target_allocate(target, 2);
	count = target->control_count;

	for (uint32_t choice = 1; choice < SHORT_OR_LONG(3, 8); choice++) {
		for_each_call(call)
			ASSERT_TRUE(!changes_a_setting(call) || keeps_layouts(target, call, choice));
		ASSERT_TRUE(passes_frame_within_bounds(target));
	}

	/* Each control's minimum, and then each one's maximum. */
	for (uint32_t choice = count; choice < 3 * count; choice++) {
		if (!withholds_frames(&target->controls[choice % count]))
			ASSERT_TRUE(keeps_layouts(target, set_control, choice));
		if (is_long_form() || choice % count == count - 1)
			ASSERT_TRUE(passes_frame_within_bounds(target));
	}
}

static const uint32_t extremes[] = {
	0, 1, 3, 4097, 0xffff, 0x10000, 0x40000001, 0x80000000, UINT32_MAX
};

static bool is_sound_layout(const struct v4l2_pix_format_mplane *format, bool is_compressed)
{
	const struct v4l2_plane_pix_format *first = format->plane_fmt;

	for (int i = 0; i < format->num_planes; i++)
		if (!format->plane_fmt[i].sizeimage)
			return false;
	return is_compressed ||
	       (format->width && format->height && first->bytesperline >= format->width &&
		first->sizeimage >= (uint64_t)first->bytesperline * format->height);
}

static void try_extreme_formats(struct __test_metadata *_metadata, struct node *queue)
{
	struct v4l2_fmtdesc listed = { .type = queue->type };

	for (; !xioctl(queue->fd, VIDIOC_ENUM_FMT, &listed); listed.index++) {
		for (int i = 0; i < SHORT_OR_LONG(2, 200); i++) {
			struct v4l2_pix_format_mplane format = {
				.width = any_of(extremes),
				.height = any_of(extremes),
				.pixelformat = listed.pixelformat,
				.field = random_below(V4L2_FIELD_INTERLACED_BT + 2),
				.plane_fmt = { { any_of(extremes), any_of(extremes) },
					       { any_of(extremes), any_of(extremes) } },
			};

			ASSERT_OK(format_ioctl(queue, VIDIOC_TRY_FMT, &format));
			ASSERT_TRUE(is_sound_layout(&format, listed.flags & V4L2_FMT_FLAG_COMPRESSED))
				TH_LOG("%s, %ux%u", listed.description, format.width, format.height);
		}
	}
	EXPECT_LT(0, listed.index);
}

SAFETY_FIXTURE(extreme, enum kind kind; int connector;)
VARIANT(extreme, tv, VID_CAP, TV_INPUT);
VARIANT(extreme, hdmi_output, VID_OUT, HDMI_OUTPUT);
VARIANT(extreme, convert, CONVERTER);
VARIANT(extreme, encode, ENCODER);

SAFETY_TEST(extreme, sizes_and_rectangles_are_made_sound)
{
	struct target *target = open_on_connector(variant->kind, variant->connector, "");
	int granted = 0;

	for_each_queue(queue, target)
		try_extreme_formats(_metadata, queue);

	target_allocate(target, 2);
	for (int i = 0; i < SHORT_OR_LONG(6, 300); i++) {
		struct v4l2_selection selection = {
			.type = target->queues[0]->type,
			.target = i % 2 ? V4L2_SEL_TGT_COMPOSE : V4L2_SEL_TGT_CROP,
			.r = { any_of(extremes), any_of(extremes), any_of(extremes), any_of(extremes) },
		};

		if (xioctl(target->fd, VIDIOC_S_SELECTION, &selection))
			continue;
		granted++;
		EXPECT_TRUE(selection.r.width && selection.r.height);
		EXPECT_TRUE(selection.r.left >= 0 && selection.r.top >= 0);
		ASSERT_TRUE(passes_frame_within_bounds(target));
	}
	EXPECT_LT(0, granted);
}

SAFETY_FIXTURE(rule)

SAFETY_TEST(rule, last_of_many_buffers_is_like_the_first)
{
	struct target *target = open_on_connector(VID_CAP, HDMI_INPUT, "max_buffers=1024");
	struct node *queue = target->queues[0];
	struct buffer buffer;

	queue->memory = V4L2_MEMORY_USERPTR;
	ASSERT_EQ(1024, reqbufs(queue, 1024));
	attach_memory(queue, 0);
	buffer = buffer_for(queue, 0);
	buffer.v4l2.index = 1023;
	ASSERT_OK(buffer_ioctl(queue, VIDIOC_QBUF, &buffer));
	ASSERT_OK(streamon(queue));
	ASSERT_OK(dqbuf(queue, &buffer));
	EXPECT_EQ(1023, buffer.v4l2.index);
	EXPECT_FALSE(is_filled(queue->planes[0][0].data, buffer.planes[0].bytesused, 0));
}

SAFETY_TEST(rule, stalled_node_holds_up_no_other)
{
	struct target *stalled;

	device_start(DEVICE, "vid-cap vid-out meta-cap convert", "");
	stalled = target_open(DEVICE, VID_CAP);
	ASSERT_OK(arm_script(DEVICE, "vid-cap", "0 stall 60000"));
	target_allocate(stalled, 2);
	target_stream(stalled, 2);

	EXPECT_TRUE(node_works(DEVICE, VID_OUT));
	EXPECT_TRUE(node_works(DEVICE, META_CAP));
	EXPECT_TRUE(node_works(DEVICE, CONVERTER));
	EXPECT_EQ(0, queue_totals(DEVICE, VID_CAP).done);
}

/* lockdep objects if a lock is held at these page faults, and is also taken in mmap(). */
SAFETY_TEST(rule, mmap_shares_no_lock_with_pinning_or_copies)
{
	struct target *target = target_open_alone(VID_CAP, "");
	struct node *queue = target->queues[0];
	size_t size = queue->format.plane_fmt[0].sizeimage;
	struct plane orphan;

	allocate(queue, 2);
	orphan = queue->planes[0][0];
	ASSERT_OK(reqbufs(queue, 0));

	queue->memory = V4L2_MEMORY_USERPTR;
	ASSERT_EQ(2, reqbufs(queue, 2));
	EXPECT_TRUE(target_passes_frame(target));
	queue->planes[0][0] = anonymous_plane(size);
	EXPECT_TRUE(target_passes_frame(target));
	ASSERT_OK(reqbufs(queue, 0));

	EXPECT_EQ(size, read(queue->fd, anonymous_plane(size).data, size));
	EXPECT_EQ(size, read(queue->fd, orphan.data, size));
}

SAFETY_TEST(rule, label_is_not_a_format_string)
{
	struct target *target = target_open_alone(META_CAP, "label=%s%s%n%p%999d");
	struct v4l2_capability capability;

	ASSERT_OK(xioctl(target->fd, VIDIOC_QUERYCAP, &capability));
	EXPECT_STREQ("%s%s%n%p%999d", (char *)capability.card);
}

static atomic_bool is_scribbling;

static void *scribble(void *queue)
{
	const struct node *output = queue;

	while (is_scribbling) {
		/* Headers and counts come first. */
		const struct plane *plane = output->planes[random_below(2)];
		atomic_uchar *byte = (void *)plane->data + random_below(MIN(plane->length, 64));
		uint8_t before = *byte;

		*byte = random_below(256);
		sched_yield();
		*byte = before;
	}
	return NULL;
}

SAFETY_FIXTURE(parser, enum kind kind;)
VARIANT(parser, of_h264, DECODER);
VARIANT(parser, of_sliced_vbi, VBI_OUT);
VARIANT(parser, of_metadata, META_OUT);

SAFETY_TEST(parser, outlives_input_that_changes_as_it_is_read)
{
	struct target *target = target_open_alone(variant->kind, "max_memory_mb=8");
	struct node *output = target->queues[0];
	pthread_t thread;

	if (variant->kind == VBI_OUT) {
		struct v4l2_format sliced = {
			.type = V4L2_BUF_TYPE_SLICED_VBI_OUTPUT,
			.fmt.sliced.service_set = V4L2_SLICED_VBI_625,
		};

		ASSERT_OK(xioctl(target->fd, VIDIOC_S_FMT, &sliced));
		output = queue_on_file(target->fd, sliced.type);
		target->queues[0] = output;
	}
	if (variant->kind == DECODER)
		ASSERT_OK(xioctl(target->fd, VIDIOC_SUBSCRIBE_EVENT,
				 &(struct v4l2_event_subscription){ V4L2_EVENT_SOURCE_CHANGE }));
	target_allocate(target, 2);
	is_scribbling = true;
	ASSERT_OK(pthread_create(&thread, NULL, scribble, output));

	for (int i = 0; i < SHORT_OR_LONG(15, 3000); i++) {
		/* Damage may end in a refusal, a frame, an error or a change of the source. */
		target_stream(target, 0);
		for_each_queue(queue, target) {
			int error = target_qbuf(target, queue, 0);

			ASSERT_TRUE(!error || error == -EINVAL);
		}
		ASSERT_LT(0, poll_for(target->fd, POLLIN | POLLOUT | POLLPRI, PATIENCE_MS));
		target_stop(target);
		if (poll_for(target->fd, POLLPRI, 0))
			ASSERT_OK(xioctl(target->fd, VIDIOC_DQEVENT, &argument));
	}
	is_scribbling = false;
	ASSERT_OK(pthread_join(thread, NULL));

	target_close(target);
	EXPECT_TRUE(node_works(DEVICE, variant->kind));
}

SUITE_MAIN(load_for_configfs())
