// SPDX-License-Identifier: GPL-2.0

//! The media controller, which this kernel lacks.

use kernel::prelude::*;

use crate::{
    device,
    node, //
};

pub enum Registration {}

impl Registration {
    pub fn new<'a>(
        _: &device::Registration,
        _: impl Iterator<Item = &'a node::Registration>,
    ) -> Result<Self> {
        Err(ENODEV)
    }

    pub fn number(&self) -> u32 {
        match *self {}
    }
}
