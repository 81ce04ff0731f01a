// SPDX-License-Identifier: GPL-2.0
/* The limits on buffers and on memory, and who pays for that memory. */
#include <sys/stat.h>

#include "../lib/suite.h"

#define MIB		(1024 * 1024)
/* What the driver leaves free in a cgroup, for the application's own page faults. */
#define HEADROOM	(8 * MIB)
#define CGROUP_ROOT	"/sys/fs/cgroup"
#define CGROUP		CGROUP_ROOT "/rvivid-selftests"

NODE_FIXTURE(count, int limit;);
VARIANT(count, by_default, ON(SINGLE, OUTPUT, MMAP), 64);
VARIANT(count, lowered, ON(TIGHT, CAPTURE, MMAP), 8);
VARIANT(count, raised, ON(ROOMY, OUTPUT, MMAP), 1024);
VARIANT(count, user_pointers, ON(MULTI, CAPTURE, USERPTR), 64);

TEST_F(count, is_clamped)
{
	struct node *node = self->node;
	int limit = variant->limit;

	ASSERT_OK(set_format(node, V4L2_PIX_FMT_GREY, 16, 16));
	EXPECT_EQ(limit, query_queue(node).max_num_buffers);
	ASSERT_EQ(limit, reqbufs(node, UINT_MAX));
	EXPECT_EQ(-ENOBUFS, create_bufs(node, 1));

	ASSERT_OK(remove_bufs(node, limit - 3, 3));
	EXPECT_EQ(3, create_bufs(node, 10));
	EXPECT_EQ(limit - 1, querybuf(node, limit - 1).v4l2.index);
}

/* Both nodes of a device with 2 MiB, with frames of which four fit. */
FIXTURE(budget) {
	struct node *camera;
	struct node *output;
};

FIXTURE_SETUP(budget)
{
	self->camera = node_open(DEVICE_TIGHT, CAPTURE);
	self->output = node_open(DEVICE_TIGHT, OUTPUT);
	ASSERT_OK(set_format(self->camera, V4L2_PIX_FMT_YUYV, 640, 360));
	ASSERT_OK(set_format(self->output, V4L2_PIX_FMT_YUYV, 640, 360));
}

FIXTURE_TEARDOWN(budget)
{
}

TEST_F(budget, grants_what_fits)
{
	EXPECT_EQ(4, reqbufs(self->camera, 8));
	EXPECT_EQ(-ENOMEM, create_bufs(self->camera, 1));
	/* The buffers that are replaced do not count. */
	EXPECT_EQ(4, reqbufs(self->camera, 8));

	ASSERT_OK(remove_bufs(self->camera, 2, 2));
	EXPECT_EQ(2, create_bufs(self->camera, 4));
}

TEST_F(budget, fails_if_two_do_not_fit)
{
	struct node *camera = self->camera;

	ASSERT_OK(set_format(camera, V4L2_PIX_FMT_YUYV, 1280, 720));
	EXPECT_EQ(-ENOMEM, reqbufs(camera, 2));
	EXPECT_EQ(0, query_queue(camera).index);
	EXPECT_EQ(4, reqbufs(self->output, 8));
}

TEST_F(budget, failure_keeps_the_old_buffers)
{
	struct node *camera = self->camera;

	/* Orphaned buffers use up the budget, and then the reserve. */
	for (int round = 0; round < 4; round++) {
		ASSERT_EQ(2, reqbufs(camera, 2));
		ASSERT_LE(0, expbuf(camera, 0, 0, O_RDWR));
		ASSERT_LE(0, expbuf(camera, 1, 0, O_RDWR));
	}
	camera->memory = V4L2_MEMORY_DMABUF;
	allocate(camera, 2);

	camera->memory = V4L2_MEMORY_MMAP;
	EXPECT_EQ(-ENOMEM, reqbufs(camera, 2));
	camera->memory = V4L2_MEMORY_DMABUF;
	EXPECT_TRUE(transfers(camera, 1));
}

TEST_F(budget, counts_orphans_and_exports)
{
	struct node *camera = self->camera;
	int fd;

	ASSERT_EQ(4, reqbufs(camera, 4));
	attach_memory(camera, 0);
	fd = expbuf(camera, 1, 0, O_RDWR);
	ASSERT_OK(reqbufs(camera, 0));
	EXPECT_EQ(2, reqbufs(self->output, 8));

	node_release_planes(camera);
	EXPECT_EQ(3, reqbufs(self->output, 8));
	ASSERT_OK(close(fd));
	EXPECT_EQ(4, reqbufs(self->output, 8));
}

TEST_F(budget, counts_pinned_pages)
{
	struct node *camera = self->camera;

	camera->memory = V4L2_MEMORY_USERPTR;
	allocate(camera, 5);
	for (int index = 0; index < 4; index++)
		ASSERT_OK(qbuf(camera, index));
	EXPECT_EQ(-ENOMEM, qbuf(camera, 4));
	/* These are from the reserve. */
	EXPECT_EQ(2, reqbufs(self->output, 8));

	ASSERT_OK(streamon(camera));
	ASSERT_OK(dqbuf(camera, NULL));
	EXPECT_OK(qbuf(camera, 4));
}

TEST_F(budget, neither_end_of_the_loop_locks_the_other_out)
{
	struct node *camera = self->camera, *output = self->output;
	struct node *orders[][2] = { { camera, output }, { output, camera } };

	ASSERT_OK(set_control(camera, CID_CLOCK, PACE_UNPACED));
	for_each_item(order, orders) {
		ASSERT_EQ(4, reqbufs((*order)[0], 8));
		ASSERT_EQ(2, reqbufs((*order)[1], 8));
		attach_memory(camera, 0);
		attach_memory(output, 0);

		for (int shade = 1; shade <= 4; shade++) {
			memset(output->planes[0][0].data, shade, output->planes[0][0].length);
			pass(output, buffer_for(output, 0));
			pass(camera, buffer_for(camera, 0));
			EXPECT_TRUE(is_filled(camera->planes[0][0].data,
					      camera->format.plane_fmt[0].sizeimage, shade));
		}
		for_each_item(end, *order) {
			node_release_planes(*end);
			release_queue(*end);
		}
	}
}

TEST_F(budget, user_pointers_are_not_locked_out)
{
	struct node *camera = self->camera;

	ASSERT_EQ(4, reqbufs(self->output, 8));
	camera->memory = V4L2_MEMORY_USERPTR;
	allocate(camera, 5);
	for (int index = 0; index < 4; index++)
		EXPECT_OK(qbuf(camera, index));
	EXPECT_EQ(-ENOMEM, qbuf(camera, 4));
}

TEST_F(budget, counts_the_frames_of_the_loop)
{
	struct node *output = self->output;

	allocate(output, 2);
	pass(output, buffer_for(output, 0));
	EXPECT_EQ(1, create_bufs(output, 8));
	ASSERT_OK(streamoff(output));
	EXPECT_EQ(1, create_bufs(output, 8));
}

TEST(more_than_a_gibibyte_is_refused_by_default)
{
	struct node *node = node_open(DEVICE_SINGLE, CAPTURE);
	static const uint32_t sizes[] = { 1024 * MIB + 1, UINT_MAX };

	ASSERT_EQ(2, reqbufs(node, 2));
	for_each_item(size, sizes) {
		node->format.plane_fmt[0].sizeimage = *size;
		EXPECT_EQ(-ENOMEM, create_bufs(node, 1));
	}
}

/* The test runs in a cgroup of its own, with frames of about 1.8 MiB. */
FIXTURE(cgroup) {
	struct node *node;
	long long frame;
};

FIXTURE_SETUP(cgroup)
{
	self->node = node_open(DEVICE_SINGLE, CAPTURE);
	ASSERT_OK(set_format(self->node, V4L2_PIX_FMT_YUYV, 1280, 720));
	self->frame = self->node->format.plane_fmt[0].sizeimage;

	ASSERT_OK(write_text(CGROUP_ROOT "/cgroup.subtree_control", "+memory"));
	ASSERT_OK(mkdir(CGROUP, 0755));
	ASSERT_OK(write_text(CGROUP "/cgroup.procs", "0"));
}

/* In the parent, as the test may have been killed. */
FIXTURE_TEARDOWN_PARENT(cgroup)
{
	EXPECT_EQ(0, read_number(CGROUP "/memory.events", "\noom "));
	EXPECT_EQ(0, read_number(CGROUP "/memory.events", "\noom_kill "));
	EXPECT_OK(rmdir(CGROUP));
}

static long long charged(void)
{
	return read_number(CGROUP "/memory.current", "");
}

static void limit_cgroup(long long bytes)
{
	char text[32];

	snprintf(text, sizeof(text), "%lld", bytes);
	must(!write_text(CGROUP "/memory.max", text));
}

TEST_F(cgroup, pays_for_the_buffers)
{
	ASSERT_EQ(4, reqbufs(self->node, 4));
	EXPECT_LE(4 * self->frame, charged());
	ASSERT_OK(reqbufs(self->node, 0));
	/* Each processor may keep a few charged pages in hand. */
	EXPECT_GT(2 * self->frame, charged());
}

TEST_F(cgroup, at_its_limit_gets_fewer)
{
	limit_cgroup(HEADROOM + self->frame * 7 / 2);
	EXPECT_EQ(3, reqbufs(self->node, 64));
	EXPECT_EQ(-ENOMEM, create_bufs(self->node, 1));
	EXPECT_EQ(3, reqbufs(self->node, 64));

	memset(anonymous_plane(HEADROOM / 2).data, 1, HEADROOM / 2);
	attach_memory(self->node, 2);
	EXPECT_TRUE(transfers(self->node, 2));
}

TEST_F(cgroup, too_small_for_two_gets_enomem)
{
	limit_cgroup(HEADROOM + self->frame * 3 / 2);
	EXPECT_EQ(-ENOMEM, reqbufs(self->node, 64));
	EXPECT_GT(self->frame, charged());
}

SUITE_MAIN(load_devices())
