/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MEDIA_HELPERS_UACCESS_H
#define MEDIA_HELPERS_UACCESS_H

#include <linux/types.h>

void media_helper_pagefault_disable(void);
void media_helper_pagefault_enable(void);
void media_helper_fault_in(void __user *start, size_t size);

#endif
