// SPDX-License-Identifier: GPL-2.0
/* The CPU's access to an imported dma-buf. */

#include <linux/fs.h>
#include <linux/module.h>

#include "dma_buf.h"

MODULE_IMPORT_NS("DMA_BUF");

/* Linux 7.2 and 7.3 give Rust these values under different names. */
enum dma_data_direction media_helper_cpu_access(bool writes)
{
	/* Bytes that a writer leaves alone must keep their value. */
	return writes ? DMA_BIDIRECTIONAL : DMA_FROM_DEVICE;
}

/*
 * udmabuf makes its table of pages on first use, with no lock, so importers of one buffer take
 * turns. The core forbids holding the reservation lock here; the inode is the buffer's own too.
 */
int media_helper_begin_cpu_access(struct dma_buf *buffer, enum dma_data_direction access)
{
	struct inode *inode = file_inode(buffer->file);
	int error = inode_lock_killable(inode);

	if (error)
		return error;
	error = dma_buf_begin_cpu_access(buffer, access);
	inode_unlock(inode);
	return error;
}
