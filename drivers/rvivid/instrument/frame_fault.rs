// SPDX-License-Identifier: GPL-2.0

//! The kinds of fault.

/// A step that can be made to fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// `VIDIOC_REQBUFS` or `VIDIOC_CREATE_BUFS`, for one buffer or more.
    Allocate,
    /// Accepting a buffer: `VIDIOC_PREPARE_BUF`, `VIDIOC_QBUF`, or queuing its request.
    Prepare,
    /// Starting the stream.
    Start,
    /// Queuing a request.
    Validate,
}

/// How much of its data a buffer is left with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Truncation {
    /// Half, in each plane.
    Half,
    /// At most so many bytes, in each plane.
    Bytes(u32),
}

/// What goes wrong with one frame. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FrameFault {
    /// Before anything else, the stream stands still for so many nanoseconds.
    pub(crate) stall: u64,
    /// The stream ends with `EIO`.
    pub(crate) is_fatal: bool,
    /// The frame is left out, and its number skipped.
    pub(crate) is_dropped: bool,
    /// The buffer gets the `ERROR` flag.
    pub(crate) is_damaged: bool,
    /// A capture buffer lacks the end of its data.
    pub(crate) truncation: Option<Truncation>,
    /// Applications are told that the source has changed.
    pub(crate) changes_source: bool,
}
