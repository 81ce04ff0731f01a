// SPDX-License-Identifier: GPL-2.0

//! The limits on the memory that a device holds.

use kernel::{
    page::PAGE_SIZE,
    prelude::*, //
};
use kernel_ext::limit::{
    Charge,
    Limit, //
};

// What the kernel's cores allocate for each of these, rounded up. `safety_uncharged` checks it.
/// A `vmalloc` area or a dma-buf attachment.
const PLANE_BYTES: usize = 512;
/// A stack, and a `task_struct` with the registers of the largest processors.
const THREAD_BYTES: usize = 36 << 10;
pub(super) const EXPORT_BYTES: usize = 2048;
pub(crate) const SUBSCRIPTION_BYTES: usize = 512;

/// The memory that a device may still allocate or pin. Clones draw on the same amount.
#[derive(Clone)]
pub struct Budget {
    pages: Limit,
    /// The bytes that the kernel's cores may allocate for the device's users. They charge none of
    /// that to a cgroup, and give a module no way to.
    pub(crate) uncharged: Limit,
    /// The number of ioctls in progress whose large argument the V4L2 core has copied, uncharged.
    pub(crate) large_arguments: Limit,
}

impl Budget {
    /// Makes a budget of `mebibytes`.
    pub fn new(mebibytes: usize) -> Result<Self> {
        Ok(Self {
            pages: Limit::new(mebibytes.saturating_mul((1 << 20) / PAGE_SIZE))?,
            uncharged: Limit::new(12 << 20)?,
            large_arguments: Limit::new(16)?,
        })
    }

    /// Makes a budget with `mebibytes` of its own, that shares all other limits with this one.
    pub fn with_own_pages(&self, mebibytes: usize) -> Result<Self> {
        Ok(Self {
            pages: Self::new(mebibytes)?.pages,
            ..self.clone()
        })
    }

    /// Makes a budget for memory whose size is limited in some other way.
    pub fn unlimited() -> Result<Self> {
        Self::new(usize::MAX)
    }

    /// Charges for a kernel thread, or fails with `ENOMEM`.
    pub fn charge_thread(&self) -> Result<Charge> {
        self.uncharged.charge(THREAD_BYTES)
    }

    /// Charges for a plane of `pages`, or fails with `ENOMEM`.
    pub(super) fn charge(&self, pages: usize) -> Result<PlaneCharge> {
        Ok(PlaneCharge {
            _pages: self.pages.charge(pages)?,
            _plane: self.uncharged.charge(PLANE_BYTES)?,
        })
    }
}

/// A plane's part of a budget, which goes back when this is dropped.
pub(super) struct PlaneCharge {
    _pages: Charge,
    _plane: Charge,
}
