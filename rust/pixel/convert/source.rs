// SPDX-License-Identifier: GPL-2.0

//! Reading, cropping and scaling.
//!
//! Rows are first mixed as they lie in their plane, whatever they hold. Each component is then
//! unpacked from the result, and scaled across.

use super::{
    axis::{
        Axis,
        Grid,
        Taps, //
    },
    row, //
};
use crate::{
    color::NO_CHROMA,
    format::{
        Channel,
        Component,
        Subsampling, //
    },
    layout::Placement,
    memory::{
        prefix,
        Scratch, //
    },
    Conversion,
    Error,
    Format,
    Layout,
    Picture, //
};

/// The samples that scaling adds to a row: a copy of each edge.
const EDGES: usize = 2;

/// The way from one component of the source to a grid of samples over the target.
#[derive(Clone, Copy)]
pub(super) enum Sampler {
    /// The source is gray.
    NoChroma,
    Channel {
        channel: Channel,
        across: Axis,
        down: Axis,
    },
}

/// The cropped picture that a conversion reads.
pub(super) struct Source<'a> {
    conversion: &'a Conversion,
    picture: &'a mut dyn Picture,
    planes: [Rows<'a>; Format::MAX_PLANES],
    /// One component of a row, before it is scaled across.
    unscaled: &'a mut [u8],
}

impl<'a> Source<'a> {
    /// Returns the most bytes that [`Self::new`] takes from scratch memory, for any crop.
    pub(super) fn scratch_len(layout: &Layout) -> usize {
        let planes = layout.format().planes();
        let rows = planes.map(|plane| Rows::scratch_len(plane.bytes_for(layout.width())));

        rows.sum::<usize>() + layout.width() + EDGES
    }

    /// Prepares to read the crop of `conversion`, which must fit.
    // Inlined, its temporaries would stay on the stack for the whole frame.
    #[inline(never)]
    pub(super) fn new(
        conversion: &'a Conversion,
        picture: &'a mut dyn Picture,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let crop = conversion.crop;
        let mut planes: [Rows<'a>; Format::MAX_PLANES] = Default::default();

        for (rows, (plane, placement)) in planes.iter_mut().zip(conversion.source.placements()) {
            let corner = placement.row(crop.top as usize / plane.block_height)
                + plane.bytes_for(crop.left as usize);
            let cropped = Placement {
                offset: corner as u32,
                ..*placement
            };

            *rows = Rows::new(cropped, plane.bytes_for(crop.width as usize), scratch)?;
        }

        Ok(Self {
            conversion,
            picture,
            planes,
            unscaled: scratch.take(crop.width as usize + EDGES)?,
        })
    }

    /// Plans how to sample `component` once for each block of pixels in the target.
    pub(super) fn sampler(&self, component: Component, block: Subsampling) -> Sampler {
        let Some(channel) = self.conversion.source.format().channel(component) else {
            return Sampler::NoChroma;
        };
        let (from, to) = (self.conversion.crop.size(), self.conversion.target.size());
        let grid = |pixels: u32, subsampling| Grid {
            pixels: pixels as usize,
            subsampling,
        };

        Sampler::Channel {
            channel,
            across: Axis::new(
                grid(from.width, channel.subsampling.across),
                grid(to.width, block.across),
            ),
            down: Axis::new(
                grid(from.height, channel.subsampling.down),
                grid(to.height, block.down),
            ),
        }
    }

    /// Fills `samples` with row `y` of the grid that `sampler` was made for.
    pub(super) fn sample(
        &mut self,
        sampler: &Sampler,
        y: usize,
        samples: &mut [u8],
    ) -> Result<(), Error> {
        let Sampler::Channel {
            channel,
            across,
            down,
        } = sampler
        else {
            samples.fill(NO_CHROMA);
            return Ok(());
        };
        let rows = self.planes.get_mut(channel.plane);
        let bytes = rows
            .ok_or(Error::OutOfBounds)?
            .mix(self.picture, down.taps(y))?;

        match *across {
            Axis::Keep => row::unpack(bytes, channel, samples),
            Axis::Repeat => {
                let once = prefix(self.unscaled, samples.len() / 2)?;

                row::unpack(bytes, channel, once);
                row::repeat(once, samples);
            }
            Axis::Interpolate(scale) => {
                let padded = prefix(self.unscaled, scale.source_len + EDGES)?;

                if let [before, inner @ .., after] = padded {
                    row::unpack(bytes, channel, inner);
                    *before = inner.first().copied().unwrap_or(0);
                    *after = inner.last().copied().unwrap_or(0);
                }
                row::interpolate(padded, scale, samples);
            }
        }
        Ok(())
    }

    /// Fills `bytes` with row `y` of the crop in plane number `plane`, just as it is.
    pub(super) fn read(&mut self, plane: usize, y: usize, bytes: &mut [u8]) -> Result<(), Error> {
        let placement = self.planes.get(plane).ok_or(Error::OutOfBounds)?.placement;
        self.picture.read(placement.memory, placement.row(y), bytes)
    }
}

/// Some bytes, and what they were made from.
#[derive(Default)]
struct Cached<'a> {
    bytes: &'a mut [u8],
    taps: Option<Taps>,
}

/// The rows of one plane that were used last. Most serve several components, or rows of the target.
#[derive(Default)]
struct Rows<'a> {
    /// Where the crop lies.
    placement: Placement,
    /// The bytes in a row of the crop. Those below have more, up to a whole word.
    len: usize,
    even: Cached<'a>,
    odd: Cached<'a>,
    mixed: Cached<'a>,
}

impl<'a> Rows<'a> {
    fn scratch_len(len: usize) -> usize {
        3 * len.next_multiple_of(row::WORD)
    }

    fn new(placement: Placement, len: usize, scratch: &mut Scratch<'a>) -> Result<Self, Error> {
        let mut empty = || {
            let bytes = scratch.take(len.next_multiple_of(row::WORD))?;
            Ok(Cached { bytes, taps: None })
        };

        Ok(Self {
            placement,
            len,
            even: empty()?,
            odd: empty()?,
            mixed: empty()?,
        })
    }

    /// Returns row `y`.
    fn load(&mut self, picture: &mut dyn Picture, y: usize) -> Result<&[u8], Error> {
        let cached = match y % 2 {
            0 => &mut self.even,
            _ => &mut self.odd,
        };

        if cached.taps != Some(Taps::One(y)) {
            let bytes = prefix(cached.bytes, self.len)?;

            picture.read(self.placement.memory, self.placement.row(y), bytes)?;
            cached.taps = Some(Taps::One(y));
        }
        Ok(cached.bytes)
    }

    /// Returns the row that `taps` describe.
    fn mix(&mut self, picture: &mut dyn Picture, taps: Taps) -> Result<&[u8], Error> {
        let (upper, weight) = match taps {
            Taps::One(y) => return self.load(picture, y),
            Taps::Two { upper, weight } => (upper, weight),
        };

        if self.mixed.taps != Some(taps) {
            self.load(picture, upper)?;
            self.load(picture, upper + 1)?;

            let (upper, lower) = match upper % 2 {
                0 => (&self.even, &self.odd),
                _ => (&self.odd, &self.even),
            };
            row::blend(upper.bytes, lower.bytes, weight, self.mixed.bytes);
            self.mixed.taps = Some(taps);
        }
        Ok(self.mixed.bytes)
    }
}
