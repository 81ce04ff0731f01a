// SPDX-License-Identifier: GPL-2.0

//! What all devices share.

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use kernel_ext::{
    debugfs::Folder,
    deferred_release::DeferredRelease, //
};

pub(crate) const MAX_DEVICES: u32 = u64::BITS;

#[pin_data]
pub(crate) struct ModuleState {
    pub(crate) store: Arc<DeferredRelease>,
    /// The module's folder in debugfs.
    pub(crate) debug: Arc<Folder>,
    /// A bit for each device number that is in use.
    #[pin]
    numbers: Mutex<u64>,
}

impl ModuleState {
    pub(crate) fn new() -> Result<Arc<Self>> {
        let module = try_pin_init!(Self {
            store: DeferredRelease::new()?,
            debug: Folder::new(c"rvivid", None)?,
            numbers <- new_mutex!(0),
        });
        Arc::pin_init(module, GFP_KERNEL)
    }

    /// Takes the lowest free number, or fails with `ENOSPC`.
    pub(crate) fn take_number(self: &Arc<Self>) -> Result<DeviceNumber> {
        let mut numbers = self.numbers.lock();
        let value = numbers.trailing_ones();
        *numbers |= 1u64.checked_shl(value).ok_or(ENOSPC)?;
        Ok(DeviceNumber {
            value,
            module: self.clone(),
        })
    }
}

/// The number of a device, which is free again when this is dropped.
pub(crate) struct DeviceNumber {
    pub(crate) value: u32,
    module: Arc<ModuleState>,
}

impl Drop for DeviceNumber {
    fn drop(&mut self) {
        *self.module.numbers.lock() &= !(1 << self.value);
    }
}
