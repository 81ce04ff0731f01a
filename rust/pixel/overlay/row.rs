// SPDX-License-Identifier: GPL-2.0

//! A row of the framebuffer as codes and weights, and the mask that hides some of it.

use core::ops::Range;

use crate::{
    csc::Csc,
    framebuffer,
    memory::Scratch,
    Error,
    FramebufferFormat, //
};

/// The most pixels that a [`Mask`] is asked about at once. The answers are on the stack.
const MASK_RUN: usize = 128;

/// The pixels of a framebuffer that may show, such as those outside a list of clips.
pub trait Mask {
    /// Sets each of `shown`, for consecutive pixels from (`left`, `top`) of the framebuffer.
    fn row(&self, left: u32, top: u32, shown: &mut [bool]);

    /// Returns whether every pixel shows, so that there is no need to ask about each.
    fn shows_all(&self) -> bool {
        false
    }
}

/// A run of pixels, as a slice of equal length for each component and for the weights.
pub(super) struct Row<'a> {
    pub(super) colors: [&'a mut [u8]; 3],
    pub(super) weights: &'a mut [u8],
}

impl<'a> Row<'a> {
    pub(super) const BYTES_PER_PIXEL: usize = 4;

    pub(super) fn new(len: usize, scratch: &mut Scratch<'a>) -> Result<Self, Error> {
        let mut take = || scratch.take(len);

        Ok(Self {
            colors: [take()?, take()?, take()?],
            weights: take()?,
        })
    }

    pub(super) fn part<'b>(&'b mut self, pixels: Range<usize>) -> Result<Row<'b>, Error> {
        let part = |all: &'b mut [u8]| all.get_mut(pixels.clone()).ok_or(Error::OutOfBounds);
        let [first, second, third] = &mut self.colors;

        Ok(Row {
            colors: [part(first)?, part(second)?, part(third)?],
            weights: part(self.weights)?,
        })
    }

    /// Sets the colours to the red, green and blue of `pixels`.
    pub(super) fn unpack(&mut self, pixels: &[u8], format: FramebufferFormat) {
        if format == FramebufferFormat::Argb8888 {
            for (offset, samples) in self.colors.iter_mut().rev().enumerate() {
                vector::gather::<4>(pixels.get(offset..).unwrap_or_default(), samples);
            }
            return;
        }
        let [red, green, blue] = &mut self.colors;
        let colors = red.iter_mut().zip(&mut **green).zip(&mut **blue);

        for (((r, g), b), bytes) in colors.zip(pixels.chunks_exact(format.bytes_per_pixel())) {
            [*r, *g, *b] = format.decode(framebuffer::load(bytes));
        }
    }

    /// Clears the weights that `mask` hides, given the first pixel's position in the framebuffer.
    pub(super) fn hide(&mut self, mask: &dyn Mask, mut left: u32, top: u32) {
        if mask.shows_all() {
            return;
        }
        for weights in self.weights.chunks_mut(MASK_RUN) {
            let mut shown = [true; MASK_RUN];
            let shown = shown.get_mut(..weights.len()).unwrap_or_default();

            mask.row(left, top, shown);
            left = left.saturating_add(weights.len() as u32);

            for (weight, is_shown) in weights.iter_mut().zip(shown) {
                *weight = if *is_shown { *weight } else { 0 };
            }
        }
    }

    pub(super) fn convert_colors(&mut self, csc: Option<&Csc>) {
        if let Some(csc) = csc {
            csc.apply(&mut self.colors);
        }
    }
}
