// SPDX-License-Identifier: GPL-2.0

//! What all mem-to-mem nodes share.

use kernel::{
    prelude::*,
    sync::{
        Arc,
        MutexGuard, //
    }, //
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
    StateFileEntry,
    WithFaults, //
};

/// The processor of one kind of [`M2mNode`].
pub(crate) trait M2mKind: Processor + Sized {
    /// Returns the processor and the default settings for a file that is being opened.
    fn new(node: &NodeContext) -> Result<(Self, Self::Settings)>;
}

/// An open file of a mem-to-mem node. Each kind of node implements [`node::Operations`] on this.
pub(crate) struct M2mNode<P: M2mKind> {
    pub(super) context: Pin<KBox<Context<WithFaults<P>>>>,
    _state_entries: [StateFileEntry; 2],
}

impl<P: M2mKind> M2mNode<P> {
    pub(super) fn register(node: Arc<NodeContext>, parent: Parent<'_>) -> Result<node::Registration>
    where
        Self: node::Operations,
    {
        node::Registration::per_file(parent.device, parent.config, move |events| {
            Ok(Arc::new(Self::new(&node, events)?, GFP_KERNEL_ACCOUNT)?)
        })
    }

    fn new(node: &NodeContext, events: Events) -> Result<Self> {
        let (processor, settings) = P::new(node)?;
        let processor = WithFaults::new(processor, node.instrument.clone(), events.clone());
        let context = Context::new(processor, settings, node.queue.clone(), events);
        let context = KBox::pin_init(context, GFP_KERNEL_ACCOUNT)?;
        let [output, capture] = context
            .handles()
            .map(|queue| node.instrument.show_queue(queue));
        Ok(Self {
            context,
            _state_entries: [output?, capture?],
        })
    }

    pub(super) fn settings(&self) -> MutexGuard<'_, P::Settings> {
        self.context.settings()
    }
}
