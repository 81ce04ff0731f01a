// SPDX-License-Identifier: GPL-2.0
/* Built as a 32-bit program twice, as the size of time_t changes the ioctl structures. */
#include <linux/media.h>

#include "../lib/suite.h"

_Static_assert(sizeof(long) == 4 && sizeof(time_t) * CHAR_BIT == TIME_BITS, "wrong ABI");

NODE_FIXTURE(compat);
EVERY_QUEUE(compat, MMAP);
TWO_QUEUES(compat, USERPTR);
TWO_QUEUES(compat, DMABUF);

TEST_F(compat, streams)
{
	struct node *node = self->node;
	int64_t before = now_ns() - NS_PER_US;
	struct buffer given, buffer;

	allocate(node, 2);
	ASSERT_EQ(1, create_bufs(node, 1));
	attach_memory(node, 2);
	ASSERT_OK(remove_bufs(node, 1, 1));
	ASSERT_TRUE(transfers(node, 0));

	payload_prepare(node, 2);
	given = buffer_for(node, 2);
	ASSERT_OK(buffer_ioctl(node, VIDIOC_PREPARE_BUF, &given));
	ASSERT_OK(qbuf(node, 2));
	ASSERT_OK(dqbuf(node, &buffer));
	EXPECT_TRUE(payload_arrived(node, 2));

	EXPECT_EQ(2, buffer.v4l2.index);
	EXPECT_LT(0, buffer.v4l2.sequence);
	EXPECT_LT(before, timeval_ns(buffer.v4l2.timestamp));
	EXPECT_GE(now_ns(), timeval_ns(buffer.v4l2.timestamp));
	for_each_plane(i, node) {
		EXPECT_EQ(node->format.plane_fmt[i].sizeimage, buffer.planes[i].bytesused);
		EXPECT_EQ(given.planes[i].m.userptr, buffer.planes[i].m.userptr);
	}
}

TEST(exports_and_reads)
{
	struct node *node = node_open(DEVICE_SINGLE, CAPTURE);
	struct plane *plane = &node->planes[0][0];
	int size = node->format.plane_fmt[0].sizeimage;

	ASSERT_EQ(2, reqbufs(node, 2));
	*plane = file_plane(expbuf(node, 0, 0, O_RDWR), size);
	EXPECT_TRUE(transfers(node, 0));
	ASSERT_OK(reqbufs(node, 0));

	payload_prepare(node, 0);
	ASSERT_EQ(size, read(node->fd, plane->data, size));
	EXPECT_TRUE(payload_arrived(node, 0));
}

TEST(dequeues_an_event)
{
	struct v4l2_event_subscription subscription = {
		V4L2_EVENT_CTRL, V4L2_CID_CONTRAST, V4L2_EVENT_SUB_FL_SEND_INITIAL,
	};
	struct node *node = node_open(DEVICE_SINGLE, CAPTURE);
	int64_t before = now_ns(), time;
	struct v4l2_event event;

	ASSERT_OK(xioctl(node->fd, VIDIOC_SUBSCRIBE_EVENT, &subscription));
	ASSERT_OK(xioctl(node->fd, VIDIOC_DQEVENT, &event));
	EXPECT_EQ(V4L2_CID_CONTRAST, event.id);
	EXPECT_EQ(128, event.u.ctrl.value);

	time = event.timestamp.tv_sec * NS_PER_S + event.timestamp.tv_nsec;
	EXPECT_LE(before, time);
	EXPECT_GE(now_ns(), time);
}

/* The upper half of a pointer's place is not the program's, but that of a 64-bit value is. */
TEST(passes_controls_of_each_width)
{
	enum { INTEGER64 = 0x0098f903, STRING = 0x0098f905 };
	struct node *node = node_open(DEVICE_SINGLE, CAPTURE);
	char sent[] = "abc", got[5] = "";
	struct v4l2_ext_control items[] = {
		{ .id = INTEGER64, .value64 = 0x123456789a },
		{ .id = STRING, .size = sizeof(sent), .value64 = -1 },
	};
	struct v4l2_ext_controls list = { .count = ARRAY_SIZE(items), .controls = items };

	items[1].string = sent;
	ASSERT_OK(xioctl(node->fd, VIDIOC_S_EXT_CTRLS, &list));
	items[0].value64 = 0;
	items[1].string = got;
	ASSERT_OK(xioctl(node->fd, VIDIOC_G_EXT_CTRLS, &list));

	EXPECT_EQ(0x123456789a, items[0].value64);
	EXPECT_STREQ("abc", got);
	EXPECT_TRUE(items[1].string == got && list.controls == items);
}

TEST(lists_the_pads_of_an_entity)
{
	struct media_pad_desc *pads = mmap(NULL, 1, PROT_READ | PROT_WRITE,
					   MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
	struct media_links_enum links = { .entity = MEDIA_ENT_ID_FLAG_NEXT, .pads = pads };

	ASSERT_OK(xioctl(open("/dev/media0", O_RDWR), MEDIA_IOC_ENUM_LINKS, &links));
	EXPECT_EQ(MEDIA_PAD_FL_SINK, pads->flags);
}

SUITE_MAIN(load_devices())
