// SPDX-License-Identifier: GPL-2.0

//! The inner loops. Each handles one row, and stops at the end of its shortest argument.
//!
//! Where they use wrapping arithmetic nothing does wrap: it spares the overflow checks.

use super::axis::{
    Scale,
    FRACTION_BITS,
    WEIGHT_ONE, //
};
use crate::format::Channel;

/// The bytes that [`blend`] handles at a time.
pub(super) const WORD: usize = size_of::<u64>();

/// The samples that [`unpack`] and [`pack`] move between two tests for the end of the row.
const BATCH: usize = 8;

/// Copies the samples of `channel` out of a row of its plane.
pub(super) fn unpack(bytes: &[u8], channel: &Channel, samples: &mut [u8]) {
    let bytes = bytes.get(channel.offset..).unwrap_or_default();

    match channel.step {
        1 => copy(bytes, samples),
        2 => spread::<2, 1>(bytes, samples),
        3 => spread::<3, 1>(bytes, samples),
        _ => spread::<4, 1>(bytes, samples),
    }
}

/// Copies the samples of `channel` into a row of its plane, and leaves the other bytes alone.
pub(super) fn pack(samples: &[u8], channel: &Channel, bytes: &mut [u8]) {
    let bytes = bytes.get_mut(channel.offset..).unwrap_or_default();

    match channel.step {
        1 => copy(samples, bytes),
        2 => spread::<1, 2>(samples, bytes),
        3 => spread::<1, 3>(samples, bytes),
        _ => spread::<1, 4>(samples, bytes),
    }
}

fn copy(from: &[u8], to: &mut [u8]) {
    let len = from.len().min(to.len());

    if let (Some(from), Some(to)) = (from.get(..len), to.get_mut(..len)) {
        to.copy_from_slice(from);
    }
}

/// Copies bytes that are `FROM` apart to places that are `TO` apart.
fn spread<const FROM: usize, const TO: usize>(from: &[u8], to: &mut [u8]) {
    let copy_batch = |from: &[u8], to: &mut [u8]| {
        for index in 0..BATCH {
            if let (Some(from), Some(to)) = (from.get(index * FROM), to.get_mut(index * TO)) {
                *to = *from;
            }
        }
    };
    let batches = from
        .chunks_exact(BATCH * FROM)
        .zip(to.chunks_exact_mut(BATCH * TO));
    let done = batches.len() * BATCH;

    // With all lengths constant, a batch compiles to nothing but loads and stores.
    for (from, to) in batches {
        copy_batch(from, to);
    }
    if let (Some(from), Some(to)) = (from.get(done * FROM..), to.get_mut(done * TO..)) {
        copy_batch(from, to);
    }
}

/// Stores each sample twice.
pub(super) fn repeat(samples: &[u8], pairs: &mut [u8]) {
    for (pair, sample) in pairs.chunks_exact_mut(2).zip(samples) {
        pair.fill(*sample);
    }
}

/// Mixes two rows of whole words, byte by byte. `weight` is that of `lower`.
pub(super) fn blend(upper: &[u8], lower: &[u8], weight: u64, mixed: &mut [u8]) {
    const EVEN_BYTES: u64 = 0x00ff_00ff_00ff_00ff;
    const HALVES: u64 = 0x0080_0080_0080_0080;

    // Every other byte has room for its product, so one multiplication serves four.
    let rest = WEIGHT_ONE - weight;
    let mix = |upper: u64, lower: u64| {
        let upper = (upper & EVEN_BYTES).wrapping_mul(rest);
        let lower = (lower & EVEN_BYTES).wrapping_mul(weight);
        upper.wrapping_add(lower).wrapping_add(HALVES) & !EVEN_BYTES
    };

    let pairs = words(upper).zip(words(lower));
    for (bytes, (upper, lower)) in mixed.chunks_exact_mut(WORD).zip(pairs) {
        let word = (mix(upper, lower) >> 8) | mix(upper >> 8, lower >> 8);
        bytes.copy_from_slice(&word.to_le_bytes());
    }
}

fn words(bytes: &[u8]) -> impl Iterator<Item = u64> + '_ {
    let word = |bytes: &[u8]| bytes.try_into().map_or(0, u64::from_le_bytes);
    bytes.chunks_exact(WORD).map(word)
}

/// Scales a row that has a copy of its edge at each end.
pub(super) fn interpolate(padded: &[u8], scale: Scale, samples: &mut [u8]) {
    let mut position = scale.position(0);

    for sample in samples {
        let index = (position >> FRACTION_BITS) as usize;

        if let Some(&[left, right]) = padded.get(index..index + 2) {
            let rise = (i64::from(right) - i64::from(left)) * i64::from(position as u32);
            let rounded = (rise + (1 << (FRACTION_BITS - 1))) >> FRACTION_BITS;

            *sample = left.wrapping_add(rounded as u8);
        }
        position = position.wrapping_add(scale.step);
    }
}

/// Stores the mean of each square of four samples. For that of each pair, pass one row twice.
pub(super) fn average(upper: &[u8], lower: &[u8], means: &mut [u8]) {
    let sum = |pair: &[u8]| pair.iter().copied().map(u32::from).sum::<u32>();
    let squares = upper.chunks_exact(2).zip(lower.chunks_exact(2));

    for (mean, (upper, lower)) in means.iter_mut().zip(squares) {
        *mean = ((sum(upper) + sum(lower) + 2) / 4) as u8;
    }
}
