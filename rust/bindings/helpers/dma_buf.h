/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MEDIA_HELPERS_DMA_BUF_H
#define MEDIA_HELPERS_DMA_BUF_H

#include <linux/dma-buf.h>
#include <linux/dma-direction.h>

struct dma_buf_attachment *media_helper_dma_buf_pin(struct dma_buf *buffer, struct device *device);
void media_helper_dma_buf_unpin(struct dma_buf_attachment *attachment);
enum dma_data_direction media_helper_cpu_access(bool writes);
int media_helper_begin_cpu_access(struct dma_buf *buffer, enum dma_data_direction access);

#endif
