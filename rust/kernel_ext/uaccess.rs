// SPDX-License-Identifier: GPL-2.0

//! Calls into the kernel's cores that copy to or from the application under a lock.
//!
//! Memory from userfaultfd or FUSE can stall a page fault for as long as its owner likes, and a
//! task that waits for such a lock cannot be killed. So the call is made with page faults disabled,
//! and made again once the memory has been faulted in with no lock held.
//!
//! C header: [`include/linux/uaccess.h`](srctree/include/linux/uaccess.h)

use kernel::{
    prelude::*,
    uaccess::UserSliceReader, //
};

use crate::bindings;

/// How often a copy is tried. A page can be reclaimed again first, and a bad address always fails.
pub const ATTEMPTS: usize = 8;

/// Has each copy in `call` fail with `EFAULT` rather than wait for a page. It may still sleep.
pub fn without_page_faults<R>(call: impl FnOnce() -> R) -> R {
    // SAFETY: This only increments a counter of the calling task.
    unsafe { bindings::media_helper_pagefault_disable() };
    let result = call();
    // SAFETY: This undoes the call above.
    unsafe { bindings::media_helper_pagefault_enable() };
    result
}

/// Faults in as many of the `len` bytes at `start` as are mapped, and changes none of them.
pub fn fault_in(start: UserPtr, len: usize) {
    // SAFETY: The function checks the addresses.
    unsafe { bindings::media_helper_fault_in(start.as_mut_ptr(), len) }
}

/// Reads a pointer, of a 32-bit program if `is_compat`.
pub fn read_pointer(reader: &mut UserSliceReader, is_compat: bool) -> Result<UserPtr> {
    Ok(UserPtr::from_addr(match is_compat {
        true => reader.read::<u32>()? as usize,
        false => reader.read()?,
    }))
}
