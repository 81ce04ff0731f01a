// SPDX-License-Identifier: GPL-2.0
/* User pointers: which memory works, which does not, and how long it is held. */
#include "../lib/suite.h"

#define GUARD		0xa5
#define GUARD_SIZE	64

NODE_FIXTURE(userptr);
EVERY_QUEUE(userptr, USERPTR);

static void lend(struct node *node, unsigned int index, struct plane (*make)(size_t length))
{
	for_each_plane(i, node)
		node->planes[index][i] = make(node->format.plane_fmt[i].sizeimage);
}

/* Starts on an odd address, with guard bytes on both sides. */
static struct plane unaligned_plane(size_t length)
{
	size_t lead = getpagesize() - 3;
	struct plane whole = anonymous_plane(lead + length + GUARD_SIZE);

	memset(whole.data, GUARD, whole.length);
	return (struct plane){ .data = whole.data + lead, .length = length, .fd = -1 };
}

static struct plane heap_plane(size_t length)
{
	return (struct plane){ .data = malloc(length), .length = length, .fd = -1 };
}

TEST_F(userptr, unaligned)
{
	struct node *node = self->node;

	ASSERT_EQ(2, reqbufs(node, 2));
	lend(node, 0, unaligned_plane);
	EXPECT_TRUE(transfers(node, 0));
	for_each_plane(i, node) {
		struct plane *plane = &node->planes[0][i];

		EXPECT_TRUE(is_filled(plane->data - GUARD_SIZE, GUARD_SIZE, GUARD));
		EXPECT_TRUE(is_filled(plane->data + plane->length, GUARD_SIZE, GUARD));
	}
}

TEST_F(userptr, heap_and_memfd)
{
	struct node *node = self->node;

	ASSERT_EQ(2, reqbufs(node, 2));
	lend(node, 0, heap_plane);
	lend(node, 1, memfd_plane);
	EXPECT_TRUE(transfers(node, 0));
	EXPECT_TRUE(transfers(node, 1));
}

TEST_F(userptr, mapping_of_another_device)
{
	struct node *lenders[] = {
		node_open(DEVICE_ROOMY, CAPTURE),
		node_open_named("vivid-000-vid-cap", O_RDWR),
	};
	struct node *node = self->node;

	ASSERT_EQ(2, reqbufs(node, 2));
	for_each_item(lender, lenders) {
		allocate(*lender, 2);
		for_each_plane(i, node)
			node->planes[0][i] = (*lender)->planes[i][0];
		EXPECT_TRUE(transfers(node, 0));
	}
}

TEST_F(userptr, same_address_with_new_memory)
{
	struct node *node = self->node;
	struct plane *plane = &node->planes[0][0];

	allocate(node, 2);
	ASSERT_TRUE(transfers(node, 0));
	ASSERT_EQ((void *)plane->data, mmap(plane->data, plane->length, PROT_READ | PROT_WRITE,
					    MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0));
	EXPECT_TRUE(transfers(node, 0));
}

TEST_F(userptr, unmapped_while_queued)
{
	struct node *node = self->node;

	ASSERT_EQ(2, reqbufs(node, 2));
	lend(node, 0, memfd_plane);
	payload_prepare(node, 0);
	ASSERT_OK(qbuf(node, 0));
	for_each_plane(i, node)
		plane_unmap(&node->planes[0][i]);

	ASSERT_OK(streamon(node));
	ASSERT_OK(dqbuf(node, NULL));
	for_each_plane(i, node)
		node->planes[0][i] = file_plane(node->planes[0][i].fd, node->planes[0][i].length);
	EXPECT_TRUE(payload_arrived(node, 0));
}

TEST_F(userptr, refuses_bad_memory)
{
	struct node *node = self->node;
	struct plane *last = &node->planes[0][node->format.num_planes - 1];
	size_t length = node->format.plane_fmt[node->format.num_planes - 1].sizeimage;
	struct plane good, forbidden = anonymous_plane(length), holed = anonymous_plane(length);
	const struct plane bad[] = {
		{ NULL, length },
		{ (void *)-4096L, length },
		{ (void *)0xffff888000000000, length },
		{ holed.data, 0 },
		{ forbidden.data, length },
		{ holed.data, length },
		{ anonymous_plane(length).data, length - 1 },
	};

	allocate(node, 2);
	ASSERT_OK(mprotect(forbidden.data, length, PROT_NONE));
	ASSERT_OK(munmap(holed.data + getpagesize(), getpagesize()));

	good = *last;
	for_each_item(plane, bad) {
		*last = *plane;
		EXPECT_EQ(-EINVAL, prepare_buf(node, 0))
			TH_LOG("case %td", plane - bad);
		EXPECT_EQ(-EINVAL, qbuf(node, 0))
			TH_LOG("case %td", plane - bad);
		ASSERT_EQ(0, buffer_state(node, 0));
	}
	*last = good;
	EXPECT_TRUE(transfers(node, 0));
}

TEST_F(userptr, read_only_memory_is_for_output)
{
	struct node *node = self->node;
	struct plane *plane = &node->planes[0][0];

	allocate(node, 2);
	payload_prepare(node, 0);
	ASSERT_OK(mprotect(plane->data, plane->length, PROT_READ));
	ASSERT_EQ(is_output(node) ? 0 : -EINVAL, qbuf(node, 0));
	if (is_output(node)) {
		ASSERT_OK(streamon(node));
		ASSERT_OK(dqbuf(node, NULL));
		EXPECT_TRUE(payload_arrived(node, 0));
	}
}

/* A memfd cannot be sealed against writing while one of its pages is pinned. */
FIXTURE(pin) {
	struct node *node;
	struct plane *plane;
};

FIXTURE_VARIANT(pin) {
	struct queue_choice on;
};

TWO_QUEUES(pin, USERPTR);

static int seal(const struct plane *plane)
{
	return checked(fcntl(plane->fd, F_ADD_SEALS, F_SEAL_WRITE));
}

FIXTURE_SETUP(pin)
{
	struct node *node = open_choice(variant->on);

	self->node = node;
	self->plane = &node->planes[0][node->format.num_planes - 1];
	ASSERT_EQ(2, reqbufs(node, 2));
	lend(node, 0, memfd_plane);
	ASSERT_OK(qbuf(node, 0));
	/* A writable mapping would prevent the seal too. */
	plane_unmap(self->plane);
}

FIXTURE_TEARDOWN(pin)
{
}

TEST_F(pin, lasts_until_dqbuf)
{
	EXPECT_EQ(-EBUSY, seal(self->plane));
	ASSERT_OK(streamon(self->node));
	wait_until_done(self->node, 0);
	EXPECT_EQ(-EBUSY, seal(self->plane));
	ASSERT_OK(dqbuf(self->node, NULL));
	EXPECT_OK(seal(self->plane));
}

TEST_F(pin, ends_at_streamoff)
{
	ASSERT_OK(streamon(self->node));
	ASSERT_OK(streamoff(self->node));
	EXPECT_OK(seal(self->plane));
}

TEST_F(pin, ends_at_reqbufs)
{
	ASSERT_EQ(2, reqbufs(self->node, 2));
	EXPECT_OK(seal(self->plane));
}

TEST_F(pin, ends_at_close)
{
	ASSERT_OK(streamon(self->node));
	node_close_file(self->node);
	EXPECT_OK(seal(self->plane));
}

SUITE_MAIN(load_devices(), load_vivid())
