// SPDX-License-Identifier: GPL-2.0

//! The limit on the values of controls in a media device's requests.
//!
//! The control framework copies all of a node's controls into a request when one is set there, or
//! else when its buffer is done. It does not tell the driver when it makes or frees that copy. But
//! the media core counts the objects in requests, so each is taken to be as large as the largest.

use kernel::{
    prelude::*,
    sync::atomic::{
        Atomic,
        Relaxed, //
    }, //
};
use kernel_ext::limit::{
    Charge,
    Limit, //
};

use super::MediaDevice;

pub(super) struct Reserved {
    bytes: Charge,
    /// The [`Reservation`]s that exist.
    pending: usize,
    /// The size of the largest copy since the requests were last all empty.
    largest: usize,
}

impl Reserved {
    pub(super) fn new(limit: &Limit) -> Self {
        Self {
            bytes: limit.empty_charge(),
            pending: 0,
            largest: 0,
        }
    }
}

/// Counts one more object, until the media core counts it in its request.
pub(crate) struct Reservation<'a>(&'a MediaDevice);

impl MediaDevice {
    fn count_objects(&self, reserved: &Reserved) -> usize {
        // SAFETY: The media device is initialised, and the media core changes the count atomically.
        let count =
            unsafe { Atomic::from_ptr(&raw mut (*self.as_raw()).num_request_objects.counter) };
        let bound = count.load(Relaxed) as usize;
        bound.saturating_add(reserved.pending)
    }

    /// Makes room for an object whose controls take `size` bytes, or fails with `ENOMEM`.
    pub(crate) fn reserve(&self, size: usize) -> Result<Reservation<'_>> {
        let mut reserved = self.reserved.lock();
        let objects = self.count_objects(&reserved);
        let largest = match objects {
            0 => size,
            _ => size.max(reserved.largest),
        };
        let needed = objects.saturating_add(1).saturating_mul(largest);
        reserved.bytes.resize(needed)?;
        reserved.pending = reserved.pending.saturating_add(1);
        reserved.largest = largest;
        Ok(Reservation(self))
    }

    /// Uncharges the objects that have gone, for other media devices that share the budget.
    pub(super) fn trim_reserved(&self) {
        let mut reserved = self.reserved.lock();
        let objects = self.count_objects(&reserved);
        let needed = objects.saturating_mul(reserved.largest);
        reserved.bytes.truncate(needed);
    }
}

impl Drop for Reservation<'_> {
    fn drop(&mut self) {
        let mut reserved = self.0.reserved.lock();
        reserved.pending = reserved.pending.saturating_sub(1);
        drop(reserved);
        self.0.trim_reserved();
    }
}
