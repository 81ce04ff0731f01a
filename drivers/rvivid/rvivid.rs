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
mod display;
mod faults;
mod loopback;
mod overlay;
mod paced;
mod parameters;
mod picture;
mod rates;
mod vid_cap;
mod vid_out;

use kernel::prelude::*;
use media::debugfs::Folder;

use crate::{
    config::DeviceConfig,
    device::Device, //
};

module! {
    type: Rvivid,
    name: "rvivid",
    description: "Virtual video devices in Rust",
    license: "GPL",
}

struct Rvivid {
    _devices: KVec<Device>,
}

impl Rvivid {
    fn new(configs: &[DeviceConfig]) -> Result<Self> {
        // The files in it keep it there.
        let debug = Folder::new(c"rvivid", None)?;
        let mut devices = KVec::new();
        for (number, config) in configs.iter().enumerate() {
            devices.push(Device::new(number, config, &debug)?, GFP_KERNEL)?;
        }
        Ok(Self { _devices: devices })
    }
}

impl kernel::Module for Rvivid {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        Self::new(&parameters::read()?).inspect_err(|_| media::device::wait_until_unused())
    }
}
