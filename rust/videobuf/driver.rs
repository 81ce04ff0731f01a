// SPDX-License-Identifier: GPL-2.0

//! What a driver implements to have a queue.

use kernel::prelude::*;
use media::{
    buffer::Direction,
    format::Format, //
};

use crate::Stream;

/// A [`Direction`] as a type, so that a buffer offers only what makes sense for it.
pub trait Side: Send + Sync + 'static {
    /// The direction.
    const DIRECTION: Direction;
}

/// The driver fills the buffers.
pub enum Capture {}

impl Side for Capture {
    const DIRECTION: Direction = Direction::Capture;
}

/// The application fills the buffers.
pub enum Output {}

impl Side for Output {
    const DIRECTION: Direction = Direction::Output;
}

/// The settings behind a [`Queue`](crate::Queue), which owns them and calls them under its lock.
pub trait Driver: Send + Unpin + 'static {
    /// [`Capture`] or [`Output`].
    type Side: Side;

    /// Whatever works on the stream, such as a [`Pacer`](crate::Pacer).
    ///
    /// It is dropped to stop the stream. By then its buffers refuse further reads and writes. Once
    /// the drop returns, none may be in progress.
    type Running: Send + Unpin;

    /// Returns the format, which gives the number and the sizes of a buffer's planes.
    fn format(&self) -> Format;

    /// Starts a stream. If this fails, it must not have taken a buffer.
    fn start(&mut self, stream: Stream<Self::Side>) -> Result<Self::Running>;

    /// Returns whether timestamps are of the start of exposure, and not of the end of the frame.
    fn stamps_exposure(&self) -> bool {
        false
    }
}
