/* SPDX-License-Identifier: GPL-2.0 */
/* Macros and inline functions, which Rust cannot call. */

#ifndef MEDIA_HELPERS_H
#define MEDIA_HELPERS_H

#include <linux/dma-buf.h>
#include <linux/dma-direction.h>
#include <linux/fb.h>
#include <linux/ktime.h>
#include <linux/mm_types.h>
#include <linux/mutex.h>
#include <linux/types.h>
#include <media/media-device.h>
#include <media/media-request.h>
#include <media/v4l2-dev.h>

/* helpers/debugfs.c */
struct dentry *media_helper_debugfs_folder(const char *name, struct dentry *parent);
struct dentry *media_helper_debugfs_file(const char *name, umode_t mode, struct dentry *parent,
					 void *data, const struct file_operations *fops);
void media_helper_debugfs_remove(struct dentry *entry);

/* helpers/dma_buf.c */
enum dma_data_direction media_helper_cpu_access(bool writes);
int media_helper_begin_cpu_access(struct dma_buf *buffer, enum dma_data_direction access);

/* helpers/framebuffer.c */
int media_helper_fb_register(struct fb_info *info);
bool media_helper_fb_console_is_committed(void);
void media_helper_fb_trim_modes(struct fb_info *info, bool all);
void media_helper_fb_lock(struct fb_info *info);
void media_helper_fb_unlock(struct fb_info *info);
bool media_helper_fb_is_unused(struct fb_info *info);
void media_helper_fb_free(struct fb_info *info);

/* helpers/memory.c */
struct mem_cgroup *media_helper_cgroup_get(void);
void media_helper_cgroup_put(struct mem_cgroup *memcg);
void media_helper_cgroup_charge_to(struct mem_cgroup *memcg);
unsigned long media_helper_cgroup_margin(bool if_empty);
void *media_helper_vzalloc_accounted(size_t size);
void *media_helper_vmap(struct page **pages, unsigned int count, bool writable);
void media_helper_copy(void *to, const void *from, size_t size);
void media_helper_move(void *to, const void *from, size_t size);
void media_helper_flush_vmap(void *start, int size);
void media_helper_invalidate_vmap(void *start, int size);
bool media_helper_area_is_shared(const struct vm_area_struct *area);

/* helpers/task.c */
bool media_helper_capable(int capability);
bool media_helper_is_exiting(void);
void media_helper_module_get(void);
void media_helper_module_put(void);
void media_helper_wait_until_unused(void);
int media_helper_mutex_lock_interruptible(struct mutex *lock);
void media_helper_sleep_until(const int *woken, ktime_t deadline);
void media_helper_cond_resched(void);
bool media_helper_ratelimit(void);

/* helpers/v4l2.c */
void media_helper_node_set_standards(struct video_device *vdev, v4l2_std_id standards);
void media_helper_node_disable_ioctl(struct video_device *vdev, unsigned int number);
struct mutex *media_helper_control_lock_new(struct lock_class_key *key);
void media_helper_control_lock_free(struct mutex *mutex);
bool media_helper_graph_is_unused(struct media_device *mdev, struct media_devnode *devnode);
int media_helper_request_lock(struct media_request *req);
void media_helper_request_unlock(struct media_request *req);
void media_helper_request_get(struct media_request *req);

#endif
