// SPDX-License-Identifier: GPL-2.0

//! Memory that the driver provides: `V4L2_MEMORY_MMAP`.

use core::ops::Deref;

use kernel::{
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    }, //
};

use super::{
    allocation::Allocation,
    Budget,
    Region, //
};

/// One plane's memory. Each mapping and each exported dma-buf holds a reference to it.
pub struct Pages {
    region: Region,
    pub(super) allocation: Allocation,
    pub(super) mappings: Atomic<usize>,
    pub(super) exports: Atomic<usize>,
}

impl Pages {
    /// Allocates `len` zeroed bytes, or fails with `ENOMEM`.
    pub fn new(len: usize, budget: &Budget) -> Result<Arc<Self>> {
        let allocation = Allocation::new(len, budget)?;
        let pages = Self {
            // SAFETY: The allocation has `len` writable bytes, and is dropped after the region.
            region: unsafe { Region::new(allocation.start(), len, true) },
            allocation,
            mappings: Atomic::new(0),
            exports: Atomic::new(0),
        };
        Ok(Arc::new(pages, GFP_KERNEL_ACCOUNT)?)
    }

    /// Returns whether a process has any of it mapped.
    pub fn is_mapped(&self) -> bool {
        self.mappings.load(Relaxed) > 0
    }

    /// Returns whether it is mapped or exported, and so would outlive its queue.
    pub fn is_shared(&self) -> bool {
        self.is_mapped() || self.exports.load(Relaxed) > 0
    }
}

impl Deref for Pages {
    type Target = Region;

    fn deref(&self) -> &Region {
        &self.region
    }
}
