// SPDX-License-Identifier: GPL-2.0
/* Files and folders in debugfs, which need not be built. */

#include <linux/debugfs.h>
#include <linux/fs.h>

struct dentry *media_helper_debugfs_create_dir(const char *name, struct dentry *parent)
{
	return debugfs_create_dir(name, parent);
}

struct dentry *media_helper_debugfs_create_file(const char *name, umode_t mode,
						struct dentry *parent, void *data,
						const struct file_operations *fops)
{
	return debugfs_create_file(name, mode, parent, data, fops);
}

void media_helper_debugfs_remove(struct dentry *entry)
{
	debugfs_remove(entry);
}
