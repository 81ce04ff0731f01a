/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MEDIA_HELPERS_FRAMEBUFFER_H
#define MEDIA_HELPERS_FRAMEBUFFER_H

#include <linux/fb.h>

int media_helper_fb_console_open(struct fb_info *info);
void media_helper_fb_console_release(void);
int media_helper_fb_register(struct fb_info *info);
void media_helper_fb_unregister(struct fb_info *info);
void media_helper_fb_trim_modes(struct fb_info *info, bool all);
void media_helper_fb_lock(struct fb_info *info);
void media_helper_fb_unlock(struct fb_info *info);
bool media_helper_fb_is_unused(struct fb_info *info);
void media_helper_fb_free(struct fb_info *info);

#endif
