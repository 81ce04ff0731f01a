// SPDX-License-Identifier: GPL-2.0

//! Lets the `pixel` and `h264` crates, which know nothing of the kernel, reach its memory.

use kernel::prelude::*;
use media::memory::Region;
use videobuf::{
    Buffer,
    Capture,
    Output, //
};

/// An output buffer as a source of bytes.
pub(crate) struct Reader<'a>(pub(crate) &'a Buffer<Output>);

/// A capture buffer as a place for bytes.
pub(crate) struct Writer<'a>(pub(crate) &'a mut Buffer<Capture>);

/// The framebuffer as a source of bytes.
pub(crate) struct SurfaceReader<'a>(pub(crate) &'a Region);

/// A private picture of one plane as a place for bytes.
pub(crate) struct SliceWriter<'a>(pub(crate) &'a mut [u8]);

/// Returns `len` bytes of `scratch`, which grows if it must.
pub(crate) fn with_room(scratch: &mut KVVec<u8>, len: usize) -> Result<&mut [u8]> {
    scratch.resize(len.max(scratch.len()), 0, GFP_KERNEL_ACCOUNT)?;
    scratch.get_mut(..len).ok_or(ENOMEM)
}

impl pixel::Picture for SurfaceReader<'_> {
    fn read(&mut self, _: usize, offset: usize, bytes: &mut [u8]) -> Result<(), pixel::Error> {
        let result = self.0.read(offset, bytes);
        result.map_err(|_| pixel::Error::OutOfBounds)
    }
}

impl pixel::Canvas for SliceWriter<'_> {
    fn write(&mut self, _: usize, offset: usize, bytes: &[u8]) -> Result<(), pixel::Error> {
        let row = self
            .0
            .get_mut(offset..)
            .and_then(|rest| rest.get_mut(..bytes.len()));
        row.ok_or(pixel::Error::OutOfBounds)?.copy_from_slice(bytes);
        Ok(())
    }
}

impl pixel::Picture for Reader<'_> {
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), pixel::Error> {
        let result = self.0.read(plane, offset, bytes);
        result.map_err(|_| pixel::Error::Aborted)
    }
}

impl pixel::Canvas for Writer<'_> {
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), pixel::Error> {
        let result = self.0.write(plane, offset, bytes);
        result.map_err(|_| pixel::Error::Aborted)
    }
}

impl h264::Source for Reader<'_> {
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), h264::Error> {
        pixel::Picture::read(self, plane, offset, bytes).map_err(|_| h264::Error::Aborted)
    }
}

impl h264::Sink for Writer<'_> {
    fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result<(), h264::Error> {
        pixel::Canvas::write(self, plane, offset, bytes).map_err(|_| h264::Error::Aborted)
    }
}
