// SPDX-License-Identifier: GPL-2.0

//! What all mem-to-mem nodes share.

use core::ops::Deref;

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    event::Events,
    node, //
};
use videobuf::m2m::{
    Context,
    Processor, //
};

use super::context::{
    NodeContext,
    Parent, //
};

/// The state of one open file of a mem-to-mem node.
pub(super) trait M2mKind: node::Operations {
    fn new(context: &NodeContext, events: Events) -> Result<Self>;

    fn register(context: Arc<NodeContext>, parent: Parent<'_>) -> Result<node::Registration> {
        node::Registration::per_file(parent.device, parent.config, move |events| {
            Ok(Arc::new(Self::new(&context, events)?, GFP_KERNEL_ACCOUNT)?)
        })
    }
}

/// The two queues of an open file, and its settings.
pub(super) struct M2mContext<P: Processor>(Pin<KBox<Context<P>>>);

impl<P: Processor> M2mContext<P> {
    pub(super) fn new(
        node: &NodeContext,
        events: Events,
        processor: P,
        settings: P::Settings,
    ) -> Result<Self> {
        let context = Context::new(processor, settings, node.queue.clone(), events);
        KBox::pin_init(context, GFP_KERNEL_ACCOUNT).map(Self)
    }
}

impl<P: Processor> Deref for M2mContext<P> {
    type Target = Context<P>;

    fn deref(&self) -> &Self::Target {
        &self.0
    }
}
