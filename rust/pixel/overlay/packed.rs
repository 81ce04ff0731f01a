// SPDX-License-Identifier: GPL-2.0

//! Blending into bit-field, deep, Bayer and HSV formats, a pixel at a time.

use core::ops::Range;

use super::{
    blend::WeightedSum,
    row::Row, //
};
use crate::{
    memory::{
        part,
        shifted, //
    },
    packing::Packing,
    Error,
    Layout, //
};

/// Some columns of the video's only plane.
pub(super) struct Packed<'a> {
    pub(super) layout: &'a Layout,
    pub(super) packing: &'a Packing,
    pub(super) bytes: &'a mut [u8],
    /// Whole Bayer cells.
    pub(super) columns: Range<usize>,
}

impl Packed<'_> {
    /// Gives every pixel of row `y` all three components.
    pub(super) fn read(&self, y: usize, colors: &mut [&mut [u8]; 3]) -> Result<(), Error> {
        let row = |y| self.bytes.get(self.place(y)?).ok_or(Error::OutOfBounds);
        let partner = y ^ usize::from(self.layout.format().is_bayer());
        let [first, second, third] = colors;
        let mut places = first.iter_mut().zip(&mut **second).zip(&mut **third);

        self.packing.unpack_row(row(y)?, row(partner)?, y, |pixel| {
            if let Some(((first, second), third)) = places.next() {
                [*first, *second, *third, _] = pixel;
            }
        });
        Ok(())
    }

    /// Blends `row` into row `y`.
    ///
    /// Reading the lower row of Bayer cells needs the upper one unchanged. So the upper row is
    /// blended later, with the lower, from `above`.
    pub(super) fn blend(&mut self, y: usize, row: &Row<'_>, above: &Row<'_>) -> Result<(), Error> {
        if self.layout.format().is_bayer() {
            if y % 2 == 0 {
                return Ok(());
            }
            self.blend_row(y.saturating_sub(1), above)?;
        }
        self.blend_row(y, row)
    }

    #[inline(never)]
    fn blend_row(&mut self, y: usize, row: &Row<'_>) -> Result<(), Error> {
        let place = self.place(y)?;
        let pixels = part(self.bytes, place)?.chunks_exact_mut(self.packing.pixel_len());

        for (x, (pixel, &weight)) in pixels.zip(&*row.weights).enumerate() {
            // Unpacking loses bits, so leave the pixel alone where the framebuffer is hidden.
            if weight == 0 {
                continue;
            }
            let mut color = self.packing.unpack(pixel);

            for (sample, codes) in color.iter_mut().zip(&row.colors) {
                WeightedSum::new(*codes.get(x).ok_or(Error::OutOfBounds)?, weight)
                    .blend::<1>(sample);
            }
            self.packing.set_color(color, x, y, pixel);
        }
        Ok(())
    }

    fn place(&self, y: usize) -> Result<Range<usize>, Error> {
        let (plane, placement) = self.layout.placement(0)?;
        let bytes = plane.bytes_of(self.columns.clone());

        Ok(shifted(bytes, placement.row(y)))
    }
}
