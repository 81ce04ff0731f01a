// SPDX-License-Identifier: GPL-2.0

//! Frees a control handler only once no request has values of its controls.

use core::ops::Deref;

use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::limit::Charge;

use super::Device;
use crate::control::AnyHandler;

/// The controls of a node, or of one open file, for as long as they can enter a request.
pub(crate) struct ControlHandler {
    handler: Arc<dyn AnyHandler>,
    takes_requests: bool,
    context_charge: Option<Arc<Charge>>,
    device: Arc<Device>,
}

impl ControlHandler {
    /// Takes over `handler`, and holds `context_charge` for as long as that exists.
    pub(crate) fn new(
        handler: Arc<dyn AnyHandler>,
        takes_requests: bool,
        context_charge: Option<Arc<Charge>>,
        device: &Arc<Device>,
    ) -> Result<Arc<Self>> {
        handler.refresh();
        let this = Self {
            handler,
            takes_requests,
            context_charge,
            device: device.clone(),
        };
        Ok(Arc::new(this, GFP_KERNEL_ACCOUNT)?)
    }
}

impl Deref for ControlHandler {
    type Target = dyn AnyHandler;

    fn deref(&self) -> &Self::Target {
        &*self.handler
    }
}

impl Drop for ControlHandler {
    /// Freeing a handler unbinds it from its requests, which races with their being closed.
    fn drop(&mut self) {
        if let Some(mdev) = self.device.mdev().filter(|_| self.is_in_requests()) {
            let charge = self.context_charge.take();
            mdev.defer_free(self.handler.clone(), charge, self.takes_requests);
        }
    }
}
