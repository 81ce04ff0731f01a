// SPDX-License-Identifier: GPL-2.0

//! The media controller, which this kernel lacks.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::{
    deferred_release::DeferredRelease,
    limit::Charge, //
};

use crate::{
    bindings,
    control::AnyHandler,
    device,
    node, //
};

pub(crate) enum Graph {}

pub(crate) type Reservation<'a> = &'a Graph;

impl Graph {
    pub(crate) fn as_raw(&self) -> *mut bindings::media_device {
        match *self {}
    }

    /// # Safety
    ///
    /// There is no graph to call it on.
    pub(crate) unsafe fn without_request_lock(&self, _: impl FnOnce()) {}

    pub(crate) fn unregister(&self) {}

    pub(crate) fn abandon(&self) {}

    pub(crate) fn retire(&self, _: Arc<dyn AnyHandler>, _: Option<Arc<Charge>>, _: bool) {}

    pub(crate) fn sweep(&self) {}

    pub(crate) fn reserve(&self, _: usize) -> Result<Reservation<'_>> {
        match *self {}
    }
}

pub enum Registration {}

impl Registration {
    pub fn new<'a>(
        _: &DeferredRelease,
        _: &device::Registration,
        _: impl Iterator<Item = &'a node::Registration>,
    ) -> Result<Self> {
        Err(ENODEV)
    }

    pub fn number(&self) -> u32 {
        match *self {}
    }
}
