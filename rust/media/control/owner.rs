// SPDX-License-Identifier: GPL-2.0

//! The ownership of a control handler.

use core::ops::Deref;

use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::limit::Charge;

use super::{
    handler::Handler,
    AnyHandler,
    Control, //
};
use crate::device::Device;

/// The controls of a node, or of one open file, for as long as they can enter a request.
pub(crate) struct ControlHandler {
    handler: Arc<dyn AnyHandler>,
    takes_requests: bool,
    context: Option<Arc<Charge>>,
    device: Arc<Device>,
}

impl ControlHandler {
    /// Sets up `tables` for `target`, or returns `None` if there are none. They keep the place of
    /// their `context`.
    pub(crate) fn new<T: Send + Sync>(
        tables: &'static [&'static [Control<T>]],
        target: &Arc<T>,
        takes_requests: bool,
        context: Option<Arc<Charge>>,
        device: &Arc<Device>,
    ) -> Result<Option<Arc<Self>>> {
        if tables.is_empty() {
            return Ok(None);
        }
        let handler = Handler::new(tables, target, takes_requests)?;
        handler.refresh();
        let device = device.clone();
        Ok(Some(Arc::new(
            Self {
                handler,
                takes_requests,
                context,
                device,
            },
            GFP_KERNEL_ACCOUNT,
        )?))
    }
}

impl Deref for ControlHandler {
    type Target = dyn AnyHandler;

    fn deref(&self) -> &Self::Target {
        &*self.handler
    }
}

impl Drop for ControlHandler {
    /// Freeing a handler takes it out of its requests, with no lock against their being closed.
    fn drop(&mut self) {
        if let Some(graph) = self.device.graph().filter(|_| self.is_in_requests()) {
            graph.retire(
                self.handler.clone(),
                self.context.take(),
                self.takes_requests,
            );
        }
    }
}
