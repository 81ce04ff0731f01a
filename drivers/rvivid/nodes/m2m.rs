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
use crate::instrument::{
    Watch,
    WithFaults, //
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
pub(super) struct M2mContext<P: Processor> {
    context: Pin<KBox<Context<WithFaults<P>>>>,
    _watches: [Watch; 2],
}

impl<P: Processor> M2mContext<P> {
    pub(super) fn new(
        node: &NodeContext,
        events: Events,
        processor: P,
        settings: P::Settings,
    ) -> Result<Self> {
        let processor = WithFaults::new(processor, node.instrument.clone(), events.clone());
        let context = Context::new(processor, settings, node.queue.clone(), events);
        let context = KBox::pin_init(context, GFP_KERNEL_ACCOUNT)?;
        let [output, capture] = context.handles().map(|queue| node.instrument.watch(queue));
        Ok(Self {
            context,
            _watches: [output?, capture?],
        })
    }
}

impl<P: Processor> Deref for M2mContext<P> {
    type Target = Context<WithFaults<P>>;

    fn deref(&self) -> &Self::Target {
        &self.context
    }
}
