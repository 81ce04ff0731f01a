// SPDX-License-Identifier: GPL-2.0

//! Clipping, along one axis.

use core::ops::Range;

use crate::factor::Factor;

/// The columns, or the rows, of the video that the framebuffer covers. It is never empty.
pub(super) struct Span {
    /// The pixels that are covered.
    pub(super) covered: Range<usize>,
    /// The same, widened to whole blocks.
    pub(super) blocks: Range<usize>,
    /// The number of pixels clipped off at the left or the top of the video.
    skipped: u32,
}

impl Span {
    /// Clips `len` pixels from `start` to a video that has `side` pixels, in whole blocks.
    pub(super) fn clip(start: i32, len: u32, side: u32, block: Factor) -> Option<Self> {
        let inside = |place: i64| place.clamp(0, side.into()) as u32;
        let first = inside(start.into());
        let end = inside(i64::from(start).saturating_add(i64::from(len)));

        (first < end).then(|| Self {
            covered: first as usize..end as usize,
            blocks: block.round_down(first) as usize..block.round_up(end) as usize,
            skipped: start.min(0).unsigned_abs(),
        })
    }

    /// Returns the pixels of the framebuffer that are used, given the first before clipping.
    pub(super) fn in_framebuffer(&self, origin: u32) -> Option<Range<u32>> {
        let first = origin.checked_add(self.skipped)?;
        Some(first..first.checked_add(self.covered.len() as u32)?)
    }

    /// Returns the covered pixels, counted from the first block.
    pub(super) fn in_blocks(&self) -> Range<usize> {
        self.covered.start.saturating_sub(self.blocks.start)
            ..self.covered.end.saturating_sub(self.blocks.start)
    }
}
