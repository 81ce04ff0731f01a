// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <linux/capability.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "system.h"

void must_failed(const char *file, int line, const char *condition)
{
	fprintf(stderr, "# %s:%d: %s is false (errno: %m)\n", file, line, condition);
	abort();
}

int checked(long result)
{
	return result < 0 ? -errno : result;
}

int xioctl(int fd, unsigned long request, void *argument)
{
	return checked(ioctl(fd, request, argument));
}

int poll_for(int fd, short events, int timeout_ms)
{
	struct pollfd entry = { .fd = fd, .events = events };

	return poll(&entry, 1, timeout_ms) < 0 ? -errno : entry.revents;
}

int64_t now_ns(void)
{
	struct timespec now;

	must(!clock_gettime(CLOCK_MONOTONIC, &now));
	return now.tv_sec * NS_PER_S + now.tv_nsec;
}

int64_t timeval_ns(struct timeval time)
{
	return time.tv_sec * NS_PER_S + time.tv_usec * NS_PER_US;
}

void sleep_until_ns(int64_t time)
{
	struct timespec until = { .tv_sec = time / NS_PER_S, .tv_nsec = time % NS_PER_S };

	must(!clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &until, NULL));
}

void keep_waiting(int64_t since_ns)
{
	must(now_ns() - since_ns < PATIENCE_MS * NS_PER_MS);
	sleep_until_ns(now_ns() + 2 * NS_PER_MS);
}

int read_text(const char *path, char *text, size_t size)
{
	int fd = open(path, O_RDONLY);
	int length;

	if (fd < 0)
		return -errno;
	length = checked(read(fd, text, size - 1));
	close(fd);
	if (length >= 0)
		text[length] = '\0';
	return length;
}

int write_text(const char *path, const char *text)
{
	int fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0644);
	int written;

	if (fd < 0)
		return -errno;
	written = checked(write(fd, text, strlen(text)));
	close(fd);
	return written < 0 ? written : 0;
}

long long read_number(const char *path, const char *key)
{
	char text[4096];
	const char *found;

	must(read_text(path, text, sizeof(text)) > 0);
	found = strstr(text, key);
	must(found);
	return atoll(found + strlen(key));
}

void refresh_memory_statistics(void)
{
	int error = write_text("/proc/sys/vm/stat_refresh", "1");

	/* A kernel without SMP has nothing to fold in. */
	must(!error || error == -ENOENT);
}

bool is_filled(const void *data, size_t length, uint8_t byte)
{
	const uint8_t *bytes = data;

	return !length || (bytes[0] == byte && !memcmp(bytes, bytes + 1, length - 1));
}

void use_capabilities(uint32_t effective)
{
	struct __user_cap_header_struct header = { _LINUX_CAPABILITY_VERSION_3 };
	struct __user_cap_data_struct data[_LINUX_CAPABILITY_U32S_3];

	must(!syscall(SYS_capget, &header, data));
	data[0].effective = effective & data[0].permitted;
	must(!syscall(SYS_capset, &header, data));
}

static void *run_sleeper(void *argument)
{
	struct sleeper *sleeper = argument;

	sleeper->tid = gettid();
	sleeper->result = sleeper->call(sleeper->argument);
	return NULL;
}

static bool is_asleep(int tid)
{
	char path[64], status[64];

	snprintf(path, sizeof(path), "/proc/self/task/%d/stat", tid);
	/* The file is gone if the call returned without sleeping. */
	must(read_text(path, status, sizeof(status)) > 0);
	return strstr(status, ") S ");
}

void sleeper_start(struct sleeper *sleeper, int (*call)(void *), void *argument)
{
	int64_t start = now_ns();

	*sleeper = (struct sleeper){ .call = call, .argument = argument };
	must(!pthread_create(&sleeper->thread, NULL, run_sleeper, sleeper));
	while (!sleeper->tid || !is_asleep(sleeper->tid))
		keep_waiting(start);
}

static void ignore_signal(int number)
{
}

void sleeper_interrupt(struct sleeper *sleeper)
{
	struct sigaction action = { .sa_handler = ignore_signal };

	must(!sigaction(SIGUSR1, &action, NULL));
	must(!pthread_kill(sleeper->thread, SIGUSR1));
}

int sleeper_finish(struct sleeper *sleeper)
{
	must(!pthread_join(sleeper->thread, NULL));
	return sleeper->result;
}
