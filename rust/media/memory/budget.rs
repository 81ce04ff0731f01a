// SPDX-License-Identifier: GPL-2.0

//! The limits on the memory that a device holds.

use kernel::{
    page::PAGE_SIZE,
    prelude::*, //
};

use crate::limit::{
    Charge,
    Limit, //
};

/// The memory that a device may still allocate or pin. Clones draw on the same amount.
///
/// It also limits what the kernel's cores allocate for the device's users. They charge none of that
/// to a cgroup, and give a module no way to. `Documentation/safety.rst` has the sum.
#[derive(Clone)]
pub struct Budget {
    pages: Limit,
    /// Planes with memory, each of which has a `vmalloc` area or a dma-buf attachment.
    pub(super) planes: Limit,
    /// Exported dma-bufs.
    pub(super) exports: Limit,
    /// Subscriptions to events.
    pub(crate) subscriptions: Limit,
    /// Ioctls in progress of which the V4L2 core has a large copy.
    pub(crate) large_arguments: Limit,
    /// The bytes of the values of controls in requests.
    pub(crate) request_bytes: Limit,
}

impl Budget {
    /// Makes a budget of `mebibytes`.
    pub fn new(mebibytes: usize) -> Result<Self> {
        Ok(Self {
            pages: Limit::new(mebibytes.saturating_mul((1 << 20) / PAGE_SIZE))?,
            planes: Limit::new(8192)?,
            exports: Limit::new(2048)?,
            subscriptions: Limit::new(4096)?,
            large_arguments: Limit::new(16)?,
            request_bytes: Limit::new(6 << 20)?,
        })
    }

    /// Makes a budget for memory whose size is limited in some other way.
    pub fn unlimited() -> Result<Self> {
        Self::new(usize::MAX)
    }

    /// Sets a plane of `pages` aside, or fails with `ENOMEM`.
    pub(super) fn charge(&self, pages: usize) -> Result<PlaneCharge> {
        Ok(PlaneCharge {
            _pages: self.pages.charge(pages)?,
            _plane: self.planes.charge(1)?,
        })
    }
}

/// A plane's part of a budget, which goes back when this is dropped.
pub(super) struct PlaneCharge {
    _pages: Charge,
    _plane: Charge,
}
