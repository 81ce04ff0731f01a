// SPDX-License-Identifier: GPL-2.0

//! A frame on its way through the loop.

use kernel::prelude::*;
use media::{
    buffer::Timecode,
    memory::{
        Budget,
        Scratch, //
    }, //
};
use pixel::{
    Canvas,
    Conversion,
    Flips, //
};
use videobuf::{
    Buffer,
    Output, //
};

use crate::{
    access::with_room,
    picture::{
        to_pixel_rect,
        Picture, //
    }, //
};

/// The most bytes that are copied without a chance to stop or to reschedule.
const CHUNK: usize = 256 << 10;

/// A private copy, which the application that sent it can no longer change.
pub(crate) struct Frame {
    picture: Picture,
    planes: KVec<Scratch>,
    timecode: Option<Timecode>,
}

impl Frame {
    pub(super) fn new(picture: Picture) -> Result<Self> {
        // Not the device's: an application that asks for many buffers uses all of that up.
        let budget = Budget::unlimited()?;
        let mut planes = KVec::new();
        for plane in picture.layout.planes() {
            let memory = Scratch::new(plane.size as usize, &budget)?;
            planes.push(memory, GFP_KERNEL_ACCOUNT)?;
        }

        Ok(Self {
            picture: picture.with_grey_at_full_range(),
            planes,
            timecode: None,
        })
    }

    pub(crate) fn copy_from(&mut self, buffer: &Buffer<Output>) -> Result {
        self.timecode = buffer.metadata().timecode;
        for (index, plane) in self.planes.iter_mut().enumerate() {
            for (offset, chunk) in (0..).step_by(CHUNK).zip(plane.chunks_mut(CHUNK)) {
                buffer.read(index, offset, chunk)?;
            }
        }
        Ok(())
    }

    pub(crate) fn timecode(&self) -> Option<Timecode> {
        self.timecode
    }

    /// Returns the format and the planes, to be drawn over.
    pub(crate) fn parts(&mut self) -> (&Picture, &mut [Scratch]) {
        (&self.picture, &mut self.planes)
    }

    /// Writes the frame to `canvas`, which has the format `target`.
    pub(crate) fn convert(
        &self,
        target: &Picture,
        flips: Flips,
        scratch: &mut KVVec<u8>,
        canvas: &mut impl Canvas,
    ) -> Result {
        let conversion = Conversion {
            source: self.picture.layout,
            source_colorimetry: self.picture.coding(),
            crop: to_pixel_rect(self.picture.size().into()),
            target: target.layout,
            target_colorimetry: target.coding(),
            flips,
        };
        let scratch = with_room(scratch, conversion.scratch_len())?;
        conversion
            .run(scratch, &mut &*self, canvas)
            .map_err(|_| EIO)
    }
}

impl pixel::Picture for &Frame {
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), pixel::Error> {
        let rest = self.planes.get(plane).and_then(|plane| plane.get(offset..));
        let row = rest.and_then(|rest| rest.get(..bytes.len()));
        bytes.copy_from_slice(row.ok_or(pixel::Error::OutOfBounds)?);
        Ok(())
    }
}
