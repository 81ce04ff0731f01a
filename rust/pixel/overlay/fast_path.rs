// SPDX-License-Identifier: GPL-2.0

//! The fast path for the commonest overlay: 32-bit ARGB over YUYV, with local alpha only.

use core::ops::Range;

use vector::Matrix;

use crate::{
    memory::part,
    Error,
    FrameSource, //
};

/// The bytes of the framebuffer that are read at once. [`vector::copy`] prefetches as far ahead, so
/// each piece arrives while the one before it is blended.
const PIECE: usize = 2048;

/// A row buffer for the framebuffer's pixels, widened to whole YUYV pairs.
pub(super) struct FastPath<'a> {
    matrix: &'a Matrix,
    pixels: &'a mut [u8],
    /// The bytes of `pixels` that the framebuffer covers. The others stay transparent.
    covered: Range<usize>,
}

impl<'a> FastPath<'a> {
    pub(super) fn new(matrix: &'a Matrix, pixels: &'a mut [u8], covered: Range<usize>) -> Self {
        pixels.fill(0);
        Self {
            matrix,
            pixels,
            covered,
        }
    }

    /// Blends the row of `framebuffer` that starts at `offset` into `yuyv`.
    pub(super) fn blend(
        &mut self,
        framebuffer: &mut dyn FrameSource,
        offset: usize,
        yuyv: &mut [u8],
    ) -> Result<(), Error> {
        for (start, yuyv) in (0usize..).step_by(PIECE).zip(yuyv.chunks_mut(PIECE / 2)) {
            let end = start.saturating_add(yuyv.len().saturating_mul(2));
            let read = start.max(self.covered.start)..end.min(self.covered.end);
            let skipped = read.start.saturating_sub(self.covered.start);

            framebuffer.read(0, offset.saturating_add(skipped), part(self.pixels, read)?)?;
            vector::blend_into_yuyv(self.matrix, part(self.pixels, start..end)?, yuyv);
        }
        Ok(())
    }
}
