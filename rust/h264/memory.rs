// SPDX-License-Identifier: GPL-2.0

//! Access to buffers that cannot be borrowed.

use crate::Error;

/// A buffer to read from. A coded stream is in plane 0.
///
/// A call copies at most 64 KiB, which makes it a good place to yield the CPU or to give up.
pub trait Source {
    /// Fills `bytes` from `offset` of the memory plane `plane`.
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error>;
}

/// A buffer to write to. A coded stream goes to plane 0.
///
/// A call copies at most 64 KiB, which makes it a good place to yield the CPU or to give up.
pub trait Sink {
    /// Copies `bytes` to `offset` of the memory plane `plane`.
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error>;
}

impl Source for &[u8] {
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error> {
        let rest = self.get(offset..).filter(|_| plane == 0);
        let run = rest.and_then(|rest| rest.get(..bytes.len()));
        bytes.copy_from_slice(run.ok_or(Error::OutOfBounds)?);
        Ok(())
    }
}

impl Sink for &mut [u8] {
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error> {
        let rest = self.get_mut(offset..).filter(|_| plane == 0);
        let run = rest.and_then(|rest| rest.get_mut(..bytes.len()));
        run.ok_or(Error::OutOfBounds)?.copy_from_slice(bytes);
        Ok(())
    }
}
