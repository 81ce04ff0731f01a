// SPDX-License-Identifier: GPL-2.0

//! Packing, flipping and writing. Flips come last, which makes them exact mirrors.

use super::row;
use crate::{
    format::{
        Channel,
        FILLER, //
    },
    layer::mirror,
    memory::{
        prefix,
        Scratch, //
    },
    Canvas,
    Conversion,
    Error,
    Flips,
    Format,
    Layout, //
};

/// The picture that a conversion writes.
pub(super) struct Target<'a> {
    layout: &'a Layout,
    flips: Flips,
    canvas: &'a mut dyn Canvas,
    /// The next row of each plane, with its padding.
    rows: [&'a mut [u8]; Format::MAX_PLANES],
}

impl<'a> Target<'a> {
    /// Returns the bytes that [`Self::new`] takes from scratch memory.
    pub(super) fn scratch_len(layout: &Layout) -> usize {
        let strides = layout.placements().map(|(_, placement)| placement.stride);
        strides.sum::<u32>() as usize
    }

    pub(super) fn new(
        conversion: &'a Conversion,
        canvas: &'a mut dyn Canvas,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let layout = &conversion.target;
        let mut rows: [&mut [u8]; Format::MAX_PLANES] = Default::default();

        // Only samples change from row to row, so fillers and padding are set once.
        for (row, (plane, placement)) in rows.iter_mut().zip(layout.placements()) {
            *row = scratch.take(placement.stride as usize)?;
            row.fill(0);
            prefix(row, plane.bytes_for(layout.width()))?.fill(FILLER);
        }

        Ok(Self {
            layout,
            flips: conversion.flips,
            canvas,
            rows,
        })
    }

    /// Returns the next row of plane number `index`, without its padding.
    pub(super) fn bytes(&mut self, index: usize) -> Result<&mut [u8], Error> {
        let mut rows = self.rows.iter_mut().zip(self.layout.format().planes());
        let (row, plane) = rows.nth(index).ok_or(Error::OutOfBounds)?;

        prefix(row, plane.bytes_for(self.layout.width()))
    }

    /// Sets one component in the next row of its plane. It may leave `samples` reversed.
    pub(super) fn put(&mut self, channel: &Channel, samples: &mut [u8]) -> Result<(), Error> {
        let bytes = self.rows.get_mut(channel.plane).ok_or(Error::OutOfBounds)?;

        if self.flips.horizontal {
            samples.reverse();
        }
        row::pack(samples, channel, bytes);
        Ok(())
    }

    /// Writes the row of each plane whose blocks end with row `y` of the upright picture.
    pub(super) fn finish_row(&mut self, y: usize) -> Result<(), Error> {
        let flipped = mirror(y..y + 1, self.layout.height(), self.flips.vertical).start;

        for (bytes, (plane, placement)) in self.rows.iter().zip(self.layout.placements()) {
            if (y + 1) % plane.block_height == 0 {
                let offset = placement.row(flipped / plane.block_height);
                self.canvas.write(placement.memory, offset, bytes)?;
            }
        }
        Ok(())
    }
}
