// SPDX-License-Identifier: GPL-2.0

//! Stored pictures, and their macroblocks.
//!
//! A stored picture is packed planar 4:2:0 at the coded size. Samples are handled eight at a
//! time, in a `u64`.

mod run;

pub(crate) use self::run::Run;
use crate::Size;

/// The width and height of a macroblock.
pub(crate) const SIDE: u32 = 16;

/// The number of samples in a macroblock.
pub(crate) const SAMPLES: usize = 384;

/// A macroblock as `I_PCM` holds it: luma, Cb and Cr, each row by row.
pub(crate) type Samples = [u8; SAMPLES];

/// The size of a picture, in macroblocks.
///
/// The narrow fields show the compiler that no offset overflows, which removes the checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Grid {
    pub(crate) columns: u8,
    pub(crate) rows: u8,
}

#[expect(
    clippy::arithmetic_side_effects,
    reason = "the sides are bytes, so a picture is below 2^25"
)]
impl Grid {
    /// Returns the grid that covers `size`, or as much of it as is within the limits.
    pub(crate) fn covering(size: Size) -> Self {
        Self {
            columns: size.width.clamp(1, Size::MAX.width).div_ceil(SIDE) as u8,
            rows: size.height.clamp(1, Size::MAX.height).div_ceil(SIDE) as u8,
        }
    }

    pub(crate) fn size(self) -> Size {
        Size {
            width: u32::from(self.columns) * SIDE,
            height: u32::from(self.rows) * SIDE,
        }
    }

    #[inline]
    pub(crate) fn count(self) -> usize {
        usize::from(self.columns) * usize::from(self.rows)
    }

    /// Returns the length of a row of luma.
    #[inline]
    pub(crate) fn stride(self) -> usize {
        usize::from(self.columns) * SIDE as usize
    }

    /// Returns the length of the luma. Cb and Cr each take a quarter as much.
    #[inline]
    pub(crate) fn luma_len(self) -> usize {
        self.count() * (SIDE * SIDE) as usize
    }

    pub(crate) fn picture_len(self) -> usize {
        self.count() * SAMPLES
    }

    /// Returns the bytes for `scratch` and some `pictures`.
    pub(crate) fn storage_len(self, scratch: usize, pictures: usize) -> usize {
        pictures
            .saturating_mul(self.picture_len())
            .saturating_add(scratch)
    }

    /// Returns the macroblocks in coding order.
    pub(crate) fn macroblocks(self) -> impl Iterator<Item = Macroblock> {
        (0..self.rows).flat_map(move |row| {
            (0..self.columns).map(move |column| Macroblock {
                grid: self,
                column,
                row,
            })
        })
    }
}

/// What a skipped macroblock stands for. No motion vector is ever coded, so each predicted one is
/// zero (8.4.1.1, 8.4.1.2.2).
#[derive(Clone, Copy)]
pub(crate) enum Prediction<'a> {
    /// `P_Skip`: the same place in a picture.
    Copy(&'a [u8]),
    /// `B_Skip`: the mean of the same place in two pictures, rounded up (8.4.2.3.1).
    Mean(&'a [u8], &'a [u8]),
}

/// An end that wraps lies before the start, so that `get` fails.
#[inline(always)]
fn load(bytes: &[u8], at: usize) -> Option<u64> {
    Some(u64::from_ne_bytes(
        bytes.get(at..at.wrapping_add(8))?.try_into().ok()?,
    ))
}

#[inline(always)]
fn store(bytes: &mut [u8], at: usize, word: u64) -> Option<()> {
    let target: &mut [u8; 8] = bytes.get_mut(at..at.wrapping_add(8))?.try_into().ok()?;
    *target = word.to_ne_bytes();
    Some(())
}

#[inline(always)]
fn mean(first: &[u8], second: &[u8], at: usize) -> Option<u64> {
    let (a, b) = (load(first, at)?, load(second, at)?);
    Some((a | b).wrapping_sub(((a ^ b) & 0xfefe_fefe_fefe_fefe) >> 1))
}

/// The place of a macroblock. The pictures given to its methods are those of its grid.
#[derive(Clone, Copy)]
pub(crate) struct Macroblock {
    grid: Grid,
    column: u8,
    row: u8,
}

impl Macroblock {
    /// Returns the offsets of its luma, its Cb and its Cr in a picture.
    #[inline(always)]
    #[expect(clippy::arithmetic_side_effects, reason = "a place is made of bytes")]
    fn corners(self) -> [usize; 3] {
        let (column, row) = (usize::from(self.column), usize::from(self.row));
        let stride = self.grid.stride();
        let luma = (row * stride + column) * 16;
        let cb = self.grid.luma_len() + (row * stride / 2 + column) * 8;

        [luma, cb, cb + self.grid.luma_len() / 4]
    }

    /// Calls `visit` with the offsets of each word in a picture and in [`Samples`], until it
    /// returns `None`.
    #[inline(always)]
    #[expect(clippy::arithmetic_side_effects, reason = "a place is made of bytes")]
    fn each_word(self, mut visit: impl FnMut(usize, usize) -> Option<()>) -> Option<()> {
        let ([luma, cb, cr], stride) = (self.corners(), self.grid.stride());

        for y in 0..16 {
            visit(luma + y * stride, y * 16)?;
            visit(luma + y * stride + 8, y * 16 + 8)?;
        }
        for y in 0..8 {
            visit(cb + y * stride / 2, 256 + y * 8)?;
            visit(cr + y * stride / 2, 320 + y * 8)?;
        }
        Some(())
    }

    pub(crate) fn gather(self, picture: &[u8], samples: &mut Samples) {
        self.each_word(|at, index| store(samples, index, load(picture, at)?));
    }

    pub(crate) fn scatter(self, samples: &Samples, picture: &mut [u8]) {
        self.each_word(|at, index| store(picture, at, load(samples, index)?));
    }

    /// Whether skipping this macroblock of `picture` loses nothing.
    pub(crate) fn matches(self, prediction: Prediction<'_>, picture: &[u8]) -> bool {
        let expect = |at, word| (load(picture, at)? == word).then_some(());
        match prediction {
            Prediction::Copy(past) => self.each_word(|at, _| expect(at, load(past, at)?)),
            Prediction::Mean(a, b) => self.each_word(|at, _| expect(at, mean(a, b, at)?)),
        }
        .is_some()
    }

    /// Fills in this macroblock of `picture`, which was skipped.
    pub(crate) fn predict(self, prediction: Prediction<'_>, picture: &mut [u8]) {
        match prediction {
            Prediction::Copy(past) => self.each_word(|at, _| store(picture, at, load(past, at)?)),
            Prediction::Mean(a, b) => self.each_word(|at, _| store(picture, at, mean(a, b, at)?)),
        };
    }
}
