// SPDX-License-Identifier: GPL-2.0
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../lib/queue.h"
#include "../lib/system.h"
#include "overlay.h"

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

bool is_legacy(const struct overlay *overlay)
{
	return overlay->device == DEVICE_LEGACY_SINGLE || overlay->device == DEVICE_LEGACY_MULTI;
}

bool is_destructive(const struct overlay *overlay)
{
	return is_legacy(overlay) && !is_output(overlay->node);
}

/* Cheaper than node_open(), whose resets the overlay tests have little need of. */
static struct node *open_node(enum device device, const char *kind)
{
	struct node *node = node_open_plain(device, kind);

	set_interval(node, 1, FAST_FPS);
	return node;
}

struct overlay *overlay_open(enum device device, enum direction direction,
			     const struct depth *depth)
{
	struct overlay *overlay = calloc(1, sizeof(*overlay));

	must(overlay);
	overlay->device = device;
	overlay->camera = open_node(device, "vid-cap");
	overlay->output = open_node(device, "vid-out");
	overlay->node = direction == OUTPUT ? overlay->output : overlay->camera;
	overlay->screen = screen_open(overlay->node);
	screen_set_mode(&overlay->screen, depth, SCREEN_WIDTH, SCREEN_HEIGHT);
	overlay->settings.window = (struct v4l2_window){
		.w = { 13, 7, WINDOW_WIDTH, WINDOW_HEIGHT },
		.chromakey = pack(depth, key_color, 0xc6),
		.global_alpha = 77,
	};

	must(!set_control(overlay->output, CID_COMPUTE_CHECKSUM, false));
	must(!set_control(overlay->camera, CID_TEXT_MODE, TEXT_NONE));
	must(!set_format(overlay->camera, V4L2_PIX_FMT_RGB24, VIDEO_WIDTH, VIDEO_HEIGHT));
	apply_settings(overlay);
	overlay_stop(overlay);
	paint_screen(overlay);
	return overlay;
}

void overlay_stop(const struct overlay *overlay)
{
	must(!switch_overlay(overlay->camera, false));
	must(!switch_overlay(overlay->output, false));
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

void paint_screen(const struct overlay *overlay)
{
	const struct screen *screen = &overlay->screen;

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

void start_video(struct overlay *overlay)
{
	struct v4l2_rect size = overlay->settings.window.w;
	struct image *video = &overlay->video;

	if (is_output(overlay->node)) {
		*video = image_new(VIDEO_WIDTH, VIDEO_HEIGHT);
		start_rgb(overlay->camera, *video);
	} else {
		*video = image_new(size.width, size.height);
	}
	for (unsigned int y = 0; y < video->height; y++)
		for (unsigned int x = 0; x < video->width; x++)
			image_put(*video, x, y, draw_color(overlay->screen.depth));

	start_rgb(overlay->output, *video);
	memcpy(overlay->output->planes[0][0].data, video->bytes, video->width * video->height * 3);
	/* The OSD's video is sent anew for each comparison. */
	if (!is_output(overlay->node))
		cycle_buffer(overlay->output);
}

void apply_settings(struct overlay *overlay)
{
	struct settings *settings = &overlay->settings;
	struct v4l2_window window = settings->window;

	must(!set_flags(overlay->node, settings->flags));
	must(!window_ioctl(overlay->node, VIDIOC_S_FMT, &window));
	settings->bitmap_width = settings->window.w.width;
	settings->window.w = window.w;
}

void pass_frame(const struct overlay *overlay)
{
	cycle_buffer(overlay->output);
	cycle_buffer(overlay->camera);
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

struct image read_display(const struct overlay *overlay)
{
	FILE *file = open_display(overlay->device);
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
static bool shows(const struct overlay *overlay, struct image expected)
{
	struct image seen;
	bool matches;

	if (is_output(overlay->node)) {
		pass_frame(overlay);
		seen = (struct image){ VIDEO_WIDTH, VIDEO_HEIGHT,
				       overlay->camera->planes[0][0].data };
		return images_match(expected, seen);
	}
	seen = read_display(overlay);
	matches = images_match(expected, seen);
	free(seen.bytes);
	return matches;
}

static bool shows_and_free(const struct overlay *overlay, struct image expected)
{
	bool matches = shows(overlay, expected);

	free(expected.bytes);
	return matches;
}

bool shows_no_overlay(const struct overlay *overlay)
{
	if (is_output(overlay->node))
		return shows(overlay, overlay->video);
	return shows_and_free(overlay, model_screen(&overlay->screen));
}

static bool writes_memory(const struct overlay *overlay)
{
	const struct plane *memory = &overlay->screen.memory;
	struct screen expected = overlay->screen;
	int64_t start = now_ns();
	bool matches;

	must(!switch_overlay(overlay->node, false));
	paint_screen(overlay);
	expected.memory = anonymous_plane(memory->length);
	memcpy(expected.memory.data, memory->data, memory->length);
	model_destructive(&overlay->settings, &expected, overlay->video);

	/* No event tells of a frame of the overlay. */
	must(!switch_overlay(overlay->node, true));
	while (memcmp(expected.memory.data, memory->data, memory->length) &&
	       now_ns() - start < PATIENCE_MS * NS_PER_MS / 2)
		keep_waiting(start);
	must(!switch_overlay(overlay->node, false));

	matches = shows_and_free(overlay, model_screen(&expected)) &&
		  !memcmp(expected.memory.data, memory->data, memory->length);
	plane_release(&expected.memory);
	return matches;
}

bool shows_overlay(const struct overlay *overlay)
{
	const struct settings *settings = &overlay->settings;
	const struct v4l2_rect *area = &settings->window.w;
	bool matches;

	if (is_output(overlay->node))
		matches = shows_and_free(overlay,
					 model_osd(settings, &overlay->screen, overlay->video));
	else if (is_destructive(overlay))
		matches = writes_memory(overlay);
	else
		matches = shows_and_free(overlay,
					 model_display(settings, &overlay->screen, overlay->video));

	if (!matches)
		fprintf(stderr, "# with flags %#x, alpha %d and a window of %ux%u at %d,%d\n",
			settings->flags, settings->window.global_alpha, area->width, area->height,
			area->left, area->top);
	return matches;
}

bool overlay_works(struct overlay *overlay)
{
	apply_settings(overlay);
	must(!switch_overlay(overlay->node, true));
	return shows_overlay(overlay);
}
