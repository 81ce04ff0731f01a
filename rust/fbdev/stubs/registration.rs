// SPDX-License-Identifier: GPL-2.0

//! Framebuffer devices, of which this kernel has none.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::device;

use crate::Screen;

pub enum Registration {}

impl Registration {
    pub fn new(_: &device::Registration, _: Arc<Screen>) -> Result<Self> {
        Err(ENODEV)
    }

    pub fn number(&self) -> i32 {
        match *self {}
    }
}
