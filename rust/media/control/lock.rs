// SPDX-License-Identifier: GPL-2.0

//! The lock of a control handler.
//!
//! A request that ends takes the lock with no reference to the handler, so the owner can free the
//! handler while `mutex_unlock()` is still waking a waiter. The waking runs with preemption off, so
//! the lock has memory of its own, which is freed after an RCU grace period.
//!
//! C header: [`include/linux/mutex.h`](srctree/include/linux/mutex.h)

use core::ptr::NonNull;

use kernel::{
    prelude::*,
    static_lock_class, //
};

use crate::bindings;

/// # Invariants
///
/// It owns a mutex from `media_helper_control_lock_new`.
pub(super) struct Lock(NonNull<bindings::mutex>);

impl Lock {
    pub(super) fn new(takes_requests: bool) -> Result<Self> {
        // Two classes: with requests it nests inside a queue's locks, and otherwise outside them.
        let class = match takes_requests {
            true => static_lock_class!(),
            false => static_lock_class!(),
        };
        // SAFETY: The key is static.
        let raw = unsafe { bindings::media_helper_control_lock_new(class.as_ptr()) };
        // INVARIANT: It has just been made.
        NonNull::new(raw).map(Self).ok_or(ENOMEM)
    }

    pub(super) fn as_raw(&self) -> *mut bindings::mutex {
        self.0.as_ptr()
    }

    pub(super) fn with<R>(&self, step: impl FnOnce() -> R) -> R {
        // SAFETY: By the invariant.
        unsafe { bindings::mutex_lock(self.as_raw()) };
        let result = step();
        // SAFETY: This task has locked it.
        unsafe { bindings::mutex_unlock(self.as_raw()) };
        result
    }
}

impl Drop for Lock {
    fn drop(&mut self) {
        // SAFETY: By the invariant.
        unsafe { bindings::media_helper_control_lock_free(self.as_raw()) }
    }
}
