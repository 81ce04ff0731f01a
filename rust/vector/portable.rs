// SPDX-License-Identifier: GPL-2.0

//! The portable versions of the AVX2 loops, for any processor.
//!
//! Nothing wraps: wrapping arithmetic only avoids the overflow checks.

mod color;

use core::ops::Range;

pub use self::color::{
    blend_into_yuyv,
    rgb_to_yuyv,
    transform, //
};
use crate::{
    after,
    after_mut,
    skip,
    skip_mut,
    Blocks, //
};

const WORD: usize = size_of::<u64>();

/// The portable version of [`crate::gather`].
pub fn gather<const STEP: usize>(bytes: &[u8], samples: &mut [u8]) {
    spread::<STEP, 1>(bytes, samples);
}

/// The portable version of [`crate::scatter`].
pub fn scatter<const STEP: usize>(samples: &[u8], bytes: &mut [u8]) {
    spread::<1, STEP>(samples, bytes);
}

/// The portable version of [`crate::split`].
pub fn split(pairs: &[u8], even: &mut [u8], odd: &mut [u8]) {
    let len = (pairs.len() / 2).min(even.len()).min(odd.len());
    let pairs = pairs.get(..len.saturating_mul(2)).unwrap_or_default();

    gather::<2>(pairs, even);
    gather::<2>(after(pairs, 1), odd);
}

/// The portable version of [`crate::join`].
pub fn join(even: &[u8], odd: &[u8], pairs: &mut [u8]) {
    let len = (pairs.len() / 2).min(even.len()).min(odd.len());
    let pairs = pairs.get_mut(..len.saturating_mul(2)).unwrap_or_default();

    scatter::<2>(even, pairs);
    scatter::<2>(odd, after_mut(pairs, 1));
}

/// The portable version of [`crate::pack`].
pub fn pack<const SIDE: usize>(blocks: Blocks<SIDE>, plane: &[u8], packed: &mut [u8]) {
    pack_some(blocks, 0..blocks.count(plane, packed), plane, packed);
}

/// The portable version of [`crate::unpack`].
pub fn unpack<const SIDE: usize>(blocks: Blocks<SIDE>, packed: &[u8], plane: &mut [u8]) {
    unpack_some(blocks, 0..blocks.count(plane, packed), packed, plane);
}

pub(crate) fn pack_some<const SIDE: usize>(
    blocks: Blocks<SIDE>,
    which: Range<usize>,
    plane: &[u8],
    packed: &mut [u8],
) {
    each_row(blocks, which, |in_plane, in_packed| {
        copy_row::<SIDE>(after(plane, in_plane), after_mut(packed, in_packed));
    });
}

pub(crate) fn unpack_some<const SIDE: usize>(
    blocks: Blocks<SIDE>,
    which: Range<usize>,
    packed: &[u8],
    plane: &mut [u8],
) {
    each_row(blocks, which, |in_plane, in_packed| {
        copy_row::<SIDE>(after(packed, in_packed), after_mut(plane, in_plane));
    });
}

/// Calls `visit` with the offsets of each row of some blocks: in the plane, and packed.
fn each_row<const SIDE: usize>(
    blocks: Blocks<SIDE>,
    which: Range<usize>,
    mut visit: impl FnMut(usize, usize),
) {
    for index in which {
        let mut in_plane = index.saturating_mul(SIDE);
        let mut in_packed = index.saturating_mul(blocks.pitch);

        for _ in 0..SIDE {
            visit(in_plane, in_packed);
            in_plane = in_plane.wrapping_add(blocks.stride);
            in_packed = in_packed.wrapping_add(SIDE);
        }
    }
}

fn copy_row<const SIDE: usize>(from: &[u8], to: &mut [u8]) {
    if let (Some(from), Some(to)) = (from.first_chunk::<SIDE>(), to.first_chunk_mut()) {
        *to = *from;
    }
}

/// Copies bytes that are `FROM` apart to places that are `TO` apart.
fn spread<const FROM: usize, const TO: usize>(from: &[u8], to: &mut [u8]) {
    const BATCH: usize = 8;

    let copy_batch = |from: &[u8], to: &mut [u8]| {
        for index in 0..BATCH {
            let (from, to) = (
                from.get(index.wrapping_mul(FROM)),
                to.get_mut(index.wrapping_mul(TO)),
            );

            if let (Some(from), Some(to)) = (from, to) {
                *to = *from;
            }
        }
    };
    let batches = from
        .chunks_exact(const { BATCH * FROM })
        .zip(to.chunks_exact_mut(const { BATCH * TO }));
    let done = batches.len().saturating_mul(BATCH);

    // With all lengths constant, a batch compiles to nothing but loads and stores.
    for (from, to) in batches {
        copy_batch(from, to);
    }
    copy_batch(skip::<FROM>(from, done), skip_mut::<TO>(to, done));
}

fn words(bytes: &[u8]) -> impl ExactSizeIterator<Item = u64> + '_ {
    let word = |bytes: &[u8]| bytes.try_into().map_or(0, u64::from_le_bytes);
    bytes.chunks_exact(WORD).map(word)
}

/// The portable version of [`crate::mix`].
pub fn mix(upper: &[u8], lower: &[u8], weight: u8, mixed: &mut [u8]) {
    const EVEN_BYTES: u64 = 0x00ff_00ff_00ff_00ff;
    const HALVES: u64 = 0x0080_0080_0080_0080;

    // Every other byte has room for its product, so one multiplication serves four.
    let mix_even = |upper: u64, lower: u64| {
        let upper = (upper & EVEN_BYTES).wrapping_mul(256u64.wrapping_sub(weight.into()));
        let lower = (lower & EVEN_BYTES).wrapping_mul(weight.into());
        upper.wrapping_add(lower).wrapping_add(HALVES) & !EVEN_BYTES
    };
    let whole = mixed
        .chunks_exact_mut(WORD)
        .zip(words(upper).zip(words(lower)));
    let done = whole.len().saturating_mul(WORD);

    for (bytes, (upper, lower)) in whole {
        let word = (mix_even(upper, lower) >> 8) | mix_even(upper >> 8, lower >> 8);
        bytes.copy_from_slice(&word.to_le_bytes());
    }

    let rest = after(upper, done).iter().zip(after(lower, done));
    for (byte, (&upper, &lower)) in after_mut(mixed, done).iter_mut().zip(rest) {
        *byte = (mix_even(upper.into(), lower.into()) >> 8) as u8;
    }
}

/// The portable version of [`crate::average`].
#[expect(clippy::arithmetic_side_effects, reason = "it sums four bytes")]
pub fn average(upper: &[u8], lower: &[u8], means: &mut [u8]) {
    let sum = |pair: &[u8]| pair.iter().copied().map(u32::from).sum::<u32>();
    let blocks = upper.chunks_exact(2).zip(lower.chunks_exact(2));

    for (mean, (upper, lower)) in means.iter_mut().zip(blocks) {
        *mean = ((sum(upper) + sum(lower) + 2) / 4) as u8;
    }
}

/// The portable version of [`crate::find_zero_pair`].
pub fn find_zero_pair(bytes: &[u8]) -> Option<usize> {
    // Only a zero byte both borrows when decremented and had its top bit clear.
    let has_no_zero =
        |word: &u64| word.wrapping_sub(0x0101_0101_0101_0101) & !word & 0x8080_8080_8080_8080 == 0;
    let pairs = words(bytes).zip(words(after(bytes, 1))).map(|(a, b)| a | b);
    let done = pairs.take_while(has_no_zero).count().saturating_mul(WORD);
    let mut rest = after(bytes, done).windows(2);

    rest.position(|pair| pair == [0, 0])?.checked_add(done)
}
