// SPDX-License-Identifier: GPL-2.0
/* The life of a framebuffer, and its dealings with the console. */

#include <linux/console.h>
#include <linux/fb.h>
#include <linux/slab.h>
#include <linux/vt_kern.h>
#include <linux/workqueue.h>

/* The console's driver, and how many of our framebuffers it has open. console_lock guards both. */
static const struct consw *fbcon;
static unsigned int console_opens;

static void unbind_console(struct work_struct *work)
{
#ifdef CONFIG_FRAMEBUFFER_CONSOLE
	console_lock();
	/* A real display may have taken the console meanwhile. */
	if (console_opens)
		do_unbind_con_driver(fbcon, 0, MAX_NR_CONSOLES - 1, true);
	console_unlock();
#endif
}

static DECLARE_WORK(unbind_work, unbind_console);

/*
 * Returns the driver that a virtual console is in the middle of taking on, if any. Only that
 * step clears both of these fields; an escape sequence can clear the mask alone.
 */
static const struct consw *driver_being_bound(void)
{
#ifdef CONFIG_FRAMEBUFFER_CONSOLE
	for (int i = 0; i < MAX_NR_CONSOLES; i++) {
		const struct vc_data *vc = vc_cons[i].d;

		if (vc && !vc->vc_complement_mask && !vc->vc_can_do_color)
			return vc->vc_sw;
	}
#endif
	return NULL;
}

/*
 * Refuses the console. One that has already changed its driver would go on and crash, so it is let
 * in, and unbound as soon as the caller releases the console's lock.
 */
int media_helper_fb_console_open(struct fb_info *info)
{
	const struct consw *driver = driver_being_bound();

	if (!driver)
		return -EBUSY;

	fb_warn(info, "%s cannot show the console, and unbinds it\n", info->fix.id);
	fbcon = driver;
	console_opens++;
	schedule_work(&unbind_work);
	return 0;
}

void media_helper_fb_console_release(void)
{
	console_opens--;
}

/* On success the caller has a reference, so the core never drops the last one. */
int media_helper_fb_register(struct fb_info *info)
{
	int err = register_framebuffer(info);

	/* If the console has taken the new framebuffer, unbind it before returning. */
	flush_work(&unbind_work);

	/* The console's failure to take it over is reported too, but after the registration. */
	return refcount_inc_not_zero(&info->count) ? 0 : err;
}

void media_helper_fb_unregister(struct fb_info *info)
{
	unregister_framebuffer(info);
	/* The work must not outlast the module. */
	flush_work(&unbind_work);
}

/*
 * Frees @all listed modes, or else all but two. The first stays because the core adds nothing to an
 * empty list. The current one stays because a write to sysfs's "mode" points to it across the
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
