// SPDX-License-Identifier: GPL-2.0
/* The media controller's view of a device. */
#include <linux/media.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "suite.h"

#define MAX_OBJECTS	64

static struct media_v2_topology topology;
static struct media_v2_entity entities[MAX_OBJECTS];
static struct media_v2_interface interfaces[MAX_OBJECTS];
static struct media_v2_pad pads[MAX_OBJECTS];
static struct media_v2_link links[MAX_OBJECTS];

static struct media_device_info read_graph(const char *name)
{
	int media = instance_open_file(DEVICE, name, O_RDWR);
	struct media_device_info info;

	topology = (struct media_v2_topology){
		.num_entities = MAX_OBJECTS, .ptr_entities = (uintptr_t)entities,
		.num_interfaces = MAX_OBJECTS, .ptr_interfaces = (uintptr_t)interfaces,
		.num_pads = MAX_OBJECTS, .ptr_pads = (uintptr_t)pads,
		.num_links = MAX_OBJECTS, .ptr_links = (uintptr_t)links,
	};
	must(!xioctl(media, MEDIA_IOC_G_TOPOLOGY, &topology));
	must(!xioctl(media, MEDIA_IOC_DEVICE_INFO, &info));
	close(media);
	return info;
}

static const struct media_v2_entity *entity(const char *stem, const char *suffix)
{
	char name[64];

	snprintf(name, sizeof(name), "%s%s", stem, suffix);
	for_each_item(entity, entities)
		if (!strcmp(entity->name, name))
			return entity;
	must_failed(__FILE__, __LINE__, name);
}

/* Returns the ID of an entity's pad, or 0. */
static uint32_t pad(const struct media_v2_entity *entity, uint32_t flags)
{
	for (unsigned int i = 0; i < topology.num_pads; i++)
		if (pads[i].entity_id == entity->id && pads[i].flags == flags)
			return pads[i].id;
	return 0;
}

static bool is_linked(uint32_t source, uint32_t sink)
{
	const uint32_t fixed = MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE;

	for (unsigned int i = 0; i < topology.num_links; i++)
		if (links[i].source_id == source && links[i].sink_id == sink)
			return (links[i].flags & fixed) == fixed;
	return false;
}

static const struct media_v2_interface *interface(enum kind kind)
{
	struct stat file;

	must(!stat(instance_path(DEVICE, kind_name(kind)), &file));
	for_each_item(interface, interfaces)
		if (makedev(interface->devnode.major, interface->devnode.minor) == file.st_rdev)
			return interface;
	must_failed(__FILE__, __LINE__, kind_name(kind));
}

static void expect_paced(struct __test_metadata *_metadata, const char *device, enum kind kind)
{
	static const uint32_t types[][2] = {
		[VID_CAP ... VID_OUT] = { MEDIA_ENT_F_IO_V4L, MEDIA_INTF_T_V4L_VIDEO },
		[VBI_CAP ... VBI_OUT] = { MEDIA_ENT_F_IO_VBI, MEDIA_INTF_T_V4L_VBI },
		[SDR_CAP ... SDR_OUT] = { MEDIA_ENT_F_IO_SWRADIO, MEDIA_INTF_T_V4L_SWRADIO },
		[META_CAP ... META_OUT] = { MEDIA_ENT_F_IO_V4L, MEDIA_INTF_T_V4L_VIDEO },
	};
	const struct media_v2_entity *node = entity(device, kind_name(kind));
	bool is_capture = strstr(kind_name(kind), "-cap");

	EXPECT_EQ(types[kind][0], node->function);
	EXPECT_EQ(types[kind][1], interface(kind)->intf_type);
	EXPECT_TRUE(is_linked(interface(kind)->id, node->id));
	EXPECT_NE(0, pad(node, is_capture ? MEDIA_PAD_FL_SINK : MEDIA_PAD_FL_SOURCE));
}

static void expect_mem_to_mem(struct __test_metadata *_metadata, const char *name, enum kind kind,
			      uint32_t function)
{
	const struct media_v2_entity *source = entity(name, "-source");
	const struct media_v2_entity *processor = entity(name, "-proc");
	const struct media_v2_entity *sink = entity(name, "-sink");

	EXPECT_EQ(function, processor->function);
	EXPECT_TRUE(is_linked(pad(source, MEDIA_PAD_FL_SOURCE), pad(processor, MEDIA_PAD_FL_SINK)));
	EXPECT_TRUE(is_linked(pad(processor, MEDIA_PAD_FL_SOURCE), pad(sink, MEDIA_PAD_FL_SINK)));
	EXPECT_TRUE(is_linked(interface(kind)->id, source->id));
	EXPECT_TRUE(is_linked(interface(kind)->id, sink->id));
}

TEST(every_node_is_in_it)
{
	struct media_device_info info;

	instance_start(DEVICE, "node_types=0xf060d2d; label=Bench");
	info = read_graph("media");
	EXPECT_STREQ("rvivid", info.driver);
	EXPECT_STREQ("Bench", info.model);
	EXPECT_STREQ("platform:rvivid-000", info.bus_info);
	EXPECT_EQ(KINDS, topology.num_interfaces);
	EXPECT_EQ(8 + 3 * 3, topology.num_entities);

	for (enum kind kind = 0; is_paced(kind); kind++)
		expect_paced(_metadata, "rvivid-000-", kind);
	expect_mem_to_mem(_metadata, "rvivid-000-convert", CONVERTER,
			  MEDIA_ENT_F_PROC_VIDEO_SCALER);
	expect_mem_to_mem(_metadata, "rvivid-000-encode", ENCODER, MEDIA_ENT_F_PROC_VIDEO_ENCODER);
	expect_mem_to_mem(_metadata, "rvivid-000-decode", DECODER, MEDIA_ENT_F_PROC_VIDEO_DECODER);
}

TEST(compat_has_the_graphs_of_vivid_and_vim2m)
{
	struct media_device_info info;

	instance_start(DEVICE, "compat=vivid; node_types=0x3060d2d");
	info = read_graph("media");
	EXPECT_STREQ("vivid", info.driver);
	EXPECT_STREQ("vivid", info.model);
	EXPECT_STREQ("platform:vivid-000", info.bus_info);
	EXPECT_EQ(7, topology.num_entities);
	for (enum kind kind = 0; is_paced(kind); kind++)
		if (kind != SDR_OUT)
			expect_paced(_metadata, "vivid-000-", kind);

	info = read_graph("media-convert");
	EXPECT_STREQ("vim2m", info.driver);
	EXPECT_STREQ("vim2m", info.model);
	EXPECT_STREQ("platform:vim2m", info.bus_info);
	EXPECT_EQ(3, topology.num_entities);
	expect_mem_to_mem(_metadata, "vim2m", CONVERTER, MEDIA_ENT_F_PROC_VIDEO_SCALER);

	info = read_graph("media-codecs");
	EXPECT_STREQ("rvivid", info.driver);
	expect_mem_to_mem(_metadata, "rvivid-000-encode", ENCODER, MEDIA_ENT_F_PROC_VIDEO_ENCODER);
}

TEST(it_goes_with_its_device)
{
	struct media_device_info info;
	char *path;
	int media;

	device_start(DEVICE, "vid-cap", "");
	path = strdup(instance_path(DEVICE, "media"));
	media = open(path, O_RDWR);
	ASSERT_OK(instance_remove(DEVICE));
	EXPECT_EQ(-ENOENT, checked(open(path, O_RDWR)));
	EXPECT_EQ(-EIO, xioctl(media, MEDIA_IOC_DEVICE_INFO, &info));
}

SUITE_MAIN(load_for_configfs())
