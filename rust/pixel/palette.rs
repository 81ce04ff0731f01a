// SPDX-License-Identifier: GPL-2.0

//! From inks to the bytes of a plane.
//!
//! Patterns and text are painted as *inks*: one byte for each pixel, an index into a palette. They
//! thus know nothing of formats or colorimetry.

use crate::{
    color::{
        Encoder,
        Rgb, //
    },
    format::{
        Component,
        Plane,
        Sample,
        FILLER, //
    },
    Error, //
};

/// One component of every ink.
type Table = [u8; 256];

/// The codes of up to 256 inks. It lives in scratch memory, being too large for a kernel stack.
pub(crate) struct Palette<'a> {
    tables: [&'a Table; 3],
}

impl<'a> Palette<'a> {
    /// The bytes of memory that a palette needs.
    pub(crate) const LEN: usize = 3 * size_of::<Table>();

    /// Encodes `colors` as the inks from 0 up.
    pub(crate) fn new(
        memory: &'a mut [u8],
        encoder: &Encoder,
        colors: impl Iterator<Item = Rgb>,
    ) -> Result<Self, Error> {
        let split = |memory: &'a mut [u8]| -> Result<(&'a mut Table, _), _> {
            memory.split_first_chunk_mut().ok_or(Error::ScratchTooSmall)
        };
        let (first, memory) = split(memory)?;
        let (second, memory) = split(memory)?;
        let (third, _) = split(memory)?;

        let entries = first.iter_mut().zip(&mut *second).zip(&mut *third);
        for (((first, second), third), color) in entries.zip(colors) {
            [*first, *second, *third] = encoder.encode(color);
        }

        Ok(Self {
            tables: [first, second, third],
        })
    }

    /// Packs a run of inks as blocks of `plane`, at the start of `bytes`.
    pub(crate) fn pack(&self, inks: &[u8], plane: &Plane, bytes: &mut [u8]) {
        // One pass for each byte of the block keeps all decisions out of the inner loop.
        for (index, sample) in plane.samples.iter().enumerate() {
            let blocks = bytes.chunks_exact_mut(plane.samples.len());
            let pixels = inks.chunks_exact(plane.block_width.get());
            let pass = blocks.zip(pixels);

            match *sample {
                Sample::Left(component) => {
                    let code = self.codes(component);
                    store(pass, index, |left, _| code(left));
                }
                Sample::Right(component) => {
                    let code = self.codes(component);
                    store(pass, index, |_, right| code(right));
                }
                Sample::Mean(component) => {
                    let code = self.codes(component);
                    store(pass, index, |left, right| mean(code(left), code(right)));
                }
                Sample::Filler => store(pass, index, |_, _| FILLER),
            }
        }
    }

    /// Returns the function from an ink to the code of one of its components.
    fn codes(&self, component: Component) -> impl Fn(u8) -> u8 + 'a {
        let [first, second, third] = self.tables;
        let table = match component {
            Component::First => first,
            Component::Second => second,
            Component::Third => third,
        };
        move |ink| table.get(usize::from(ink)).copied().unwrap_or(0)
    }
}

/// Sets byte `index` of each block, from the inks of its leftmost and rightmost pixels.
fn store<'a>(
    blocks: impl Iterator<Item = (&'a mut [u8], &'a [u8])>,
    index: usize,
    value: impl Fn(u8, u8) -> u8,
) {
    for (block, inks) in blocks {
        if let (Some(byte), Some(left), Some(right)) =
            (block.get_mut(index), inks.first(), inks.last())
        {
            *byte = value(*left, *right);
        }
    }
}

fn mean(a: u8, b: u8) -> u8 {
    (u16::from(a) + u16::from(b)).div_ceil(2) as u8
}
