// SPDX-License-Identifier: GPL-2.0

//! Conversion between colorspaces: primaries and transfer functions, through linear light.

#![expect(clippy::float_arithmetic, reason = "evaluated by the compiler")]

use super::{
    curve::{
        Curve,
        Inverse, //
    },
    Colorimetry,
    Primaries,
    Signals, //
};

/// The fraction bits of a weight. The brightest light times any weight fits 63 bits.
const FRACTION_BITS: u32 = 24;

/// Each primary of the source, as a mix of the primaries of the target.
type Weights = [[i32; 3]; 3];

const COUNT: usize = Primaries::ALL.len();

/// The weights from each set of primaries to each.
#[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
static WEIGHTS: [[Weights; COUNT]; COUNT] = {
    let mut table = [[[[0; 3]; 3]; COUNT]; COUNT];
    let mut index = 0;

    while index < COUNT * COUNT * 3 {
        let (from, to, primary) = (index / 3 / COUNT, index / 3 % COUNT, index % 3);
        let mut light = [0.0; 3];

        light[primary] = 1.0;
        let [r, g, b] = Primaries::ALL[from].convert(light, Primaries::ALL[to]);

        table[from][to][primary] = [fixed(r), fixed(g), fixed(b)];
        index += 1;
    }
    table
};

const fn fixed(weight: f64) -> i32 {
    let half = if weight < 0.0 { -0.5 } else { 0.5 };

    (weight * (1 << FRACTION_BITS) as f64 + half) as i32
}

/// Maps R'G'B' to the same visible colour in another colorspace, clipped to its gamut.
#[derive(Clone, Copy)]
pub(crate) struct ColorspaceMap {
    from: Curve,
    weights: &'static Weights,
    to: Inverse,
}

impl ColorspaceMap {
    /// Returns [`None`] if both sides have the same primaries and transfer function.
    pub(crate) fn new(from: Colorimetry, to: Colorimetry) -> Option<Self> {
        let row = WEIGHTS.get(from.primaries as usize)?;
        let weights = row.get(to.primaries as usize)?;
        // Two sets of primaries may differ in name alone.
        let keeps_primaries = row.get(from.primaries as usize) == Some(weights);

        (!keeps_primaries || from.transfer != to.transfer).then(|| Self {
            from: Curve::new(from.transfer),
            weights,
            to: Inverse::new(to.transfer),
        })
    }

    #[inline(always)]
    pub(crate) fn apply(&self, [r, g, b]: Signals) -> Signals {
        let from = self.from;
        let light = [from.light_from(r), from.light_from(g), from.light_from(b)];
        let mut sums = [0i64; 3];

        for (light, weights) in light.into_iter().zip(self.weights) {
            for (sum, weight) in sums.iter_mut().zip(weights) {
                *sum = sum.wrapping_add(light.wrapping_mul((*weight).into()));
            }
        }
        for sum in &mut sums {
            *sum = self.to.signal_from(*sum >> FRACTION_BITS);
        }
        sums
    }
}
