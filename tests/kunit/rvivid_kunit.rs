// SPDX-License-Identifier: GPL-2.0

//! KUnit tests of what `media` and `videobuf` promise to drivers, which user space cannot see.

mod clock;
mod control;
mod memory;
mod queue;
mod registration;

/// The driver's instrument, and the modules that it imports.
#[path = "../../drivers/rvivid"]
#[allow(dead_code, unused_imports)]
mod rvivid {
    pub(crate) mod controls;
    pub(crate) mod instrument;
    pub(crate) mod text;
}

use kernel::prelude::*;

use self::rvivid::{
    controls,
    instrument,
    text, //
};

module! {
    type: Tests,
    name: "rvivid_kunit",
    description: "KUnit tests of the media and videobuf crates",
    license: "GPL",
}

struct Tests;

impl kernel::Module for Tests {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        let fails = kernel_ext::text_parameter!("fails", "fail once a node is read", is_flag: true);
        if fails.text().is_some() {
            registration::fail_once_read()?;
        }
        Ok(Self)
    }
}
