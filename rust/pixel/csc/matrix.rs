// SPDX-License-Identifier: GPL-2.0

//! The matrices for conversions that are affine: those of encoding and quantization.

use vector::Matrix;

use crate::color::{
    Coding,
    ONE, //
};

/// The code at which rounding the weights causes no error.
const MIDDLE: i64 = 128;

/// Returns the map, which is off by less than 0.1 before it rounds to the nearest code.
///
/// The extremes, for blue in BT.2020, are -293 and 551, and so within [`Matrix::HEADROOM`].
#[expect(
    clippy::arithmetic_side_effects,
    reason = "its only inputs are the constants of two codings"
)]
pub(super) fn between(from: Coding, to: Coding) -> Matrix {
    let exact = |codes| to.codes_from(from.rgb_from(codes));
    let fixed = |value: i64| ((value << Matrix::FRACTION_BITS) + ONE / 2).div_euclid(ONE);
    let output = |middle: i64, stepped: [i64; 3]| {
        let weights = stepped.map(|value| fixed(value - middle));
        let offset = fixed(middle + ONE / 2) - MIDDLE * weights.iter().sum::<i64>();

        (weights.map(|weight| weight as i16), offset as i32)
    };

    let [a, b, c] = exact([MIDDLE; 3]);
    let [[a0, b0, c0], [a1, b1, c1], [a2, b2, c2]] =
        [[1, 0, 0], [0, 1, 0], [0, 0, 1]].map(|step| exact(step.map(|step| MIDDLE + step)));

    Matrix::new([
        output(a, [a0, a1, a2]),
        output(b, [b0, b1, b2]),
        output(c, [c0, c1, c2]),
    ])
}

/// An affine map between codes and R'G'B', precise enough for conversion through linear light.
///
/// Nothing in it wraps: signals are below 2^32, and weights below 2^27.
pub(super) struct PreciseMatrix {
    /// What a step of each input adds to the outputs.
    columns: [[i64; 3]; 3],
    offsets: [i64; 3],
}

impl PreciseMatrix {
    /// The fraction bits of a code, before it is rounded.
    const FRACTION_BITS: u32 = 48;

    /// Derives the matrix from the affine `map`, by evaluating it at 0 and at `step` on each axis.
    fn of(step: i64, map: impl Fn([i64; 3]) -> [i64; 3]) -> Self {
        let offsets = map([0; 3]);
        let mut columns = [[step, 0, 0], [0, step, 0], [0, 0, step]].map(map);

        for (weight, offset) in columns.iter_mut().flat_map(|c| c.iter_mut().zip(offsets)) {
            *weight = weight.wrapping_sub(offset);
        }
        Self { columns, offsets }
    }

    /// Returns the map for [`Self::decode`].
    pub(super) fn decoding(from: Coding) -> Self {
        Self::of(1, |codes| from.rgb_from(codes))
    }

    /// Returns the map for [`Self::encode`].
    pub(super) fn encoding(to: Coding) -> Self {
        const HALF: u32 = PreciseMatrix::FRACTION_BITS / 2;
        let fixed = |value: i64| (value << HALF) / ONE;
        let Self { columns, offsets } = Self::of(ONE, |rgb| to.codes_from(rgb));

        Self {
            columns: columns.map(|column| column.map(|weight| fixed(fixed(weight)))),
            offsets: offsets.map(|offset| fixed(offset.wrapping_add(ONE / 2)) << HALF),
        }
    }

    #[inline(always)]
    fn apply(&self, inputs: [i64; 3]) -> [i64; 3] {
        let mut sums = self.offsets;

        for (input, column) in inputs.into_iter().zip(&self.columns) {
            for (sum, weight) in sums.iter_mut().zip(column) {
                *sum = sum.wrapping_add(input.wrapping_mul(*weight));
            }
        }
        sums
    }

    #[inline(always)]
    pub(super) fn decode(&self, [a, b, c]: [u8; 3]) -> [i64; 3] {
        self.apply([a.into(), b.into(), c.into()])
    }

    #[inline(always)]
    pub(super) fn encode(&self, rgb: [i64; 3]) -> [u8; 3] {
        let round = |sum: i64| (sum >> Self::FRACTION_BITS).clamp(0, 255) as u8;
        let [a, b, c] = self.apply(rgb);

        [round(a), round(b), round(c)]
    }
}
