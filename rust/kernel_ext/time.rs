// SPDX-License-Identifier: GPL-2.0

//! Monotonic time.
//!
//! C header: [`include/linux/timekeeping.h`](srctree/include/linux/timekeeping.h)

use crate::bindings;

/// A reading of `CLOCK_MONOTONIC`, in nanoseconds.
///
/// The kernel's `Instant` does not reveal its value, which a buffer's timestamp must.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub u64);

impl Time {
    /// Reads the clock.
    pub fn now() -> Self {
        // SAFETY: `ktime_get` can be called from any context but an NMI.
        Self(unsafe { bindings::ktime_get() } as u64)
    }

    /// Returns the time that is `nanos` later.
    pub fn after(self, nanos: u64) -> Self {
        Self(self.0.saturating_add(nanos))
    }
}
