// SPDX-License-Identifier: GPL-2.0

//! The samples under the framebuffer: reading their colours, and blending into them.

use core::ops::Range;

use super::{
    blend::WeightedSum,
    packed::Packed,
    row::Row, //
};
use crate::{
    color::NO_CHROMA,
    factor::Factor,
    format::{
        Channel,
        Subsampling, //
    },
    memory::{
        part,
        shifted, //
    },
    packing::Packing,
    Colorimetry,
    Error,
    Format,
    Layout, //
};

/// The memory planes of a frame. Those that its format lacks are empty.
pub(super) type Planes<'a> = [&'a mut [u8]; Format::MAX_PLANES];

/// Some columns of the video.
pub(super) struct Video<'a> {
    layout: &'a Layout,
    channels: [Option<Channel>; 3],
    /// Takes the place of `channels` if the format is not plain.
    packing: Option<Packing>,
    planes: Planes<'a>,
    /// Whole blocks.
    columns: Range<usize>,
}

impl<'a> Video<'a> {
    pub(super) fn new(
        layout: &'a Layout,
        colorimetry: Colorimetry,
        planes: Planes<'a>,
        columns: Range<usize>,
    ) -> Self {
        Self {
            layout,
            channels: layout.format().channels(),
            packing: Packing::new(layout.format(), colorimetry),
            planes,
            columns,
        }
    }

    fn packed(&mut self) -> Option<Packed<'_>> {
        let [bytes, ..] = &mut self.planes;

        Some(Packed {
            layout: self.layout,
            packing: self.packing.as_ref()?,
            bytes,
            columns: self.columns.clone(),
        })
    }

    /// Gives every pixel of row `y` all three components. Chroma is repeated.
    pub(super) fn read(&mut self, y: usize, colors: &mut [&mut [u8]; 3]) -> Result<(), Error> {
        if let Some(packed) = self.packed() {
            return packed.read(y, colors);
        }

        for (channel, codes) in self.channels.into_iter().zip(colors) {
            let Some(channel) = channel else {
                codes.fill(NO_CHROMA);
                continue;
            };
            let blocks = codes.chunks_exact_mut(channel.subsampling.across.get());

            for (block, sample) in blocks.zip(self.samples(&channel, y)?) {
                block.fill(*sample);
            }
        }
        Ok(())
    }

    /// Blends `row`, and the one `above` it, into the samples whose blocks end with row `y`.
    pub(super) fn blend(&mut self, y: usize, row: &Row<'_>, above: &Row<'_>) -> Result<(), Error> {
        if let Some(mut packed) = self.packed() {
            return packed.blend(y, row, above);
        }
        let colors = row.colors.iter().zip(&above.colors);

        for (channel, (codes, codes_above)) in self.channels.into_iter().zip(colors) {
            let Some(channel) = channel else { continue };
            let Subsampling { across, down } = channel.subsampling;

            if !down.is_last(y) {
                continue;
            }
            let samples = self.samples(&channel, y)?;

            if across == Factor::One {
                for (sample, (code, weight)) in samples.zip(codes.iter().zip(&*row.weights)) {
                    WeightedSum::new(*code, *weight).blend::<1>(sample);
                }
                continue;
            }

            // A block of one row is blended as two equal rows, which has the same quotient.
            let upper = match down {
                Factor::One => pairs(codes, row.weights),
                Factor::Two => pairs(codes_above, above.weights),
            };
            for (sample, (upper, lower)) in samples.zip(upper.zip(pairs(codes, row.weights))) {
                upper.plus(lower).blend::<4>(sample);
            }
        }
        Ok(())
    }

    /// Returns the samples of one component for the pixels of row `y`.
    fn samples(
        &mut self,
        channel: &Channel,
        y: usize,
    ) -> Result<impl Iterator<Item = &mut u8>, Error> {
        let bytes = self.bytes(channel.plane, y)?.get_mut(channel.offset..);
        let blocks = bytes.ok_or(Error::OutOfBounds)?.chunks_mut(channel.step);

        Ok(blocks.filter_map(<[u8]>::first_mut))
    }

    /// Returns the bytes of plane number `index` for the pixels of row `y`.
    pub(super) fn bytes(&mut self, index: usize, y: usize) -> Result<&mut [u8], Error> {
        let (plane, placement) = self.layout.placement(index)?;
        let row = placement.row(plane.block_height.divide(y));
        let bytes = shifted(plane.bytes_of(self.columns.clone()), row);
        let memory = self.planes.get_mut(placement.memory);

        part(memory.ok_or(Error::OutOfBounds)?, bytes)
    }
}

/// Returns the weighted sum of each two pixels of a row.
fn pairs<'a>(codes: &'a [u8], weights: &'a [u8]) -> impl Iterator<Item = WeightedSum> + 'a {
    let pairs = codes.chunks_exact(2).zip(weights.chunks_exact(2));

    pairs.map(|(codes, weights)| {
        let sums = codes
            .iter()
            .zip(weights)
            .map(|(c, w)| WeightedSum::new(*c, *w));
        sums.fold(WeightedSum::default(), WeightedSum::plus)
    })
}
