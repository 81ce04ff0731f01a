// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers of the kernel's V4L2 core, and of the memory and threads that a driver needs.
//!
//! To make a video node:
//!
//! 1. Register a device with [`device::Registration::new`].
//! 2. Implement [`node::Operations`]. It names the node's [controls](control::Control), and hands
//!    the buffer ioctls to a [`node::Streaming`] queue, such as that of the `videobuf` crate.
//! 3. Create a [`node::Registration`]. The node exists until that is dropped.
//!
//! C headers: `include/media/v4l2-*.h`

pub mod buffer;
pub mod clock;
pub mod color;
pub mod control;
pub mod debugfs;
pub mod device;
pub mod event;
pub mod font;
pub mod format;
pub mod framebuffer;
pub mod geometry;
pub mod log;
pub mod memory;
pub mod node;
pub mod overlay;
pub mod parameter;
pub mod planes;
pub mod sync;
pub mod worker;

use kernel::prelude::*;
use media_bindings as bindings;

/// Fills a C string field with `text`, cut short if need be.
fn fill_name(field: &mut [u8], text: &CStr) {
    field.fill(0);
    let room = field.len().saturating_sub(1);
    for (slot, byte) in field.iter_mut().zip(text.to_bytes()).take(room) {
        *slot = *byte;
    }
}
