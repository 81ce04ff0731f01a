// SPDX-License-Identifier: GPL-2.0

//! The inner loops. Each handles one row, and stops at the end of its shortest argument.
//!
//! Nothing wraps: wrapping arithmetic only avoids the overflow checks.

use super::axis::{
    Scale,
    Span,
    FRACTION_BITS, //
};
use crate::{
    format::Channel,
    memory::copy, //
};

/// Copies the samples of `channel` out of a row of its plane.
pub(super) fn unpack(bytes: &[u8], channel: &Channel, samples: &mut [u8]) {
    let bytes = bytes.get(channel.offset..).unwrap_or_default();

    match channel.step {
        1 => copy(bytes, samples),
        2 => vector::gather::<2>(bytes, samples),
        3 => vector::gather::<3>(bytes, samples),
        _ => vector::gather::<4>(bytes, samples),
    }
}

/// Copies the samples of `channel` into a row of its plane, and leaves the other bytes alone.
pub(super) fn pack(samples: &[u8], channel: &Channel, bytes: &mut [u8]) {
    let bytes = bytes.get_mut(channel.offset..).unwrap_or_default();

    match channel.step {
        1 => copy(samples, bytes),
        2 => vector::scatter::<2>(samples, bytes),
        3 => vector::scatter::<3>(samples, bytes),
        _ => vector::scatter::<4>(samples, bytes),
    }
}

/// Stores each sample twice.
pub(super) fn repeat(samples: &[u8], pairs: &mut [u8]) {
    vector::scatter::<2>(samples, pairs);
    vector::scatter::<2>(samples, pairs.get_mut(1..).unwrap_or_default());
}

/// Scales a row that has a copy of its edge at each end.
#[expect(
    clippy::arithmetic_side_effects,
    reason = "an index and a fraction have 32 bits, and a code 8"
)]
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

/// Shrinks a row to the means of its spans.
pub(super) fn average(unscaled: &[u8], scale: Scale, samples: &mut [u8]) {
    let mut span = Span::at(scale, 0);

    for sample in samples {
        let mut sum = 1u64 << (Span::WEIGHT_BITS - 1);

        for (index, weight) in span.weights() {
            let code = unscaled.get(index).copied().unwrap_or(0);
            sum = sum.wrapping_add(weight.wrapping_mul(code.into()));
        }
        *sample = (sum >> Span::WEIGHT_BITS) as u8;
        span = span.next();
    }
}

/// Adds a row, with a weight from a [`Span`], to sums of whole `codes` and their 256ths.
pub(super) fn accumulate(bytes: &[u8], weight: u64, codes: &mut [u8], fractions: &mut [u8]) {
    const SHIFT: u32 = Span::WEIGHT_BITS - u8::BITS;

    for ((byte, code), fraction) in bytes.iter().zip(codes).zip(fractions) {
        let share = weight.wrapping_mul((*byte).into());
        let share = (share.wrapping_add(1 << (SHIFT - 1)) >> SHIFT) as u16;

        [*fraction, *code] = u16::from_le_bytes([*fraction, *code])
            .saturating_add(share)
            .to_le_bytes();
    }
}
