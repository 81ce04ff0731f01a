// SPDX-License-Identifier: GPL-2.0
/* Loses some memory, for kmemleak to find. */
#include <linux/module.h>
#include <linux/slab.h>

#define LEAKS		16
#define LEAK_SIZE	2048

static void *latest;

static int __init leaky_init(void)
{
	for (int i = 0; i < LEAKS; i++)
		WRITE_ONCE(latest, kzalloc(LEAK_SIZE, GFP_KERNEL));
	return 0;
}
module_init(leaky_init);

MODULE_DESCRIPTION("Leaks memory, to test scripts/guest");
MODULE_LICENSE("GPL");
