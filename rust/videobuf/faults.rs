// SPDX-License-Identifier: GPL-2.0

//! Faults that a driver can have its queue act out, so that applications can test their error paths.

use kernel::prelude::*;

/// A step that can be made to fail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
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
pub enum Truncation {
    /// Half, in each plane.
    Half,
    /// At most so many bytes, in each plane.
    Bytes(u32),
}

/// What goes wrong with one frame. The default is nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameFault {
    /// Before anything else, the stream stands still for so many nanoseconds.
    pub stall: u64,
    /// The stream ends with `EIO`.
    pub is_fatal: bool,
    /// The frame is left out, and its number skipped.
    pub is_dropped: bool,
    /// The buffer gets the `ERROR` flag.
    pub is_damaged: bool,
    /// A capture buffer lacks the end of its data.
    pub truncation: Option<Truncation>,
    /// A mem-to-mem context tells its file that the source has changed.
    pub changes_source: bool,
}

/// Decides what goes wrong. Its functions may sleep, but must not take a queue's lock.
pub trait Faults: Send + Sync {
    /// Returns the error that `step` is to give, if any.
    fn allow(&self, step: Step) -> Result;

    /// Is asked once for each frame of a stream, from 0, whether or not a buffer is there for it.
    fn at_frame(&self, frame: u64) -> FrameFault;

    /// Is asked for each buffer that a frame does get, which then has the `ERROR` flag.
    fn damages_buffer(&self) -> bool;
}
