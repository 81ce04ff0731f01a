// SPDX-License-Identifier: GPL-2.0

//! A V4L2 buffer queue for drivers that need no DMA.
//!
//! A [`Queue`] answers the buffer ioctls, `mmap`, `poll`, `read` and `write`, for every kind of
//! memory and for both the single- and the multi-planar API. To write a driver:
//!
//! 1. Implement [`Driver`]: say what the format is, and how a stream starts.
//! 2. While the stream runs, take each [`Buffer`] from the [`Stream`], use it, and finish it. A
//!    [`Pacer`] does the taking at a steady rate.
//! 3. Put the driver in a [`Queue`], and return that from [`media::node::Operations::queue`].
//!
//! ```ignore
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
//!
//! A driver that turns buffers into buffers implements [`m2m::Processor`] instead.
//! `Documentation/architecture.rst` gives the order of the locks.

#![forbid(unsafe_code)]
#![deny(
    clippy::arithmetic_side_effects,
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unwrap_used
)]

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
