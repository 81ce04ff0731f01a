// SPDX-License-Identifier: GPL-2.0

//! Packing, flipping and writing. Flips come last, which makes them exact mirrors.

use super::{
    row,
    window::Window, //
};
use crate::{
    color::{
        Encoder,
        Rgb, //
    },
    format::Channel,
    memory::{
        part,
        prefix,
        Scratch, //
    },
    packing::{
        self,
        Packing,
        Unpacked, //
    },
    params::mirror_one,
    Conversion,
    Error,
    Flips,
    Format,
    FrameSink,
    Layout, //
};

/// The picture that a conversion writes.
pub(super) struct Target<'a> {
    window: &'a Window<'a>,
    height: usize,
    flips: Flips,
    sink: &'a mut dyn FrameSink,
    /// The next row of each plane: the whole width of the buffer, with its padding.
    rows: [&'a mut [u8]; Format::MAX_PLANES],
    packing: Option<Packing>,
    /// The next row of the window, if the format is not plain.
    unpacked: &'a mut [u8],
}

impl<'a> Target<'a> {
    /// Returns the most bytes that [`Self::new`] takes from scratch memory.
    pub(super) fn scratch_len(layout: &Layout) -> usize {
        let strides = layout.placements().map(|(_, placement)| placement.stride);

        (strides.sum::<u32>() as usize)
            .saturating_add(Self::unpacked_len(layout.format(), layout.width()))
    }

    fn unpacked_len(format: Format, width: usize) -> usize {
        usize::from(!format.is_plain())
            .saturating_mul(width)
            .saturating_mul(size_of::<Unpacked>())
    }

    /// Writes the black rows above and below `window`, and gets ready for those in it.
    #[inline(never)]
    pub(super) fn new(
        conversion: &Conversion,
        window: &'a Window<'a>,
        sink: &'a mut dyn FrameSink,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let (layout, colorimetry) = (window.layout, conversion.target_colorimetry);
        let format = layout.format();
        let packing = Packing::new(format, colorimetry);
        let black = Encoder::new(format, colorimetry, conversion.alpha).encode(Rgb::BLACK.into());
        let whole = window.whole();
        let mut rows: [&mut [u8]; Format::MAX_PLANES] = Default::default();

        // Only the samples in the window change from row to row, so all else is set once.
        for (row, (plane, placement)) in rows.iter_mut().zip(layout.placements()) {
            *row = scratch.take(placement.stride as usize)?;
            row.fill(0);

            let pixels = prefix(row, plane.bytes_for(layout.width()))?;
            packing::fill(packing.as_ref(), plane, black, 0, pixels);

            let inside = window.rows(plane);
            for y in (0..inside.start).chain(inside.end..whole.rows(plane).end) {
                sink.write(
                    placement.memory,
                    placement.row(whole.stored_row(plane, y)),
                    row,
                )?;
            }
        }

        Ok(Self {
            window,
            height: window.size().height as usize,
            flips: conversion.flips,
            sink,
            rows,
            packing,
            unpacked: scratch.take(Self::unpacked_len(format, window.columns().len()))?,
        })
    }

    /// Returns the plain format whose channels [`Self::put`] takes.
    pub(super) fn format(&self) -> Format {
        self.window.layout.format().unpacked()
    }

    pub(super) fn width(&self) -> usize {
        self.window.columns().len()
    }

    pub(super) fn height(&self) -> usize {
        self.height
    }

    /// Returns the window's part of the next row of plane number `index`, as it is stored.
    pub(super) fn bytes(&mut self, index: usize) -> Result<&mut [u8], Error> {
        let (plane, _) = self.window.layout.placement(index)?;
        let row = self.rows.get_mut(index).ok_or(Error::OutOfBounds)?;

        part(row, plane.bytes_of(self.window.columns()))
    }

    /// Sets one component in the next row of its plane. It may leave `samples` reversed.
    pub(super) fn put(&mut self, channel: &Channel, samples: &mut [u8]) -> Result<(), Error> {
        if self.flips.horizontal {
            samples.reverse();
        }
        match self.packing {
            Some(_) => row::pack(samples, channel, self.unpacked),
            None => row::pack(samples, channel, self.bytes(channel.plane)?),
        }
        Ok(())
    }

    /// Packs what was [`Self::put`] as row `y` of the unflipped picture, and writes it.
    pub(super) fn finish_row(&mut self, y: usize) -> Result<(), Error> {
        if let Some(packing) = &self.packing {
            let (plane, _) = self.window.layout.placement(0)?;
            let stored = self.window.stored_row(plane, self.flipped(y));
            let [row, ..] = &mut self.rows;
            let bytes = part(row, plane.bytes_of(self.window.columns()))?;

            packing.pack_row(self.unpacked, stored, bytes);
        }
        self.write_row(y)
    }

    /// Writes the row of each plane whose blocks end with row `y` of the unflipped picture.
    pub(super) fn write_row(&mut self, y: usize) -> Result<(), Error> {
        let flipped = self.flipped(y);

        for (bytes, (plane, placement)) in self.rows.iter().zip(self.window.layout.placements()) {
            if plane.block_height.is_last(y) {
                let stored = self
                    .window
                    .stored_row(plane, plane.block_height.divide(flipped));
                self.sink
                    .write(placement.memory, placement.row(stored), bytes)?;
            }
        }
        Ok(())
    }

    fn flipped(&self, y: usize) -> usize {
        mirror_one(y, self.height, self.flips.vertical)
    }
}
