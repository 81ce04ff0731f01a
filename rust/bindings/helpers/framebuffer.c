// SPDX-License-Identifier: GPL-2.0
/* The life of a framebuffer, and its dealings with the console. */

#include <linux/console.h>
#include <linux/slab.h>
#include <linux/vt_kern.h>

#include "framebuffer.h"

/* On success the caller has a reference, so the core never drops the last one. */
int media_helper_fb_register(struct fb_info *info)
{
	int err = register_framebuffer(info);

	/* The console's failure to take it over is reported too, but after the registration. */
	return refcount_inc_not_zero(&info->count) ? 0 : err;
}

/*
 * Whether a virtual console is in the middle of taking on its driver, a step that cannot fail. Its
 * mask is cleared for just that step. The caller holds the console's lock.
 */
bool media_helper_fb_console_is_committed(void)
{
#ifdef CONFIG_FRAMEBUFFER_CONSOLE
	for (int i = 0; i < MAX_NR_CONSOLES; i++) {
		if (vc_cons[i].d && !vc_cons[i].d->vc_complement_mask)
			return true;
	}
#endif
	return false;
}

/*
 * Frees @all listed modes, or else all but two. The first stays because the core adds nothing to an
 * empty list. The one in force stays because a write to sysfs's "mode" points to it across the
 * change. The caller holds the lock of @info.
 */
void media_helper_fb_trim_modes(struct fb_info *info, bool all)
{
	const struct fb_videomode *in_force = fb_match_mode(&info->var, &info->modelist);
	struct fb_modelist *entry, *next;

	info->mode = NULL;
	list_for_each_entry_safe(entry, next, &info->modelist, list) {
		if (!all && (list_is_first(&entry->list, &info->modelist) ||
			     &entry->mode == in_force))
			continue;
		list_del(&entry->list);
		kfree(entry);
	}
}

void media_helper_fb_lock(struct fb_info *info)
{
	console_lock();
	lock_fb_info(info);
}

void media_helper_fb_unlock(struct fb_info *info)
{
	unlock_fb_info(info);
	console_unlock();
}

bool media_helper_fb_is_unused(struct fb_info *info)
{
	return atomic_read_acquire(&info->count.refs) <= 1;
}

void media_helper_fb_free(struct fb_info *info)
{
	refcount_set(&info->count, 0);
	framebuffer_release(info);
}
