// SPDX-License-Identifier: GPL-2.0

//! The steps of a queue that a driver can follow, or refuse.

use kernel::prelude::*;

/// The part of `struct vb2_ops` that needs no access to the [`Driver`](crate::Driver).
///
/// A request can be queued without the queue's lock, so these must not take it. They may sleep. An
/// error fails the ioctl, which then changes nothing.
pub trait Hooks: Send + Sync {
    /// `VIDIOC_REQBUFS` or `VIDIOC_CREATE_BUFS` is about to make buffers.
    fn queue_setup(&self) -> Result {
        Ok(())
    }

    /// A buffer is being accepted: by `VIDIOC_PREPARE_BUF` or `VIDIOC_QBUF`, or with its request.
    fn buf_prepare(&self) -> Result {
        Ok(())
    }

    /// A request with a buffer of the queue is being queued.
    fn req_validate(&self) -> Result {
        Ok(())
    }

    /// A buffer has been queued, and [`Stream::take`](crate::Stream::take) can have it.
    fn buf_queue(&self) {}

    /// The stream is about to start.
    fn prepare_streaming(&self) -> Result {
        Ok(())
    }
}
