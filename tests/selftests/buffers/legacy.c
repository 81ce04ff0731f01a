// SPDX-License-Identifier: GPL-2.0
/* legacy=1: VIDIOC_REQBUFS as the older specification has it. */
#include "../lib/suite.h"

NODE_FIXTURE(legacy);
VARIANT(legacy, capture, ON(LEGACY_SINGLE, CAPTURE, MMAP));
VARIANT(legacy, capture_mplane, ON(LEGACY_MULTI, CAPTURE, MMAP));
VARIANT(legacy, output, ON(LEGACY_SINGLE, OUTPUT, MMAP));
VARIANT(legacy, output_mplane, ON(LEGACY_MULTI, OUTPUT, MMAP));

static void lend_user_memory(struct node *node, unsigned int index)
{
	node->memory = V4L2_MEMORY_USERPTR;
	for_each_plane(i, node)
		node->planes[index][i] = anonymous_plane(node->format.plane_fmt[i].sizeimage);
}

TEST_F(legacy, mapped_buffers_cannot_be_freed)
{
	struct node *node = self->node;

	EXPECT_FALSE(query_queue(node).capabilities & V4L2_BUF_CAP_SUPPORTS_ORPHANED_BUFS);
	ASSERT_EQ(3, reqbufs(node, 3));
	attach_memory(node, 1);
	EXPECT_EQ(-EBUSY, reqbufs(node, 4));
	EXPECT_EQ(-EBUSY, remove_bufs(node, 1, 2));
	EXPECT_OK(remove_bufs(node, 2, 1));

	/* Refused, a count of zero does not stop the stream either. */
	ASSERT_OK(streamon(node));
	EXPECT_EQ(-EBUSY, reqbufs(node, 0));
	ASSERT_OK(qbuf(node, 1));
	EXPECT_OK(dqbuf(node, NULL));

	node_release_planes(node);
	EXPECT_OK(reqbufs(node, 0));
	EXPECT_EQ(4, reqbufs(node, 4));
}

TEST_F(legacy, exported_buffers_cannot_be_freed)
{
	struct node *node = self->node;
	int fd;

	ASSERT_EQ(2, reqbufs(node, 2));
	fd = expbuf(node, 1, node->format.num_planes - 1, O_RDWR);
	EXPECT_EQ(-EBUSY, reqbufs(node, 0));
	EXPECT_EQ(-EBUSY, remove_bufs(node, 1, 1));
	ASSERT_OK(close(fd));
	EXPECT_OK(reqbufs(node, 0));
}

TEST_F(legacy, user_pointers_need_no_count)
{
	struct node *node = self->node;

	lend_user_memory(node, 0);
	lend_user_memory(node, 5);
	ASSERT_OK(reqbufs(node, 0));
	EXPECT_TRUE(transfers(node, 5));
	EXPECT_TRUE(transfers(node, 0));

	/* Now that there are buffers, the same call frees them. */
	ASSERT_OK(reqbufs(node, 0));
	EXPECT_EQ(0, query_queue(node).index);
}

TEST_F(legacy, choosing_user_pointers_does_not_take_the_queue)
{
	struct node *node = self->node;
	struct node *other = node_open_again(node, O_RDWR);

	lend_user_memory(node, 0);
	ASSERT_OK(reqbufs(node, 0));
	ASSERT_EQ(2, reqbufs(other, 2));
	EXPECT_EQ(-EBUSY, qbuf(node, 0));
	ASSERT_OK(reqbufs(other, 0));

	ASSERT_OK(reqbufs(node, 0));
	ASSERT_OK(prepare_buf(node, 0));
	EXPECT_EQ(-EBUSY, reqbufs(other, 2));
}

TEST(user_pointers_need_a_count_by_default)
{
	struct node *node = node_open(DEVICE_SINGLE, CAPTURE);

	lend_user_memory(node, 0);
	ASSERT_OK(reqbufs(node, 0));
	EXPECT_EQ(-EINVAL, qbuf(node, 0));
}

SUITE_MAIN(load_devices())
