/* SPDX-License-Identifier: GPL-2.0 */
/* Memory that an application can lend to a queue. */
#ifndef RVIVID_MEMORY_H
#define RVIVID_MEMORY_H

#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

/* One plane of one buffer, as the application sees it. */
struct plane {
	uint8_t *data;
	size_t length;
	int fd;		/* -1 if there is none */
};

size_t round_to_pages(size_t length);

struct plane anonymous_plane(size_t length);
/* The file can be sealed. */
struct plane memfd_plane(size_t length);
struct plane udmabuf_plane(size_t length);
struct plane dma_heap_plane(size_t length);
/* Maps a file, for reading and writing, and takes over @fd. */
struct plane file_plane(int fd, size_t length);
/* Unmaps the plane, but keeps its file. */
void plane_unmap(struct plane *plane);
void plane_release(struct plane *plane);

/* Maps a part of a file, and unmaps it again. */
int try_mmap(int fd, size_t length, int protection, int flags, off_t offset);

#endif
