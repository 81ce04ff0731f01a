// SPDX-License-Identifier: GPL-2.0

//! The inner loops of conversion, blending and coding, with AVX2 where the processor has it.
//!
//! Each function handles one row, and stops at the end of its shortest argument. An AVX2 loop
//! takes as many whole batches as it can, and its counterpart in [`portable`] takes the rest, or
//! all. The two give the same bytes.
//!
//! # Examples
//!
//! ```
//! let yuyv = [16, 128, 235, 128];
//! let mut luma = [0; 2];
//!
//! vector::gather::<2>(&yuyv, &mut luma);
//! assert_eq!(luma, [16, 235]);
//! ```

#![deny(missing_docs, unreachable_pub, unsafe_code)]

#[cfg(target_arch = "x86_64")]
#[expect(unsafe_code)]
mod avx2;
mod blocks;
mod matrix;
pub mod portable;

pub use crate::{
    blocks::Blocks,
    matrix::Matrix, //
};

/// Calls a function of `avx2`, which returns how much it has done. Other architectures do nothing.
macro_rules! accelerated {
    ($($call:tt)*) => {{
        #[cfg(target_arch = "x86_64")]
        let done: usize = avx2::$($call)*;
        #[cfg(not(target_arch = "x86_64"))]
        let done: usize = 0;
        done
    }};
}

fn after(bytes: &[u8], done: usize) -> &[u8] {
    bytes.get(done..).unwrap_or_default()
}

fn after_mut(bytes: &mut [u8], done: usize) -> &mut [u8] {
    bytes.get_mut(done..).unwrap_or_default()
}

/// Returns what follows `count` items, such as pixels, of `LEN` bytes each.
fn skip<const LEN: usize>(bytes: &[u8], count: usize) -> &[u8] {
    after(bytes, count.saturating_mul(LEN))
}

fn skip_mut<const LEN: usize>(bytes: &mut [u8], count: usize) -> &mut [u8] {
    after_mut(bytes, count.saturating_mul(LEN))
}

/// Returns whether AVX2 is in use.
pub fn is_accelerated() -> bool {
    accelerated!(is_usable().into()) != 0
}

/// Copies the first of every `STEP` bytes. `STEP` is 2, 3 or 4.
pub fn gather<const STEP: usize>(bytes: &[u8], samples: &mut [u8]) {
    let done = accelerated!(gather::<STEP>(bytes, samples));

    portable::gather::<STEP>(skip::<STEP>(bytes, done), after_mut(samples, done));
}

/// Sets the first of every `STEP` bytes, and keeps the others. `STEP` is 2, 3 or 4.
pub fn scatter<const STEP: usize>(samples: &[u8], bytes: &mut [u8]) {
    let done = accelerated!(scatter::<STEP>(samples, bytes));

    portable::scatter::<STEP>(after(samples, done), skip_mut::<STEP>(bytes, done));
}

/// Copies the first byte of each pair to `even`, and the second to `odd`.
pub fn split(pairs: &[u8], even: &mut [u8], odd: &mut [u8]) {
    let done = accelerated!(split(pairs, even, odd));
    let (even, odd) = (after_mut(even, done), after_mut(odd, done));

    portable::split(skip::<2>(pairs, done), even, odd);
}

/// Undoes [`split`].
pub fn join(even: &[u8], odd: &[u8], pairs: &mut [u8]) {
    let done = accelerated!(join(even, odd, pairs));
    let (even, odd) = (after(even, done), after(odd, done));

    portable::join(even, odd, skip_mut::<2>(pairs, done));
}

/// Packs the blocks at the start of `plane`, and keeps the bytes between them.
pub fn pack<const SIDE: usize>(blocks: Blocks<SIDE>, plane: &[u8], packed: &mut [u8]) {
    let count = blocks.count(plane, packed);
    let done = accelerated!(pack(blocks, plane, packed));

    portable::pack_some(blocks, done..count, plane, packed);
}

/// Undoes [`pack`].
pub fn unpack<const SIDE: usize>(blocks: Blocks<SIDE>, packed: &[u8], plane: &mut [u8]) {
    let count = blocks.count(plane, packed);
    let done = accelerated!(unpack(blocks, packed, plane));

    portable::unpack_some(blocks, done..count, packed, plane);
}

/// Mixes two rows, byte by byte, with `weight` 256ths of `lower`. Halves are rounded up.
pub fn mix(upper: &[u8], lower: &[u8], weight: u8, mixed: &mut [u8]) {
    let done = accelerated!(mix(upper, lower, weight, mixed));
    let (upper, lower) = (after(upper, done), after(lower, done));

    portable::mix(upper, lower, weight, after_mut(mixed, done));
}

/// Stores the mean of each square of four samples. For that of each pair, pass one row twice.
pub fn average(upper: &[u8], lower: &[u8], means: &mut [u8]) {
    let done = accelerated!(average(upper, lower, means));
    let (upper, lower) = (skip::<2>(upper, done), skip::<2>(lower, done));

    portable::average(upper, lower, after_mut(means, done));
}

/// Returns where the first two zeros in a row start.
pub fn find_zero_pair(bytes: &[u8]) -> Option<usize> {
    let done = accelerated!(skip_to_zero_pair(bytes));

    portable::find_zero_pair(after(bytes, done))?.checked_add(done)
}

/// Changes the colour of each pixel, given a row of each component.
pub fn transform(matrix: &Matrix, rows: &mut [&mut [u8]; 3]) {
    let done = accelerated!(transform(matrix, rows));

    portable::transform(matrix, &mut rows.each_mut().map(|row| after_mut(row, done)));
}

/// Does what [`transform`] and [`average`] do, from pixels of three bytes to pairs in YUYV.
pub fn rgb_to_yuyv(matrix: &Matrix, rgb: &[u8], yuyv: &mut [u8]) {
    let done = accelerated!(rgb_to_yuyv(matrix, rgb, yuyv));

    portable::rgb_to_yuyv(matrix, skip::<3>(rgb, done), skip_mut::<2>(yuyv, done));
}

/// Transforms pixels of blue, green, red and alpha, and blends them into pairs in YUYV.
///
/// Alpha is the pixel's weight in 255ths. Chroma takes the mean of both results. All is rounded
/// down, and only once.
pub fn blend_into_yuyv(matrix: &Matrix, bgra: &[u8], yuyv: &mut [u8]) {
    let done = accelerated!(blend_into_yuyv(matrix, bgra, yuyv));

    portable::blend_into_yuyv(matrix, skip::<4>(bgra, done), skip_mut::<2>(yuyv, done));
}

/// Copies a prefix of `len` bytes, and returns its length. The rest is left to `memcpy`.
///
/// Others may write to either side meanwhile, which affects only the values that are copied.
///
/// # Safety
///
/// `len` bytes can be read at `from`, and written at `to`.
#[expect(unsafe_code)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub unsafe fn copy(from: *const u8, to: *mut u8, len: usize) -> usize {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: The requirements are the same.
    return unsafe { avx2::copy(from, to, len) };
    #[cfg(not(target_arch = "x86_64"))]
    return 0;
}

/// Writes up to `count` copies of `row` end to end, and returns how many. It is like [`copy`].
///
/// # Safety
///
/// `count` times the length of `row` can be written at `to`.
#[expect(unsafe_code)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub unsafe fn repeat(row: &[u8], to: *mut u8, count: usize) -> usize {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: The requirements are the same.
    return unsafe { avx2::repeat(row, to, count) };
    #[cfg(not(target_arch = "x86_64"))]
    return 0;
}
