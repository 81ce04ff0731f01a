// SPDX-License-Identifier: GPL-2.0

//! A strip of pixels that is painted once and packed once for each plane, then only copied from.

use core::ops::Range;

use crate::{
    color::{
        Encoder,
        Rgb, //
    },
    format::Plane,
    memory::Scratch,
    palette::Palette,
    Error,
    Format, //
};

/// Returns where `range`, a part of `0..len`, lands when the whole is reversed, or is not.
pub(crate) fn mirror(range: Range<usize>, len: usize, is_flipped: bool) -> Range<usize> {
    if is_flipped {
        len - range.end..len - range.start
    } else {
        range
    }
}

/// A run of pixels in scratch memory, as inks and as the bytes of one plane.
pub(crate) struct Layer<'a> {
    palette: Palette<'a>,
    inks: &'a mut [u8],
    bytes: &'a mut [u8],
    /// How many of `bytes` the plane that was packed last takes.
    packed_len: usize,
    is_flipped: bool,
}

impl<'a> Layer<'a> {
    /// Returns the bytes that [`Self::new`] takes from scratch memory.
    pub(crate) fn scratch_len(format: Format, pixels: usize) -> usize {
        Palette::LEN + pixels + format.max_bytes_for(pixels)
    }

    /// Makes room for `pixels`, which are whole blocks of `format`, and encodes their `colors`.
    pub(crate) fn new(
        scratch: &mut Scratch<'a>,
        format: Format,
        pixels: usize,
        encoder: &Encoder,
        colors: impl Iterator<Item = Rgb>,
    ) -> Result<Self, Error> {
        Ok(Self {
            palette: Palette::new(scratch.take(Palette::LEN)?, encoder, colors)?,
            inks: scratch.take(pixels)?,
            bytes: scratch.take(format.max_bytes_for(pixels))?,
            packed_len: 0,
            is_flipped: false,
        })
    }

    /// Has `paint` set every ink, then mirrors them if `is_flipped`.
    pub(crate) fn paint(&mut self, is_flipped: bool, paint: impl FnOnce(&mut [u8])) {
        paint(self.inks);
        if is_flipped {
            self.inks.reverse();
        }
        self.is_flipped = is_flipped;
    }

    /// Turns the inks into the bytes of `plane`.
    pub(crate) fn pack(&mut self, plane: &Plane) {
        self.palette.pack(self.inks, plane, self.bytes);
        self.packed_len = plane.bytes_for(self.inks.len());
    }

    /// Returns `len` packed bytes, which would begin at `start` if the layer were not flipped.
    pub(crate) fn window(&self, start: usize, len: usize) -> Result<&[u8], Error> {
        let range = mirror(start..start + len, self.packed_len, self.is_flipped);
        self.bytes.get(range).ok_or(Error::OutOfBounds)
    }
}
