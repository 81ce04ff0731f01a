// SPDX-License-Identifier: GPL-2.0

//! Virtual video devices, for testing applications without hardware.

#![forbid(unsafe_code)]
#![cfg_attr(not(CONFIG_CONFIGFS_FS), allow(dead_code))]

mod config;
mod controls;
mod device;
mod format;
mod input;
mod instrument;
mod loopback;
mod memory;
mod nodes;
mod text;

use kernel::prelude::*;

use crate::{
    config::parameters,
    device::{
        Device,
        ModuleState,
        NodeNumbers, //
    }, //
};

module! {
    type: Rvivid,
    name: "rvivid",
    description: "Virtual video devices in Rust",
    license: "GPL",
}

struct Rvivid {
    #[cfg(CONFIG_CONFIGFS_FS)]
    _configfs: Pin<KBox<kernel::configfs::Subsystem<device::configfs::Root>>>,
    _devices: KVec<Device>,
}

impl kernel::Module for Rvivid {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        let (configs, module) = (parameters::read()?, ModuleState::new()?);
        let (mut numbers, mut devices) = (KVec::new(), KVec::new());
        for config in &configs {
            numbers.push(NodeNumbers::reserve(config)?, GFP_KERNEL)?;
        }
        for (config, numbers) in configs.iter().zip(numbers) {
            devices.push(Device::new(&module, config, numbers)?, GFP_KERNEL)?;
        }
        Ok(Self {
            #[cfg(CONFIG_CONFIGFS_FS)]
            _configfs: device::configfs::Root::register(module)?,
            _devices: devices,
        })
    }
}
