// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <string.h>

#include "../lib/system.h"
#include "vbi_nodes.h"

struct node *open_vbi(enum signals_device device, enum direction direction, v4l2_std_id standard)
{
	struct node *node = open_unpaced(device, direction == OUTPUT ? "vbi-out" : "vbi-cap");

	must(!select_connector(node, direction == OUTPUT ? OUT_SVIDEO : IN_SVIDEO));
	must(!set_standard(node, standard));
	make_raw(node);
	return node;
}

static struct v4l2_format switch_type(struct node *node, struct v4l2_format format)
{
	if (node->planes[0][0].data)
		release_queue(node);
	must(!xioctl(node->fd, VIDIOC_S_FMT, &format));
	node->type = format.type;
	node->format = from_v4l2_format(&format);
	return format;
}

struct v4l2_vbi_format make_raw(struct node *node)
{
	return switch_type(node, (struct v4l2_format){
		is_output(node) ? V4L2_BUF_TYPE_VBI_OUTPUT : V4L2_BUF_TYPE_VBI_CAPTURE,
	}).fmt.vbi;
}

struct v4l2_sliced_vbi_format make_sliced(struct node *node,
					  struct v4l2_sliced_vbi_format requested)
{
	return switch_type(node, (struct v4l2_format){
		is_output(node) ? V4L2_BUF_TYPE_SLICED_VBI_OUTPUT : V4L2_BUF_TYPE_SLICED_VBI_CAPTURE,
		.fmt.sliced = requested,
	}).fmt.sliced;
}

struct packets receive_packets(struct node *node)
{
	const struct v4l2_sliced_vbi_data *packet = (void *)payload_of(node);
	uint32_t bytes = step(node).planes[0].bytesused;
	struct packets packets = {};

	/* Even a frame without data has a packet. */
	must(bytes && bytes % sizeof(*packet) == 0 && bytes <= sizeof(packets.at));
	for (; bytes; bytes -= sizeof(*packet), packet++)
		if (packet->id)
			packets.at[packets.count++] = *packet;
	return packets;
}

struct buffer pack(struct node *node, const struct packets *packets)
{
	struct buffer buffer = first_buffer(node);

	buffer.planes[0].bytesused = packets->count * sizeof(packets->at[0]);
	memcpy(payload_of(node), packets->at, buffer.planes[0].bytesused);
	return buffer;
}

bool same_packets(const struct packets *expected, const struct packets *seen)
{
	for (int i = 0; i < expected->count || i < seen->count; i++) {
		const struct v4l2_sliced_vbi_data *a = &expected->at[i], *b = &seen->at[i];

		if (a->id != b->id || a->field != b->field || a->line != b->line ||
		    memcmp(a->data, b->data, a->id == TELETEXT ? TELETEXT_BYTES : 2)) {
			fprintf(stderr, "# packet %d: %#x at %u/%u is not the %#x at %u/%u\n", i,
				b->id, b->field, b->line, a->id, a->field, a->line);
			return false;
		}
	}
	return true;
}
