/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MEDIA_HELPERS_DEBUGFS_H
#define MEDIA_HELPERS_DEBUGFS_H

#include <linux/fs.h>

struct dentry *media_helper_debugfs_folder(const char *name, struct dentry *parent);
struct dentry *media_helper_debugfs_file(const char *name, umode_t mode, struct dentry *parent,
					 void *data, const struct file_operations *fops);
void media_helper_debugfs_remove(struct dentry *entry);

#endif
