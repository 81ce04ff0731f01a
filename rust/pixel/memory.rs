// SPDX-License-Identifier: GPL-2.0

//! The memory that the caller provides: frames, and scratch.

use crate::Error;

/// The memory of a frame that is written.
///
/// User space may change that memory at any time, so it is never borrowed and never read back.
pub trait Canvas {
    /// Copies `bytes`, which are a row or part of one, to `offset` in memory plane `plane`.
    ///
    /// An error ends the frame at once, and is passed on to the caller.
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error>;
}

/// The memory of a frame that is read.
///
/// User space may change that memory at any time. What it holds decides the colours of the result,
/// but never which bytes are read or written.
pub trait Picture {
    /// Fills `bytes`, which are a row or part of one, from `offset` in memory plane `plane`.
    ///
    /// An error ends the frame at once, and is passed on to the caller.
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error>;
}

/// Takes `len` bytes from the start of `scratch`.
pub(crate) fn take<'a>(scratch: &mut &'a mut [u8], len: usize) -> Result<&'a mut [u8], Error> {
    let (taken, rest) = core::mem::take(scratch)
        .split_at_mut_checked(len)
        .ok_or(Error::ScratchTooSmall)?;

    *scratch = rest;
    Ok(taken)
}
