/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Time, files and threads.
 *
 * Throughout the library, a function that returns int gives -errno on failure,
 * for the test to check. Any other function aborts the test if it cannot do
 * its job.
 */
#ifndef RVIVID_SYSTEM_H
#define RVIVID_SYSTEM_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/time.h>

#define NS_PER_US	1000LL
#define NS_PER_MS	1000000LL
#define NS_PER_S	1000000000LL

/* How long to wait for what must happen. Only a failing test waits this long. */
#define PATIENCE_MS	20000
/* How long to watch for what must not happen. */
#define QUIET_MS	30

#define must(condition) \
	((condition) ? (void)0 : must_failed(__FILE__, __LINE__, #condition))

_Noreturn void must_failed(const char *file, int line, const char *condition);

/* Turns the -1 of a system call into -errno. */
int checked(long result);
int xioctl(int fd, unsigned long request, void *argument);
/* Returns the events that occurred, or 0 after @timeout_ms. */
int poll_for(int fd, short events, int timeout_ms);

/* All on CLOCK_MONOTONIC. */
int64_t now_ns(void);
int64_t timeval_ns(struct timeval time);
void sleep_until_ns(int64_t time);
/* Paces a loop that watches something with no event. Aborts when patience runs out. */
void keep_waiting(int64_t since_ns);

/* Returns the length of the text, which is cut to fit and terminated. */
int read_text(const char *path, char *text, size_t size);
int write_text(const char *path, const char *text);
/* Returns the number that follows the first @key in a file. */
long long read_number(const char *path, const char *key);
/* Folds in the counts that each processor keeps. */
void refresh_memory_statistics(void);

bool is_filled(const void *data, size_t length, uint8_t byte);

/* Leaves the thread with just these of the first 32 capabilities in effect. */
void use_capabilities(uint32_t effective);

/* A call that sleeps in the kernel, on a thread of its own. */
struct sleeper {
	pthread_t thread;
	int (*call)(void *argument);
	void *argument;
	atomic_int tid;
	int result;
};

/* Returns once @call is asleep. Aborts if it returns instead. */
void sleeper_start(struct sleeper *sleeper, int (*call)(void *), void *argument);
/* Sends a signal whose handler does not restart system calls. */
void sleeper_interrupt(struct sleeper *sleeper);
/* Returns what the call returned. */
int sleeper_finish(struct sleeper *sleeper);

#endif
