/* SPDX-License-Identifier: GPL-2.0 */

#ifndef MEDIA_HELPERS_H
#define MEDIA_HELPERS_H

#include <linux/fb.h>
#include <linux/ktime.h>
#include <linux/mm_types.h>
#include <linux/mutex.h>
#include <linux/types.h>

struct module *media_helper_this_module(void);
void media_helper_wait_until_unused(void);
int media_helper_mutex_lock_interruptible(struct mutex *lock);
void media_helper_sleep_until(const int *woken, ktime_t deadline);
void media_helper_cond_resched(void);
bool media_helper_ratelimit(void);

struct mem_cgroup *media_helper_cgroup_get(void);
void media_helper_cgroup_put(struct mem_cgroup *memcg);
void media_helper_cgroup_charge_to(struct mem_cgroup *memcg);
unsigned long media_helper_cgroup_margin(void);

void *media_helper_vzalloc_accounted(size_t size);
void *media_helper_vmap(struct page **pages, unsigned int count, bool writable);
void media_helper_copy(void *to, const void *from, size_t size);
void media_helper_flush_vmap(void *start, int size);
void media_helper_invalidate_vmap(void *start, int size);

bool media_helper_fb_is_counted(struct fb_info *info);

#endif
