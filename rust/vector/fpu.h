/* SPDX-License-Identifier: GPL-2.0 */
#ifndef VECTOR_FPU_H
#define VECTOR_FPU_H

#include <linux/types.h>

/* Returns whether AVX2 may be used, until vector_fpu_end(). */
bool vector_fpu_begin(void);
void vector_fpu_end(void);

#endif
