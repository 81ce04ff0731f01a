// SPDX-License-Identifier: GPL-2.0

//! Lets the `pixel` and `h264` crates, which know nothing of the kernel, read and write buffers.

use videobuf::{
    Buffer,
    Capture,
    Output, //
};

/// An output buffer as a source of bytes.
pub(crate) struct Reader<'a>(pub(crate) &'a Buffer<Output>);

/// A capture buffer as a place for bytes.
pub(crate) struct Writer<'a>(pub(crate) &'a mut Buffer<Capture>);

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
