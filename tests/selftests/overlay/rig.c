// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../lib/queue.h"
#include "../lib/system.h"
#include "rig.h"

#define NODES		"n_devs=6 node_types=0x10101,0x10101,0x10101,0x10101,0x101,0x10101"
#define BEHAVIOUR	"multiplanar=1,2,1,2,1,1 legacy=0,0,1,1,1,1"

static const struct color key_color = { { 0xd3, 0x2e, 0x95 } };

void load_overlays(void)
{
	module_load("rvivid", NODES " " BEHAVIOUR);
}

uint32_t xorshift(void)
{
	static __thread uint32_t state = 1;

	state ^= state << 13;
	state ^= state >> 17;
	state ^= state << 5;
	return state;
}

struct v4l2_framebuffer get_surface(const struct node *node)
{
	struct v4l2_framebuffer surface;

	/* The driver must fill in every field. */
	memset(&surface, 0xff, sizeof(surface));
	must(!xioctl(node->fd, VIDIOC_G_FBUF, &surface));
	return surface;
}

int set_flags(const struct node *node, uint32_t flags)
{
	struct v4l2_framebuffer surface = get_surface(node);

	surface.flags = flags;
	return xioctl(node->fd, VIDIOC_S_FBUF, &surface);
}

enum v4l2_buf_type overlay_type(const struct node *node)
{
	return is_output(node) ? V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY : V4L2_BUF_TYPE_VIDEO_OVERLAY;
}

int window_ioctl(const struct node *node, unsigned long request, struct v4l2_window *window)
{
	struct v4l2_format format = { .type = overlay_type(node), .fmt.win = *window };
	int error = xioctl(node->fd, request, &format);

	if (!error)
		*window = format.fmt.win;
	return error;
}

struct v4l2_window get_window(const struct node *node)
{
	struct v4l2_window window = {};

	must(!window_ioctl(node, VIDIOC_G_FMT, &window));
	return window;
}

int switch_overlay(const struct node *node, int on)
{
	return xioctl(node->fd, VIDIOC_OVERLAY, &on);
}

bool is_legacy(const struct rig *rig)
{
	return rig->device == DEVICE_LEGACY_SINGLE || rig->device == DEVICE_LEGACY_MULTI;
}

bool is_destructive(const struct rig *rig)
{
	return is_legacy(rig) && !is_output(rig->node);
}

/* Cheaper than node_open(), whose resets the overlay tests have little need of. */
static struct node *open_node(enum device device, const char *kind)
{
	struct node *node = node_open_plain(device, kind);

	set_interval(node, 1, FAST_FPS);
	return node;
}

struct rig *rig_open(enum device device, enum direction direction, const struct depth *depth)
{
	struct rig *rig = calloc(1, sizeof(*rig));

	must(rig);
	rig->device = device;
	rig->camera = open_node(device, "vid-cap");
	rig->output = open_node(device, "vid-out");
	rig->node = direction == OUTPUT ? rig->output : rig->camera;
	rig->screen = screen_open(rig->node);
	screen_set_mode(&rig->screen, depth, SCREEN_WIDTH, SCREEN_HEIGHT);
	rig->settings.window = (struct v4l2_window){
		.w = { 13, 7, WINDOW_WIDTH, WINDOW_HEIGHT },
		.chromakey = pack(depth, key_color, 0xc6),
		.global_alpha = 77,
	};

	must(!set_control(rig->output, CID_COMPUTE_CHECKSUM, false));
	must(!set_control(rig->camera, CID_TEXT_MODE, TEXT_NONE));
	must(!set_format(rig->camera, V4L2_PIX_FMT_RGB24, VIDEO_WIDTH, VIDEO_HEIGHT));
	apply_settings(rig);
	rig_stop(rig);
	paint_screen(rig);
	return rig;
}

void rig_stop(const struct rig *rig)
{
	must(!switch_overlay(rig->camera, false));
	must(!switch_overlay(rig->output, false));
}

/* A quarter of the colours are the key at this depth, and a quarter miss it by one bit. */
static struct color draw_color(const struct depth *depth)
{
	uint32_t bits = xorshift();
	unsigned int kind = bits >> 30, missed = (bits >> 24) % 3;
	struct color color;

	for (int i = 0; i < 3; i++, bits >>= 8) {
		int free_bits = kind < 2 ? 0xff >> depth->color[i].length : 0xff;

		color.code[i] = (key_color.code[i] & ~free_bits) | (bits & free_bits);
	}
	if (kind == 1)
		color.code[missed] ^= 0x100 >> depth->color[missed].length;
	return color;
}

void paint_screen(const struct rig *rig)
{
	const struct screen *screen = &rig->screen;

	/* Drawing past the last row would disturb this. */
	memset(screen->memory.data, 0x5a, screen->memory.length);
	for (unsigned int y = 0; y < screen->height; y++) {
		for (unsigned int x = 0; x < screen->width; x++) {
			struct color color = draw_color(screen->depth);

			screen_put(screen, x, y, pack(screen->depth, color, xorshift() % 256));
		}
	}
}

static void start_rgb(struct node *node, struct image size)
{
	must(!set_format(node, V4L2_PIX_FMT_RGB24, size.width, size.height));
	must(node->format.plane_fmt[0].sizeimage == size.width * size.height * 3);
	must(reqbufs(node, 1) > 0);
	attach_memory(node, 0);
	must(!streamon(node));
}

static void cycle_buffer(const struct node *node)
{
	must(!qbuf(node, 0));
	must(!dqbuf(node, NULL));
}

void start_video(struct rig *rig)
{
	struct v4l2_rect size = rig->settings.window.w;
	struct image *video = &rig->video;

	if (is_output(rig->node)) {
		*video = image_new(VIDEO_WIDTH, VIDEO_HEIGHT);
		start_rgb(rig->camera, *video);
	} else {
		*video = image_new(size.width, size.height);
	}
	for (unsigned int y = 0; y < video->height; y++)
		for (unsigned int x = 0; x < video->width; x++)
			image_put(*video, x, y, draw_color(rig->screen.depth));

	start_rgb(rig->output, *video);
	memcpy(rig->output->planes[0][0].data, video->bytes, video->width * video->height * 3);
	/* The OSD's video is sent anew for each look. */
	if (!is_output(rig->node))
		cycle_buffer(rig->output);
}

void apply_settings(struct rig *rig)
{
	struct settings *settings = &rig->settings;
	struct v4l2_window window = settings->window;

	must(!set_flags(rig->node, settings->flags));
	must(!window_ioctl(rig->node, VIDIOC_S_FMT, &window));
	settings->bitmap_width = settings->window.w.width;
	settings->window.w = window.w;
}

void pass_frame(const struct rig *rig)
{
	cycle_buffer(rig->output);
	cycle_buffer(rig->camera);
}

FILE *open_display(enum device device)
{
	char path[64];
	FILE *file;

	snprintf(path, sizeof(path), "/sys/kernel/debug/rvivid/rvivid-%03d/display.ppm", device);
	file = fopen(path, "r");
	must(file);
	return file;
}

struct image read_display(const struct rig *rig)
{
	FILE *file = open_display(rig->device);
	unsigned int width, height;
	struct image image;

	must(fscanf(file, "P6 %u %u 255", &width, &height) == 2 && getc(file) == '\n');
	image = image_new(width, height);
	must(fread(image.bytes, 3, width * height, file) == width * height);
	must(getc(file) == EOF);
	fclose(file);
	return image;
}

/* Compares what the overlay's viewer sees with @expected. */
static bool shows(const struct rig *rig, struct image expected)
{
	struct image seen;
	bool matches;

	if (is_output(rig->node)) {
		pass_frame(rig);
		seen = (struct image){ VIDEO_WIDTH, VIDEO_HEIGHT, rig->camera->planes[0][0].data };
		return images_match(expected, seen);
	}
	seen = read_display(rig);
	matches = images_match(expected, seen);
	free(seen.bytes);
	return matches;
}

static bool shows_and_free(const struct rig *rig, struct image expected)
{
	bool matches = shows(rig, expected);

	free(expected.bytes);
	return matches;
}

bool shows_no_overlay(const struct rig *rig)
{
	if (is_output(rig->node))
		return shows(rig, rig->video);
	return shows_and_free(rig, model_screen(&rig->screen));
}

static bool writes_memory(const struct rig *rig)
{
	const struct plane *memory = &rig->screen.memory;
	struct screen expected = rig->screen;
	int64_t start = now_ns();
	bool matches;

	must(!switch_overlay(rig->node, false));
	paint_screen(rig);
	expected.memory = anonymous_plane(memory->length);
	memcpy(expected.memory.data, memory->data, memory->length);
	model_destructive(&rig->settings, &expected, rig->video);

	/* No event tells of a frame of the overlay. */
	must(!switch_overlay(rig->node, true));
	while (memcmp(expected.memory.data, memory->data, memory->length) &&
	       now_ns() - start < PATIENCE_MS * NS_PER_MS / 2)
		keep_waiting(start);
	must(!switch_overlay(rig->node, false));

	matches = shows_and_free(rig, model_screen(&expected)) &&
		  !memcmp(expected.memory.data, memory->data, memory->length);
	plane_release(&expected.memory);
	return matches;
}

bool shows_overlay(const struct rig *rig)
{
	const struct settings *settings = &rig->settings;
	const struct v4l2_rect *area = &settings->window.w;
	bool matches;

	if (is_output(rig->node))
		matches = shows_and_free(rig, model_osd(settings, &rig->screen, rig->video));
	else if (is_destructive(rig))
		matches = writes_memory(rig);
	else
		matches = shows_and_free(rig, model_display(settings, &rig->screen, rig->video));

	if (!matches)
		fprintf(stderr, "# with flags %#x, alpha %d and a window of %ux%u at %d,%d\n",
			settings->flags, settings->window.global_alpha, area->width, area->height,
			area->left, area->top);
	return matches;
}

bool overlay_works(struct rig *rig)
{
	apply_settings(rig);
	must(!switch_overlay(rig->node, true));
	return shows_overlay(rig);
}
