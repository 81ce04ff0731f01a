// SPDX-License-Identifier: GPL-2.0

//! The ioctls of events.

use kernel::{
    error::to_result,
    prelude::*, //
};
use kernel_ext::sync::lock_interruptible;

use super::{
    Call,
    OpenFile,
    Operations, //
};
use crate::{
    bindings::{
        self,
        v4l2_event_subscription, //
    },
    event::{
        self,
        Event, //
    },
    memory::SUBSCRIPTION_BYTES, //
};

impl<T: Operations> OpenFile<T> {
    pub(super) fn subscribe(&self, requested: &v4l2_event_subscription) -> Result {
        let connectors = self.instance.state.connectors();
        let is_input = |id| connectors.is_some_and(|c| c.signalling(id as usize).is_ok());
        let has_id =
            |id| id == 0 || (requested.type_ == Event::SourceChange as u32 && is_input(id));
        let mut subscriptions = lock_interruptible(&self.subscriptions)?;
        subscriptions.resize(self.subscribed_bytes().saturating_add(SUBSCRIPTION_BYTES))?;
        let is_readers = T::HAS_READERS && requested.type_ == Event::Readers as u32;
        let offered = match is_readers {
            true => &[Event::Readers],
            false => T::KIND.events(),
        };
        // SAFETY: The handle of an open file is initialised.
        let result = unsafe { event::subscribe(self.fh.get(), requested, offered, has_id) };
        subscriptions.truncate(self.subscribed_bytes());

        if is_readers && requested.flags & bindings::V4L2_EVENT_SUB_FL_SEND_INITIAL != 0 {
            return result.map(|()| self.send_readers());
        }
        result
    }

    /// Repeats itself if the count changes meanwhile, as it may have replaced the news of that.
    fn send_readers(&self) {
        loop {
            let count = self.instance.state.readers();
            // SAFETY: The handle of an open file is initialised.
            unsafe { bindings::v4l2_event_queue_fh(self.fh.get(), &Event::raw_readers(count)) };
            if self.instance.state.readers() == count {
                return;
            }
        }
    }

    pub(super) fn unsubscribe(&self, requested: &v4l2_event_subscription) -> Result {
        let mut subscriptions = lock_interruptible(&self.subscriptions)?;
        // SAFETY: The handle of an open file is initialised.
        let result = unsafe { bindings::v4l2_event_unsubscribe(self.fh.get(), requested) };
        subscriptions.truncate(self.subscribed_bytes());
        to_result(result)
    }

    fn subscribed_bytes(&self) -> usize {
        // SAFETY: The handle of an open file is initialised.
        let count = unsafe { bindings::media_helper_event_count_subscriptions(self.fh.get()) };
        count.saturating_mul(SUBSCRIPTION_BYTES)
    }
}

impl<T: Operations> Call<'_, T> {
    /// The core's own wait would sleep through an unplug, so it gets the call only with an event.
    pub(super) fn dqevent(&self, to_core: impl FnOnce() -> Result) -> Result {
        let (fh, is_connected) = (self.fh(), self.node.device.raw_is_connected());
        while !self.node.is_gone() {
            let subscriptions = lock_interruptible(&self.open.subscriptions)?;
            // SAFETY: The handle of an open file is initialised.
            if unsafe { bindings::media_helper_event_is_pending(fh) } {
                return to_core();
            }
            drop(subscriptions);

            if !self.caller.may_block {
                return Err(ENOENT);
            }
            // SAFETY: The handle is initialised, and the node holds the device with its flag.
            to_result(unsafe { bindings::media_helper_event_wait(fh, is_connected) })?;
        }
        Err(ENODEV)
    }
}
