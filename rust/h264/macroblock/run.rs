// SPDX-License-Identifier: GPL-2.0

//! Many macroblocks of a key frame at once.
//!
//! `I_PCM` ends on a whole byte, so from the second macroblock on they are *units* of equal length.

use vector::Blocks;

use super::{
    Macroblock,
    SAMPLES, //
};
use crate::PictureType;

/// `mb_type` in its nine bits of `ue(v)`, and the alignment.
const TYPE: [u8; 2] = ((PictureType::Key.pcm_type() as u16 + 1) << 7).to_be_bytes();

/// Where the samples of each component start in a unit.
const LUMA: usize = TYPE.len();
const CB: usize = LUMA + 16 * 16;
const CR: usize = CB + 8 * 8;

/// Neighbours in one row of macroblocks.
#[derive(Clone, Copy)]
pub(crate) struct Run {
    first: Macroblock,
    pub(crate) count: usize,
}

impl Run {
    /// The bytes of a unit, before emulation prevention.
    pub(crate) const UNIT_LEN: usize = TYPE.len() + SAMPLES;

    /// Returns the longest run that fits in `len` bytes.
    pub(crate) fn fitting(first: Macroblock, len: usize) -> Self {
        let in_row = usize::from(first.grid.columns.saturating_sub(first.column));

        Self {
            first,
            count: in_row.min(len / Self::UNIT_LEN),
        }
    }

    /// Returns the longest run that `bytes` start with.
    pub(crate) fn at_start_of(first: Macroblock, bytes: &[u8]) -> Self {
        let most = Self::fitting(first, bytes.len()).count;
        let units = bytes.chunks_exact(Self::UNIT_LEN).take(most);

        Self {
            first,
            count: units.take_while(|unit| unit.starts_with(&TYPE)).count(),
        }
    }

    pub(crate) fn len(self) -> usize {
        self.count.saturating_mul(Self::UNIT_LEN)
    }

    /// Writes the units at the start of `bytes`.
    pub(crate) fn gather(self, picture: &[u8], bytes: &mut [u8]) -> Option<()> {
        let units = bytes.get_mut(..self.len())?;
        let [luma, cb, cr] = self.first.corners();

        for unit in units.chunks_exact_mut(Self::UNIT_LEN) {
            *unit.first_chunk_mut()? = TYPE;
        }
        let (large, small) = (self.blocks::<16>(), self.blocks::<8>());

        vector::pack(large, picture.get(luma..)?, units.get_mut(LUMA..)?);
        vector::pack(small, picture.get(cb..)?, units.get_mut(CB..)?);
        vector::pack(small, picture.get(cr..)?, units.get_mut(CR..)?);
        Some(())
    }

    /// Reads the units at the start of `bytes`.
    pub(crate) fn scatter(self, bytes: &[u8], picture: &mut [u8]) -> Option<()> {
        let units = bytes.get(..self.len())?;
        let [luma, cb, cr] = self.first.corners();
        let (large, small) = (self.blocks::<16>(), self.blocks::<8>());

        vector::unpack(large, units.get(LUMA..)?, picture.get_mut(luma..)?);
        vector::unpack(small, units.get(CB..)?, picture.get_mut(cb..)?);
        vector::unpack(small, units.get(CR..)?, picture.get_mut(cr..)?);
        Some(())
    }

    fn blocks<const SIDE: usize>(self) -> Blocks<SIDE> {
        Blocks {
            stride: usize::from(self.first.grid.columns).saturating_mul(SIDE),
            pitch: Self::UNIT_LEN,
            column: self.first.column.into(),
        }
    }
}
