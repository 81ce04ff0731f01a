// SPDX-License-Identifier: GPL-2.0

//! The priorities of `VIDIOC_S_PRIORITY`, shared among nodes.
//!
//! C header: [`include/media/v4l2-dev.h`](srctree/include/media/v4l2-dev.h)

use kernel::{
    prelude::*,
    sync::Arc,
    types::Opaque, //
};

use crate::bindings;

/// # Invariants
///
/// It is initialised.
struct State(Opaque<bindings::v4l2_prio_state>);

// SAFETY: It consists of atomic counters.
unsafe impl Send for State {}
// SAFETY: It consists of atomic counters.
unsafe impl Sync for State {}

/// A `struct v4l2_prio_state` that nodes share. A file yields to a higher priority on any of them.
#[derive(Clone)]
pub struct Priorities(Arc<State>);

impl Priorities {
    /// Makes a group with no nodes.
    pub fn new() -> Result<Self> {
        let state = Arc::new(State(Opaque::uninit()), GFP_KERNEL)?;
        // SAFETY: The memory is valid for writes, and not yet shared.
        // INVARIANT: Initialised here.
        unsafe { bindings::v4l2_prio_init(state.0.get()) };
        Ok(Self(state))
    }

    pub(super) fn as_raw(&self) -> *mut bindings::v4l2_prio_state {
        let State(raw) = &*self.0;
        raw.get()
    }
}
