// SPDX-License-Identifier: GPL-2.0

//! A node, as the rest of its device sees it.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::node::Handle;

use crate::{
    format::rates::DEFAULT_INTERVAL,
    instrument::FrameClock, //
};

/// How other parts of a device reach a node, without its queue's lock.
#[derive(Clone)]
pub(crate) struct Remote {
    pub(crate) handle: Handle,
    pub(crate) clock: Arc<FrameClock>,
}

impl Remote {
    pub(crate) fn new() -> Result<Self> {
        Ok(Self {
            handle: Handle::new()?,
            clock: FrameClock::new(DEFAULT_INTERVAL)?,
        })
    }
}
