// SPDX-License-Identifier: GPL-2.0

//! A guard for `kernel_fpu_begin` and `kernel_fpu_end`.

use core::marker::PhantomData;

#[cfg(target_os = "none")]
extern "C" {
    fn vector_fpu_begin() -> bool;
    fn vector_fpu_end();
}

/// Allows the use of the vector registers. In the kernel, its holder must not sleep.
///
/// # Invariants
///
/// The processor has AVX2, and the registers hold nothing that belongs to another task.
pub(super) struct FpuGuard(PhantomData<*mut ()>);

impl FpuGuard {
    pub(super) fn begin() -> Option<Self> {
        #[cfg(target_os = "none")]
        // SAFETY: The function checks that the context suits. If it succeeds, `drop` undoes it.
        let has_begun = unsafe { vector_fpu_begin() };
        #[cfg(not(target_os = "none"))]
        let has_begun = std::is_x86_feature_detected!("avx2");

        if has_begun {
            Some(Self(PhantomData))
        } else {
            None
        }
    }
}

#[cfg(target_os = "none")]
impl Drop for FpuGuard {
    fn drop(&mut self) {
        // SAFETY: `begin` succeeded, in this task, as a guard cannot be sent to another.
        unsafe { vector_fpu_end() }
    }
}
