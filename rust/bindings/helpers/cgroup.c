// SPDX-License-Identifier: GPL-2.0
/* The cgroups of a kernel thread, and their limits on processor time. */

#include <linux/cgroup.h>
#include <linux/freezer.h>
#include <linux/sched.h>
#include <linux/umh.h>

/* The contents of a cgroup's cpu.max. */
struct media_helper_cpu_max {
	u64 cgroup;	/* Its serial number, which is never reused. */
	u64 quota_us;
	u64 period_us;
};

/* Whether @task is in all of the caller's cgroups. */
bool media_helper_in_same_cgroups(struct task_struct *task)
{
#ifdef CONFIG_CGROUPS
	return rcu_access_pointer(task->cgroups) == rcu_access_pointer(current->cgroups);
#else
	return true;
#endif
}

/* The parent of a kernel thread is kthreadd, which neither exits nor can be moved. */
static struct task_struct *parent_of(struct task_struct *thread)
{
	return rcu_dereference_protected(thread->real_parent, true);
}

bool media_helper_in_root_cgroup(void)
{
	return media_helper_in_same_cgroups(parent_of(current));
}

/* Moves @thread into the caller's cgroups. Another task's cgroups could be removed meanwhile. */
void media_helper_cgroups_attach(struct task_struct *thread)
{
	cgroup_attach_task_all(current, thread);
}

/* Joins the thread's cgroups, and moves both to the root. The error prevents the exec. */
static int move_to_root(struct subprocess_info *info, struct cred *cred)
{
	struct task_struct *thread = info->data;
	struct task_struct *kthreadd = parent_of(thread);

	cgroup_attach_task_all(thread, current);
	cgroup_attach_task_all(kthreadd, thread);
	cgroup_attach_task_all(kthreadd, current);
	return -ECANCELED;
}

/*
 * Moves the calling kernel thread from a cgroup that is freezing to the root. The freezer recounts
 * its tasks only when a user task moves, so a user-mode helper does the moving.
 */
void media_helper_cgroups_leave(void)
{
	struct subprocess_info *info;

	info = call_usermodehelper_setup("/", NULL, NULL, GFP_KERNEL, move_to_root, NULL, current);
	if (info)
		call_usermodehelper_exec(info, UMH_WAIT_EXEC);
}

/* The freezer of cgroup v1 does take kernel threads, and kthread_stop() would wait for the thaw. */
void media_helper_cgroups_thaw(struct task_struct *thread)
{
	if (freezing(thread))
		cgroup_attach_task_all(parent_of(thread), thread);
}

/* Whether the cgroup of @task is frozen, or about to be, and still has a task in it. */
bool media_helper_cgroup_is_frozen(struct task_struct *task)
{
#ifdef CONFIG_CGROUPS
	struct cgroup *cgroup;

	guard(rcu)();
	cgroup = task_dfl_cgroup(task);
	return test_bit(CGRP_FREEZE, &cgroup->flags) && cgroup_is_populated(cgroup);
#else
	return false;
#endif
}

#ifdef CONFIG_CFS_BANDWIDTH
/* The scheduler keeps its types to itself. The readers of its files work under cgroup v2 too. */
static s64 read_cpu_file(struct cgroup_subsys_state *css, const char *name)
{
	for (struct cftype *file = css->ss->legacy_cftypes; file->name[0]; file++)
		if (!strcmp(file->name, name))
			return file->read_s64 ? file->read_s64(css, file) : file->read_u64(css, file);
	return -1;
}
#endif

/* Finds limit number @index on the way from the cgroup of @task to the root, if there is one. */
bool media_helper_cpu_max(struct task_struct *task, unsigned int index,
			  struct media_helper_cpu_max *max)
{
#ifdef CONFIG_CFS_BANDWIDTH
	struct cgroup_subsys_state *css;

	guard(rcu)();
	for (css = task_css(task, cpu_cgrp_id); css->parent; css = css->parent) {
		s64 quota = read_cpu_file(css, "cfs_quota_us");

		if (quota > 0 && !index--) {
			max->cgroup = css->serial_nr;
			max->quota_us = quota;
			max->period_us = read_cpu_file(css, "cfs_period_us");
			return true;
		}
	}
#endif
	return false;
}
