// SPDX-License-Identifier: GPL-2.0

//! What an application and a queue tell each other about buffers.
//!
//! C header: [`include/uapi/linux/videodev2.h`](srctree/include/uapi/linux/videodev2.h)

use kernel::{
    impl_flags,
    prelude::*, //
};
use kernel_ext::time::Time;

use crate::{
    bindings,
    format::Field,
    planes::PerPlane, //
};

/// The way that data flows, as the application sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// From the device.
    Capture,
    /// To the device.
    Output,
}

/// Who provides the memory of a buffer: `enum v4l2_memory`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Memory {
    /// The driver. The application maps it.
    Mmap = bindings::V4L2_MEMORY_MMAP,
    /// The application, by its address.
    UserPtr = bindings::V4L2_MEMORY_USERPTR,
    /// The application, as a dma-buf.
    DmaBuf = bindings::V4L2_MEMORY_DMABUF,
}

impl Memory {
    pub(crate) fn from_raw(raw: u32) -> Result<Self> {
        let kinds = [Self::Mmap, Self::UserPtr, Self::DmaBuf];
        let found = kinds.into_iter().find(|kind| *kind as u32 == raw);
        found.ok_or(EINVAL)
    }
}

impl_flags!(
    /// A set of [`Flag`]s.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Flags(u32);

    /// A `V4L2_BUF_FLAG_*`. `TIMECODE` is [`Metadata::timecode`] instead.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Flag {
        /// An application has the memory mapped.
        Mapped = bindings::V4L2_BUF_FLAG_MAPPED,
        /// The buffer is ready to be queued.
        Prepared = bindings::V4L2_BUF_FLAG_PREPARED,
        /// The buffer is in a media request that has not been queued.
        InRequest = bindings::V4L2_BUF_FLAG_IN_REQUEST,
        /// The buffer waits for the device, or is in use by it.
        Queued = bindings::V4L2_BUF_FLAG_QUEUED,
        /// The buffer waits to be dequeued.
        Done = bindings::V4L2_BUF_FLAG_DONE,
        /// The data may be damaged. The stream goes on.
        Error = bindings::V4L2_BUF_FLAG_ERROR,
        /// No buffer follows this one.
        Last = bindings::V4L2_BUF_FLAG_LAST,
        /// The picture stands alone.
        KeyFrame = bindings::V4L2_BUF_FLAG_KEYFRAME,
        /// The picture depends on an earlier one.
        PFrame = bindings::V4L2_BUF_FLAG_PFRAME,
        /// The picture depends on an earlier and a later one.
        BFrame = bindings::V4L2_BUF_FLAG_BFRAME,
        /// Caches need not be invalidated.
        NoCacheInvalidate = bindings::V4L2_BUF_FLAG_NO_CACHE_INVALIDATE,
        /// Caches need not be cleaned.
        NoCacheClean = bindings::V4L2_BUF_FLAG_NO_CACHE_CLEAN,
        /// The timestamp is of `CLOCK_MONOTONIC`.
        TimestampMonotonic = bindings::V4L2_BUF_FLAG_TIMESTAMP_MONOTONIC,
        /// The timestamp passes from output to capture buffers.
        TimestampCopy = bindings::V4L2_BUF_FLAG_TIMESTAMP_COPY,
        /// The timestamp is of the start of exposure, and not of the end of the frame.
        StartOfExposure = bindings::V4L2_BUF_FLAG_TSTAMP_SRC_SOE,
        /// The buffer is, or is to be, part of a media request.
        RequestFd = bindings::V4L2_BUF_FLAG_REQUEST_FD,
    }
);

impl Flags {
    /// The flags that say how a picture is coded.
    pub const FRAME_TYPE: Self =
        Self(Flag::KeyFrame as u32 | Flag::PFrame as u32 | Flag::BFrame as u32);

    /// The bits that say which moment the timestamp stands for.
    pub const TIMESTAMP_SOURCE: Self = Self(bindings::V4L2_BUF_FLAG_TSTAMP_SRC_MASK);

    /// The flags that skip cache maintenance.
    pub const CACHE_HINTS: Self = Self(Flag::NoCacheInvalidate as u32 | Flag::NoCacheClean as u32);

    /// Returns `flag` alone if `condition` holds, and otherwise no flags.
    pub fn when(condition: bool, flag: Flag) -> Self {
        Self(crate::bits_if(condition, flag as u32))
    }

    pub(crate) fn from_raw(raw: u32) -> Self {
        Self(raw & (Self::all_bits() | Self::TIMESTAMP_SOURCE.0))
    }
}

/// The timestamp of a buffer. It is not normalised, so that a copy is exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timestamp {
    /// The whole seconds.
    pub seconds: i64,
    /// The microseconds beyond them.
    pub micros: i64,
}

/// A SMPTE 12M timecode, as in `struct v4l2_timecode`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Timecode {
    /// The frame rate: a `V4L2_TC_TYPE_*`.
    pub rate: u32,
    /// The `V4L2_TC_FLAG_*` and `V4L2_TC_USERBITS_*` bits.
    pub flags: u32,
    /// Hours, minutes, seconds and frames.
    pub time: [u8; 4],
    /// The user bits.
    pub user_bits: [u8; 4],
}

/// What describes the frame in a buffer, as opposed to the buffer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Metadata {
    /// The number of the frame.
    pub sequence: u32,
    /// The time of the frame.
    pub timestamp: Timestamp,
    /// The fields that the buffer holds.
    pub field: Field,
    /// The timecode, if there is one.
    pub timecode: Option<Timecode>,
    /// The [`Flags::FRAME_TYPE`] and [`Flags::TIMESTAMP_SOURCE`] flags. Others are ignored.
    pub flags: Flags,
}

/// Where the memory of a plane is: the union `m` of `struct v4l2_plane`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Location {
    /// In the driver, or not yet anywhere.
    #[default]
    Unstated,
    /// At this address of the application.
    Address(usize),
    /// In the dma-buf with this descriptor.
    Descriptor(i32),
}

/// One plane of a [`BufferInfo`]: a `struct v4l2_plane`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PlaneInfo {
    /// Where the memory is.
    pub location: Location,
    /// The size of the memory.
    pub length: u32,
    /// The end of the data.
    pub bytes_used: u32,
    /// The start of the data. Always 0 in the single-planar API.
    pub data_offset: u32,
}

/// What `struct v4l2_buffer` carries, the same for the single- and the multi-planar API.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferInfo {
    /// The number of the buffer in its queue.
    pub index: u32,
    /// The kind of memory. `None` if an application named one that does not exist.
    pub memory: Option<Memory>,
    /// The flags of the buffer. The frame's flags are in `metadata`.
    pub flags: Flags,
    /// The descriptor of its request, if it has [`Flag::RequestFd`].
    pub request: i32,
    /// The frame.
    pub metadata: Metadata,
    /// The planes. An application may send more than the buffer has.
    pub planes: PerPlane<PlaneInfo>,
}

impl From<Time> for Timestamp {
    fn from(time: Time) -> Self {
        Self {
            seconds: (time.0 / 1_000_000_000) as i64,
            micros: (time.0 % 1_000_000_000 / 1000) as i64,
        }
    }
}
