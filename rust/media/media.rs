// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers of the kernel's V4L2 core, of the media controller, and of the memory of buffers.
//!
//! To make a video node:
//!
//! 1. Register a device with [`device::Registration::new`].
//! 2. Implement [`node::Operations`]. It names the node's [controls](control::Control), and hands
//!    the buffer ioctls to a [`node::Streaming`] queue, such as `videobuf::Queue`.
//! 3. Create a [`node::Registration`]. The node exists until that is dropped.
//! 4. For a media controller and requests, create a [`graph::Registration`] of all the nodes.
//!
//! Without `CONFIG_MEDIA_CONTROLLER`, no request can exist, and [`graph::Registration::new`] fails
//! with `ENODEV`.

#![cfg_attr(not(CONFIG_MEDIA_CONTROLLER), allow(dead_code))]

pub mod buffer;
pub mod clock;
pub mod color;
pub mod connector;
pub mod control;
pub mod device;
pub mod event;
pub mod format;
pub mod geometry;
#[cfg_attr(
    not(CONFIG_MEDIA_CONTROLLER),
    path = "stubs/graph.rs",
    allow(missing_docs)
)]
pub mod graph;
#[cfg_attr(not(CONFIG_MEDIA_CONTROLLER), path = "stubs/media_device.rs")]
mod media_device;
pub mod memory;
pub mod node;
pub mod overlay;
pub mod planes;
#[cfg_attr(
    not(CONFIG_MEDIA_CONTROLLER),
    path = "stubs/request.rs",
    allow(missing_docs)
)]
pub mod request;
pub mod tuner;
pub mod vbi;

use media_bindings as bindings;

fn bits_if(condition: bool, bits: u32) -> u32 {
    if condition {
        bits
    } else {
        0
    }
}
