// SPDX-License-Identifier: GPL-2.0

//! A frame on its way through the loop, and its memory.
//!
//! Readers can copy straight from the producer's buffer, yet never delay its return. If the buffer
//! must go back while a reader still needs the frame, the producer first puts a copy in its place.
//! So a reader checks after each read that the memory is still the frame's, or else reads again.

use kernel::{
    prelude::*,
    sync::{
        new_spinlock,
        Arc,
        SpinLock, //
    }, //
};
use kernel_ext::worker::pause;
use media::{
    buffer::Timecode,
    memory::Pages, //
};
use videobuf::{
    Buffer,
    Capture,
    Output, //
};

use super::pool::Planes;
use crate::format::VideoFormat;

/// The most bytes that are copied without a chance to stop or to reschedule.
pub(super) const CHUNK: usize = 256 << 10;

pub(super) enum Memory {
    /// A private copy, which never changes.
    Copied(Planes),
    /// Each plane of the application's buffer, and where its data begins.
    Shared(KVec<(Arc<Pages>, usize)>),
}

impl Memory {
    /// Fails for `USERPTR` and `DMABUF` memory, which must be released with the buffer.
    pub(super) fn of_buffer(buffer: &Buffer<Output>, planes: usize) -> Result<Self> {
        let mut pages = KVec::new();
        for index in 0..planes {
            pages.push(buffer.pages(index).ok_or(EINVAL)?, GFP_KERNEL_ACCOUNT)?;
        }
        Ok(Self::Shared(pages))
    }

    pub(super) fn read(&self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result {
        match self {
            Self::Copied(copy) => {
                let rest = copy.planes.get(plane).and_then(|plane| plane.get(offset..));
                let source = rest.and_then(|rest| rest.get(..bytes.len()));
                bytes.copy_from_slice(source.ok_or(EINVAL)?);
                pause();
                Ok(())
            }
            Self::Shared(planes) => {
                let (pages, start) = planes.get(plane).ok_or(EINVAL)?;
                pages.read(start.saturating_add(offset), bytes)
            }
        }
    }

    fn copy_to(&self, buffer: &mut Buffer<Capture>) -> Result {
        match self {
            Self::Copied(copy) => {
                let mut planes = copy.planes.iter().enumerate();
                planes.try_for_each(|(index, plane)| {
                    let mut chunks = (0..).step_by(CHUNK).zip(plane.chunks(CHUNK));
                    chunks.try_for_each(|(offset, chunk)| buffer.write(index, offset, chunk))
                })
            }
            Self::Shared(planes) => {
                let mut planes = planes.iter().enumerate();
                planes
                    .try_for_each(|(index, (pages, start))| buffer.copy_from(index, pages, *start))
            }
        }
    }
}

/// Holds a frame's memory. It is empty once the frame is gone.
pub(super) type Slot = SpinLock<Option<Arc<Memory>>>;

pub(crate) struct Frame {
    pub(super) video: VideoFormat,
    pub(crate) timecode: Option<Timecode>,
    pub(super) slot: Arc<Slot>,
}

impl Frame {
    pub(super) fn new(
        video: VideoFormat,
        timecode: Option<Timecode>,
        memory: Memory,
    ) -> Result<Arc<Self>> {
        let memory = Arc::new(memory, GFP_KERNEL_ACCOUNT)?;
        let slot = new_spinlock!(Some(memory), "rvivid::frame");
        let frame = Self {
            video,
            timecode,
            slot: Arc::pin_init(slot, GFP_KERNEL_ACCOUNT)?,
        };
        Ok(Arc::new(frame, GFP_KERNEL_ACCOUNT)?)
    }

    /// Returns whether a camera with the format `video` can receive the frame's signal.
    pub(crate) fn suits(&self, video: &VideoFormat) -> bool {
        self.video.signal.matches(&video.signal)
    }

    pub(super) fn reader(&self) -> Result<FrameReader<'_>> {
        Ok(FrameReader {
            slot: &self.slot,
            memory: self.slot.lock().clone().ok_or(EINVAL)?,
        })
    }
}

impl Drop for Frame {
    fn drop(&mut self) {
        let _dropped_after_the_lock = self.slot.lock().take();
    }
}

/// A frame as a source of bytes.
pub(super) struct FrameReader<'a> {
    slot: &'a Slot,
    memory: Arc<Memory>,
}

impl FrameReader<'_> {
    /// Calls `read`, and does so again if the application may have had its buffer back meanwhile.
    fn read_with(&mut self, mut read: impl FnMut(&Memory) -> Result) -> Result {
        read(&self.memory)?;
        if let Memory::Shared(_) = *self.memory {
            let is_other = |memory: &&Arc<Memory>| !Arc::ptr_eq(memory, &self.memory);
            let copy = self.slot.lock().as_ref().filter(is_other).cloned();
            if let Some(copy) = copy {
                self.memory = copy;
                return read(&self.memory);
            }
        }
        Ok(())
    }

    /// Copies all planes to a buffer that has the same layout.
    pub(super) fn copy_to(&mut self, buffer: &mut Buffer<Capture>) -> Result {
        self.read_with(|memory| memory.copy_to(buffer))
    }
}

impl pixel::FrameSource for FrameReader<'_> {
    fn read(&mut self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), pixel::Error> {
        self.read_with(|memory| memory.read(plane, offset, bytes))
            .map_err(|_| pixel::Error::OutOfBounds)
    }
}
