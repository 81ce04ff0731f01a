// SPDX-License-Identifier: GPL-2.0
/* An actor's moves with settings, descriptors, processes and the device's other files. */
#include <fcntl.h>
#include <linux/fb.h>
#include <linux/media.h>
#include <signal.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "../lib/system.h"
#include "form.h"
#include "moves.h"

#define MOVES_OF_A_CHILD	8

static void send_call(struct hand *hand, const struct call *call, uint32_t choice)
{
	fill_argument(call, (struct call_site){ hand->target, hand->queue, choice },
		      &hand->argument);
	spoil_sometimes(&hand->argument, _IOC_SIZE(call->request));
	aim_argument(call->request, &hand->argument);
	scored(hand, xioctl(hand->queue->fd, call->request, one_in(64) ? NULL : &hand->argument));
}

static void any_ioctl(struct hand *hand)
{
	send_call(hand, &calls[random_below(call_count)], random_below(one_in(2) ? 4 : 128));
}

static void set_any_control(struct hand *hand)
{
	send_call(hand, find_call(VIDIOC_S_EXT_CTRLS), random_below(1024));
}

static void step(struct hand *hand)
{
	scored(hand, set_control(hand->queue, CID_STEP, 0));
}

static void dequeue_event(struct hand *hand)
{
	scored(hand, xioctl(hand->queue->fd, VIDIOC_DQEVENT, &hand->argument));
}

static void change_blocking(struct hand *hand)
{
	scored(hand, checked(fcntl(hand->queue->fd, F_SETFL, one_in(4) ? 0 : O_NONBLOCK)));
}

static void open_again(struct hand *hand)
{
	put_in_slot(hand, checked(open(hand->part->node_path, O_RDWR | O_NONBLOCK)), hand->queue->fd);
}

static void duplicate(struct hand *hand)
{
	int shared = hand->part->target->fd;

	put_in_slot(hand, checked(dup(shared < 0 ? hand->queue->fd : shared)), hand->queue->fd);
}

static void close_any(struct hand *hand)
{
	int slot = SLOT_NODES + random_below(SLOT_SPARE_DMABUF - SLOT_NODES);

	scored(hand, checked(close(slot)));
	if (slot < SLOT_REQUESTS)
		open_again(hand);
}

static void fork_child(struct hand *hand)
{
	static bool is_child;

	if (is_child || scored(hand, checked(fork())))
		return;
	is_child = true;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (int i = 0; i < MOVES_OF_A_CHILD; i++)
		make_random_move(hand);
	_exit(0);
}

static void use_media(struct hand *hand)
{
	struct media_v2_topology topology = {
		.num_entities = LENT_SIZE / sizeof(struct media_v2_entity),
		.ptr_entities = one_in(2) ? 0 : (uintptr_t)area_of(hand->queue, hand->index, 0),
	};

	if (scored(hand, xioctl(SLOT_MEDIA, MEDIA_IOC_G_TOPOLOGY, &topology)) || one_in(4))
		put_in_slot(hand, checked(open(hand->play->media_path, O_RDWR)), SLOT_MEDIA);
}

static void write_script(struct hand *hand)
{
	static const char * const rules[] = {
		"drop", "error", "short 5", "stall 3", "dead", "source-change", "nonsense", "unplug",
	};
	unsigned int rule = random_below(ARRAY_SIZE(rules) - !hand->play->may_unplug);
	char script[32] = "\n";

	if (one_in(2))
		snprintf(script, sizeof(script), "%u %s", random_below(8), rules[rule]);
	scored(hand, write_text(hand->part->script_path, script));
}

static void read_state(struct hand *hand)
{
	scored(hand, read_text(hand->part->state_path, (char *)hand->argument.payload, 4096));
}

static void use_screen(struct hand *hand)
{
	struct fb_var_screeninfo mode = {
		.xres = 16 + random_below(32),
		.yres = 16 + random_below(32),
		.bits_per_pixel = one_in(2) ? 16 : 32,
	};
	char *bytes = (char *)hand->argument.payload;

	if (!hand->play->screen_path[0])
		return;
	if (scored(hand, xioctl(SLOT_SCREEN, FBIOPUT_VSCREENINFO, &mode)))
		put_in_slot(hand, checked(open(hand->play->screen_path, O_RDWR)), SLOT_SCREEN);

	scored(hand, checked(pwrite(SLOT_SCREEN, bytes, 256, random_below(4096))));
	if (one_in(4))
		map_area(hand, area_of(hand->queue, hand->index, 0), LENT_SIZE, SLOT_SCREEN, 0);
	if (one_in(4))
		scored(hand, read_text(hand->play->display_path, bytes, 4096));
	send_call(hand, find_call(one_in(2) ? VIDIOC_S_FBUF : VIDIOC_OVERLAY), !one_in(4));
}

const struct move file_moves[] = {
	{ any_ioctl, 100 }, { set_any_control, 20 }, { step, 6 }, { dequeue_event, 3 },
	{ change_blocking, 6 }, { open_again, 2 }, { duplicate, 10 }, { close_any, 4 },
	{ fork_child, 1 }, { use_media, 8 }, { write_script, 3 }, { read_state, 3 },
	{ use_screen, 12 },
	{}
};
