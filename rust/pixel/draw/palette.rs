// SPDX-License-Identifier: GPL-2.0

//! Packs palette indices as the bytes of a plane.
//!
//! Patterns and text are painted as one byte for each pixel, an index into a palette.
//! So they do not depend on formats or colorimetry.

use crate::{
    color::{
        Encoder,
        PaletteEntry, //
    },
    format::{
        Component,
        Plane,
        Sample, //
    },
    memory::{
        part,
        repeat,
        Scratch, //
    },
    packing::Packing,
    Error, //
};

/// The bytes of one entry: its codes, each with the high byte first.
const ENTRY_LEN: usize = 2 * Component::ALL.len();

/// The pixels that are compared at once: whole blocks, and whole Bayer cells.
const CHUNK: usize = 16;

/// The codes of up to 256 colours. It lives in scratch memory, being too large for a kernel stack.
pub(super) struct Palette<'a> {
    table: &'a [u8; Palette::LEN],
    packing: Option<&'a Packing>,
}

impl<'a> Palette<'a> {
    /// The bytes that [`Self::new`] takes from scratch memory.
    pub(super) const LEN: usize = 256 * ENTRY_LEN;

    pub(super) fn new(
        scratch: &mut Scratch<'a>,
        packing: Option<&'a Packing>,
        encoder: &Encoder,
        colors: impl Iterator<Item = PaletteEntry>,
    ) -> Result<Self, Error> {
        let table = scratch.take(Self::LEN)?;

        for (entry, color) in table.chunks_exact_mut(ENTRY_LEN).zip(colors) {
            for (bytes, code) in entry.chunks_exact_mut(2).zip(encoder.encode(color)) {
                bytes.copy_from_slice(&code.to_be_bytes());
            }
        }

        Ok(Self {
            table: table.first_chunk().ok_or(Error::ScratchTooSmall)?,
            packing,
        })
    }

    /// Packs pixels as blocks of `plane` in row `y` of the buffer, from the left of `bytes`.
    ///
    /// A pixel's index is its level plus that of its line: the upper or lower of `line_levels`.
    #[inline(never)]
    #[expect(clippy::arithmetic_side_effects, reason = "it sums four bytes")]
    pub(super) fn pack(
        &self,
        levels: &[u8],
        line_levels: [u8; 2],
        plane: &Plane,
        y: usize,
        bytes: &mut [u8],
    ) {
        let [upper, lower] = line_levels;

        if let Some(packing) = self.packing {
            let codes = |level: &u8| {
                let entry = level.wrapping_add(upper);
                Component::ALL.map(|c| u16::from_be_bytes([0, 1].map(|n| self.byte(entry, c, n))))
            };
            return packing.pack(levels.iter().map(codes), y, bytes);
        }

        // One pass for each byte of the block keeps all decisions out of the inner loop.
        for (index, sample) in plane.samples().enumerate() {
            let blocks = bytes.chunks_exact_mut(plane.block_len());
            let pass = blocks.zip(levels.chunks_exact(plane.block_width.get()));
            let code = |level: u8, offset, c| self.byte(level.wrapping_add(offset), c, 0);

            match sample {
                Sample::Left(c) => store(pass, index, |left, _| code(left, upper, c)),
                Sample::Right(c) => store(pass, index, |_, right| code(right, upper, c)),
                Sample::Mean(c) => store(pass, index, |left, right| {
                    let line = |offset| {
                        u16::from(code(left, offset, c)) + u16::from(code(right, offset, c))
                    };
                    ((line(upper) + line(lower) + 2) / 4) as u8
                }),
                Sample::Filler | Sample::Zero => store(pass, index, |_, _| u8::MAX),
            }
        }
    }

    /// Does what [`Self::pack`] does, but copies each chunk that equals the one before it.
    pub(super) fn pack_runs(
        &self,
        levels: &[u8],
        line_levels: [u8; 2],
        plane: &Plane,
        y: usize,
        bytes: &mut [u8],
    ) -> Result<(), Error> {
        let chunk = |at: usize| levels.get(at..)?.first_chunk::<CHUNK>();
        let repeats = |at: &usize| chunk(*at) == chunk(at.saturating_sub(CHUNK));
        let edges = |from: usize| (from..levels.len()).step_by(CHUNK);
        let mut start = 0;

        while start < levels.len() {
            let run = edges(start.saturating_add(CHUNK))
                .find(repeats)
                .unwrap_or(levels.len());
            let end = edges(run).find(|at| !repeats(at)).unwrap_or(levels.len());
            let new = levels.get(start..run).ok_or(Error::OutOfBounds)?;

            self.pack(
                new,
                line_levels,
                plane,
                y,
                part(bytes, plane.bytes_of(start..run))?,
            );
            if run < end {
                let copies = part(bytes, plane.bytes_of(run.saturating_sub(CHUNK)..end))?;
                repeat(copies, plane.bytes_for(CHUNK));
            }
            start = end;
        }
        Ok(())
    }

    /// Returns byte `index` of a code.
    #[expect(
        clippy::arithmetic_side_effects,
        reason = "an entry is a byte, and the index 0 or 1"
    )]
    fn byte(&self, entry: u8, component: Component, index: usize) -> u8 {
        let place = usize::from(entry) * ENTRY_LEN + 2 * component as usize + index;
        self.table.get(place).copied().unwrap_or(0)
    }
}

/// Sets byte `index` of each block, from the levels of its leftmost and rightmost pixels.
fn store<'a>(
    blocks: impl Iterator<Item = (&'a mut [u8], &'a [u8])>,
    index: usize,
    value: impl Fn(u8, u8) -> u8,
) {
    for (block, levels) in blocks {
        if let (Some(byte), Some(left), Some(right)) =
            (block.get_mut(index), levels.first(), levels.last())
        {
            *byte = value(*left, *right);
        }
    }
}
