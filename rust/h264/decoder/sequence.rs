// SPDX-License-Identifier: GPL-2.0

//! What a client must know before pictures can come out.

use crate::{
    macroblock::Grid,
    Colorimetry,
    Rect,
    Size, //
};

/// The properties of a stream that the caller sees. Any change to them stops the decoder.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sequence {
    pub(super) grid: Grid,
    pub(super) visible: Rect,
    pub(super) colorimetry: Colorimetry,
    /// Whether there can be B-frames.
    pub(super) reorders: bool,
}

impl Sequence {
    /// Returns a sequence that shows all of `grid`.
    pub(super) fn plain(grid: Grid) -> Self {
        Self {
            grid,
            visible: Rect {
                left: 0,
                top: 0,
                size: grid.size(),
            },
            colorimetry: Colorimetry::UNSPECIFIED,
            reorders: false,
        }
    }

    /// Returns the size of the frames that are written: multiples of 16, up to [`Size::MAX`].
    pub fn coded_size(&self) -> Size {
        self.grid.size()
    }

    /// Returns the part to display. It is not empty, and lies within the coded size.
    pub fn visible(&self) -> Rect {
        self.visible
    }

    /// Returns the colorimetry that the stream states.
    pub fn colorimetry(&self) -> Colorimetry {
        self.colorimetry
    }

    /// Returns how many raw buffers a client should have: one, plus the reorder depth.
    ///
    /// References are kept in the storage, so a buffer is free as soon as it has been written.
    pub fn min_buffers(&self) -> u32 {
        if self.reorders {
            2
        } else {
            1
        }
    }

    /// Returns how many bytes [`Decoder::start`](crate::Decoder::start) needs.
    pub fn storage_len(&self) -> usize {
        let pictures = if self.reorders { 3 } else { 1 };
        self.grid.storage_len(self.grid.stride(), pictures)
    }
}
