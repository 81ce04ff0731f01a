// SPDX-License-Identifier: GPL-2.0
/* The inline functions behind avx2/fpu.rs. */

#include <linux/types.h>
#include <asm/cpufeature.h>
#include <asm/fpu/api.h>

/* Returns whether AVX2 may be used, until vector_fpu_end(). */
bool vector_fpu_begin(void)
{
	/* KASAN cannot see into assembly, so it gets the portable code. */
	if (IS_ENABLED(CONFIG_KASAN))
		return false;
	if (!boot_cpu_has(X86_FEATURE_AVX) || !boot_cpu_has(X86_FEATURE_AVX2) || !irq_fpu_usable())
		return false;
#ifndef CONFIG_UML
	/* A hypervisor can show AVX2, but not keep the upper halves of its registers. */
	if (!cpu_has_xfeatures(XFEATURE_MASK_SSE | XFEATURE_MASK_YMM, NULL))
		return false;
#endif

	kernel_fpu_begin();
	return true;
}

void vector_fpu_end(void)
{
	kernel_fpu_end();
}
