// SPDX-License-Identifier: GPL-2.0

//! A strip of pixels that is painted once and packed once for each plane, then only copied from.

use super::palette::Palette;
use crate::{
    format::Plane,
    memory::{
        total,
        Scratch, //
    },
    params::mirror,
    Error,
    Format, //
};

/// A run of grays in scratch memory, as palette indices and as the bytes of one plane.
///
/// Having no colour, it suits every row of a Bayer mosaic.
pub(super) struct Strip<'a> {
    palette: Palette<'a>,
    indices: &'a mut [u8],
    bytes: &'a mut [u8],
    /// How many of `bytes` the plane that was packed last takes.
    packed_len: usize,
    is_flipped: bool,
}

impl<'a> Strip<'a> {
    /// Returns the bytes that a strip and its palette take from scratch memory.
    pub(super) fn scratch_len(format: Format, pixels: usize) -> usize {
        total([Palette::LEN, pixels, format.max_bytes_for(pixels)])
    }

    /// Makes room for `pixels`, which are whole blocks of `format`.
    pub(super) fn new(
        scratch: &mut Scratch<'a>,
        format: Format,
        pixels: usize,
        palette: Palette<'a>,
    ) -> Result<Self, Error> {
        Ok(Self {
            palette,
            indices: scratch.take(pixels)?,
            bytes: scratch.take(format.max_bytes_for(pixels))?,
            packed_len: 0,
            is_flipped: false,
        })
    }

    /// Has `paint` set every index, then mirrors them if `is_flipped`.
    pub(super) fn paint(&mut self, is_flipped: bool, paint: impl FnOnce(&mut [u8])) {
        paint(self.indices);
        if is_flipped {
            self.indices.reverse();
        }
        self.is_flipped = is_flipped;
    }

    /// Turns the indices into the bytes of `plane`.
    pub(super) fn pack(&mut self, plane: &Plane) {
        self.palette
            .pack(self.indices, [0; 2], plane, 0, self.bytes);
        self.packed_len = plane.bytes_for(self.indices.len());
    }

    /// Returns `len` packed bytes, which would begin at `start` if the strip were not flipped.
    pub(super) fn window(&self, start: usize, len: usize) -> Result<&[u8], Error> {
        let range = mirror(
            start..start.saturating_add(len),
            self.packed_len,
            self.is_flipped,
        );
        self.bytes.get(range).ok_or(Error::OutOfBounds)
    }
}
