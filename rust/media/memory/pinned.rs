// SPDX-License-Identifier: GPL-2.0

//! Memory that an application lends by its address: `V4L2_MEMORY_USERPTR`.
//!
//! C header: [`include/linux/mm.h`](srctree/include/linux/mm.h)

use core::{
    ops::Deref,
    ptr::NonNull, //
};

use kernel::{
    alloc::flags::__GFP_NOWARN,
    page::PAGE_SIZE,
    prelude::*, //
};

use super::{
    budget::PlaneCharge,
    Budget,
    Region, //
};
use crate::{
    bindings,
    buffer::Direction, //
};

/// # Invariants
///
/// Each element of `pages` is a pinned page, which is writable if `writable` says so.
struct Pins {
    pages: KVVec<*mut bindings::page>,
    writable: bool,
}

impl Pins {
    fn new(start: usize, count: usize, writable: bool) -> Result<Self> {
        // A kernel thread has no address space, and nor has a task that is exiting.
        current!().mm().ok_or(EINVAL)?;

        let pages = KVVec::with_capacity(count, GFP_KERNEL_ACCOUNT | __GFP_NOWARN)?;
        let mut pins = Self { pages, writable };
        let flags = bindings::FOLL_LONGTERM | (u32::from(writable) * bindings::FOLL_WRITE);

        while pins.pages.len() < count {
            let address = start.wrapping_add(pins.pages.len().wrapping_mul(PAGE_SIZE));
            let wanted = c_int::try_from(count.saturating_sub(pins.pages.len()))?;
            let room = pins.pages.spare_capacity_mut().as_mut_ptr().cast();

            // SAFETY: There is room for `wanted` pointers. The task has an address space, against
            // which the function checks the addresses.
            match unsafe { bindings::pin_user_pages_fast(address, wanted, flags, room) } {
                // SAFETY: So many pointers, and no more than `wanted`, have been stored.
                // INVARIANT: They are pinned pages.
                pinned @ 1.. => unsafe { pins.pages.inc_len(pinned as usize) },
                error if error == ENOMEM.to_errno() => return Err(ENOMEM),
                error if error == EINTR.to_errno() => return Err(EINTR),
                // The API has EINVAL for a bad `userptr`, and EFAULT for a bad argument.
                _ => return Err(EINVAL),
            }
        }
        Ok(pins)
    }
}

impl Drop for Pins {
    fn drop(&mut self) {
        let (pages, count) = (self.pages.as_mut_ptr(), self.pages.len());
        // SAFETY: By the invariant, these are `count` pinned pages.
        unsafe { bindings::unpin_user_pages_dirty_lock(pages, count, self.writable) }
    }
}

/// Pages of the calling process, pinned and mapped into the kernel until this is dropped.
///
/// # Invariants
///
/// `mapping` is the result of `vmap` for all of `_pins`.
pub struct PinnedPages {
    region: Region,
    mapping: NonNull<c_void>,
    _pins: Pins,
    _charge: PlaneCharge,
}

// SAFETY: Pages can be unmapped and unpinned from any task.
unsafe impl Send for PinnedPages {}

// SAFETY: A shared reference gives access to the region alone, which is `Sync`.
unsafe impl Sync for PinnedPages {}

impl PinnedPages {
    /// Pins `len` bytes at `address`, which need not be aligned. Capture needs them writable.
    ///
    /// Fails with `EINVAL` if the range cannot be pinned, and with `ENOMEM` beyond `budget`.
    pub fn new(address: usize, len: usize, direction: Direction, budget: &Budget) -> Result<Self> {
        if len == 0 || address.checked_add(len).is_none() {
            return Err(EINVAL);
        }
        let lead = address % PAGE_SIZE;
        let count = lead.saturating_add(len).div_ceil(PAGE_SIZE);
        let writable = direction == Direction::Capture;

        let charge = budget.charge(count)?;
        let mut pins = Pins::new(address.wrapping_sub(lead), count, writable)?;
        let (pages, count) = (pins.pages.as_mut_ptr(), count.try_into()?);
        // SAFETY: These are `count` pinned pages, which are unmapped before they are unpinned.
        let mapping = unsafe { bindings::media_helper_vmap(pages, count, writable) };
        let mapping = NonNull::new(mapping).ok_or(ENOMEM)?;

        // INVARIANT: The pins have just been mapped.
        Ok(Self {
            // SAFETY: The mapping covers `lead + len` bytes until `self` is dropped.
            region: unsafe { Region::new(mapping.as_ptr().cast::<u8>().add(lead), len, writable) },
            mapping,
            _pins: pins,
            _charge: charge,
        })
    }
}

impl Deref for PinnedPages {
    type Target = Region;

    fn deref(&self) -> &Region {
        &self.region
    }
}

impl Drop for PinnedPages {
    fn drop(&mut self) {
        // SAFETY: By the invariant, this came from `vmap`. The region is not used again.
        unsafe { bindings::vunmap(self.mapping.as_ptr()) }
    }
}
