// SPDX-License-Identifier: GPL-2.0

//! Reading, cropping and scaling.
//!
//! Vertical scaling comes first, and mixes whole rows of a plane byte by byte. Each component is
//! then unpacked from the result, and scaled horizontally.

use super::{
    axis::{
        Axis,
        Grid,
        Span,
        Taps, //
    },
    reader::Reader,
    row,
    window::Window,
    Conversion, //
};
use crate::{
    color::NO_CHROMA,
    format::{
        Channel,
        Component,
        Subsampling, //
    },
    memory::{
        prefix,
        total,
        Scratch, //
    },
    Error,
    Format,
    FrameSource, //
    Layout,
};

/// The samples that scaling adds to a row: a copy of each edge.
const EDGES: usize = 2;

/// How one component of the source is scaled to a grid of samples in the target.
#[derive(Clone, Copy)]
pub(super) enum Sampler {
    /// The source lacks the component, so every sample is this.
    Constant(u8),
    Channel {
        channel: Channel,
        across: Axis,
        down: Axis,
    },
}

/// The cropped picture that a conversion reads.
pub(super) struct Source<'a> {
    conversion: &'a Conversion,
    from: &'a Window<'a>,
    to: &'a Window<'a>,
    reader: Reader<'a>,
    planes: [Rows<'a>; Format::MAX_PLANES],
    /// One component of a row, before it is scaled across.
    unscaled: &'a mut [u8],
}

impl<'a> Source<'a> {
    /// Returns the most bytes that [`Self::new`] takes from scratch memory, for any crop.
    pub(super) fn scratch_len(layout: &Layout) -> usize {
        let planes = layout.format().unpacked().planes();
        let rows = planes.map(|plane| Rows::scratch_len(plane.bytes_covering(layout.width())));

        total([
            Reader::scratch_len(layout),
            rows.sum(),
            layout.width(),
            EDGES,
        ])
    }

    // Inlined, its temporaries would stay on the stack for the whole frame.
    #[inline(never)]
    pub(super) fn new(
        conversion: &'a Conversion,
        from: &'a Window<'a>,
        to: &'a Window<'a>,
        picture: &'a mut dyn FrameSource,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let width = from.columns().len();
        let unpacked = conversion.source.format().unpacked();
        let mut planes: [Rows<'a>; Format::MAX_PLANES] = Default::default();

        for (index, (rows, plane)) in planes.iter_mut().zip(unpacked.planes()).enumerate() {
            *rows = Rows::new(index, plane.bytes_covering(width), scratch)?;
        }

        Ok(Self {
            conversion,
            from,
            to,
            reader: Reader::new(from, conversion.source_colorimetry, picture, scratch)?,
            planes,
            unscaled: scratch.take(width.saturating_add(EDGES))?,
        })
    }

    /// Plans how to sample `component` once for each block of pixels in the target.
    pub(super) fn sampler(&self, component: Component, block: Subsampling) -> Sampler {
        let format = self.conversion.source.format();

        if component == Component::Alpha && !format.has_alpha() {
            return Sampler::Constant(self.conversion.alpha);
        }
        let Some(channel) = format.unpacked().channel(component) else {
            return Sampler::Constant(NO_CHROMA);
        };
        let (from, to) = (self.from.size(), self.to.size());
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
        let (channel, across, down) = match sampler {
            Sampler::Channel {
                channel,
                across,
                down,
            } => (channel, across, down),
            Sampler::Constant(code) => {
                samples.fill(*code);
                return Ok(());
            }
        };
        let rows = self.planes.get_mut(channel.plane);
        let bytes = rows
            .ok_or(Error::OutOfBounds)?
            .mix(&mut self.reader, down.taps(y))?;

        match *across {
            Axis::Keep => row::unpack(bytes, channel, samples),
            Axis::Repeat => {
                let once = prefix(self.unscaled, samples.len().div_ceil(2))?;

                row::unpack(bytes, channel, once);
                row::repeat(once, samples);
            }
            Axis::Interpolate(scale) => {
                let padded = prefix(self.unscaled, scale.source_len.saturating_add(EDGES))?;

                if let [before, inner @ .., after] = padded {
                    row::unpack(bytes, channel, inner);
                    *before = inner.first().copied().unwrap_or(0);
                    *after = inner.last().copied().unwrap_or(0);
                }
                row::interpolate(padded, scale, samples);
            }
            Axis::Average(scale) => {
                let unscaled = prefix(self.unscaled, scale.source_len)?;

                row::unpack(bytes, channel, unscaled);
                row::average(unscaled, scale, samples);
            }
        }
        Ok(())
    }
}

/// A cached row, and the rows of the source that it was made from.
#[derive(Default)]
struct Cached<'a> {
    bytes: &'a mut [u8],
    taps: Option<Taps>,
}

/// The rows of one plane that were used last. Most serve several components, or rows of the target.
#[derive(Default)]
struct Rows<'a> {
    /// The number of the plane.
    index: usize,
    even: Cached<'a>,
    odd: Cached<'a>,
    mixed: Cached<'a>,
}

impl<'a> Rows<'a> {
    fn scratch_len(len: usize) -> usize {
        len.saturating_mul(3)
    }

    fn new(index: usize, len: usize, scratch: &mut Scratch<'a>) -> Result<Self, Error> {
        let mut empty = || {
            let bytes = scratch.take(len)?;
            Ok(Cached { bytes, taps: None })
        };

        Ok(Self {
            index,
            even: empty()?,
            odd: empty()?,
            mixed: empty()?,
        })
    }

    /// Returns row `y`.
    fn load(&mut self, reader: &mut Reader<'_>, y: usize) -> Result<&[u8], Error> {
        let cached = match y % 2 {
            0 => &mut self.even,
            _ => &mut self.odd,
        };

        if cached.taps != Some(Taps::One(y)) {
            reader.read(self.index, y, cached.bytes)?;
            cached.taps = Some(Taps::One(y));
        }
        Ok(cached.bytes)
    }

    /// Returns the mean of the rows in `span`.
    fn average(&mut self, reader: &mut Reader<'_>, span: Span) -> Result<&[u8], Error> {
        if self.mixed.taps != Some(Taps::Many(span)) {
            // The odd row's buffer holds the fractions. They start at a half, to round.
            self.odd.taps = None;
            self.odd.bytes.fill(128);
            self.mixed.bytes.fill(0);

            for (y, weight) in span.weights() {
                reader.read(self.index, y, self.even.bytes)?;
                self.even.taps = Some(Taps::One(y));
                row::accumulate(self.even.bytes, weight, self.mixed.bytes, self.odd.bytes);
            }
            self.mixed.taps = Some(Taps::Many(span));
        }
        Ok(self.mixed.bytes)
    }

    /// Returns the row that `taps` describe.
    fn mix(&mut self, reader: &mut Reader<'_>, taps: Taps) -> Result<&[u8], Error> {
        let (upper, weight) = match taps {
            Taps::One(y) => return self.load(reader, y),
            Taps::Two { upper, weight } => (upper, weight),
            Taps::Many(span) => return self.average(reader, span),
        };

        if self.mixed.taps != Some(taps) {
            self.load(reader, upper)?;
            self.load(reader, upper.saturating_add(1))?;

            let (upper, lower) = match upper % 2 {
                0 => (&self.even, &self.odd),
                _ => (&self.odd, &self.even),
            };
            vector::mix(upper.bytes, lower.bytes, weight, self.mixed.bytes);
            self.mixed.taps = Some(taps);
        }
        Ok(self.mixed.bytes)
    }
}
