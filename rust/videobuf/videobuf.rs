// SPDX-License-Identifier: GPL-2.0

//! A V4L2 buffer queue: the counterpart of videobuf2, for drivers that need no DMA.
//!
//! A [`Queue`] answers the buffer ioctls, `mmap`, `poll`, `read` and `write`, for every kind of
//! memory and for both the single- and the multi-planar API. To write a driver:
//!
//! 1. Implement [`Driver`]: say what the format is, and how a stream starts.
//! 2. While the stream runs, take each [`Buffer`] from the [`Stream`], use it, and finish it. A
//!    [`Pacer`] does the taking at a steady rate.
//! 3. Put the driver in a [`Queue`], and return that from [`media::node::Operations::queue`].
//!
//! `Documentation/architecture.rst` gives the order of the locks.
//!
//! C header: [`include/media/videobuf2-core.h`](srctree/include/media/videobuf2-core.h), which this
//! crate replaces:
//!
//! | In C                                   | Here                                       |
//! |----------------------------------------|--------------------------------------------|
//! | `struct vb2_queue`, `vb2_ioctl_*`      | [`Queue`], with a [`Config`]               |
//! | `struct vb2_v4l2_buffer`               | [`Buffer`]                                 |
//! | `struct vb2_ops`                       | [`Driver`] and [`Hooks`]                   |
//! | `queue_setup`                          | [`Driver::format`], [`Hooks::queue_setup`] |
//! | `buf_out_validate`                     | [`Driver::buf_out_validate`]               |
//! | `buf_prepare`                          | [`Hooks::buf_prepare`]                     |
//! | `buf_queue`, and the driver's list     | [`Hooks::buf_queue`], [`Stream::take`]     |
//! | `start_streaming`                      | [`Driver::start`]                          |
//! | `stop_streaming`                       | Dropping the [`Driver::Running`]           |
//! | `vb2_plane_vaddr`                      | [`Buffer::read`], [`Buffer::write`]        |
//! | `vb2_set_plane_payload`                | [`Buffer::set_payload`]                    |
//! | `vb2_buffer_done`                      | [`Buffer::finish`]; for an error, dropping |
//! | `vb2_is_busy`                          | [`Queue::reconfigure`]                     |
//! | `vb2_queue_error`                      | [`Stream::fail`]                           |
//! | `struct v4l2_m2m_ctx`                  | [`m2m::Context`]                           |
//! | `struct v4l2_m2m_ops`                  | [`m2m::Processor`]                         |
//!
//! # Examples
//!
//! ```
//! use kernel::prelude::*;
//! use media::format::Format;
//! use videobuf::{Capture, Driver, Pace, Pacer, Stream};
//!
//! struct Camera {
//!     format: Format,
//!     pace: Pace,
//! }
//!
//! impl Driver for Camera {
//!     type Side = Capture;
//!     type Running = Pacer;
//!
//!     fn format(&self) -> Format {
//!         self.format
//!     }
//!
//!     fn start(&mut self, stream: Stream<Capture>) -> Result<Pacer> {
//!         Pacer::start(c"camera", &self.pace, stream, |mut buffer, _tick| {
//!             if buffer.write(0, 0, b"a picture").is_ok() {
//!                 buffer.finish();
//!             }
//!         })
//!     }
//! }
//! ```

#![forbid(unsafe_code)]

mod buffer;
mod buffer_data;
mod config;
mod driver;
mod handle;
mod hooks;
pub mod m2m;
mod pacer;
mod plane_memory;
mod queue;
mod shared;
mod side;
mod states;
mod stream;

pub use crate::{
    buffer::Buffer,
    buffer_data::Payload,
    config::{
        Config,
        Requests, //
    },
    driver::Driver,
    handle::QueueHandle,
    hooks::Hooks,
    pacer::{
        Pace,
        Pacer, //
    },
    queue::{
        Locked,
        Queue, //
    },
    side::{
        Capture,
        Output,
        Side, //
    },
    stream::Stream, //
};

/// What `pr_warn!` begins a line with.
const __LOG_PREFIX: &[u8] = b"videobuf\0";
