// SPDX-License-Identifier: GPL-2.0
/* The Request API: a buffer together with its controls. */

#include "suite.h"

static int new_request(void)
{
	int media = instance_open_file(DEVICE, "media", O_RDWR);
	int request = request_alloc(media);

	must(request >= 0);
	close(media);
	return request;
}

static int control_ioctl(const struct target *target, unsigned long call, int request, uint32_t id,
			 int32_t *value)
{
	struct v4l2_ext_control control = { .id = id, .value = *value };
	struct v4l2_ext_controls controls = {
		.which = V4L2_CTRL_WHICH_REQUEST_VAL,
		.request_fd = request,
		.count = 1,
		.controls = &control,
	};
	int error = xioctl(target->fd, call, &controls);

	*value = control.value;
	return error;
}

static int set_in(const struct target *target, int request, uint32_t id, int32_t value)
{
	return control_ioctl(target, VIDIOC_S_EXT_CTRLS, request, id, &value);
}

/* Returns the value, which must not be negative, or -errno. */
static int get_from(const struct target *target, int request, uint32_t id)
{
	int32_t value = 0;

	return control_ioctl(target, VIDIOC_G_EXT_CTRLS, request, id, &value) ?: value;
}

static bool completes(int request)
{
	return poll_for(request, POLLPRI, PATIENCE_MS) == POLLPRI;
}

/* Queues a request with a buffer and, unless @id is 0, one control. */
static int submit_with(const struct target *target, unsigned int index, uint32_t id, int32_t value)
{
	int request = new_request();

	must(!id || !set_in(target, request, id, value));
	must(!request_qbuf(target, index, request));
	must(!request_queue(request));
	return request;
}

static void start_all(const struct target *target)
{
	for (int index = 0; !is_paced(target->kind) && index < BUFFERS; index++)
		must(!qbuf(last_queue(target), index));
	for_each_queue(queue, target)
		must(!streamon(queue));
}

static uint32_t sample_control(const struct target *target)
{
	return is_paced(target->kind) ? CID_INTEGER : V4L2_CID_HFLIP;
}

KIND_FIXTURE(node, "");
PACED_KINDS(node);
VARIANT(node, convert, CONVERTER);

TEST_F(node, request_goes_round)
{
	struct target *target = self->target;
	struct node *queue = target->queues[0];
	uint32_t id = sample_control(target);
	int request = new_request();
	struct buffer buffer;

	EXPECT_NE(0, query_queue(queue).capabilities & V4L2_BUF_CAP_SUPPORTS_REQUESTS);
	for (int round = 0; round < 2; round++) {
		ASSERT_OK(set_in(target, request, id, !round));
		ASSERT_OK(request_qbuf(target, round, request));
		EXPECT_EQ(V4L2_BUF_FLAG_IN_REQUEST, querybuf(queue, round).v4l2.flags &
			  (V4L2_BUF_FLAG_IN_REQUEST | V4L2_BUF_FLAG_QUEUED));
		EXPECT_EQ(round, get_control(queue, id));
		EXPECT_EQ(-EACCES, get_from(target, request, id));

		ASSERT_OK(request_queue(request));
		if (!round)
			start_all(target);
		ASSERT_TRUE(completes(request));
		ASSERT_OK(dqbuf(queue, &buffer));
		EXPECT_EQ(V4L2_BUF_FLAG_REQUEST_FD, buffer.v4l2.flags &
			  (V4L2_BUF_FLAG_REQUEST_FD | V4L2_BUF_FLAG_IN_REQUEST | STATE_FLAGS));
		EXPECT_EQ(request, buffer.v4l2.request_fd);
		EXPECT_EQ(!round, get_from(target, request, id));
		EXPECT_EQ(!round, get_control(queue, id));
		ASSERT_OK(request_reinit(request));
	}
}

KIND_FIXTURE(rule, "");
VARIANT(rule, vid_cap, VID_CAP);
VARIANT(rule, vid_out, VID_OUT);
VARIANT(rule, convert, CONVERTER);

TEST_F(rule, misuse_is_refused)
{
	struct target *target = self->target;
	struct node *queue = target->queues[0];
	int request = new_request();

	EXPECT_EQ(-EINVAL, request_qbuf(target, 0, target->fd));
	ASSERT_OK(set_in(target, request, sample_control(target), 1));
	EXPECT_EQ(-ENOENT, request_queue(request));

	ASSERT_OK(request_qbuf(target, 0, request));
	EXPECT_EQ(-EINVAL, request_qbuf(target, 0, new_request()));
	EXPECT_EQ(-EBUSY, qbuf(queue, 1));
	ASSERT_OK(request_queue(request));
	EXPECT_EQ(-EBUSY, request_queue(request));
	EXPECT_EQ(-EBUSY, request_reinit(request));
	EXPECT_EQ(-EBUSY, request_qbuf(target, 1, request));
	EXPECT_EQ(-EBUSY, set_in(target, request, sample_control(target), 0));

	ASSERT_OK(streamoff(queue));
	ASSERT_OK(qbuf(queue, 1));
	EXPECT_EQ(-EBUSY, request_qbuf(target, 0, new_request()));
}

TEST_F(rule, buffer_comes_back_from_a_request_that_ends_early)
{
	struct target *target = self->target;
	struct node *queue = target->queues[0];
	int closed = new_request(), emptied = new_request(), cancelled;

	ASSERT_OK(request_qbuf(target, 0, closed));
	ASSERT_OK(request_qbuf(target, 1, emptied));
	cancelled = submit_with(target, 2, sample_control(target), 1);
	close(closed);
	ASSERT_OK(request_reinit(emptied));
	for (int index = 0; index < 2; index++)
		EXPECT_EQ(0, querybuf(queue, index).v4l2.flags & V4L2_BUF_FLAG_IN_REQUEST);
	EXPECT_EQ(0, poll_for(cancelled, POLLPRI, 0));

	ASSERT_OK(streamoff(queue));
	EXPECT_TRUE(completes(cancelled));
	EXPECT_EQ(0, get_control(queue, sample_control(target)));
	EXPECT_TRUE(target_passes_frame(target));
}

TEST(setting_forbids_or_requires_requests)
{
	struct target *target = open_with_buffers(VID_CAP, "supports_requests=0");

	EXPECT_EQ(-EBADR, request_qbuf(target, 0, target->fd));
	EXPECT_TRUE(target_passes_frame(target));

	target = open_with_buffers(VID_CAP, "supports_requests=2");
	EXPECT_EQ(-EBADR, qbuf(target->queues[0], 0));
	start_all(target);
	EXPECT_TRUE(completes(submit_with(target, 0, 0, 0)));
}

TEST(each_frame_is_drawn_with_its_own_controls)
{
	/* The third request leaves the control as the second set it. */
	static const int patterns[] = { WHITE, BLACK, 0, WHITE };
	static const uint8_t lumas[] = { 235, 16, 16, 235 };
	struct target *target = open_with_buffers(VID_CAP, "");
	struct node *camera = last_queue(target);
	int requests[ARRAY_SIZE(patterns)];

	ASSERT_OK(set_control(camera, CID_TEXT_MODE, TEXT_NONE));
	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++)
		requests[i] = submit_with(target, i, patterns[i] ? CID_TEST_PATTERN : 0,
					  patterns[i]);
	EXPECT_EQ(0, get_control(camera, CID_TEST_PATTERN));
	start_all(target);

	EXPECT_STREQ("0 1 2 3", results(target, ARRAY_SIZE(patterns)));
	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++) {
		EXPECT_TRUE(is_filled(camera->planes[i][0].data, SMALL_WIDTH * SMALL_HEIGHT,
				      lumas[i]));
		ASSERT_TRUE(completes(requests[i]));
		EXPECT_EQ(patterns[i] ?: BLACK, get_from(target, requests[i], CID_TEST_PATTERN));
	}
}

TEST(each_output_request_reports_its_own_checksum)
{
	struct target *target, *camera;
	struct node *output;
	int requests[2];
	size_t size;

	/* A camera that reads the same format may borrow the output's buffers. */
	device_start(DEVICE, "vid-cap vid-out", "");
	camera = target_open(DEVICE, VID_CAP);
	target_allocate(camera, 2);
	start_all(camera);
	target = target_open(DEVICE, VID_OUT);
	target_allocate(target, BUFFERS);
	output = last_queue(target);
	size = output->format.plane_fmt[0].sizeimage;

	for (int i = 0; i < 2; i++) {
		fill_with_noise(output, output->planes[i][0].data, size);
		requests[i] = submit_with(target, i, CID_COMPUTE_CHECKSUM, true);
	}
	start_all(target);
	ASSERT_TRUE(completes(requests[1]));
	for (int i = 0; i < 2; i++) {
		int32_t sum = 0;

		/* The low half of the 64-bit value is all of it. */
		ASSERT_OK(control_ioctl(target, VIDIOC_G_EXT_CTRLS, requests[i], CID_CHECKSUM,
					&sum));
		EXPECT_EQ(adler32(ADLER_START, output->planes[i][0].data, size), (uint32_t)sum);
	}
}

TEST(each_job_is_converted_with_its_own_controls)
{
	struct target *target = open_with_buffers(CONVERTER, "");
	struct node *input = target->queues[0], *result = last_queue(target);
	int requests[3];

	for (int i = 0; i < 3; i++) {
		input->planes[i][0].data[0] = 200;
		requests[i] = submit_with(target, i, V4L2_CID_HFLIP, i == 1);
	}
	EXPECT_EQ(0, query_queue(result).capabilities & V4L2_BUF_CAP_SUPPORTS_REQUESTS);
	set_nonblocking(result);
	start_all(target);
	for (int i = 0; i < 3; i++) {
		/* By then the result is ready too. */
		ASSERT_TRUE(completes(requests[i]));
		ASSERT_OK(dqbuf(result, NULL));
		EXPECT_EQ(200, result->planes[i][0].data[i == 1 ? SMALL_WIDTH - 1 : 0]);
	}
}

TEST(controls_of_a_job_wait_for_its_capture_buffer)
{
	struct target *target = open_with_buffers(CONVERTER, "");
	struct node *input = target->queues[0], *result = last_queue(target);
	int first = submit_with(target, 0, V4L2_CID_HFLIP, false);
	int second = submit_with(target, 1, V4L2_CID_HFLIP, true);

	ASSERT_OK(qbuf(result, 0));
	ASSERT_OK(streamon(result));
	ASSERT_OK(streamon(input));
	ASSERT_TRUE(completes(first));
	EXPECT_EQ(0, poll_for(second, POLLPRI, QUIET_MS));
	EXPECT_EQ(false, get_control(input, V4L2_CID_HFLIP));

	ASSERT_OK(qbuf(result, 1));
	ASSERT_TRUE(completes(second));
	EXPECT_EQ(true, get_control(input, V4L2_CID_HFLIP));
}

TEST(request_that_spans_two_nodes_waits_for_both)
{
	struct target *camera, *output;
	int request;

	device_start(DEVICE, "vid-cap vid-out", "");
	camera = target_open(DEVICE, VID_CAP);
	output = target_open(DEVICE, VID_OUT);
	target_allocate(camera, 2);
	target_allocate(output, 2);
	request = new_request();
	ASSERT_OK(request_qbuf(camera, 0, request));
	ASSERT_OK(request_qbuf(output, 0, request));
	ASSERT_OK(request_queue(request));

	start_all(camera);
	ASSERT_TRUE(target_delivers(camera));
	EXPECT_EQ(0, poll_for(request, POLLPRI, QUIET_MS));
	start_all(output);
	EXPECT_TRUE(completes(request));
}

TEST(validation_can_be_made_to_fail_once)
{
	struct target *target = open_with_buffers(VID_CAP, "compat=vivid");
	int request = new_request();

	ASSERT_OK(request_qbuf(target, 0, request));
	ASSERT_OK(set_control(last_queue(target), CID_FAIL_REQUEST, 1));
	EXPECT_EQ(-EINVAL, request_queue(request));
	ASSERT_OK(request_queue(request));
	start_all(target);
	EXPECT_TRUE(completes(request));
}

SUITE_MAIN(load_for_configfs())
