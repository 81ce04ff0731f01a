// SPDX-License-Identifier: GPL-2.0

//! Virtual video devices, for testing applications without hardware.

#![forbid(unsafe_code)]
#![deny(
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unwrap_used
)]

mod access;
mod codec;
mod config;
mod controls;
mod convert;
mod crop;
mod device;
mod faults;
mod pace;
mod parameters;
mod picture;
mod vid_cap;
mod vid_out;

use kernel::prelude::*;

use crate::device::Device;

module! {
    type: Rvivid,
    name: "rvivid",
    description: "Virtual video devices in Rust",
    license: "GPL",
}

struct Rvivid {
    _devices: KVec<Device>,
}

impl kernel::Module for Rvivid {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        let mut devices = KVec::new();
        for (number, config) in parameters::read()?.iter().enumerate() {
            devices.push(Device::new(number, config)?, GFP_KERNEL)?;
        }
        Ok(Self { _devices: devices })
    }
}
