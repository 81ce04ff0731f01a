// SPDX-License-Identifier: GPL-2.0

//! Virtual video devices, for testing applications without hardware.

#![forbid(unsafe_code)]
#![deny(
    clippy::arithmetic_side_effects,
    clippy::expect_used,
    clippy::indexing_slicing,
    clippy::panic,
    clippy::unwrap_used
)]
#![cfg_attr(not(CONFIG_CONFIGFS_FS), allow(dead_code))]

mod access;
mod codec;
mod coding;
mod config;
#[cfg(CONFIG_CONFIGFS_FS)]
mod configfs;
mod controls;
mod convert;
mod crop;
mod device;
mod faults;
mod h264_terms;
mod loopback;
mod meta;
mod node_config;
mod offer;
mod overlay;
mod paced;
mod parameters;
mod picture;
mod pipe;
mod port;
mod rates;
mod remote;
mod sdr;
mod signal;
mod site;
mod text;
mod typed;
mod vbi;
mod vid_cap;
mod vid_out;
mod view;

use kernel::{
    prelude::*,
    sync::Arc, //
};

use crate::{
    config::DeviceConfig,
    device::{
        Device,
        NodeNumbers, //
    },
    site::Site, //
};

module! {
    type: Rvivid,
    name: "rvivid",
    description: "Virtual video devices in Rust",
    license: "GPL",
}

struct Rvivid {
    #[cfg(CONFIG_CONFIGFS_FS)]
    _configfs: Pin<KBox<kernel::configfs::Subsystem<configfs::Root>>>,
    _devices: KVec<Device>,
}

impl Rvivid {
    fn new(site: &Arc<Site>, configs: &[DeviceConfig]) -> Result<Self> {
        let (mut numbers, mut devices) = (KVec::new(), KVec::new());
        for config in configs {
            numbers.push(NodeNumbers::reserve(config)?, GFP_KERNEL)?;
        }
        for (config, numbers) in configs.iter().zip(numbers) {
            devices.push(Device::new(site, config, numbers)?, GFP_KERNEL)?;
        }
        Ok(Self {
            #[cfg(CONFIG_CONFIGFS_FS)]
            _configfs: configfs::Root::register(site.clone())?,
            _devices: devices,
        })
    }
}

impl kernel::Module for Rvivid {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        let (configs, site) = (parameters::read()?, Site::new()?);
        Self::new(&site, &configs).inspect_err(|_| media::device::wait_until_unused())
    }
}
