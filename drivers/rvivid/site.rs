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
use media::{
    debugfs::Folder,
    deferred_release::DeferredRelease, //
};

pub(crate) const MAX_DEVICES: u32 = u64::BITS;

#[pin_data]
pub(crate) struct Site {
    pub(crate) store: Arc<DeferredRelease>,
    /// The module's folder in debugfs.
    pub(crate) debug: Arc<Folder>,
    /// A bit for each device number that is in use.
    #[pin]
    numbers: Mutex<u64>,
}

impl Site {
    pub(crate) fn new() -> Result<Arc<Self>> {
        let site = try_pin_init!(Self {
            store: DeferredRelease::new()?,
            debug: Folder::new(c"rvivid", None)?,
            numbers <- new_mutex!(0),
        });
        Arc::pin_init(site, GFP_KERNEL)
    }

    /// Takes the lowest free number, or fails with `ENOSPC`.
    pub(crate) fn take_number(self: &Arc<Self>) -> Result<Number> {
        let mut numbers = self.numbers.lock();
        let value = numbers.trailing_ones();
        *numbers |= 1u64.checked_shl(value).ok_or(ENOSPC)?;
        Ok(Number {
            value,
            site: self.clone(),
        })
    }
}

/// The number of a device, which is free again when this is dropped.
pub(crate) struct Number {
    pub(crate) value: u32,
    site: Arc<Site>,
}

impl Drop for Number {
    fn drop(&mut self) {
        *self.site.numbers.lock() &= !(1 << self.value);
    }
}
