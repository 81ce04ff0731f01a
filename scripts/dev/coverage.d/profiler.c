// SPDX-License-Identifier: GPL-2.0
/*
 * Stands in for LLVM's profiling runtime, in a test guest. When a module that
 * was built with -Cinstrument-coverage goes, its counters are added to a file.
 */
#include <linux/fs.h>
#include <linux/module.h>
#include <linux/notifier.h>

#define PROFILE		"/tmp/modules.profraw"

/* The raw profile of LLVM 19. A file may hold many, each padded to 8 bytes. */
#define MAGIC		0xff6c70726f667281
#define VERSION		10
#define FUNCTION_SIZE	64
#define LAST_VALUE_KIND	2

struct header {
	u64 magic, version, binary_ids_size;
	u64 functions, padding_before_counters, counters, padding_after_counters;
	u64 bitmap_size, padding_after_bitmap, names_size;
	u64 counters_delta, bitmap_delta, names_delta;
	u64 vtables, vtable_names_size, last_value_kind;
};

struct section {
	const u8 *start;
	size_t size;
};

static const u8 *find_address(const struct module *module, const char *name)
{
	const struct mod_kallsyms *symbols = rcu_dereference_raw(module->kallsyms);

	for (unsigned int i = 0; i < symbols->num_symtab; i++)
		if (!strcmp(symbols->strtab + symbols->symtab[i].st_name, name))
			return (const u8 *)symbols->symtab[i].st_value;
	return NULL;
}

static struct section find_section(const struct module *module, const char *first, const char *end)
{
	const u8 *start = find_address(module, first);

	return (struct section){ start, find_address(module, end) - start };
}

static void append(struct file *file, const void *data, size_t size)
{
	WARN_ON(kernel_write(file, data, size, &file->f_pos) != size);
}

static void save_profile(const struct module *module)
{
	struct section functions = find_section(module, "profile_functions", "profile_functions_end");
	struct section counters = find_section(module, "profile_counters", "profile_counters_end");
	struct section names = find_section(module, "profile_names", "profile_names_end");
	const struct header header = {
		.magic = MAGIC,
		.version = VERSION,
		.functions = functions.size / FUNCTION_SIZE,
		.counters = counters.size / sizeof(u64),
		.names_size = names.size,
		.counters_delta = counters.start - functions.start,
		.last_value_kind = LAST_VALUE_KIND,
	};
	const u64 padding = 0;
	struct file *file;

	if (!functions.size)
		return;

	file = filp_open(PROFILE, O_WRONLY | O_CREAT | O_APPEND, 0644);
	if (WARN_ON(IS_ERR(file)))
		return;

	append(file, &header, sizeof(header));
	append(file, functions.start, functions.size);
	append(file, counters.start, counters.size);
	append(file, names.start, names.size);
	append(file, &padding, -names.size % sizeof(padding));
	filp_close(file, NULL);
}

static int module_changed(struct notifier_block *block, unsigned long state, void *module)
{
	if (state == MODULE_STATE_GOING)
		save_profile(module);
	return NOTIFY_DONE;
}

static struct notifier_block watcher = { .notifier_call = module_changed };

static int __init profiler_init(void)
{
	return register_module_notifier(&watcher);
}
module_init(profiler_init);

MODULE_DESCRIPTION("Saves the coverage counters of other modules");
MODULE_LICENSE("GPL");
