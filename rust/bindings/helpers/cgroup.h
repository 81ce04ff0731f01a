/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MEDIA_HELPERS_CGROUP_H
#define MEDIA_HELPERS_CGROUP_H

#include <linux/sched.h>

/* The contents of a cgroup's cpu.max. */
struct media_helper_cpu_max {
	u64 cgroup;	/* Never used again for another. */
	u64 quota_us;
	u64 period_us;
};

bool media_helper_in_same_cgroups(struct task_struct *task);
bool media_helper_in_root_cgroup(void);
void media_helper_cgroups_attach(struct task_struct *thread);
void media_helper_cgroups_leave(void);
void media_helper_cgroups_thaw(struct task_struct *thread);
bool media_helper_cgroup_is_frozen(struct task_struct *task);
bool media_helper_cpu_max(struct task_struct *task, unsigned int index,
			  struct media_helper_cpu_max *max);

#endif
