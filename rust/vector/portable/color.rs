// SPDX-License-Identifier: GPL-2.0

//! The portable loops that apply a [`Matrix`].
//!
//! The three results of a pixel are summed side by side, as *lanes* of one 64-bit number. That
//! takes three multiplications instead of nine, and one test tells whether anything needs clipping.

use crate::{
    matrix::Output,
    Matrix, //
};

/// The bits of a lane: the fraction, a code, and two more for results that are out of range.
const LANE_BITS: u32 = Matrix::FRACTION_BITS + u8::BITS + 2;

/// The bits that are all clear if, and only if, every lane is within `0..256`.
const OUT_OF_RANGE: i64 = lanes([3 << (Matrix::FRACTION_BITS + u8::BITS); 3]);

/// Puts three numbers side by side. A negative one borrows from the lane above it.
const fn lanes([first, second, third]: [i32; 3]) -> i64 {
    (first as i64)
        .wrapping_add((second as i64) << LANE_BITS)
        .wrapping_add((third as i64) << (2 * LANE_BITS))
}

/// Returns the integer part of each lane, none of which may be negative.
#[expect(
    clippy::arithmetic_side_effects,
    reason = "it counts the bits of three lanes"
)]
fn integer_parts(sum: i64) -> [i32; 3] {
    let whole = |lane| (sum >> (lane * LANE_BITS + Matrix::FRACTION_BITS)) as i32 & 0x3ff;
    [whole(0), whole(1), whole(2)]
}

fn clip(sum: i64) -> [i32; 3] {
    let headroom = lanes([Matrix::HEADROOM << Matrix::FRACTION_BITS; 3]);
    let [a, b, c] = integer_parts(sum.wrapping_add(headroom));
    let clip = |lane: i32| lane.wrapping_sub(Matrix::HEADROOM).clamp(0, 255);

    [clip(a), clip(b), clip(c)]
}

/// A [`Matrix`], as what each input adds to the lanes.
struct Lanes {
    weights: [i64; 3],
    offset: i64,
}

impl Lanes {
    fn new(Matrix(outputs): &Matrix) -> Self {
        let each = |term: fn(Output) -> i32| lanes(outputs.map(term));

        Self {
            weights: [
                each(|output| output.first.into()),
                each(|output| output.second.into()),
                each(|output| output.third.into()),
            ],
            offset: each(|output| output.offset),
        }
    }

    #[inline(always)]
    fn apply(&self, [first, second, third]: [u8; 3]) -> [u8; 3] {
        let [first_weight, second_weight, third_weight] = self.weights;
        let sum = (self.offset)
            .wrapping_add(first_weight.wrapping_mul(first.into()))
            .wrapping_add(second_weight.wrapping_mul(second.into()))
            .wrapping_add(third_weight.wrapping_mul(third.into()));

        let [a, b, c] = if sum & OUT_OF_RANGE == 0 {
            integer_parts(sum)
        } else {
            clip(sum)
        };
        [a as u8, b as u8, c as u8]
    }
}

/// The portable version of [`crate::transform`].
// On its own, the loop has enough registers.
#[inline(never)]
pub fn transform(matrix: &Matrix, [first, second, third]: &mut [&mut [u8]; 3]) {
    let lanes = Lanes::new(matrix);

    for ((first, second), third) in first.iter_mut().zip(&mut **second).zip(&mut **third) {
        [*first, *second, *third] = lanes.apply([*first, *second, *third]);
    }
}

/// The portable version of [`crate::rgb_to_yuyv`].
#[expect(clippy::arithmetic_side_effects, reason = "it sums two bytes")]
pub fn rgb_to_yuyv(matrix: &Matrix, rgb: &[u8], yuyv: &mut [u8]) {
    let lanes = Lanes::new(matrix);
    let mean = |left: u8, right: u8| (u32::from(left) + u32::from(right)).div_ceil(2) as u8;

    for (rgb, yuyv) in rgb.chunks_exact(6).zip(yuyv.chunks_exact_mut(4)) {
        if let [r0, g0, b0, r1, g1, b1] = *rgb {
            let [y0, u0, v0] = lanes.apply([r0, g0, b0]);
            let [y1, u1, v1] = lanes.apply([r1, g1, b1]);

            yuyv.copy_from_slice(&[y0, mean(u0, u1), y1, mean(v0, v1)]);
        }
    }
}

/// The portable version of [`crate::blend_into_yuyv`].
#[expect(
    clippy::arithmetic_side_effects,
    reason = "it sums four products of bytes"
)]
pub fn blend_into_yuyv(matrix: &Matrix, bgra: &[u8], yuyv: &mut [u8]) {
    let lanes = Lanes::new(matrix);
    let weigh = |over: u8, weight: u8, under: u8| {
        u32::from(over) * u32::from(weight) + u32::from(under) * u32::from(!weight)
    };

    for (pair, yuyv) in bgra.chunks_exact(8).zip(yuyv.chunks_exact_mut(4)) {
        if let (&[b0, g0, r0, w0, b1, g1, r1, w1], [left, u, right, v]) = (pair, yuyv) {
            let [y0, u0, v0] = lanes.apply([r0, g0, b0]);
            let [y1, u1, v1] = lanes.apply([r1, g1, b1]);

            *left = (weigh(y0, w0, *left) / 255) as u8;
            *right = (weigh(y1, w1, *right) / 255) as u8;
            *u = ((weigh(u0, w0, *u) + weigh(u1, w1, *u)) / 510) as u8;
            *v = ((weigh(v0, w0, *v) + weigh(v1, w1, *v)) / 510) as u8;
        }
    }
}
