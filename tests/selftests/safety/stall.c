// SPDX-License-Identifier: GPL-2.0
#include <fcntl.h>
#include <linux/userfaultfd.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "../lib/system.h"
#include "stall.h"

int stall_begin(struct stall *stall, void *start, size_t length)
{
	struct uffdio_register missing = {
		{ (uintptr_t)start, length }, UFFDIO_REGISTER_MODE_MISSING,
	};
	int error;

	*stall = (struct stall){ syscall(SYS_userfaultfd, O_NONBLOCK), start, length };
	must(stall->fd >= 0);
	must(!xioctl(stall->fd, UFFDIO_API, &(struct uffdio_api){ .api = UFFD_API }));
	error = xioctl(stall->fd, UFFDIO_REGISTER, &missing);
	if (error)
		close(stall->fd);
	return error;
}

void stall_end(const struct stall *stall)
{
	struct uffdio_range range = { (uintptr_t)stall->start, stall->length };

	/* Closing would do, but a child may have the descriptor too. The memory may be gone. */
	xioctl(stall->fd, UFFDIO_UNREGISTER, &range);
	xioctl(stall->fd, UFFDIO_WAKE, &range);
	close(stall->fd);
}
