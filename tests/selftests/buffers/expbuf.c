// SPDX-License-Identifier: GPL-2.0
/* Exporting buffers as dma-bufs. */
#include <linux/dma-buf.h>

#include "../lib/suite.h"

NODE_FIXTURE(export);
TWO_QUEUES(export, MMAP);

/* Maps a buffer through its dma-bufs instead of through the node. */
static void attach_exports(struct node *node, unsigned int index)
{
	for_each_plane(i, node)
		node->planes[index][i] = file_plane(expbuf(node, index, i, O_RDWR),
						    node->format.plane_fmt[i].sizeimage);
}

TEST_F(export, is_the_memory_of_the_buffer)
{
	struct dma_buf_sync start = { DMA_BUF_SYNC_START | DMA_BUF_SYNC_RW };
	struct dma_buf_sync end = { DMA_BUF_SYNC_END | DMA_BUF_SYNC_RW };
	struct node *node = self->node;

	ASSERT_EQ(2, reqbufs(node, 2));
	attach_exports(node, 1);
	EXPECT_TRUE(transfers(node, 1));

	for_each_plane(i, node) {
		struct plane *plane = &node->planes[1][i];

		EXPECT_EQ(round_to_pages(plane->length), lseek(plane->fd, 0, SEEK_END));
		EXPECT_OK(xioctl(plane->fd, DMA_BUF_IOCTL_SYNC, &start));
		EXPECT_OK(xioctl(plane->fd, DMA_BUF_IOCTL_SYNC, &end));
	}
}

TEST_F(export, maps_in_part)
{
	struct node *node = self->node;
	struct plane *whole = &node->planes[0][0];
	size_t page = getpagesize();
	uint8_t *part;
	int fd;

	allocate(node, 2);
	payload_prepare(node, 0);
	fd = expbuf(node, 0, 0, O_RDONLY);
	part = mmap(NULL, page, PROT_READ, MAP_SHARED, fd, page);
	ASSERT_NE(MAP_FAILED, part);
	EXPECT_OK(memcmp(whole->data + page, part, page));
	EXPECT_EQ(-EINVAL, try_mmap(fd, whole->length, PROT_READ, MAP_SHARED, page));
}

TEST_F(export, honours_its_flags)
{
	static const int modes[] = { O_RDONLY, O_WRONLY, O_RDWR };
	struct node *node = self->node;

	ASSERT_EQ(2, reqbufs(node, 2));
	for_each_item(mode, modes) {
		int plain = expbuf(node, 0, 0, *mode);
		int closing = expbuf(node, 0, 0, *mode | O_CLOEXEC);

		EXPECT_EQ(*mode, fcntl(plain, F_GETFL) & O_ACCMODE);
		EXPECT_EQ(*mode, fcntl(closing, F_GETFL) & O_ACCMODE);
		EXPECT_EQ(0, fcntl(plain, F_GETFD));
		EXPECT_EQ(FD_CLOEXEC, fcntl(closing, F_GETFD));
		EXPECT_EQ(*mode == O_RDWR ? 0 : -EACCES,
			  try_mmap(plain, 1, PROT_READ | PROT_WRITE, MAP_SHARED, 0));
	}
}

TEST_F(export, refuses_wrong_arguments)
{
	struct node *node = self->node;

	ASSERT_EQ(2, reqbufs(node, 2));
	EXPECT_EQ(-EINVAL, expbuf(node, 0, 0, O_RDWR | O_NONBLOCK));
	EXPECT_EQ(-EINVAL, expbuf(node, 0, 0, O_ACCMODE));
	EXPECT_EQ(-EINVAL, expbuf(node, 0, node->format.num_planes, O_RDWR));
	EXPECT_EQ(-EINVAL, expbuf(node, 0, UINT_MAX, O_RDWR));

	node->memory = V4L2_MEMORY_USERPTR;
	allocate(node, 2);
	ASSERT_OK(qbuf(node, 0));
	EXPECT_EQ(-EINVAL, expbuf(node, 0, 0, O_RDWR));

	node->memory = V4L2_MEMORY_DMABUF;
	allocate(node, 2);
	ASSERT_OK(qbuf(node, 0));
	EXPECT_EQ(-EINVAL, expbuf(node, 0, 0, O_RDWR));
}

TEST_F(export, outlives_queue_and_file)
{
	struct node *node = self->node;
	struct node *next = node_open_again(node, O_RDWR);
	size_t length = node->format.plane_fmt[0].sizeimage;
	int fd;

	allocate(node, 2);
	memset(node->planes[0][0].data, 0x5a, length);
	fd = expbuf(node, 0, 0, O_RDWR);
	ASSERT_OK(reqbufs(node, 0));
	node_close(node);

	allocate(next, 2);
	EXPECT_TRUE(transfers(next, 0));
	EXPECT_TRUE(is_filled(file_plane(fd, length).data, length, 0x5a));
}

TEST(vivid_captures_into_an_export)
{
	struct node *vivid = node_open_named("vivid-000-vid-cap", O_RDWR);
	struct node *node = node_open(DEVICE_SINGLE, OUTPUT);

	ASSERT_OK(set_control(vivid, CID_TEXT_MODE, TEXT_NONE));
	ASSERT_OK(set_format(vivid, V4L2_PIX_FMT_YUYV, 320, 180));
	ASSERT_OK(set_format(node, V4L2_PIX_FMT_YUYV, 320, 180));
	allocate(node, 2);

	vivid->memory = V4L2_MEMORY_DMABUF;
	ASSERT_LE(2, reqbufs(vivid, 2));
	for (int index = 0; index < 2; index++) {
		vivid->planes[index][0] = node->planes[index][0];
		vivid->planes[index][0].fd = expbuf(node, index, 0, O_RDWR);
		ASSERT_OK(qbuf(vivid, index));
	}
	ASSERT_OK(streamon(vivid));
	ASSERT_OK(dqbuf(vivid, NULL));

	/* This also holds the library's colours against those of another driver. */
	EXPECT_TRUE(shows_bars(picture_in(vivid, 0)));

	ASSERT_OK(qbuf(node, 0));
	ASSERT_OK(streamon(node));
	ASSERT_OK(dqbuf(node, NULL));
	EXPECT_TRUE(payload_arrived(node, 0));
}

SUITE_MAIN(load_devices(), load_vivid())
