// SPDX-License-Identifier: GPL-2.0
/*
 * At ten times the usual load, memory and processor time grow in proportion.
 *
 * This is not among the default programs. It measures the whole machine, so it
 * needs an idle guest, and a kernel without KASAN, which holds freed memory back.
 */
#include <assert.h>
#include <sys/param.h>

#include "suite.h"

#define FRAMES		200
#define MAX_UNITS	64
#define MAX_NODES	256
/* A cost that grew with the square of the load would come to 8 or more. */
#define ALLOWANCE	3

struct cost {
	double kibibytes, milliseconds;
};

static long long used_kibibytes(void)
{
	static const char * const keys[] = { "SUnreclaim:", "VmallocUsed:", "Percpu:" };
	long long used = 0;

	refresh_memory_statistics();
	for_each_item(key, keys)
		used += read_number("/proc/meminfo", *key);
	return used;
}

static double busy_milliseconds(void)
{
	long long user, nice, system;
	char text[128];

	must(read_text("/proc/stat", text, sizeof(text)) > 0);
	must(sscanf(text, "cpu %lld %lld %lld", &user, &nice, &system) == 3);
	return (user + nice + system) * 1000.0 / sysconf(_SC_CLK_TCK);
}

static struct target *new_device(int number)
{
	const char *name = numbered_device(number);

	device_start(name, "vid-cap vid-out convert encode decode", "");
	return target_open(name, VID_CAP);
}

static struct target *new_context(int number)
{
	return number ? target_open(DEVICE, CONVERTER) : target_open_alone(CONVERTER, "");
}

/* Returns the cost of each of @count units, to make it and to stream while all others do. */
static struct cost measure(struct target *(*new_unit)(int number), int count)
{
	struct cost cost = { -used_kibibytes(), -busy_milliseconds() };
	struct target *units[MAX_UNITS];

	for (int i = 0; i < count; i++) {
		units[i] = new_unit(i);
		target_allocate(units[i], 16);
	}
	for (int frame = 0; frame < FRAMES; frame++) {
		for (int i = 0; i < count; i++)
			target_stream(units[i], 1);
		for (int i = 0; i < count; i++)
			must(target_delivers(units[i]));
	}
	cost.kibibytes += used_kibibytes();
	cost.milliseconds += busy_milliseconds();

	for (int i = 0; i < count; i++)
		target_close(units[i]);
	must(lets_go_of_everything());
	return (struct cost){ cost.kibibytes / count, cost.milliseconds / count };
}

SAFETY_FIXTURE(cost, struct target *(*new_unit)(int number); int few, many;)
VARIANT(cost, of_devices, new_device, 3, 32);
VARIANT(cost, of_contexts, new_context, 6, 64);

SAFETY_TEST(cost, grows_in_proportion)
{
	/* The small load is measured on both sides, in case the host's speed changes. */
	struct cost before = measure(variant->new_unit, variant->few);
	struct cost large = measure(variant->new_unit, variant->many);
	struct cost after = measure(variant->new_unit, variant->few);

	TH_LOG("each of %d: %.0f KiB, %.0f and %.0f ms; each of %d: %.0f KiB, %.0f ms",
	       variant->few, before.kibibytes, before.milliseconds, after.milliseconds,
	       variant->many, large.kibibytes, large.milliseconds);
	EXPECT_TRUE(large.kibibytes < ALLOWANCE * before.kibibytes);
	EXPECT_TRUE(large.milliseconds < ALLOWANCE * MAX(before.milliseconds, after.milliseconds));
}

SAFETY_FIXTURE(nodes)

SAFETY_TEST(nodes, beyond_the_cores_limit_are_refused_and_keep_no_number)
{
	static_assert(MAX_NODES % KINDS == 3);

	for (int number = 0; number < MAX_NODES / KINDS; number++)
		device_start(numbered_device(number), NULL, "");
	instance_make(DEVICE);
	EXPECT_EQ(-ENFILE, set_attribute(DEVICE, "enable", "1"));

	device_start(DEVICE, "convert encode decode", "");
	EXPECT_TRUE(node_works(DEVICE, DECODER));
}

SUITE_MAIN(load_for_configfs())
