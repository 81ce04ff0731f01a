// SPDX-License-Identifier: GPL-2.0
/* The calling task, its module and its sleeps. */

#include <linux/capability.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/ratelimit.h>
#include <linux/sched.h>

#include "task.h"

/* It is inline without CONFIG_MULTIUSER. */
bool media_helper_capable(int capability)
{
	return capable(capability);
}

void media_helper_module_get(void)
{
	__module_get(THIS_MODULE);
}

void media_helper_module_put(void)
{
	module_put(THIS_MODULE);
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

bool media_helper_is_exiting(void)
{
	return current->flags & PF_EXITING;
}
