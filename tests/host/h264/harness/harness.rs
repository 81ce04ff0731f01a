// SPDX-License-Identifier: GPL-2.0

//! Clients of the `h264` crate, shared by its tests and its fuzz target.

pub mod frame;
pub mod memory;
pub mod player;
pub mod recorder;
pub mod script;
