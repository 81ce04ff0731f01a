// SPDX-License-Identifier: GPL-2.0

//! Waits that a signal can interrupt.
//!
//! C header: [`include/linux/mutex.h`](srctree/include/linux/mutex.h)

use kernel::{
    error::to_result,
    prelude::*,
    sync::{
        lock::Guard,
        Mutex,
        MutexGuard, //
    }, //
};

use crate::bindings;

/// Locks `mutex`, or fails with `ERESTARTSYS` if a signal comes first.
pub fn lock_interruptible<T>(mutex: &Mutex<T>) -> Result<MutexGuard<'_, T>> {
    let raw = core::ptr::from_ref(mutex).cast_mut().cast();

    // SAFETY: `Mutex` is `repr(C)`, and begins with an initialised `struct mutex`.
    to_result(unsafe { bindings::media_helper_mutex_lock_interruptible(raw) })
        .map_err(|_| ERESTARTSYS)?;
    // SAFETY: This task has just taken the lock.
    Ok(unsafe { Guard::new(mutex, ()) })
}

/// Returns whether the calling task is exiting, after which no signal can end a wait.
pub fn is_exiting() -> bool {
    // SAFETY: The current task is valid, and only that task changes its flags.
    unsafe { (*current!().as_ptr()).flags & bindings::PF_EXITING != 0 }
}
