// SPDX-License-Identifier: GPL-2.0
/* Macros and inline functions, which Rust cannot call. */

#include <linux/highmem.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/memcontrol.h>
#include <linux/module.h>
#include <linux/ratelimit.h>
#include <linux/sched.h>
#include <linux/sched/mm.h>
#include <linux/vmalloc.h>

#include "helpers.h"

MODULE_IMPORT_NS("DMA_BUF");

struct module *media_helper_this_module(void)
{
	return THIS_MODULE;
}

/* One reference is the loader's, until init returns. */
void media_helper_wait_until_unused(void)
{
#ifdef CONFIG_MODULE_UNLOAD
	while (module_refcount(THIS_MODULE) > 1)
		schedule_timeout_idle(HZ / 10);
#endif
}

int media_helper_mutex_lock_interruptible(struct mutex *lock)
{
	return mutex_lock_interruptible(lock);
}

/* For a kernel thread. Returns at once if it is to stop, or @woken is set. */
void media_helper_sleep_until(const int *woken, ktime_t deadline)
{
	set_current_state(TASK_INTERRUPTIBLE | TASK_FREEZABLE);
	if (!kthread_should_stop() && !READ_ONCE(*woken))
		schedule_hrtimeout(deadline == KTIME_MAX ? NULL : &deadline,
				   HRTIMER_MODE_ABS);
	__set_current_state(TASK_RUNNING);
}

void media_helper_cond_resched(void)
{
	cond_resched();
}

bool media_helper_ratelimit(void)
{
	static DEFINE_RATELIMIT_STATE(state, DEFAULT_RATELIMIT_INTERVAL, DEFAULT_RATELIMIT_BURST);

	return ___ratelimit(&state, THIS_MODULE->name);
}

struct mem_cgroup *media_helper_cgroup_get(void)
{
	return get_mem_cgroup_from_mm(current->mm);
}

void media_helper_cgroup_put(struct mem_cgroup *memcg)
{
	mem_cgroup_put(memcg);
}

/* Has the allocations of the calling thread charged to @memcg. */
void media_helper_cgroup_charge_to(struct mem_cgroup *memcg)
{
	set_active_memcg(memcg);
}

/* The pages that the caller's cgroup can be charged without reclaim. */
unsigned long media_helper_cgroup_margin(void)
{
	unsigned long margin = ULONG_MAX;
#ifdef CONFIG_MEMCG
	struct mem_cgroup *memcg = media_helper_cgroup_get();

	for (struct mem_cgroup *level = memcg; level; level = parent_mem_cgroup(level)) {
		unsigned long limit = READ_ONCE(level->memory.max);

		margin = min(margin, limit - min(limit, page_counter_read(&level->memory)));
	}
	mem_cgroup_put(memcg);
#endif
	return margin;
}

/* Fails rather than wake the OOM killer. */
void *media_helper_vzalloc_accounted(size_t size)
{
	return __vmalloc(size, GFP_KERNEL_ACCOUNT | __GFP_ZERO | __GFP_NOWARN |
			       __GFP_RETRY_MAYFAIL);
}

void *media_helper_vmap(struct page **pages, unsigned int count, bool writable)
{
	return vmap(pages, count, VM_MAP, writable ? PAGE_KERNEL : PAGE_KERNEL_RO);
}

/* Rust's own copies may assume that nothing else touches the memory. */
void media_helper_copy(void *to, const void *from, size_t size)
{
	memcpy(to, from, size);
	cond_resched();
}

bool media_helper_fb_is_counted(struct fb_info *info)
{
	return refcount_read(&info->count);
}

void media_helper_flush_vmap(void *start, int size)
{
	flush_kernel_vmap_range(start, size);
}

void media_helper_invalidate_vmap(void *start, int size)
{
	invalidate_kernel_vmap_range(start, size);
}
