// SPDX-License-Identifier: GPL-2.0

//! Faults on command, so that applications can test their error paths.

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
use videobuf::{
    Buffer,
    Side, //
};

/// The faults that wait for a node's next buffer. Clones share them.
#[derive(Clone)]
pub(crate) struct Faults {
    damage_next: Arc<Atomic<bool>>,
}

impl Faults {
    pub(crate) fn new() -> Result<Self> {
        Ok(Self {
            damage_next: Arc::new(Atomic::new(false), GFP_KERNEL)?,
        })
    }

    pub(crate) fn damage_next(&self) {
        self.damage_next.store(true, Relaxed);
    }

    /// Returns a buffer to the application, with any fault that is due.
    pub(crate) fn finish<S: Side>(&self, mut buffer: Buffer<S>) {
        if self.damage_next.xchg(false, Relaxed) {
            buffer.mark_damaged();
        }
        buffer.finish();
    }
}
