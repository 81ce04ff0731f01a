// SPDX-License-Identifier: GPL-2.0

//! The direction of a queue, as a type.

use media::buffer::Direction;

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
