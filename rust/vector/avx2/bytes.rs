// SPDX-License-Identifier: GPL-2.0

//! The AVX2 loops that move and mix bytes, whatever their format.

use super::{
    MAX_BATCHES,
    NONE, //
};

/// The samples in a batch: one register.
const BATCH: usize = 32;

/// The bytes in a batch of the loops that only copy or search: one cache line.
const LINE: usize = 64;

/// How far ahead [`copy`] prefetches. The hardware prefetcher stops at the end of each page.
const AHEAD: usize = 2048;

/// Returns how many batches of `samples` have their `STEP` bytes each in `bytes`.
fn whole_batches<const STEP: usize>(bytes: &[u8], samples: &[u8]) -> usize {
    bytes.chunks_exact(STEP).len().min(samples.len()) / BATCH
}

/// Returns a `vpshufb` mask for each 16 of the `16 * step` bytes whose samples fill a lane.
const fn gather_masks(step: usize) -> [[u8; 16]; 4] {
    assert!(2 <= step && step <= 4);
    let mut masks = [[NONE; 16]; 4];
    let mut sample = 0;

    #[expect(
        clippy::arithmetic_side_effects,
        clippy::indexing_slicing,
        reason = "it runs in the compiler"
    )]
    while sample < 16 {
        masks[sample * step / 16][sample] = (sample * step % 16) as u8;
        sample += 1;
    }
    masks
}

pub(crate) fn gather<const STEP: usize>(bytes: &[u8], samples: &mut [u8]) -> usize {
    // SAFETY: A batch reads `BATCH * STEP` bytes and writes `BATCH` samples. There are four masks.
    let batches = unsafe {
        run! {
            whole_batches::<STEP>(bytes, samples),
            setup: r"
                .irp part, 0, 1, 2, 3
                vbroadcasti128 ymm1\part, [{masks} + 16 * \part]
                .endr",
            each: [r"
                vpxor xmm0, xmm0, xmm0
                .irp part, 0, 1, 2, 3
                .if \part < {step}
                vmovdqu xmm1, [{bytes} + 16 * \part]
                vinserti128 ymm1, ymm1, [{bytes} + 16 * (\part + {step})], 1
                vpshufb ymm1, ymm1, ymm1\part
                vpor ymm0, ymm0, ymm1
                .endif
                .endr
                vmovdqu [{samples}], ymm0
                add {bytes}, 32 * {step}
                add {samples}, 32"],
            step = const STEP,
            masks = in(reg) const { &gather_masks(STEP) },
            bytes = inout(reg) bytes.as_ptr() => _,
            samples = inout(reg) samples.as_mut_ptr() => _,
        }
    };
    batches.saturating_mul(BATCH)
}

/// Returns a `vpshufb` mask for each 32 bytes of a batch. It indexes a window of 16 samples, which
/// moves evenly from the start of the batch to its end.
const fn scatter_masks(step: usize) -> [[u8; 32]; 4] {
    assert!(2 <= step && step <= 4);
    let mut masks = [[NONE; 32]; 4];
    let mut sample = 0;

    #[expect(
        clippy::arithmetic_side_effects,
        clippy::indexing_slicing,
        reason = "it runs in the compiler"
    )]
    while sample < BATCH {
        let part = sample * step / 32;

        masks[part][sample * step % 32] = (sample - 16 * part / (step - 1)) as u8;
        sample += 1;
    }
    masks
}

pub(crate) fn scatter<const STEP: usize>(samples: &[u8], bytes: &mut [u8]) -> usize {
    // SAFETY: A batch changes `BATCH * STEP` bytes, and its last window of samples ends at `BATCH`.
    // There are four masks.
    let batches = unsafe {
        run! {
            whole_batches::<STEP>(bytes, samples),
            setup: r"
                .irp part, 0, 1, 2, 3
                vmovdqu ymm1\part, [{masks} + 32 * \part]
                .endr",
            each: [r"
                .irp part, 0, 1, 2, 3
                .if \part < {step}
                vbroadcasti128 ymm0, [{samples} + 16 * \part / ({step} - 1)]
                vpshufb ymm0, ymm0, ymm1\part
                vpblendvb ymm0, ymm0, [{bytes} + 32 * \part], ymm1\part
                vmovdqu [{bytes} + 32 * \part], ymm0
                .endif
                .endr
                add {samples}, 32
                add {bytes}, 32 * {step}"],
            step = const STEP,
            masks = in(reg) const { &scatter_masks(STEP) },
            samples = inout(reg) samples.as_ptr() => _,
            bytes = inout(reg) bytes.as_mut_ptr() => _,
        }
    };
    batches.saturating_mul(BATCH)
}

pub(crate) fn split(pairs: &[u8], even: &mut [u8], odd: &mut [u8]) -> usize {
    static MASK: [u8; 16] = [0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15];

    // SAFETY: A batch reads `2 * BATCH` bytes, and writes `BATCH` to each row.
    let batches = unsafe {
        run! {
            (pairs.len() / 2).min(even.len()).min(odd.len()) / BATCH,
            setup: "vbroadcasti128 ymm15, [{mask}]",
            each: [r"
                .irp half, 0, 1
                vmovdqu xmm\half, [{pairs} + 2 * {at} + 16 * \half]
                vinserti128 ymm\half, ymm\half, [{pairs} + 2 * {at} + 16 * \half + 32], 1
                vpshufb ymm\half, ymm\half, ymm15
                .endr
                vpunpcklqdq ymm2, ymm0, ymm1
                vpunpckhqdq ymm3, ymm0, ymm1
                vmovdqu [{even} + {at}], ymm2
                vmovdqu [{odd} + {at}], ymm3
                add {at}, 32"],
            mask = in(reg) &MASK,
            pairs = in(reg) pairs.as_ptr(),
            even = in(reg) even.as_mut_ptr(),
            odd = in(reg) odd.as_mut_ptr(),
            at = inout(reg) 0usize => _,
        }
    };
    batches.saturating_mul(BATCH)
}

pub(crate) fn join(even: &[u8], odd: &[u8], pairs: &mut [u8]) -> usize {
    // SAFETY: A batch reads `BATCH` bytes of each row, and writes `2 * BATCH`.
    let batches = unsafe {
        run! {
            (pairs.len() / 2).min(even.len()).min(odd.len()) / BATCH,
            setup: "",
            each: [r"
                vpermq ymm0, [{even} + {at}], 0xd8
                vpermq ymm1, [{odd} + {at}], 0xd8
                vpunpcklbw ymm2, ymm0, ymm1
                vpunpckhbw ymm3, ymm0, ymm1
                vmovdqu [{pairs} + 2 * {at}], ymm2
                vmovdqu [{pairs} + 2 * {at} + 32], ymm3
                add {at}, 32"],
            even = in(reg) even.as_ptr(),
            odd = in(reg) odd.as_ptr(),
            pairs = in(reg) pairs.as_mut_ptr(),
            at = inout(reg) 0usize => _,
        }
    };
    batches.saturating_mul(BATCH)
}

pub(crate) fn mix(upper: &[u8], lower: &[u8], weight: u8, mixed: &mut [u8]) -> usize {
    // Both weights must fit in a byte.
    if weight == 0 {
        return 0;
    }

    // SAFETY: A batch takes `BATCH` bytes of each row. There are two weights.
    let batches = unsafe {
        run! {
            upper.len().min(lower.len()).min(mixed.len()) / BATCH,
            setup: r"
                vpbroadcastw ymm15, word ptr [{weights}]
                vpbroadcastb ymm14, byte ptr [{sign}]",
            // `vpmaddubsw` needs signed samples. One addition removes the bias, and rounds.
            each: [r"
                vpxor ymm0, ymm14, [{upper} + {at}]
                vpxor ymm1, ymm14, [{lower} + {at}]
                vpunpckhbw ymm2, ymm0, ymm1
                vpunpcklbw ymm1, ymm0, ymm1
                .irp half, ymm1, ymm2
                vpmaddubsw \half, ymm15, \half
                vpaddw \half, \half, ymm14
                vpsrlw \half, \half, 8
                .endr
                vpackuswb ymm0, ymm1, ymm2
                vmovdqu [{mixed} + {at}], ymm0
                add {at}, 32"],
            weights = in(reg) &[weight.wrapping_neg(), weight],
            sign = in(reg) &0x80u8,
            upper = in(reg) upper.as_ptr(),
            lower = in(reg) lower.as_ptr(),
            mixed = in(reg) mixed.as_mut_ptr(),
            at = inout(reg) 0usize => _,
        }
    };
    batches.saturating_mul(BATCH)
}

pub(crate) fn average(upper: &[u8], lower: &[u8], means: &mut [u8]) -> usize {
    // SAFETY: A batch reads `2 * BATCH` bytes of each row, and writes `BATCH` means.
    let batches = unsafe {
        run! {
            (upper.len().min(lower.len()) / 2).min(means.len()) / BATCH,
            setup: r"
                vpbroadcastb ymm15, byte ptr [{one}]
                vpmaddubsw ymm14, ymm15, ymm15",
            each: [r"
                .irp half, 0, 1
                vmovdqu ymm2, [{upper} + 2 * {at} + 32 * \half]
                vmovdqu ymm3, [{lower} + 2 * {at} + 32 * \half]
                vpmaddubsw ymm2, ymm2, ymm15
                vpmaddubsw ymm3, ymm3, ymm15
                vpaddw ymm2, ymm2, ymm3
                vpaddw ymm2, ymm2, ymm14
                vpsrlw ymm\half, ymm2, 2
                .endr
                vpackuswb ymm0, ymm0, ymm1
                vpermq ymm0, ymm0, 0xd8
                vmovdqu [{means} + {at}], ymm0
                add {at}, 32"],
            one = in(reg) &1u8,
            upper = in(reg) upper.as_ptr(),
            lower = in(reg) lower.as_ptr(),
            means = in(reg) means.as_mut_ptr(),
            at = inout(reg) 0usize => _,
        }
    };
    batches.saturating_mul(BATCH)
}

/// Skips the batches in which no pair of zeros starts.
pub(crate) fn skip_to_zero_pair(bytes: &[u8]) -> usize {
    // SAFETY: A batch reads `LINE` bytes, and the one after them.
    let batches = unsafe {
        run! {
            bytes.len().saturating_sub(1) / LINE,
            setup: "vpxor xmm15, xmm15, xmm15",
            each: [r"
                vmovdqu ymm0, [{bytes}]
                vmovdqu ymm1, [{bytes} + 32]
                vpor ymm0, ymm0, [{bytes} + 1]
                vpor ymm1, ymm1, [{bytes} + 33]
                vpminub ymm0, ymm0, ymm1
                vpcmpeqb ymm0, ymm0, ymm15
                vptest ymm0, ymm0
                jnz 3f
                add {bytes}, 64"],
            bytes = inout(reg) bytes.as_ptr() => _,
        }
    };
    batches.saturating_mul(LINE)
}

/// # Safety
///
/// `len` bytes can be read at `from`, and written at `to`.
pub(crate) unsafe fn copy(from: *const u8, to: *mut u8, len: usize) -> usize {
    let mut done = 0;

    loop {
        // SAFETY: A batch copies `LINE` of the bytes that remain, which the caller vouches for.
        // A prefetch may name any address.
        let lines = unsafe {
            run! {
                len.saturating_sub(done) / LINE,
                setup: "",
                each: [r"
                    prefetcht0 [{from} + {at} + {ahead}]
                    prefetcht0 [{to} + {at} + {ahead}]
                    vmovdqu ymm0, [{from} + {at}]
                    vmovdqu ymm1, [{from} + {at} + 32]
                    vmovdqu [{to} + {at}], ymm0
                    vmovdqu [{to} + {at} + 32], ymm1
                    add {at}, 64"],
                ahead = const AHEAD,
                from = in(reg) from,
                to = in(reg) to,
                at = inout(reg) done,
            }
        };
        if lines == 0 {
            return done;
        }
    }
}

/// # Safety
///
/// `count` times the length of `row` can be written at `to`.
pub(crate) unsafe fn repeat(row: &[u8], to: *mut u8, count: usize) -> usize {
    let Some(last) = row.len().checked_sub(LINE) else {
        return 0;
    };
    let per_guard = (MAX_BATCHES * LINE).checked_div(row.len()).unwrap_or(0);
    let mut done = 0;

    loop {
        // SAFETY: A batch writes one of the copies that remain, which the caller vouches for. No
        // line starts after `last`, so the final one may overlap the one before it. A
        // prefetch may name any address.
        let rows = unsafe {
            run! {
                count.saturating_sub(done).min(per_guard),
                setup: r"
                    vmovdqu ymm2, [{row} + {last}]
                    vmovdqu ymm3, [{row} + {last} + 32]",
                each: [r"
                    xor {at:e}, {at:e}
                    4:
                    prefetcht0 [{to} + {at} + {ahead}]
                    vmovdqu ymm0, [{row} + {at}]
                    vmovdqu ymm1, [{row} + {at} + 32]
                    vmovdqu [{to} + {at}], ymm0
                    vmovdqu [{to} + {at} + 32], ymm1
                    add {at}, 64
                    cmp {at}, {last}
                    jb 4b
                    vmovdqu [{to} + {last}], ymm2
                    vmovdqu [{to} + {last} + 32], ymm3
                    lea {to}, [{to} + {last} + 64]"],
                ahead = const AHEAD,
                row = in(reg) row.as_ptr(),
                last = in(reg) last,
                to = inout(reg) to.add(done.saturating_mul(row.len())) => _,
                at = out(reg) _,
            }
        };
        if rows == 0 {
            return done;
        }
        done = done.saturating_add(rows);
    }
}
