/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MEDIA_HELPERS_TASK_H
#define MEDIA_HELPERS_TASK_H

#include <linux/ktime.h>
#include <linux/mutex.h>

bool media_helper_capable(int capability);
bool media_helper_is_exiting(void);
void media_helper_module_get(void);
void media_helper_module_put(void);
void media_helper_wait_until_unused(void);
int media_helper_mutex_lock_interruptible(struct mutex *lock);
bool media_helper_sleep_until(const int *woken, ktime_t deadline);
void *media_helper_kthread_data(int (*function)(void *data));
u64 media_helper_runtime(bool is_exact);
void media_helper_cond_resched(void);
bool media_helper_ratelimit(void);

#endif
