// SPDX-License-Identifier: GPL-2.0
/* Page faults on the application's memory. */

#include <linux/pagemap.h>
#include <linux/uaccess.h>

void media_helper_pagefault_disable(void)
{
	pagefault_disable();
}

void media_helper_pagefault_enable(void)
{
	pagefault_enable();
}

/* Makes as much of the range present as it can, for writing if that is allowed. */
void media_helper_fault_in(void __user *start, size_t size)
{
	if (fault_in_safe_writeable(start, size))
		fault_in_readable(start, size);
}
