// SPDX-License-Identifier: GPL-2.0

//! Scaling along one axis: which samples of the source make each sample of the target.

use core::num::NonZeroU64;

use crate::factor::Factor;

/// The fraction bits of a position, which counts samples.
pub(super) const FRACTION_BITS: u32 = 32;

/// 1.0 as the weight of a row.
pub(super) const WEIGHT_ONE: u64 = 256;

/// The samples along one side of a picture.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// The length of the side, which is above zero.
    pub(super) pixels: usize,
    /// The pixels that share a sample.
    pub(super) subsampling: Factor,
}

impl Grid {
    fn samples(self) -> usize {
        self.subsampling.cover(self.pixels)
    }
}

/// How the samples of the source are scaled along one axis.
#[derive(Clone, Copy)]
pub(super) enum Axis {
    /// Each is used once.
    Keep,
    /// Each is used twice.
    Repeat,
    /// Each result lies between two.
    Interpolate(Scale),
    /// Each result is the mean of those that it covers. Interpolation would skip some.
    Average(Scale),
}

impl Axis {
    pub(super) fn new(from: Grid, to: Grid) -> Self {
        if from.samples() == to.samples() {
            Self::Keep
        } else if from.pixels == to.pixels && from.subsampling > to.subsampling {
            Self::Repeat
        } else {
            let target_len = NonZeroU64::new(to.samples() as u64).unwrap_or(NonZeroU64::MIN);
            let scale = Scale {
                source_len: from.samples(),
                step: ((from.samples() as u64) << FRACTION_BITS) / target_len,
            };

            if from.pixels > to.pixels.saturating_mul(2) {
                Self::Average(scale)
            } else {
                Self::Interpolate(scale)
            }
        }
    }

    /// Returns the rows of the source that make row `y` of the target.
    pub(super) fn taps(self, y: usize) -> Taps {
        match self {
            Self::Keep => Taps::One(y),
            Self::Repeat => Taps::One(y / 2),
            Self::Interpolate(scale) => scale.taps(y),
            Self::Average(scale) => Taps::Many(Span::at(scale, y)),
        }
    }
}

/// Evenly spaced positions in a source that has one more sample at each end, a copy of the edge.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// The samples in the source, without the two copies.
    pub(super) source_len: usize,
    /// The distance between positions.
    pub(super) step: u64,
}

impl Scale {
    /// Returns where sample `index` of the target lies, if the outer edges of both sides line up.
    pub(super) fn position(self, index: usize) -> u64 {
        let first = self.step.saturating_add(1 << FRACTION_BITS) / 2;
        self.step.saturating_mul(index as u64).saturating_add(first)
    }

    fn taps(self, y: usize) -> Taps {
        const UNIT: u64 = (1 << FRACTION_BITS) / WEIGHT_ONE;
        let position = self.position(y).saturating_add(UNIT / 2) / UNIT;
        let (lower, weight) = (
            (position / WEIGHT_ONE) as usize,
            (position % WEIGHT_ONE) as u8,
        );
        let upper = lower.saturating_sub(1);

        if weight == 0 || lower == 0 || lower == self.source_len {
            Taps::One(upper)
        } else {
            Taps::Two { upper, weight }
        }
    }
}

/// The rows of the source that a row of the target is made from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Taps {
    One(usize),
    /// Row `upper`, and the next one with `weight` parts in [`WEIGHT_ONE`].
    Two {
        upper: usize,
        weight: u8,
    },
    Many(Span),
}

/// The part of the source that one sample of the target covers.
///
/// Nothing in it wraps: a side has at most 2^15 samples, and a span is longer than one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Span {
    start: u64,
    len: u64,
    /// The weight of a sample that is covered in full.
    full_weight: u64,
}

impl Span {
    /// The fraction bits of a weight.
    pub(super) const WEIGHT_BITS: u32 = 30;

    pub(super) fn at(scale: Scale, index: usize) -> Self {
        let one = 1u64 << (Self::WEIGHT_BITS + FRACTION_BITS);

        Self {
            start: scale.step.wrapping_mul(index as u64),
            len: scale.step,
            full_weight: one.checked_div(scale.step).unwrap_or(0),
        }
    }

    pub(super) fn next(self) -> Self {
        let start = self.start.wrapping_add(self.len);

        Self { start, ..self }
    }

    /// Returns each sample that it covers, with its weight.
    pub(super) fn weights(self) -> impl Iterator<Item = (usize, u64)> {
        let (mut start, end) = (self.start, self.next().start);

        core::iter::from_fn(move || {
            let index = (start < end).then_some(start >> FRACTION_BITS)?;
            let stop = end.min(index.wrapping_add(1) << FRACTION_BITS);
            let weight = stop.wrapping_sub(start).wrapping_mul(self.full_weight);

            start = stop;
            Some((index as usize, weight >> FRACTION_BITS))
        })
    }
}
