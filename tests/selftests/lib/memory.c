// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <fcntl.h>
#include <linux/dma-heap.h>
#include <linux/udmabuf.h>
#include <sys/mman.h>
#include <unistd.h>

#include "memory.h"
#include "system.h"

size_t round_to_pages(size_t length)
{
	size_t page = getpagesize();

	return (length + page - 1) / page * page;
}

static struct plane map_plane(int fd, size_t length, int flags)
{
	void *data = mmap(NULL, length, PROT_READ | PROT_WRITE, flags, fd, 0);

	must(data != MAP_FAILED);
	return (struct plane){ .data = data, .length = length, .fd = fd };
}

struct plane anonymous_plane(size_t length)
{
	return map_plane(-1, length, MAP_PRIVATE | MAP_ANONYMOUS);
}

struct plane file_plane(int fd, size_t length)
{
	must(fd >= 0);
	return map_plane(fd, length, MAP_SHARED);
}

static int make_memfd(size_t length)
{
	int fd = memfd_create("plane", MFD_ALLOW_SEALING);

	must(fd >= 0 && !ftruncate(fd, round_to_pages(length)));
	return fd;
}

struct plane memfd_plane(size_t length)
{
	return file_plane(make_memfd(length), length);
}

static int ask_allocator(const char *path, unsigned long request, void *argument)
{
	int allocator = open(path, O_RDWR);
	int result;

	must(allocator >= 0);
	result = xioctl(allocator, request, argument);
	must(result >= 0);
	close(allocator);
	return result;
}

struct plane udmabuf_plane(size_t length)
{
	struct udmabuf_create create = {
		.memfd = make_memfd(length),
		.size = round_to_pages(length),
	};
	int fd;

	must(!fcntl(create.memfd, F_ADD_SEALS, F_SEAL_SHRINK));
	fd = ask_allocator("/dev/udmabuf", UDMABUF_CREATE, &create);
	close(create.memfd);
	return file_plane(fd, length);
}

struct plane dma_heap_plane(size_t length)
{
	struct dma_heap_allocation_data allocation = { .len = length, .fd_flags = O_RDWR };

	ask_allocator("/dev/dma_heap/system", DMA_HEAP_IOCTL_ALLOC, &allocation);
	return file_plane(allocation.fd, length);
}

void plane_unmap(struct plane *plane)
{
	if (plane->data)
		must(!munmap(plane->data, plane->length));
	plane->data = NULL;
}

void plane_release(struct plane *plane)
{
	plane_unmap(plane);
	if (plane->fd >= 0)
		close(plane->fd);
	plane->fd = -1;
}

int try_mmap(int fd, size_t length, int protection, int flags, off_t offset)
{
	void *data = mmap(NULL, length, protection, flags, fd, offset);

	return data == MAP_FAILED ? -errno : munmap(data, length);
}
