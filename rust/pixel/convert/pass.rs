// SPDX-License-Identifier: GPL-2.0

//! Converts one window to another, by the cheapest path: copy, fast path, resampling or CSC.

use core::mem;

use super::{
    fast_path::FastPath,
    source::{
        Sampler,
        Source, //
    },
    target::Target,
    window::Window,
    Conversion, //
};
use crate::{
    color::{
        Coding,
        ColorspaceMap, //
    },
    csc::Csc,
    factor::Factor,
    format::{
        Channel,
        Component,
        Subsampling, //
    },
    memory::{
        prefix,
        Scratch, //
    },
    params::mirror_one,
    Error,
    FrameSink,
    FrameSource, //
};

/// The rows of samples that [`convert_colors`] works in. The other paths need fewer.
pub(super) const WORKING_ROWS: usize = 7;

/// The conversion of a frame, or of one field.
pub(super) struct Pass<'a> {
    pub(super) conversion: &'a Conversion,
    pub(super) from: Window<'a>,
    pub(super) to: Window<'a>,
}

impl Pass<'_> {
    #[inline(never)]
    pub(super) fn run(
        &self,
        scratch: &mut [u8],
        picture: &mut dyn FrameSource,
        sink: &mut dyn FrameSink,
    ) -> Result<(), Error> {
        let mut scratch = Scratch::new(scratch, self.conversion.scratch_len())?;
        let mut target = Target::new(self.conversion, &self.to, sink, &mut scratch)?;
        let Self { from, to, .. } = self;
        let (csc, flips) = (self.csc(), self.conversion.flips);

        if csc.is_none() && self.keeps_rows() {
            self.copy(picture, &mut target)
        } else if let Some(fast_path) = FastPath::find(from, to, flips, csc.as_ref()) {
            fast_path.run(from, picture, &mut target, scratch)
        } else {
            self.sample(csc.as_ref(), picture, &mut target, scratch)
        }
    }

    /// Returns the colour conversion, if one is needed.
    fn csc(&self) -> Option<Csc> {
        let Conversion { source, target, .. } = self.conversion;
        let mut from = Coding::new(source.format(), self.conversion.source_colorimetry);
        let to = Coding::new(target.format(), self.conversion.target_colorimetry);

        if let Some(colorspace) = self.colorspace() {
            return Some(Csc::through_rgb(from, Some(colorspace), to));
        }
        // Grays have the same luma in every encoding.
        if source.format().is_grey() {
            from.encoding = to.encoding.or(Some(Default::default()));
        }
        Csc::new(from, to)
    }

    fn colorspace(&self) -> Option<ColorspaceMap> {
        let conversion = self.conversion;

        ColorspaceMap::new(conversion.source_colorimetry, conversion.target_colorimetry)
            .filter(|_| conversion.converts_colorspace)
    }

    /// Returns whether, colours aside, each row of the target is a row of the source or its mirror.
    fn keeps_rows(&self) -> bool {
        let conversion = self.conversion;
        let (from, to) = (conversion.source.format(), conversion.target.format());
        let hues = [conversion.source_colorimetry, conversion.target_colorimetry];
        let [from_hues, to_hues] = hues.map(|colorimetry| colorimetry.hue_range);

        from.model() == to.model()
            && from.planes().eq(to.planes())
            && self.from.size() == self.to.size()
            && (!from.is_hsv() || from_hues == to_hues)
            && (!from.is_bayer() || self.keeps_mosaic())
            && !(conversion.flips.horizontal && from.is_plain())
    }

    /// Returns whether each pixel lands under a Bayer filter of its own colour.
    fn keeps_mosaic(&self) -> bool {
        let flips = self.conversion.flips;
        let height = self.to.size().height as usize;
        let keeps_parity = |plane, y| {
            let flipped = mirror_one(y, height, flips.vertical);
            self.from.stored_row(plane, y) % 2 == self.to.stored_row(plane, flipped) % 2
        };
        let mut planes = self.to.layout.format().planes();

        !flips.horizontal && planes.all(|plane| (0..height).all(|y| keeps_parity(plane, y)))
    }

    /// Copies rows without unpacking their pixels.
    fn copy(&self, picture: &mut dyn FrameSource, target: &mut Target<'_>) -> Result<(), Error> {
        for y in 0..target.height() {
            for (index, plane) in self.to.layout.format().planes().enumerate() {
                if !plane.block_height.is_first(y) {
                    continue;
                }
                let bytes = target.bytes(index)?;

                self.from
                    .read(picture, index, plane.block_height.divide(y), bytes)?;
                if self.conversion.flips.horizontal {
                    bytes.reverse();
                    bytes
                        .chunks_exact_mut(plane.block_len())
                        .for_each(<[u8]>::reverse);
                }
            }
            target.write_row(y)?;
        }
        Ok(())
    }

    /// Makes the target from the components of the source.
    // Inlined, the source would be on the stack beside the temporaries of the target.
    #[inline(never)]
    fn sample<'a>(
        &'a self,
        csc: Option<&Csc>,
        picture: &'a mut dyn FrameSource,
        target: &mut Target<'_>,
        mut scratch: Scratch<'a>,
    ) -> Result<(), Error> {
        let mut source = Source::new(self.conversion, &self.from, &self.to, picture, &mut scratch)?;

        match csc {
            Some(csc) => convert_colors(csc, &mut source, target, scratch),
            None => resample(&mut source, target, scratch),
        }
    }
}

/// Scales each component straight to its subsampling in the target, with no colour conversion.
#[inline(never)]
fn resample(
    source: &mut Source<'_>,
    target: &mut Target<'_>,
    mut scratch: Scratch<'_>,
) -> Result<(), Error> {
    let copies = Component::ALL.map(|component| ComponentCopy::new(component, source, target));
    let row = scratch.take(target.width())?;

    for y in 0..target.height() {
        for copy in copies.iter().flatten() {
            copy.copy_row(y, source, target, row)?;
        }
        target.finish_row(y)?;
    }
    Ok(())
}

/// Gives every pixel all three components, changes their colours, and then subsamples.
#[inline(never)]
fn convert_colors(
    csc: &Csc,
    source: &mut Source<'_>,
    target: &mut Target<'_>,
    mut scratch: Scratch<'_>,
) -> Result<(), Error> {
    let width = target.width();
    let channels = target.format().channels();
    let samplers = Component::COLORS.map(|c| source.sampler(c, Subsampling::NONE));
    let alpha = ComponentCopy::new(Component::Alpha, source, target);
    let mut take_row = || scratch.take(width);
    let mut rows = [take_row()?, take_row()?, take_row()?];
    let mut rows_above = [take_row()?, take_row()?, take_row()?];
    let spare = take_row()?;

    for y in 0..target.height() {
        for (sampler, samples) in samplers.iter().zip(&mut rows) {
            source.sample(sampler, y, samples)?;
        }
        csc.apply(&mut rows);

        for ((channel, samples), above) in channels.iter().zip(&mut rows).zip(&rows_above) {
            let Some(channel) = channel else { continue };
            let Subsampling { across, down } = channel.subsampling;

            if channel.subsampling == Subsampling::NONE {
                target.put(channel, samples)?;
            } else if down.is_last(y) {
                let means = prefix(spare, across.divide(width))?;
                let upper = if down == Factor::Two {
                    above
                } else {
                    &*samples
                };

                vector::average(upper, samples, means);
                target.put(channel, means)?;
            }
        }
        if let Some(alpha) = &alpha {
            alpha.copy_row(y, source, target, spare)?;
        }
        target.finish_row(y)?;
        mem::swap(&mut rows, &mut rows_above);
    }
    Ok(())
}

/// Scales one component into the target, with no colour conversion.
struct ComponentCopy {
    sampler: Sampler,
    channel: Channel,
}

impl ComponentCopy {
    /// Returns [`None`] if the target has no use for `component`.
    #[inline(never)]
    fn new(component: Component, source: &Source<'_>, target: &Target<'_>) -> Option<Self> {
        let channel = target.format().channel(component)?;

        Some(Self {
            sampler: source.sampler(component, channel.subsampling),
            channel,
        })
    }

    /// Puts the samples whose blocks start in row `y` into the target. `row` is scratch.
    fn copy_row(
        &self,
        y: usize,
        source: &mut Source<'_>,
        target: &mut Target<'_>,
        row: &mut [u8],
    ) -> Result<(), Error> {
        let Subsampling { across, down } = self.channel.subsampling;

        if down.is_first(y) {
            let samples = prefix(row, across.divide(target.width()))?;

            source.sample(&self.sampler, down.divide(y), samples)?;
            target.put(&self.channel, samples)?;
        }
        Ok(())
    }
}
