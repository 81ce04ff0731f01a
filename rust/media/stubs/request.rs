// SPDX-License-Identifier: GPL-2.0

//! Media requests, of which this kernel has none.

#[path = "../request/queue.rs"]
mod queue;

pub use self::queue::{
    RequestQueue,
    Token, //
};

use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::limit::Charge;

use crate::{
    device::ControlHandler,
    media_device::MediaDevice, //
};

pub enum Request {}

impl Request {
    pub(crate) fn new(
        mdev: &MediaDevice,
        _: i32,
        _: Option<Arc<ControlHandler>>,
        _: Option<Arc<Charge>>,
    ) -> Result<Self> {
        match *mdev {}
    }

    pub fn descriptor(&self) -> i32 {
        match *self {}
    }

    pub fn add(&self, _: Arc<dyn RequestQueue>, _: u32) -> Result<Token> {
        match *self {}
    }
}

pub enum Queued {}

impl Queued {
    pub fn apply_controls(&mut self) -> Result {
        match *self {}
    }

    pub fn record_controls(&mut self) {}

    pub fn complete(&mut self) {}
}
