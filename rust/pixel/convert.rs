// SPDX-License-Identifier: GPL-2.0

//! From one picture to another, a row at a time.
//!
//! [`Source`] crops and scales each component into a row of samples, [`Matrix`] changes their
//! colours, and [`Target`] flips and packs them. A conversion leaves out the steps that it does not
//! need.

mod axis;
mod row;
mod source;
mod target;

use core::mem;

use self::{
    source::Source,
    target::Target, //
};
use crate::{
    color::Coding,
    factor::Factor,
    format::{
        Component,
        Subsampling, //
    },
    matrix::Matrix,
    memory::{
        prefix,
        Scratch, //
    },
    Canvas,
    Colorimetry,
    Error,
    Flips,
    Layout,
    Picture,
    Rect, //
};

/// The rows of samples that [`Conversion::recolor`] works in. The other ways need fewer.
const WORKING_ROWS: usize = 7;

/// A change of format, colorimetry, size and orientation.
///
/// - Samples that need no change are kept bit for bit: in a crop, in a flip, and between formats
///   that differ only in their order.
/// - Scaling is bilinear, from the four nearest samples, so shrinking to less than half skips some.
///   Nothing from outside the crop shows.
/// - Chroma lies at the centre of the pixels that share it. Along an axis that is not scaled, it is
///   repeated to get more samples and averaged to get fewer, so the way there and back is lossless.
/// - Colours that the target cannot hold are clipped to `0..=255`, even in limited range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion {
    /// The picture that is read.
    pub source: Layout,
    /// What the codes of the source mean.
    pub source_colorimetry: Colorimetry,
    /// The part of the source that fills the target: a result of [`Rect::fit`].
    pub crop: Rect,
    /// The picture that is written.
    pub target: Layout,
    /// What the codes of the target are to mean.
    pub target_colorimetry: Colorimetry,
    /// How the target is mirrored, after cropping and scaling.
    pub flips: Flips,
}

impl Conversion {
    /// Returns the bytes of scratch memory that [`Self::run`] needs.
    ///
    /// Only the two layouts count, so the other fields may change from frame to frame.
    pub fn scratch_len(&self) -> usize {
        Source::scratch_len(&self.source)
            + Target::scratch_len(&self.target)
            + WORKING_ROWS * self.target.width()
    }

    /// Converts one frame.
    ///
    /// Every byte of the target is written exactly once, in whole rows but in no set order; padding
    /// is zero. `scratch` must have at least [`Self::scratch_len`] bytes, and what they hold does
    /// not matter. A crop that [`Rect::fit`] would change is an [`Error::InvalidSize`].
    pub fn run(
        &self,
        scratch: &mut [u8],
        source: &mut impl Picture,
        target: &mut impl Canvas,
    ) -> Result<(), Error> {
        self.convert(scratch, source, target)
    }

    /// Keeps one copy of the code for all kinds of memory, at an indirect call for each row.
    fn convert(
        &self,
        scratch: &mut [u8],
        picture: &mut dyn Picture,
        canvas: &mut dyn Canvas,
    ) -> Result<(), Error> {
        if self.crop.fit(&self.source) != self.crop {
            return Err(Error::InvalidSize);
        }

        let mut scratch = Scratch::new(scratch, self.scratch_len())?;
        let mut source = Source::new(self, picture, &mut scratch)?;
        let mut target = Target::new(self, canvas, &mut scratch)?;

        match self.matrix() {
            Some(matrix) => self.recolor(&matrix, &mut source, &mut target, scratch),
            None if self.keeps_rows() => self.copy(&mut source, &mut target),
            None => self.resample(&mut source, &mut target, scratch),
        }
    }

    /// Returns the change of colours, unless codes mean the same on both sides.
    fn matrix(&self) -> Option<Matrix> {
        let format = self.source.format();
        let mut colorimetry = self.source_colorimetry;

        // Grays have the same luma in every encoding.
        if format.channel(Component::Second).is_none() {
            colorimetry.encoding = self.target_colorimetry.encoding;
        }

        let from = Coding::new(format, colorimetry);
        let to = Coding::new(self.target.format(), self.target_colorimetry);
        (from != to).then(|| Matrix::new(from, to))
    }

    /// Returns whether, colours aside, each row of the target is part of a row of the source.
    fn keeps_rows(&self) -> bool {
        let planes = |layout: &Layout| layout.format().planes();

        planes(&self.source).eq(planes(&self.target))
            && self.crop.size() == self.target.size()
            && !self.flips.horizontal
    }

    /// Moves rows without looking into them.
    fn copy(&self, source: &mut Source<'_>, target: &mut Target<'_>) -> Result<(), Error> {
        for y in 0..self.target.height() {
            for (index, plane) in self.target.format().planes().enumerate() {
                if y % plane.block_height == 0 {
                    source.read(index, y / plane.block_height, target.bytes(index)?)?;
                }
            }
            target.finish_row(y)?;
        }
        Ok(())
    }

    /// Takes each component straight from its grid in the source to its grid in the target.
    fn resample(
        &self,
        source: &mut Source<'_>,
        target: &mut Target<'_>,
        mut scratch: Scratch<'_>,
    ) -> Result<(), Error> {
        let channels = self.target.format().channels();
        let samplers = channels.map(|c| c.map(|c| source.sampler(c.component, c.subsampling)));
        let row = scratch.take(self.target.width())?;

        for y in 0..self.target.height() {
            for (channel, sampler) in channels.iter().flatten().zip(samplers.iter().flatten()) {
                let Subsampling { across, down } = channel.subsampling;

                if y % down == 0 {
                    let samples = prefix(row, self.target.width() / across)?;

                    source.sample(sampler, y / down, samples)?;
                    target.put(channel, samples)?;
                }
            }
            target.finish_row(y)?;
        }
        Ok(())
    }

    /// Gives every pixel all three components, changes their colours, and then subsamples.
    fn recolor(
        &self,
        matrix: &Matrix,
        source: &mut Source<'_>,
        target: &mut Target<'_>,
        mut scratch: Scratch<'_>,
    ) -> Result<(), Error> {
        let width = self.target.width();
        let channels = self.target.format().channels();
        let samplers = Component::ALL.map(|c| source.sampler(c, Subsampling::NONE));
        let mut take_row = || scratch.take(width);
        let mut rows = [take_row()?, take_row()?, take_row()?];
        let mut rows_above = [take_row()?, take_row()?, take_row()?];
        let spare = take_row()?;

        for y in 0..self.target.height() {
            for (sampler, samples) in samplers.iter().zip(&mut rows) {
                source.sample(sampler, y, samples)?;
            }
            matrix.apply(&mut rows);

            for ((channel, samples), above) in channels.iter().zip(&mut rows).zip(&rows_above) {
                let Some(channel) = channel else { continue };
                let Subsampling { across, down } = channel.subsampling;

                if channel.subsampling == Subsampling::NONE {
                    target.put(channel, samples)?;
                } else if (y + 1) % down == 0 {
                    let means = prefix(spare, width / across)?;
                    let upper = if down == Factor::Two {
                        above
                    } else {
                        &*samples
                    };

                    row::average(upper, samples, means);
                    target.put(channel, means)?;
                }
            }
            target.finish_row(y)?;
            mem::swap(&mut rows, &mut rows_above);
        }
        Ok(())
    }
}
