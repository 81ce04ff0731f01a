// SPDX-License-Identifier: GPL-2.0

//! The reach of `VIDIOC_S_PRIORITY`.
//!
//! C header: `include/media/v4l2-dev.h`

use kernel::{
    prelude::*,
    sync::Arc,
    types::Opaque, //
};

use crate::bindings;

/// # Invariants
///
/// It is initialised.
#[pin_data]
struct State {
    #[pin]
    raw: Opaque<bindings::v4l2_prio_state>,
}

// SAFETY: It consists of atomic counters.
unsafe impl Send for State {}
// SAFETY: It consists of atomic counters.
unsafe impl Sync for State {}

/// The priorities of the files of some nodes. A file yields to a higher one on any of these.
#[derive(Clone)]
pub struct Priorities(Arc<State>);

impl Priorities {
    /// Makes a group with no nodes.
    pub fn new() -> Result<Self> {
        let state = pin_init!(State {
            // SAFETY: `slot` is valid for writes.
            // INVARIANT: Initialised here.
            raw <- Opaque::ffi_init(|slot| unsafe { bindings::v4l2_prio_init(slot) }),
        });
        Arc::pin_init(state, GFP_KERNEL).map(Self)
    }

    pub(super) fn as_raw(&self) -> *mut bindings::v4l2_prio_state {
        self.0.raw.get()
    }
}
