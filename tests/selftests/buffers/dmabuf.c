// SPDX-License-Identifier: GPL-2.0
/* Importing dma-bufs. */
#include "../lib/suite.h"

/* The exporter is closed at once, so the dma-buf has to stand alone. */
static struct plane export_from(struct node *exporter, size_t length)
{
	int fd;

	must(reqbufs(exporter, 2) >= 2);
	fd = expbuf(exporter, 0, 0, O_RDWR);
	node_close(exporter);
	return file_plane(fd, length);
}

static struct plane vivid_plane(size_t length)
{
	return export_from(node_open_named("vivid-000-vid-cap", O_RDWR), length);
}

static struct plane rvivid_plane(size_t length)
{
	return export_from(node_open(DEVICE_ROOMY, CAPTURE), length);
}

NODE_FIXTURE(import, struct plane (*make)(size_t length););
VARIANT(import, capture_udmabuf, ON(MULTI, CAPTURE, DMABUF), udmabuf_plane);
VARIANT(import, capture_dma_heap, ON(SINGLE, CAPTURE, DMABUF), dma_heap_plane);
VARIANT(import, capture_vivid, ON(SINGLE, CAPTURE, DMABUF), vivid_plane);
VARIANT(import, capture_rvivid, ON(MULTI, CAPTURE, DMABUF), rvivid_plane);
VARIANT(import, output_udmabuf, ON(SINGLE, OUTPUT, DMABUF), udmabuf_plane);
VARIANT(import, output_dma_heap, ON(MULTI, OUTPUT, DMABUF), dma_heap_plane);
VARIANT(import, output_vivid, ON(MULTI, OUTPUT, DMABUF), vivid_plane);
VARIANT(import, output_rvivid, ON(SINGLE, OUTPUT, DMABUF), rvivid_plane);

TEST_F(import, carries_frames)
{
	struct node *node = self->node;

	ASSERT_EQ(2, reqbufs(node, 2));
	/* The second dma-buf gets the slot and the descriptor number of the first. */
	for (int round = 0; round < 2; round++) {
		node_release_planes(node);
		for_each_plane(i, node)
			node->planes[0][i] = variant->make(node->format.plane_fmt[i].sizeimage);
		EXPECT_TRUE(transfers(node, 0));
		EXPECT_TRUE(transfers(node, 0));
	}
}

/* Counts the dma-buf core's attachments to rvivid's devices. */
static int attachments(void)
{
	static char text[1 << 16];
	int count = 0;

	must(read_text("/sys/kernel/debug/dma_buf/bufinfo", text, sizeof(text)) > 0);
	for (const char *at = text; (at = strstr(at, "\n\trvivid-")); at++)
		count++;
	return count;
}

TEST_F(import, is_attached_once_while_queued)
{
	struct node *node = self->node;

	ASSERT_EQ(2, reqbufs(node, 2));
	for_each_plane(i, node) {
		node->planes[0][i] = variant->make(node->format.plane_fmt[i].sizeimage);
		node->planes[1][i] = node->planes[0][i];
	}

	for (int index = 0; index < 2; index++) {
		ASSERT_OK(qbuf(node, index));
		EXPECT_EQ(node->format.num_planes, attachments());
	}
	ASSERT_OK(streamon(node));
	ASSERT_OK(dqbuf(node, NULL));
	EXPECT_EQ(node->format.num_planes, attachments());
	ASSERT_OK(dqbuf(node, NULL));
	EXPECT_EQ(0, attachments());
}

NODE_FIXTURE(dmabuf);
TWO_QUEUES(dmabuf, DMABUF);

static struct plane *last_plane(struct node *node)
{
	return &node->planes[0][node->format.num_planes - 1];
}

static long long references(int fd)
{
	char path[64];

	snprintf(path, sizeof(path), "/proc/self/fdinfo/%d", fd);
	return read_number(path, "count:");
}

TEST_F(dmabuf, length_zero_is_the_whole_dmabuf)
{
	struct node *node = self->node;
	struct buffer buffer;

	allocate(node, 2);
	buffer = buffer_for(node, 0);
	for_each_plane(i, node)
		buffer.planes[i].length = 0;
	ASSERT_OK(buffer_ioctl(node, VIDIOC_QBUF, &buffer));
	for_each_plane(i, node)
		EXPECT_EQ(round_to_pages(node->planes[0][i].length), buffer.planes[i].length);
}

TEST_F(dmabuf, closed_while_queued)
{
	struct node *node = self->node;

	allocate(node, 2);
	payload_prepare(node, 0);
	ASSERT_OK(qbuf(node, 0));
	for_each_plane(i, node)
		ASSERT_OK(close(node->planes[0][i].fd));
	ASSERT_OK(streamon(node));
	ASSERT_OK(dqbuf(node, NULL));
	EXPECT_TRUE(payload_arrived(node, 0));
}

TEST_F(dmabuf, read_only_descriptor)
{
	struct node *exporter = node_open(DEVICE_ROOMY, CAPTURE);
	struct node *node = self->node;

	allocate(exporter, 2);
	ASSERT_EQ(2, reqbufs(node, 2));
	for_each_plane(i, node) {
		node->planes[0][i] = exporter->planes[i][0];
		node->planes[0][i].fd = expbuf(exporter, i, 0, O_RDONLY);
	}
	EXPECT_TRUE(transfers(node, 0));
}

TEST_F(dmabuf, refuses_bad_descriptors_and_lengths)
{
	struct node *node = self->node;
	size_t length = node->format.plane_fmt[node->format.num_planes - 1].sizeimage;
	int fitting = udmabuf_plane(length).fd, small = udmabuf_plane(1).fd;
	const struct plane bad[] = {
		{ .fd = -1, .length = length },
		{ .fd = 999, .length = length },
		{ .fd = node->fd, .length = length },
		{ .fd = memfd_plane(length).fd, .length = length },
		{ .fd = small, .length = 0 },
		{ .fd = small, .length = length },
		{ .fd = fitting, .length = length - 1 },
		{ .fd = fitting, .length = round_to_pages(length) + 1 },
	};
	long long before = references(fitting);
	struct plane good;

	allocate(node, 2);
	good = *last_plane(node);
	for_each_item(plane, bad) {
		*last_plane(node) = *plane;
		EXPECT_EQ(-EINVAL, qbuf(node, 0))
			TH_LOG("case %td", plane - bad);
		ASSERT_EQ(0, buffer_state(node, 0));
	}
	EXPECT_EQ(before, references(fitting));
	*last_plane(node) = good;
	EXPECT_TRUE(transfers(node, 0));
}

TEST_F(dmabuf, is_held_while_the_driver_has_the_buffer)
{
	struct node *node = self->node;
	long long idle;
	int fd;

	allocate(node, 2);
	fd = last_plane(node)->fd;
	idle = references(fd);

	ASSERT_OK(qbuf(node, 0));
	EXPECT_LT(idle, references(fd));
	ASSERT_OK(streamon(node));
	wait_until_done(node, 0);
	EXPECT_LT(idle, references(fd));
	ASSERT_OK(dqbuf(node, NULL));
	EXPECT_EQ(idle, references(fd));

	ASSERT_OK(qbuf(node, 0));
	ASSERT_OK(streamoff(node));
	EXPECT_EQ(idle, references(fd));

	ASSERT_OK(qbuf(node, 0));
	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_EQ(idle, references(fd));

	ASSERT_OK(qbuf(node, 0));
	node_close_file(node);
	EXPECT_EQ(idle, references(fd));
}

SUITE_MAIN(load_devices(), load_vivid())
