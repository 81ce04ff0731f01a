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

/// Returns the samples of `channel` in a row of its plane.
fn samples_in<'a>(bytes: &'a [u8], channel: &Channel) -> impl Iterator<Item = u8> + 'a {
    let Channel { offset, step, .. } = *channel;

    bytes
        .chunks_exact(step)
        .map(move |group| group.get(offset).copied().unwrap_or(0))
}

/// Copies the samples of `channel` out of a row of its plane.
pub(super) fn unpack(bytes: &[u8], channel: &Channel, samples: &mut [u8]) {
    if let (1, Some(bytes)) = (channel.step, bytes.get(..samples.len())) {
        return samples.copy_from_slice(bytes);
    }
    for (sample, value) in samples.iter_mut().zip(samples_in(bytes, channel)) {
        *sample = value;
    }
}

/// Like [`unpack`], but stores each sample twice.
pub(super) fn unpack_twice(bytes: &[u8], channel: &Channel, samples: &mut [u8]) {
    for (pair, value) in samples.chunks_exact_mut(2).zip(samples_in(bytes, channel)) {
        pair.fill(value);
    }
}

/// Copies the samples of `channel` into a row of its plane, and leaves the other bytes alone.
pub(super) fn pack(samples: &[u8], channel: &Channel, bytes: &mut [u8]) {
    if let (1, Some(bytes)) = (channel.step, bytes.get_mut(..samples.len())) {
        return bytes.copy_from_slice(samples);
    }
    store(samples.iter(), channel, bytes);
}

/// Like [`pack`], but from the last sample to the first.
pub(super) fn pack_reversed(samples: &[u8], channel: &Channel, bytes: &mut [u8]) {
    store(samples.iter().rev(), channel, bytes);
}

fn store<'a>(samples: impl Iterator<Item = &'a u8>, channel: &Channel, bytes: &mut [u8]) {
    let Channel { offset, step, .. } = *channel;

    for (group, sample) in bytes.chunks_exact_mut(step).zip(samples) {
        if let Some(byte) = group.get_mut(offset) {
            *byte = *sample;
        }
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
