// SPDX-License-Identifier: GPL-2.0

//! The samples under the surface: reading their colours, and blending into them.

use core::ops::Range;

use super::{
    blend::OPAQUE,
    Row, //
};
use crate::{
    color::NO_CHROMA,
    factor::Factor,
    format::{
        Channel,
        Subsampling, //
    },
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
    planes: Planes<'a>,
    /// Whole blocks.
    columns: Range<usize>,
}

impl<'a> Video<'a> {
    pub(super) fn new(layout: &'a Layout, planes: Planes<'a>, columns: Range<usize>) -> Self {
        Self {
            layout,
            channels: layout.format().channels(),
            planes,
            columns,
        }
    }

    /// Gives every pixel of row `y` all three components. Chroma is repeated.
    pub(super) fn read(&mut self, y: usize, colors: &mut [&mut [u8]; 3]) -> Result<(), Error> {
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
        let colors = row.colors.iter().zip(&above.colors);

        for (channel, (codes, codes_above)) in self.channels.into_iter().zip(colors) {
            let Some(channel) = channel else { continue };
            let Subsampling { across, down } = channel.subsampling;

            if (y + 1) % down != 0 {
                continue;
            }
            let samples = self.samples(&channel, y)?;

            if across == Factor::One {
                for (sample, (code, weight)) in samples.zip(codes.iter().zip(&*row.weights)) {
                    Share::new(*code, *weight).blend::<1>(sample);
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
        let mut placements = self.layout.placements();
        let (plane, placement) = placements.nth(channel.plane).ok_or(Error::OutOfBounds)?;
        let row = placement.row(y / plane.block_height);
        let start = row + plane.bytes_for(self.columns.start) + channel.offset;
        let end = row + plane.bytes_for(self.columns.end);
        let memory = self.planes.get_mut(placement.memory);
        let bytes = memory.and_then(|memory| memory.get_mut(start..end));
        let blocks = bytes.ok_or(Error::OutOfBounds)?.chunks_mut(channel.step);

        Ok(blocks.filter_map(<[u8]>::first_mut))
    }
}

/// What some pixels of the surface add to a sample.
#[derive(Clone, Copy, Default)]
struct Share {
    /// The sum of their codes, each times its weight.
    weighted: u32,
    /// The sum of their weights.
    weight: u32,
}

impl Share {
    fn new(code: u8, weight: u8) -> Self {
        Self {
            weighted: u32::from(code) * u32::from(weight),
            weight: weight.into(),
        }
    }

    fn plus(self, other: Self) -> Self {
        Self {
            weighted: self.weighted + other.weighted,
            weight: self.weight + other.weight,
        }
    }

    /// Changes a sample, given the number of pixels that were summed.
    fn blend<const PIXELS: u32>(self, sample: &mut u8) {
        let whole = OPAQUE * PIXELS;
        *sample = ((self.weighted + u32::from(*sample) * (whole - self.weight)) / whole) as u8;
    }
}

/// Returns the share of each two pixels of a row.
fn pairs<'a>(codes: &'a [u8], weights: &'a [u8]) -> impl Iterator<Item = Share> + 'a {
    let pairs = codes.chunks_exact(2).zip(weights.chunks_exact(2));

    pairs.map(|(codes, weights)| {
        let shares = codes.iter().zip(weights).map(|(c, w)| Share::new(*c, *w));
        shares.fold(Share::default(), Share::plus)
    })
}
