// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <sys/prctl.h>
#include <time.h>
#include <unistd.h>

#include "../lib/system.h"
#include "operations.h"
#include "options.h"

#define THREADS		2
/* How often a signal interrupts each thread, so that none sleeps for long. */
#define SIGNAL_MS	40
/* Far from all other memory, even if either half of the address is spoilt. */
#define AREAS		((uint8_t *)0x100080000000)
/* The kernel's own errors, which must never reach an application. */
#define ERESTARTSYS	512

static const struct workload *workload;
static struct target targets[MAX_FILES];

uint8_t *area_of(const struct node *queue, unsigned int index, unsigned int plane)
{
	return AREAS + ((is_output(queue) * BUFFERS + index) * MAX_PLANES + plane) * AREA_SIZE;
}

int count_call(const struct operands *op, int result)
{
	must(result > -ERESTARTSYS);
	op->workload->counts->calls++;
	op->workload->counts->live_calls +=
		result != -ENODEV && result != -EBADF && result != -ENOENT;
	op->workload->counts->successes += result >= 0;
	return result;
}

void spoil_sometimes(void *argument, size_t size)
{
	static const uint32_t values[] = {
		0, 1, 2, 3, 4, 8, 9, 17, 64, 1023, 4097, 0x10000, 0x7fffffff, 0x80000000, -2, -1,
	};
	/* The fields that matter most come first. */
	size_t words = one_in(2) ? size / 4 : MIN(size / 4, 8);

	if (words && one_in(6))
		((uint32_t *)argument)[random_below(words)] = any_of(values);
}

void put_in_slot(const struct operands *op, int fd, int slot)
{
	if (count_call(op, fd) < 0)
		return;
	count_call(op, checked(dup2(fd, slot)));
	count_call(op, checked(close(fd)));
}

void map_area(const struct operands *op, uint8_t *area, size_t length, int fd, off_t offset)
{
	int flags = MAP_FIXED | (fd < 0 ? MAP_PRIVATE | MAP_ANONYMOUS : MAP_SHARED);
	int protection = one_in(16) ? PROT_READ : PROT_READ | PROT_WRITE;
	void *mapping = mmap(area, MIN(length, AREA_SIZE), protection, flags, fd, offset);

	count_call(op, mapping == MAP_FAILED ? -errno : 0);
}

static const struct operation *choose_operation(const struct operation *operations)
{
	unsigned int total = 0, pick;

	for (const struct operation *operation = operations; operation->weight; operation++)
		total += operation->weight;
	for (pick = random_below(total); pick >= operations->weight; operations++)
		pick -= operations->weight;
	return operations;
}

static void choose_operands(struct operands *op, unsigned int file)
{
	op->file = &workload->files[file];
	op->target = &targets[file];
	op->queue = one_in(2) ? op->target->queues[0] : last_queue(op->target);
	op->index = random_below(BUFFERS);
}

void run_random_operation(struct operands *op)
{
	choose_operands(op, random_below(workload->file_count));
	choose_operation(one_in(3) ? file_operations : queue_operations)->run(op);
}

static void do_nothing(int signal)
{
}

static void start_signal_timer(void)
{
	const struct timespec period = { .tv_nsec = SIGNAL_MS * NS_PER_MS };
	struct sigevent event = { .sigev_notify = SIGEV_THREAD_ID, .sigev_signo = SIGUSR1 };
	timer_t timer;

	event._sigev_un._tid = gettid();
	must(!timer_create(CLOCK_MONOTONIC, &event, &timer));
	must(!timer_settime(timer, 0, &(struct itimerspec){ period, period }, NULL));
}

static void *run_thread(void *random_stream)
{
	struct operands op = { .workload = workload };

	choose_random_stream((uintptr_t)random_stream);
	start_signal_timer();
	choose_operands(&op, random_below(workload->file_count));
	set_up_stream(&op);
	for (;;)
		run_random_operation(&op);
	return NULL;
}

/* Makes a file's queues use its slot, and the areas and dma-bufs for their memory. */
static void bind_file(unsigned int file)
{
	struct target *target = &targets[file];
	int fd;

	*target = *workload->files[file].target;
	fd = target->fd < 0 ? open(workload->files[file].node_path, O_RDWR) : dup(target->fd);
	target->fd = SLOT_NODES + file;
	dup2(fd, target->fd);
	close(fd);

	for_each_queue(queue, target) {
		queue->fd = target->fd;
		for (unsigned int i = 0; i < BUFFERS * MAX_PLANES; i++)
			queue->planes[i % BUFFERS][i / BUFFERS] = (struct plane){
				.data = area_of(queue, i % BUFFERS, i / BUFFERS),
				.length = LENT_SIZE,
				.fd = SLOT_DMABUFS + i % BUFFERS,
			};
	}
}

static void open_descriptors(void)
{
	struct plane key_frame = memfd_plane(LENT_SIZE);
	uint32_t coded_size = write_key_frame(key_frame.data);

	must(!ftruncate(key_frame.fd, coded_size) && dup2(key_frame.fd, SLOT_KEY_FRAME) >= 0);
	must(dup2(udmabuf_plane(LENT_SIZE).fd, SLOT_SPARE_DMABUF) >= 0);
	dup2(open(workload->media_path, O_RDWR), SLOT_MEDIA);
	for (unsigned int file = 0; file < workload->file_count; file++) {
		bind_file(file);
		targets[file].coded_size = coded_size;
	}
}

pid_t worker_start(const struct workload *chosen, uint64_t random_stream)
{
	pid_t worker = fork();
	pthread_t thread;

	must(worker >= 0);
	/* Both sides do this, so that the group exists whichever runs first. */
	setpgid(worker, worker);
	if (worker)
		return worker;

	workload = chosen;
	must(!prctl(PR_SET_PDEATHSIG, SIGKILL));
	must(!sigaction(SIGUSR1, &(struct sigaction){ .sa_handler = do_nothing }, NULL));
	signal(SIGCHLD, SIG_IGN);
	open_descriptors();

	for (uintptr_t i = 1; i < THREADS; i++)
		must(!pthread_create(&thread, NULL, run_thread,
				     (void *)(random_stream * THREADS + i)));
	run_thread((void *)(random_stream * THREADS));
	abort();
}
