// SPDX-License-Identifier: GPL-2.0

//! From the codes of one colorimetry to those of another.
//!
//! The three results of a pixel are summed side by side, as *lanes* of one 64-bit number. That
//! takes three multiplications instead of nine, and one test tells whether anything needs clipping.

use crate::color::{
    Coding,
    ONE, //
};

/// The bits of a lane that are below one code. A result is off by less than 0.1 before rounding.
const FRACTION_BITS: u32 = 11;

/// The bits of a lane: the fraction, a code, and two more for results that are out of range.
const LANE_BITS: u32 = FRACTION_BITS + u8::BITS + 2;

/// Makes any result fit its lane: the extremes, for blue in BT.709, are -290 and 547.
const HEADROOM: i64 = 384;

/// The bits that are all clear if, and only if, every lane is within `0..256`.
const OUT_OF_RANGE: i64 = lanes([3 << (FRACTION_BITS + u8::BITS); 3]);

/// The code at which rounding the weights causes no error.
const MIDDLE: i64 = 128;

/// Puts three numbers side by side. A negative one borrows from the lane above it.
const fn lanes([first, second, third]: [i64; 3]) -> i64 {
    first + (second << LANE_BITS) + (third << (2 * LANE_BITS))
}

/// Returns the whole part of each lane, none of which may be negative.
fn wholes(sum: i64) -> [i64; 3] {
    let whole = |lane| (sum >> (lane * LANE_BITS + FRACTION_BITS)) & 0x3ff;
    [whole(0), whole(1), whole(2)]
}

/// An affine map of three codes to three others.
pub(crate) struct Matrix {
    /// What one step of each input adds to the lanes.
    weights: [i64; 3],
    /// The lanes when all inputs are zero, plus a half for rounding.
    offset: i64,
}

impl Matrix {
    pub(crate) fn new(from: Coding, to: Coding) -> Self {
        let exact = |codes| to.codes_from(from.rgb_from(codes));
        let round = |value: i64| ((value << FRACTION_BITS) + ONE / 2).div_euclid(ONE);
        let fixed = |values: [i64; 3]| lanes(values.map(round));

        let middle = exact([MIDDLE; 3]);
        let weights = [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|step| {
            let mut change = exact(step.map(|step| MIDDLE + step));

            for (change, middle) in change.iter_mut().zip(middle) {
                *change -= middle;
            }
            fixed(change)
        });

        Self {
            weights,
            offset: fixed(middle.map(|code| code + ONE / 2)) - MIDDLE * weights.iter().sum::<i64>(),
        }
    }

    /// Changes the colour of each pixel, given a row of each component.
    // On its own, the loop has enough registers.
    #[inline(never)]
    pub(crate) fn apply(&self, [first, second, third]: &mut [&mut [u8]; 3]) {
        let Self { weights, offset } = *self;
        let [first_weight, second_weight, third_weight] = weights;

        for ((first, second), third) in first.iter_mut().zip(&mut **second).zip(&mut **third) {
            // Nothing wraps here; saying so spares the overflow checks.
            let sum = offset
                .wrapping_add(first_weight.wrapping_mul(i64::from(*first)))
                .wrapping_add(second_weight.wrapping_mul(i64::from(*second)))
                .wrapping_add(third_weight.wrapping_mul(i64::from(*third)));

            let [a, b, c] = if sum & OUT_OF_RANGE == 0 {
                wholes(sum)
            } else {
                clip(sum)
            };
            [*first, *second, *third] = [a as u8, b as u8, c as u8];
        }
    }
}

fn clip(sum: i64) -> [i64; 3] {
    let [a, b, c] = wholes(sum.wrapping_add(lanes([HEADROOM << FRACTION_BITS; 3])));
    let clip = |lane: i64| (lane - HEADROOM).clamp(0, 255);

    [clip(a), clip(b), clip(c)]
}
