/* SPDX-License-Identifier: GPL-2.0 */
/* The formats and payloads of the VBI nodes. */
#ifndef RVIVID_SIGNALS_VBI_NODES_H
#define RVIVID_SIGNALS_VBI_NODES_H

#include "devices.h"

#define SAMPLES_PER_LINE	1440
#define MAX_PACKETS		36
#define TELETEXT_BYTES		42

#define CAPTION		V4L2_SLICED_CAPTION_525
#define TELETEXT	V4L2_SLICED_TELETEXT_B
#define WSS		V4L2_SLICED_WSS_625
#define EVERY_SERVICE	(CAPTION | TELETEXT | WSS)

struct packets {
	int count;
	struct v4l2_sliced_vbi_data at[MAX_PACKETS];
};

/* Opens a VBI node on the S-Video connector. */
struct node *open_vbi(enum signals_device device, enum direction direction, v4l2_std_id standard);

/* These free the buffers, switch the node's type, and return the format that is granted. */
struct v4l2_vbi_format make_raw(struct node *node);
struct v4l2_sliced_vbi_format make_sliced(struct node *node,
					  struct v4l2_sliced_vbi_format requested);
#define SERVICES(set)	((struct v4l2_sliced_vbi_format){ .service_set = (set) })

/* Captures a sliced frame, and leaves out its empty packets. */
struct packets receive_packets(struct node *node);
/* Puts packets in buffer 0, and describes it. */
struct buffer pack(struct node *node, const struct packets *packets);
/* Logs the first difference. */
bool same_packets(const struct packets *expected, const struct packets *seen);

#endif
