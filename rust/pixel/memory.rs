// SPDX-License-Identifier: GPL-2.0

//! The memory that the caller provides: frames, and scratch.

use core::ops::Range;

use crate::Error;

/// The memory of a frame that is written.
///
/// User space may change that memory at any time, so it is never borrowed and never read back.
pub trait FrameSink {
    /// Copies `bytes`, which are a row or part of one, to `offset` in memory plane `plane`.
    ///
    /// An error ends the frame at once, and is passed on to the caller.
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error>;

    /// Writes `count` copies of `row` end to end, as that many calls of [`Self::write`] do.
    fn repeat(
        &mut self,
        plane: usize,
        offset: usize,
        row: &[u8],
        count: usize,
    ) -> Result<(), Error> {
        (0..count).try_for_each(|index| {
            self.write(
                plane,
                offset.saturating_add(index.saturating_mul(row.len())),
                row,
            )
        })
    }
}

/// The memory of a frame that is read.
///
/// User space may change that memory at any time. Its contents affect the colours of the result,
/// but never which bytes are read or written.
pub trait FrameSource {
    /// Fills `bytes`, which are a row or part of one, from `offset` in memory plane `plane`.
    ///
    /// An error ends the frame at once, and is passed on to the caller.
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error>;
}

/// The working memory that is not yet in use.
pub(crate) struct Scratch<'a>(&'a mut [u8]);

impl<'a> Scratch<'a> {
    /// Refuses fewer than `len` bytes even if this frame would fit, so the mistake shows at once.
    pub(crate) fn new(memory: &'a mut [u8], len: usize) -> Result<Self, Error> {
        Self(memory).take(len).map(Self)
    }

    /// Hands out `len` bytes, which may hold anything.
    pub(crate) fn take(&mut self, len: usize) -> Result<&'a mut [u8], Error> {
        let (taken, rest) = core::mem::take(&mut self.0)
            .split_at_mut_checked(len)
            .ok_or(Error::ScratchTooSmall)?;

        self.0 = rest;
        Ok(taken)
    }
}

/// Adds up lengths. A sum that is too large saturates, and so fits in no memory.
pub(crate) fn total<const N: usize>(lens: [usize; N]) -> usize {
    lens.into_iter().fold(0, usize::saturating_add)
}

/// Returns `range`, moved up by `offset`.
pub(crate) fn shifted(range: Range<usize>, offset: usize) -> Range<usize> {
    range.start.saturating_add(offset)..range.end.saturating_add(offset)
}

/// Returns the first `len` of `bytes`.
pub(crate) fn prefix(bytes: &mut [u8], len: usize) -> Result<&mut [u8], Error> {
    bytes.get_mut(..len).ok_or(Error::OutOfBounds)
}

/// Returns a part of `bytes`.
pub(crate) fn part(bytes: &mut [u8], range: Range<usize>) -> Result<&mut [u8], Error> {
    bytes.get_mut(range).ok_or(Error::OutOfBounds)
}

/// Copies as many bytes as both sides have.
pub(crate) fn copy(from: &[u8], to: &mut [u8]) {
    let len = from.len().min(to.len());

    if let (Some(from), Some(to)) = (from.get(..len), to.get_mut(..len)) {
        to.copy_from_slice(from);
    }
}

/// Fills `bytes` with copies of their first `len`.
pub(crate) fn repeat(bytes: &mut [u8], mut len: usize) {
    while let Some((filled @ [_, ..], rest @ [_, ..])) = bytes.split_at_mut_checked(len) {
        copy(filled, rest);
        len = len.saturating_mul(2);
    }
}
