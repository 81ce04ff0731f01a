// SPDX-License-Identifier: GPL-2.0
/* Mapping buffers, and what becomes of a mapping when its buffer goes. */
#include "../lib/suite.h"

#define READ_WRITE	(PROT_READ | PROT_WRITE)

NODE_FIXTURE(mapping);
TWO_QUEUES(mapping, MMAP);

static bool is_mapped(const struct node *node, unsigned int index)
{
	return querybuf(node, index).v4l2.flags & V4L2_BUF_FLAG_MAPPED;
}

TEST_F(mapping, planes_do_not_overlap)
{
	struct node *node = self->node;

	allocate(node, 4);
	for (int index = 0; index < 4; index++)
		for_each_plane(i, node)
			memset(node->planes[index][i].data, 1 + index * MAX_PLANES + i,
			       node->planes[index][i].length);

	/* New mappings of the same offsets show the same memory. */
	for (int index = 0; index < 4; index++) {
		attach_memory(node, index);
		for_each_plane(i, node)
			EXPECT_TRUE(is_filled(node->planes[index][i].data,
					      node->planes[index][i].length,
					      1 + index * MAX_PLANES + i));
	}
}

TEST_F(mapping, flag_follows_the_mappings)
{
	struct node *node = self->node;
	struct node *other = node_open_again(node, O_RDWR);

	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_FALSE(is_mapped(node, 0));
	attach_memory(node, 0);
	attach_memory(other, 0);
	EXPECT_TRUE(is_mapped(node, 0));
	EXPECT_FALSE(is_mapped(node, 1));

	node_release_planes(node);
	EXPECT_TRUE(is_mapped(node, 0));
	node_release_planes(other);
	EXPECT_FALSE(is_mapped(node, 0));
}

TEST_F(mapping, flag_survives_splitting_and_forking)
{
	struct node *node = self->node;
	struct plane *plane = &node->planes[0][0];
	size_t page = getpagesize();
	pid_t child;

	allocate(node, 2);
	for (int i = 1; i < node->format.num_planes; i++)
		plane_unmap(&node->planes[0][i]);

	child = fork();
	if (!child)
		_exit(0);
	ASSERT_EQ(child, waitpid(child, NULL, 0));
	EXPECT_TRUE(is_mapped(node, 0));

	ASSERT_OK(munmap(plane->data + page, page));
	ASSERT_OK(munmap(plane->data, page));
	EXPECT_TRUE(is_mapped(node, 0));
	plane_unmap(plane);
	EXPECT_FALSE(is_mapped(node, 0));
}

TEST_F(mapping, refuses_wrong_arguments)
{
	struct node *node = self->node;
	int needed = is_output(node) ? PROT_WRITE : PROT_READ;
	size_t page = getpagesize(), length;
	off_t offset;

	EXPECT_EQ(-EINVAL, try_mmap(node->fd, page, READ_WRITE, MAP_SHARED, 0));
	ASSERT_EQ(2, reqbufs(node, 2));
	length = querybuf(node, 1).planes[0].length;
	offset = querybuf(node, 1).planes[0].m.mem_offset;

	EXPECT_OK(try_mmap(node->fd, length, needed, MAP_SHARED, offset));
	EXPECT_OK(try_mmap(node->fd, page, needed, MAP_SHARED, offset));
	EXPECT_EQ(-EINVAL, try_mmap(node->fd, length, READ_WRITE, MAP_PRIVATE, offset));
	EXPECT_EQ(-EINVAL, try_mmap(node->fd, length, READ_WRITE & ~needed, MAP_SHARED, offset));
	EXPECT_EQ(-EINVAL, try_mmap(node->fd, length + page, needed, MAP_SHARED, offset));
	EXPECT_EQ(-EINVAL, try_mmap(node->fd, page, needed, MAP_SHARED, 0x7ffff000));
	EXPECT_EQ(-EINVAL, try_mmap(node->fd, page, needed, MAP_SHARED, offset + (1LL << 32)));
	EXPECT_FALSE(is_mapped(node, 1));
}

TEST_F(mapping, cannot_grow)
{
	struct plane *plane = &self->node->planes[0][0];

	allocate(self->node, 2);
	EXPECT_EQ(MAP_FAILED,
		  mremap(plane->data, plane->length, 2 * plane->length, MREMAP_MAYMOVE));
}

TEST_F(mapping, needs_device_memory)
{
	struct node *node = self->node;

	node->memory = V4L2_MEMORY_USERPTR;
	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_EQ(-EINVAL, try_mmap(node->fd, getpagesize(), READ_WRITE, MAP_SHARED, 0));
}

enum way_to_free { BY_REQBUFS_ZERO, BY_REALLOCATION, BY_REMOVE_BUFS };

NODE_FIXTURE(orphan, enum way_to_free way;);
VARIANT(orphan, reqbufs_zero, ON(SINGLE, CAPTURE, MMAP), BY_REQBUFS_ZERO);
VARIANT(orphan, reallocation, ON(MULTI, CAPTURE, MMAP), BY_REALLOCATION);
VARIANT(orphan, remove_bufs, ON(MULTI, OUTPUT, MMAP), BY_REMOVE_BUFS);

TEST_F(orphan, keeps_its_memory_to_itself)
{
	struct node *node = self->node;
	struct plane orphan;

	allocate(node, 2);
	orphan = node->planes[0][0];
	node->planes[0][0].data = NULL;
	memset(orphan.data, 0x5a, orphan.length);

	if (variant->way == BY_REQBUFS_ZERO)
		ASSERT_OK(reqbufs(node, 0));
	if (variant->way == BY_REMOVE_BUFS)
		ASSERT_OK(remove_bufs(node, 0, 2));
	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_FALSE(is_mapped(node, 0));

	attach_memory(node, 0);
	EXPECT_TRUE(transfers(node, 0));
	EXPECT_TRUE(is_filled(orphan.data, orphan.length, 0x5a));

	/* The new buffer has the same index and offset, but is another buffer. */
	plane_unmap(&orphan);
	EXPECT_TRUE(is_mapped(node, 0));
}

TEST_F(mapping, outlives_the_descriptor)
{
	struct node *node = self->node;
	struct node *observer = node_open_again(node, O_RDWR);

	allocate(node, 2);
	ASSERT_TRUE(transfers(node, 0));
	node_close_file(node);
	observer->planes[0][0] = node->planes[0][0];
	observer->planes[0][1] = node->planes[0][1];
	EXPECT_TRUE(payload_arrived(observer, 0));

	/* A mapping keeps its file open, and with it the queue. */
	node_release_planes(node);
	EXPECT_EQ(0, query_queue(observer).index);
}

SUITE_MAIN(load_devices())
