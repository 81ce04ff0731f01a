// SPDX-License-Identifier: GPL-2.0

//! What a driver implements to have a queue.

use kernel::prelude::*;
use media::format::Format;

use crate::{
    side::Side,
    Payload,
    Stream, //
};

/// The part of `struct vb2_ops` that is called under the lock of the [`Queue`](crate::Queue).
pub trait Driver: Send + Unpin + 'static {
    /// [`Capture`](crate::Capture) or [`Output`](crate::Output).
    type Side: Side;

    /// Whatever works on the stream, such as a [`Pacer`](crate::Pacer).
    ///
    /// Dropping it is `stop_streaming`. By then its buffers refuse further reads and writes. Once
    /// the drop returns, none may be in progress.
    type Running: Send + Unpin;

    /// Returns the format, which gives the number and the sizes of a buffer's planes.
    fn format(&self) -> Format;

    /// Says that buffers are about to be made. An error fails the ioctl.
    ///
    /// A driver whose format can also change without [`Queue::reconfigure`](crate::Queue::reconfigure),
    /// such as through another node, must refuse that until [`Self::unlock_format`].
    fn lock_format(&mut self) -> Result {
        Ok(())
    }

    /// Says that the queue has neither buffers nor a stream any more.
    fn unlock_format(&mut self) {}

    /// Checks the first plane of an output buffer that is being queued or prepared.
    fn buf_out_validate(&self, _payload: &Payload<'_>) -> Result {
        Ok(())
    }

    /// Starts a stream, as `start_streaming` does. If this fails, it must not have taken a buffer.
    fn start(&mut self, stream: Stream<Self::Side>) -> Result<Self::Running>;

    /// Says that an output stream is about to end. Returns whether its buffers are to be sent first.
    ///
    /// The stream then goes on until they are: for three seconds at most, or one with no progress.
    fn flush(&mut self) -> bool {
        false
    }

    /// Returns whether timestamps are of the start of exposure, and not of the end of the frame.
    fn timestamp_is_soe(&self) -> bool {
        false
    }
}
