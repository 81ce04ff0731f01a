// SPDX-License-Identifier: GPL-2.0

//! Buffers that hold the codec to its promises.

use h264::{
    Error,
    Sink,
    Source, //
};

/// The most that one call may copy.
const MAX_RUN: usize = 64 << 10;

/// What storage and padding hold before the codec gets them.
pub const LITTER: u8 = 0xa5;

/// Memory planes. Panics if a byte is accessed twice, or if a call copies too much.
pub struct Buffer {
    /// The contents.
    pub planes: Vec<Vec<u8>>,
    /// The number of calls after which it gives up.
    pub patience: usize,
    accessed: Vec<Vec<bool>>,
}

impl Buffer {
    /// Makes a buffer that never gives up.
    pub fn new(planes: Vec<Vec<u8>>) -> Self {
        let untouched = |plane: &Vec<u8>| vec![false; plane.len()];
        Self {
            accessed: planes.iter().map(untouched).collect(),
            patience: usize::MAX,
            planes,
        }
    }

    /// Makes a buffer of one plane.
    pub fn single(bytes: Vec<u8>) -> Self {
        Self::new(vec![bytes])
    }

    /// Makes the buffer give up after `calls`.
    pub fn failing_after(mut self, calls: usize) -> Self {
        self.patience = calls;
        self
    }

    fn access(&mut self, plane: usize, offset: usize, len: usize) -> Result<&mut [u8], Error> {
        assert!(len <= MAX_RUN, "{len} bytes in one call");
        self.patience = self.patience.checked_sub(1).ok_or(Error::Aborted)?;

        let marks = self.accessed.get_mut(plane);
        let marks = marks.and_then(|marks| marks.get_mut(offset..)?.get_mut(..len));
        let marks = marks.ok_or(Error::OutOfBounds)?;
        assert!(!marks.contains(&true), "a second access near {offset}");
        marks.fill(true);
        Ok(&mut self.planes[plane][offset..][..len])
    }
}

impl Source for Buffer {
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error> {
        bytes.copy_from_slice(self.access(plane, offset, bytes.len())?);
        Ok(())
    }
}

impl Sink for Buffer {
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), Error> {
        self.access(plane, offset, bytes.len())?
            .copy_from_slice(bytes);
        Ok(())
    }
}
