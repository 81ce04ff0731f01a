/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Devices made through configfs, and their files in debugfs.
 *
 * An instance is named by its folder in configfs, and a node by its word in the
 * attribute "devices", such as "vid-cap". Text that is returned has no final
 * newline, and lasts until the thread's next call of a function here.
 */
#ifndef RVIVID_CONFIGFS_H
#define RVIVID_CONFIGFS_H

#include "node.h"

#define CONFIGFS	"/sys/kernel/config/rvivid"
#define DEBUGFS		"/sys/kernel/debug/rvivid"

/* Loads the module with no devices. The program's exit removes all instances. */
void load_for_configfs(void);
void remove_all_instances(void);

/* Makes a folder, in place of one that an earlier test left. */
void instance_make(const char *instance);
/* Also sets attributes, given as "node_types=vid-cap vid-out; cameras=2", and enables it. */
void instance_start(const char *instance, const char *settings);
int instance_remove(const char *instance);

int set_attribute(const char *instance, const char *attribute, const char *text);
const char *get_attribute(const char *instance, const char *attribute);

/* Returns a path in /dev, or NULL if the instance has no such node. */
const char *instance_path(const char *instance, const char *node);
int instance_open_file(const char *instance, const char *node, int flags);
/* Opens a node of any kind for its queue of @type, and changes nothing. */
struct node *instance_open(const char *instance, const char *node, enum v4l2_buf_type type);

const char *debug_path(const char *instance, const char *node, const char *file);
int arm_script(const char *instance, const char *node, const char *script);
/* @file is "script" or "state". */
const char *read_debug(const char *instance, const char *node, const char *file);
/*
 * Returns what follows @key, such as "dropped" or "buffer 2", in the state of
 * the node's first queue with that direction; or "" if it has no such line.
 */
const char *queue_state(const char *instance, const char *node, enum direction direction,
			const char *key);

#endif
