// SPDX-License-Identifier: GPL-2.0

//! The AVX2 loops. Each returns how many samples or pixels it has done, which may be none.
//!
//! They are assembly because the kernel's Rust is compiled without vector registers. Most
//! instructions treat the two halves of a register, its *lanes*, separately.

/// The most batches under one `FpuGuard`, which keeps preemption and softirqs off.
const MAX_BATCHES: usize = 1024;

/// Makes `vpshufb` store a zero.
const NONE: u8 = 0x80;

/// Runs `$setup`, and then `$each` for up to `$batches` batches. Returns how many were run.
///
/// `$each` may end the loop early with a jump to `3f`, and that batch does not count.
macro_rules! run {
    ($batches:expr, setup: $setup:expr, each: [$($each:expr),+ $(,)?], $($operands:tt)*) => {{
        let batches = usize::min($batches, $crate::avx2::MAX_BATCHES);
        let mut left = batches;

        if let Some(_guard) = (batches > 0).then($crate::avx2::fpu::FpuGuard::begin).flatten() {
            core::arch::asm!(
                $setup,
                "2:",
                $($each,)+
                "dec {left}",
                "jnz 2b",
                "3:",
                "vzeroupper",
                left = inout(reg) left,
                $($operands)*
                out("ymm0") _, out("ymm1") _, out("ymm2") _, out("ymm3") _,
                out("ymm4") _, out("ymm5") _, out("ymm6") _, out("ymm7") _,
                out("ymm8") _, out("ymm9") _, out("ymm10") _, out("ymm11") _,
                out("ymm12") _, out("ymm13") _, out("ymm14") _, out("ymm15") _,
                options(nostack),
            );
        }
        batches.saturating_sub(left)
    }};
}

mod blocks;
mod bytes;
mod color;
mod fpu;

pub(crate) use self::{
    blocks::*,
    bytes::*,
    color::*, //
};

pub(crate) fn is_usable() -> bool {
    fpu::FpuGuard::begin().is_some()
}
