// SPDX-License-Identifier: GPL-2.0

//! Safe wrappers of the kernel's V4L2 core, and of the memory and threads that a driver needs.
//!
//! To make a video node:
//!
//! 1. Register a device with [`device::Registration::new`].
//! 2. Implement [`node::Operations`]. It names the node's [controls](control::Control), and hands
//!    the buffer ioctls to a [`node::Streaming`] queue, such as that of the `videobuf` crate.
//! 3. Create a [`node::Registration`]. The node exists until that is dropped.
//! 4. For a media controller and requests, create a [`graph::Registration`] of all the nodes.
//!
//! Without `CONFIG_MEDIA_CONTROLLER` or `CONFIG_FB_DEVICE`, the types of that part have no values,
//! and its registration fails with `ENODEV`.
//!
//! C headers: `include/media/v4l2-*.h`

#![deny(
    clippy::arithmetic_side_effects,
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unwrap_used
)]
#![cfg_attr(not(all(CONFIG_FB_DEVICE, CONFIG_MEDIA_CONTROLLER)), allow(dead_code))]

pub mod buffer;
pub mod clock;
pub mod color;
pub mod connector;
pub mod control;
pub mod debugfs;
pub mod deferred_release;
pub mod device;
pub mod errno;
pub mod event;
pub mod font;
pub mod format;
pub mod framebuffer;
pub mod geometry;
#[cfg_attr(
    not(CONFIG_MEDIA_CONTROLLER),
    path = "stubs/graph.rs",
    allow(missing_docs)
)]
pub mod graph;
mod limit;
pub mod log;
pub mod memory;
pub mod node;
pub mod overlay;
pub mod parameter;
pub mod planes;
#[cfg(LINUX_7_2)]
#[path = "stubs/poll.rs"]
pub mod poll;
#[cfg_attr(
    not(CONFIG_MEDIA_CONTROLLER),
    path = "stubs/request.rs",
    allow(missing_docs)
)]
pub mod request;
pub mod sync;
pub mod tuner;
mod uaccess;
pub mod vbi;
pub mod worker;

use kernel::prelude::*;
#[cfg(not(LINUX_7_2))]
pub use kernel::sync::poll;
use media_bindings as bindings;

/// The module that this copy of the crate is linked into.
// SAFETY: Kbuild gives each module this symbol, whose address is its `THIS_MODULE`.
pub const THIS_MODULE: ThisModule = unsafe {
    #[allow(improper_ctypes)]
    extern "C" {
        static __this_module: kernel::types::Opaque<bindings::module>;
    }
    ThisModule::from_ptr(__this_module.get())
};

fn bits_if(condition: bool, bits: u32) -> u32 {
    if condition {
        bits
    } else {
        0
    }
}

/// Fills a C string field with `text`, cut short if need be.
fn fill_name(field: &mut [u8], text: &CStr) {
    field.fill(0);
    let room = field.len().saturating_sub(1);
    for (slot, byte) in field.iter_mut().zip(text.to_bytes()).take(room) {
        *slot = *byte;
    }
}
