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
use media::control::Control;
use videobuf::{
    Buffer,
    Driver,
    Queue,
    Side, //
};

use crate::controls;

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

    /// Returns a buffer to the application, with any fault that is due.
    pub(crate) fn finish<S: Side>(&self, mut buffer: Buffer<S>) {
        if self.damage_next.xchg(false, Relaxed) {
            buffer.mark_damaged();
        }
        buffer.finish();
    }
}

/// A node that has the buttons for faults.
pub(crate) trait Faulty: Sized {
    type Driver: Driver;

    const ERROR_FLAG_BUTTON: Control<Self> = Control::button(
        controls::INJECT_ERROR_FLAG,
        c"Inject V4L2_BUF_FLAG_ERROR",
        |node, _| {
            node.targets().0.damage_next.store(true, Relaxed);
            Ok(())
        },
    );

    const FATAL_ERROR_BUTTON: Control<Self> = Control::button(
        controls::INJECT_FATAL_ERROR,
        c"Inject Fatal Streaming Error",
        |node, _| {
            node.targets().1.fail();
            Ok(())
        },
    );

    /// Returns what the buttons act on.
    fn targets(&self) -> (&Faults, &Queue<Self::Driver>);
}
