// SPDX-License-Identifier: GPL-2.0

//! What all devices share.

use kernel::{
    id_pool::IdPool,
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use kernel_ext::{
    debugfs::Dir,
    deferred_release::DeferredRelease, //
};

use crate::config::MAX_DEVICES;

#[pin_data]
pub(crate) struct ModuleState {
    pub(super) deferred_release: Arc<DeferredRelease>,
    /// The module's folder in debugfs.
    pub(crate) debugfs: Arc<Dir>,
    /// The numbers of the devices.
    #[pin]
    numbers: Mutex<IdPool>,
}

impl ModuleState {
    pub(crate) fn new() -> Result<Arc<Self>> {
        let module = try_pin_init!(Self {
            deferred_release: DeferredRelease::new()?,
            debugfs: Dir::new(c"rvivid", None)?,
            numbers <- new_mutex!(IdPool::new()),
        });
        Arc::pin_init(module, GFP_KERNEL)
    }

    /// Takes the lowest free number, or fails with `ENOSPC`.
    pub(super) fn take_number(self: &Arc<Self>) -> Result<DeviceNumber> {
        let mut numbers = self.numbers.lock();
        let free = numbers
            .find_unused_id(0)
            .filter(|id| id.as_u32() < MAX_DEVICES);
        let value = free.ok_or(ENOSPC)?.acquire() as u32;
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
        self.module.numbers.lock().release_id(self.value as usize);
    }
}
