// SPDX-License-Identifier: GPL-2.0

//! All that a queue knows of one buffer, and the checks on what an application says of it.

use kernel::prelude::*;
use kernel_ext::time::Time;
use media::{
    buffer::{
        BufferInfo,
        Direction,
        Flag,
        Flags,
        Memory,
        Metadata,
        PlaneInfo, //
    },
    format::{
        Field,
        Format, //
    },
    memory::{
        Budget,
        Pages,
        Region, //
    },
    node::Method,
    planes::PerPlane,
    request::Token, //
};

use crate::{
    plane_memory::PlaneMemory,
    states::State, //
};

/// What is the same for all buffers of a queue.
#[derive(Clone, Copy)]
pub(crate) struct BufferType {
    pub(crate) direction: Direction,
    pub(crate) method: Method,
    /// The timestamp type; and the timestamp source, unless timestamps are copied.
    pub(crate) timestamps: Flags,
    pub(crate) cache_hints: bool,
    /// Whether the buffers are those behind `read` or `write`.
    pub(crate) is_file_io: bool,
}

impl BufferType {
    fn copies_timestamps(&self) -> bool {
        self.timestamps.contains(Flag::TimestampCopy)
    }
}

#[derive(Clone, Default)]
pub(crate) struct Plane {
    pub(crate) memory: PlaneMemory,
    pub(crate) info: PlaneInfo,
    /// The size that the buffer was created for.
    min_length: u32,
}

/// The data in a plane of an output buffer. The application can change it at any time.
pub struct Payload<'a>(pub(crate) &'a Plane);

impl Payload<'_> {
    /// Returns the number of bytes.
    pub fn size(&self) -> usize {
        let info = &self.0.info;
        info.bytes_used.saturating_sub(info.data_offset) as usize
    }

    /// Fills `bytes` from `offset`. Fails with `EINVAL` beyond the end.
    pub fn read(&self, offset: usize, bytes: &mut [u8]) -> Result {
        self.0
            .memory
            .region()?
            .read(self.locate(offset, bytes.len())?, bytes)
    }

    /// Returns where a part of the data is in the plane.
    pub(crate) fn locate(&self, offset: usize, len: usize) -> Result<usize> {
        let fits = offset.saturating_add(len) <= self.size();
        let start = offset.checked_add(self.0.info.data_offset as usize);
        start.filter(|_| fits).ok_or(EINVAL)
    }
}

/// A clone refers to the same memory, which lets slow work be done on it outside the lock.
#[derive(Clone)]
pub(crate) struct BufferData {
    pub(crate) buffer_type: BufferType,
    pub(crate) planes: PerPlane<Plane>,
    pub(crate) metadata: Metadata,
    /// The cache hints, `Error` and `Last`.
    pub(crate) flags: Flags,
    pub(crate) queued_at: Time,
    /// Its place in a request, and the application's descriptor of that.
    pub(crate) request: Option<(Token, i32)>,
}

impl BufferData {
    pub(crate) fn new(
        buffer_type: BufferType,
        sizes: &PerPlane<u32>,
        budget: &Budget,
    ) -> Result<KBox<Self>> {
        let plane = |size: &u32| -> Result<_> {
            let memory = match buffer_type.method.memory {
                Memory::Mmap => PlaneMemory::Own(Pages::new(*size as usize, budget)?),
                Memory::UserPtr | Memory::DmaBuf => PlaneMemory::Absent,
            };
            Ok(Plane {
                memory,
                info: PlaneInfo {
                    length: *size,
                    ..PlaneInfo::default()
                },
                min_length: *size,
            })
        };

        let data = Self {
            buffer_type,
            planes: sizes.iter().map(plane).collect::<Result<_>>()?,
            metadata: Metadata::default(),
            flags: Flags::empty(),
            queued_at: Time::default(),
            request: None,
        };
        Ok(KBox::new(data, GFP_KERNEL_ACCOUNT)?)
    }

    /// Returns the memory that the queue allocated for the buffer.
    pub(crate) fn own_pages(&self) -> impl Iterator<Item = &Pages> {
        let planes = self.planes.iter();
        planes.filter_map(|plane| plane.memory.own().map(|pages| &**pages))
    }

    pub(crate) fn is_shared(&self) -> bool {
        self.own_pages().any(Pages::is_shared)
    }

    /// Returns whether the buffer was created large enough for `format`.
    pub(crate) fn holds(&self, format: &Format) -> bool {
        let mut planes = self.planes.iter().zip(format.planes.iter());
        planes.all(|(plane, format)| plane.min_length >= format.size)
    }

    /// Checks that the application has room for all planes.
    pub(crate) fn check_room(&self, max_planes: usize) -> Result {
        (self.planes.len() <= max_planes)
            .then_some(())
            .ok_or(EINVAL)
    }

    /// Checks what an application must get right even for a prepared buffer.
    pub(crate) fn check_identity(&self, sent: &BufferInfo) -> Result {
        if sent.memory != Some(self.buffer_type.method.memory) {
            return Err(EINVAL);
        }
        self.check_room(sent.planes.len())
    }

    /// Takes in the memory, the payload and the flags that an application sent.
    ///
    /// Fails with `EAGAIN` if the buffer needs memory, and none has been `imported` yet.
    pub(crate) fn prepare(
        &mut self,
        sent: &BufferInfo,
        format: &Format,
        imported: Option<&[PlaneMemory]>,
    ) -> Result {
        let BufferType {
            direction, method, ..
        } = self.buffer_type;

        self.metadata = Metadata::default();
        if direction == Direction::Output {
            self.metadata.flags = sent.metadata.flags & Flags::FRAME_TYPE;
            self.metadata.field = match sent.metadata.field {
                Field::ANY if format.field != Field::ALTERNATE => format.field,
                field @ (Field::TOP | Field::BOTTOM) => field,
                field if field.describes_a_buffer() && format.field != Field::ALTERNATE => field,
                _ => return Err(EINVAL),
            };
        }

        let planes = self.planes.iter_mut().zip(sent.planes.iter());
        for (index, ((plane, sent), wanted)) in planes.zip(format.planes.iter()).enumerate() {
            if method.memory != Memory::Mmap {
                let memory = imported.ok_or(EAGAIN)?.get(index);
                let memory = memory.filter(|memory| memory.length() >= plane.min_length);
                plane.memory = memory.ok_or(EINVAL)?.clone();
            }
            plane.info = PlaneInfo {
                location: sent.location,
                length: plane.memory.length(),
                ..PlaneInfo::default()
            };
            if direction == Direction::Output {
                let needed = if format.is_compressed() {
                    1
                } else {
                    wanted.size
                };
                set_payload(&mut plane.info, sent, needed)?;
            }
        }

        self.flags = Flags::empty();
        if self.buffer_type.cache_hints {
            self.flags = sent.flags & Flags::CACHE_HINTS;
        }
        if !self.flags.contains(Flag::NoCacheClean) {
            // The application's writes went through another mapping.
            self.regions().for_each(Region::invalidate_caches);
        }
        Ok(())
    }

    /// Takes in what counts at the moment of queuing, even for a prepared buffer.
    pub(crate) fn stamp_queued(&mut self, sent: &Metadata) {
        self.queued_at = Time::now();
        if self.buffer_type.direction == Direction::Capture {
            return;
        }

        self.metadata.timecode = sent.timecode;
        if self.buffer_type.copies_timestamps() {
            self.metadata.timestamp = sent.timestamp;
            self.metadata.flags |= sent.flags & Flags::TIMESTAMP_SOURCE;
        }
    }

    /// Makes what the driver wrote visible to the application.
    pub(crate) fn publish(&self) {
        let wrote = self.buffer_type.direction == Direction::Capture;
        if wrote && !self.flags.contains(Flag::NoCacheInvalidate) {
            self.regions().for_each(Region::flush_caches);
        }
    }

    fn regions(&self) -> impl Iterator<Item = &Region> {
        let planes = self.planes.iter();
        planes.filter_map(|plane| plane.memory.region().ok())
    }

    /// Forgets the frame. Returns imported memory, to be dropped outside the lock.
    #[must_use]
    pub(crate) fn return_to_application(&mut self) -> PerPlane<PlaneMemory> {
        self.metadata = Metadata::default();
        self.flags &= Flags::CACHE_HINTS;
        self.request = None;

        let release = |plane: &mut Plane| {
            let kept = plane.memory.returned();
            core::mem::replace(&mut plane.memory, kept)
        };
        self.planes.iter_mut().map(release).collect()
    }

    pub(crate) fn describe(&self, index: u32, state: State) -> BufferInfo {
        let place = match state {
            State::Dequeued => Flags::empty(),
            State::Prepared => Flag::Prepared.into(),
            State::InRequest { was_prepared } => {
                Flags::when(was_prepared, Flag::Prepared) | Flag::InRequest
            }
            State::Queued | State::Active => Flag::Queued.into(),
            State::Done => Flag::Done.into(),
        };
        let mapped = Flags::when(self.own_pages().any(Pages::is_mapped), Flag::Mapped);
        let requested = Flags::when(self.request.is_some(), Flag::RequestFd);

        let mut metadata = self.metadata;
        if !self.buffer_type.copies_timestamps() {
            metadata.flags &= Flags::FRAME_TYPE;
        }

        BufferInfo {
            index,
            memory: Some(self.buffer_type.method.memory),
            flags: self.flags | self.buffer_type.timestamps | place | mapped | requested,
            request: self.request.map_or(0, |(_, descriptor)| descriptor),
            metadata,
            planes: self.planes.map(|plane| plane.info),
        }
    }
}

/// Sets the payload of an output plane, which must have at least `needed` bytes.
fn set_payload(plane: &mut PlaneInfo, sent: &PlaneInfo, needed: u32) -> Result {
    plane.data_offset = sent.data_offset;
    plane.bytes_used = match sent.bytes_used {
        0 => plane.length,
        used => used,
    };

    let payload = plane.bytes_used.saturating_sub(plane.data_offset);
    if plane.bytes_used > plane.length || payload < needed {
        return Err(EINVAL);
    }
    Ok(())
}
