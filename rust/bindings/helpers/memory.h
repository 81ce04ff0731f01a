/* SPDX-License-Identifier: GPL-2.0 */
#ifndef MEDIA_HELPERS_MEMORY_H
#define MEDIA_HELPERS_MEMORY_H

#include <linux/memcontrol.h>
#include <linux/mm_types.h>

struct mem_cgroup *media_helper_cgroup_get(void);
void media_helper_cgroup_put(struct mem_cgroup *memcg);
void media_helper_cgroup_charge_to(struct mem_cgroup *memcg);
unsigned long media_helper_cgroup_margin(bool if_empty);
void *media_helper_vzalloc_accounted(size_t size);
void *media_helper_vmap(struct page **pages, unsigned int count, bool writable);
void media_helper_copy(void *to, const void *from, size_t size);
void media_helper_move(void *to, const void *from, size_t size);
void media_helper_flush_vmap(void *start, int size);
void media_helper_invalidate_vmap(void *start, int size);
bool media_helper_area_is_shared(const struct vm_area_struct *area);
u32 media_helper_adler32(u32 sum, const u8 *bytes, u32 len);

#endif
