// SPDX-License-Identifier: GPL-2.0
/* The calling task, its module and its sleeps. */

#include <linux/capability.h>
#include <linux/freezer.h>
#include <linux/hrtimer.h>
#include <linux/kthread.h>
#include <linux/ktime.h>
#include <linux/module.h>
#include <linux/mutex.h>
#include <linux/ratelimit.h>
#include <linux/sched.h>

/* capable() is inline without CONFIG_MULTIUSER. */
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
	while (READ_ONCE(THIS_MODULE->state) == MODULE_STATE_COMING &&
	       module_refcount(THIS_MODULE) > 1)
		schedule_timeout_idle(HZ / 10);
#endif
}

int media_helper_mutex_lock_interruptible(struct mutex *lock)
{
	return mutex_lock_interruptible(lock);
}

/* For a kernel thread. Returns false at once if it is to stop or to freeze, or @woken is set. */
bool media_helper_sleep_until(const int *woken, ktime_t deadline)
{
	bool may_sleep;

	set_current_state(TASK_INTERRUPTIBLE);
	may_sleep = !kthread_should_stop() && !freezing(current) && !READ_ONCE(*woken);
	if (may_sleep)
		schedule_hrtimeout(deadline == KTIME_MAX ? NULL : &deadline, HRTIMER_MODE_ABS);
	__set_current_state(TASK_RUNNING);
	return may_sleep;
}

/* The argument of the calling task, if that is a kernel thread which runs @function. */
void *media_helper_kthread_data(int (*function)(void *data))
{
	return kthread_func(current) == function ? kthread_data(current) : NULL;
}

/* The caller's processor time, which only the scheduler brings up to date. */
u64 media_helper_runtime(bool is_exact)
{
	if (is_exact)
		schedule();
	return READ_ONCE(current->se.sum_exec_runtime);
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
