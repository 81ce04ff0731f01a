// SPDX-License-Identifier: GPL-2.0
/* Each open file of a mem-to-mem node is a device of its own. */
#include "suite.h"

#define MAX_CONTEXTS	256
#define THREADS		4

static struct context *started(struct context_choice at)
{
	struct context *context = context_open(at.role, at.device);

	context_start(context, 2);
	return context;
}

CONTEXT_FIXTURE(identity);
EVERY_NODE(identity);

TEST_F(identity, is_mem_to_mem_with_streaming_only)
{
	uint32_t kind = is_multiplanar(self->context->output) ? V4L2_CAP_VIDEO_M2M_MPLANE :
								V4L2_CAP_VIDEO_M2M;
	struct v4l2_capability capability;
	int fd = self->context->fd;
	char byte = 0;

	ASSERT_OK(xioctl(fd, VIDIOC_QUERYCAP, &capability));
	EXPECT_STREQ("rvivid", (char *)capability.driver);
	EXPECT_EQ(kind | V4L2_CAP_STREAMING | V4L2_CAP_EXT_PIX_FORMAT, capability.device_caps);
	EXPECT_EQ(-EINVAL, checked(read(fd, &byte, 1)));
	EXPECT_EQ(-EINVAL, checked(write(fd, &byte, 1)));
}

CONTEXT_FIXTURE(pair);
THREE_NODES(pair);

TEST_F(pair, has_separate_formats_and_buffers)
{
	struct context *first = self->context, *second;

	context_start(first, 2);
	second = context_open_plain(variant->at.role, variant->at.device);
	EXPECT_EQ(640, second->output->format.width);
	EXPECT_EQ(0, query_queue(second->output).index);
	EXPECT_EQ(0, query_queue(second->capture).index);

	ASSERT_OK(set_format(second->output, second->output->format.pixelformat, 16, 16));
	refresh_format(first->output);
	EXPECT_EQ(WIDTH, first->output->format.width);
	EXPECT_TRUE(passes_frame(first, 0));
}

TEST_F(pair, one_drains_stops_and_closes_while_the_other_works)
{
	struct context *worker = self->context, *other = started(variant->at);

	context_start(worker, 2);
	send_frames(worker, "I0 I1");
	send_frames(other, "I10 I11");
	ASSERT_STREQ("I10 I11", drain(other));
	queue_captures(worker);
	EXPECT_STREQ("I0 I1", receive(worker, 2));
	EXPECT_EQ(0, next_event(worker, 0));

	send_frames(worker, "I2 I3");
	release_queue(other->capture);
	ASSERT_OK(streamoff(other->output));
	EXPECT_STREQ("I2 I3", receive(worker, 2));

	ASSERT_OK(streamon(other->output));
	start_queue(other->capture, 2);
	queue_captures(other);
	send_frames(other, "I12 I13 I14");
	send_frames(worker, "I4 I5");
	context_close(other);
	EXPECT_STREQ("I4 I5", drain(worker));
}

TEST(controls_belong_to_the_file)
{
	struct context *first = context_open(CONVERT, M2M_SINGLE);
	struct context *second = context_open(CONVERT, M2M_SINGLE);

	ASSERT_OK(set_control(first->output, V4L2_CID_HFLIP, true));
	ASSERT_OK(set_crop(first, 16, 16, 16, 16));
	EXPECT_EQ(false, get_control(second->output, V4L2_CID_HFLIP));
	context_start(second, 2);
	EXPECT_TRUE(passes_frame(second, 0));
}

TEST(slow_contexts_starve_no_other)
{
	struct context *slow[THREADS], *quick = started((struct context_choice)AT(CONVERT, SINGLE));

	for_each_item(context, slow) {
		*context = started((struct context_choice)AT(CONVERT, SINGLE));
		ASSERT_OK(set_control((*context)->output, CID_JOB_DELAY, ENDLESS_MS));
		queue_captures(*context);
		send_frames(*context, "I0 I1");
	}
	for (int frame = 0; frame < 8; frame++)
		ASSERT_TRUE(passes_frame(quick, frame));

	/* Closing does not wait for the job either, or the test would time out. */
	for_each_item(context, slow) {
		EXPECT_EQ(0, poll_for((*context)->fd, POLLIN | POLLOUT, 0));
		context_close(*context);
	}
	EXPECT_TRUE(passes_frame(quick, 8));
}

static void *pass_own_frames(void *argument)
{
	struct context *context = argument;

	for (int frame = 0; frame < 16; frame++)
		if (!passes_frame(context, context->fd * 100 + frame))
			return NULL;
	return context;
}

TEST_F(pair, and_more_run_at_once)
{
	pthread_t threads[THREADS];
	void *result;

	for_each_item(thread, threads)
		ASSERT_OK(pthread_create(thread, NULL, pass_own_frames, started(variant->at)));
	for_each_item(thread, threads) {
		ASSERT_OK(pthread_join(*thread, &result));
		EXPECT_NE(NULL, result);
	}
}

TEST(duplicate_descriptor_shares_the_context)
{
	struct context *context = started((struct context_choice)AT(ENCODE, SINGLE));
	int copy = dup(context->fd);

	send_frames(context, "I0 I1");
	ASSERT_OK(close(context->fd));
	context->fd = context->output->fd = context->capture->fd = copy;
	EXPECT_STREQ("I0 I1", drain(context));
}

TEST(node_has_at_most_256_contexts)
{
	struct context *first = started((struct context_choice)AT(CONVERT, TIGHT));
	int number = m2m_node_number(CONVERT, M2M_TIGHT), last;

	for (int count = 1; count < MAX_CONTEXTS; count++) {
		last = open_number(number, O_RDWR);
		ASSERT_LE(0, last);
	}
	EXPECT_EQ(-EMFILE, open_number(number, O_RDWR));
	EXPECT_TRUE(passes_frame(first, 0));
	EXPECT_LE(0, open_number(m2m_node_number(ENCODE, M2M_TIGHT), O_RDWR));

	/* The refusal took no place, and a close gives back exactly one. */
	ASSERT_OK(close(last));
	EXPECT_LE(0, open_number(number, O_RDWR));
	EXPECT_EQ(-EMFILE, open_number(number, O_RDWR));
}

TEST(contexts_share_the_memory_of_the_device)
{
	struct context *first = context_open(CONVERT, M2M_TIGHT);
	struct context *second = context_open(ENCODE, M2M_TIGHT);

	/* Two such frames take 6 of the 8 MB. */
	set_raw_format(first, V4L2_PIX_FMT_NV12, 1920, 1080);
	set_raw_format(second, V4L2_PIX_FMT_NV12, 1920, 1080);
	ASSERT_EQ(2, reqbufs(first->output, 2));
	EXPECT_EQ(-ENOMEM, reqbufs(second->output, 2));
	context_close(first);
	EXPECT_EQ(2, reqbufs(second->output, 2));
}

SUITE_MAIN(load_m2m_devices())
