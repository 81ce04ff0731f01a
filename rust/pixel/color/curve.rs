// SPDX-License-Identifier: GPL-2.0

//! Transfer functions at run time: piecewise linear, from tables built at compile time.

use super::{
    divide,
    Transfer,
    ONE, //
};

/// One piece between each two codes of full-range RGB, so the curves are exact at those codes.
const PIECES: usize = 255;

/// The signal that a piece spans.
const STEP: i64 = ONE / PIECES as i64;

/// The light at each end of a piece, for each transfer function.
#[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
static LIGHT: [[i64; PIECES + 1]; Transfer::ALL.len()] = {
    let mut table = [[0; PIECES + 1]; Transfer::ALL.len()];
    let mut index = 0;

    while index < table.len() * (PIECES + 1) {
        let (transfer, end) = (index / (PIECES + 1), index % (PIECES + 1));
        let light = Transfer::ALL[transfer].light(end as f64 / PIECES as f64);

        table[transfer][end] = (light * ONE as f64 + 0.5) as i64;
        index += 1;
    }
    table
};

/// [`Inverse`] divides each doubling of the light into 2 to this power of equal spans.
const SPAN_BITS: u32 = 5;
const SPANS_PER_DOUBLING: usize = 1 << SPAN_BITS;

/// Enough for the brightest light, which is below 2^37.
const SPANS: usize = (37 - SPAN_BITS as usize) * SPANS_PER_DOUBLING;

/// The signal at each end of a span, for each transfer function.
#[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
static SIGNAL: [[i32; SPANS + 1]; Transfer::ALL.len()] = {
    let mut table = [[0; SPANS + 1]; Transfer::ALL.len()];
    let (mut index, mut piece) = (0, 0);

    while index < table.len() * (SPANS + 1) {
        let (transfer, end) = (index / (SPANS + 1), index % (SPANS + 1));
        let (doublings, span) = (end / SPANS_PER_DOUBLING, end % SPANS_PER_DOUBLING);
        let light = (((SPANS_PER_DOUBLING + span) << doublings) - SPANS_PER_DOUBLING) as i64;
        let ends = &LIGHT[transfer];

        if end == 0 {
            piece = 0;
        }
        // Extrapolate the last piece, so that the span with the brightest light stays linear.
        while piece + 1 < PIECES && ends[piece + 1] <= light {
            piece += 1;
        }
        let within = (light - ends[piece]) * STEP / (ends[piece + 1] - ends[piece]);

        table[transfer][end] = (piece as i64 * STEP + within) as i32;
        index += 1;
    }
    table
};

/// [`Curve::signal_from`] to a fiftieth of a code, with neither a search nor a division.
#[derive(Clone, Copy)]
pub(super) struct Inverse {
    signals: &'static [i32; SPANS + 1],
    brightest: i64,
}

impl Inverse {
    pub(super) fn new(transfer: Transfer) -> Self {
        let [first, ..] = &SIGNAL;

        Self {
            signals: SIGNAL.get(transfer as usize).unwrap_or(first),
            brightest: Curve::new(transfer).light_from(ONE),
        }
    }

    /// Nothing wraps, as the light is clipped first.
    #[inline(always)]
    pub(super) fn signal_from(self, light: i64) -> i64 {
        let place = (light.min(self.brightest).max(0) as usize).wrapping_add(SPANS_PER_DOUBLING);
        let doublings = (place | SPANS_PER_DOUBLING).ilog2().wrapping_sub(SPAN_BITS);
        let coarse = place.wrapping_shr(doublings);
        let within = place.wrapping_sub(coarse.wrapping_shl(doublings)) as i64;
        let span = ((doublings as usize) << SPAN_BITS) | (coarse % SPANS_PER_DOUBLING);

        match self.signals.get(span..) {
            Some(&[start, end, ..]) => {
                let rise = i64::from(end.wrapping_sub(start)).wrapping_mul(within);
                rise.wrapping_shr(doublings).wrapping_add(start.into())
            }
            _ => ONE,
        }
    }
}

/// A transfer function. Signals and light are in units of 1/[`ONE`], and are clipped to its ends.
#[derive(Clone, Copy)]
pub(super) struct Curve(&'static [i64; PIECES + 1]);

impl Curve {
    pub(super) fn new(transfer: Transfer) -> Self {
        let [first, ..] = &LIGHT;

        Self(LIGHT.get(transfer as usize).unwrap_or(first))
    }

    /// Returns the light at the start of a piece, and its rise. Beyond the last, it is flat.
    fn piece(self, index: usize) -> (i64, i64) {
        let [.., brightest] = *self.0;

        match self.0.get(index..) {
            Some(&[start, end, ..]) => (start, end.wrapping_sub(start)),
            _ => (brightest, 0),
        }
    }

    /// Nothing wraps, as the signal is clipped first.
    #[inline(always)]
    pub(super) fn light_from(self, signal: i64) -> i64 {
        const WIDTH: u64 = STEP as u64;
        let signal = signal.clamp(0, ONE) as u64;
        let (start, rise) = self.piece((signal / WIDTH) as usize);

        start.wrapping_add(((signal % WIDTH).wrapping_mul(rise as u64) / WIDTH) as i64)
    }

    pub(super) fn signal_from(self, light: i64) -> i64 {
        let reached = self.0.partition_point(|start| *start <= light);
        let Some(index) = reached.checked_sub(1) else {
            return 0;
        };

        match self.piece(index) {
            (_, 0) => ONE,
            (start, rise) => {
                let within = divide(light.saturating_sub(start).saturating_mul(STEP), rise);
                STEP.saturating_mul(index as i64).saturating_add(within)
            }
        }
    }
}
