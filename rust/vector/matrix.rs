// SPDX-License-Identifier: GPL-2.0

//! An affine map of three codes to three others, in fixed point.

/// The weights and the offset of one output, in the order in which `avx2` loads them.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub(crate) struct Output {
    pub(crate) first: i16,
    pub(crate) third: i16,
    pub(crate) second: i16,
    zero: i16,
    pub(crate) offset: i32,
}

/// Each output is an offset plus a weighted sum of the inputs, rounded down and clipped to a byte.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct Matrix(pub(crate) [Output; 3]);

impl Matrix {
    /// The fraction bits of a weight or an offset.
    pub const FRACTION_BITS: u32 = 11;

    /// How far from `0..256` an output may lie before it is clipped. Further out it is arbitrary.
    pub const HEADROOM: i32 = 384;

    /// Makes a matrix from the three weights and the offset of each output.
    pub fn new(outputs: [([i16; 3], i32); 3]) -> Self {
        Self(outputs.map(|([first, second, third], offset)| Output {
            first,
            third,
            second,
            zero: 0,
            offset,
        }))
    }
}
