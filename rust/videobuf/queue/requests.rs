// SPDX-License-Identifier: GPL-2.0

//! Buffers that are queued through media requests.

use core::mem;

use kernel::prelude::*;
use kernel_ext::time::Time;
use media::{
    buffer::BufferInfo,
    request::{
        Member,
        Queued,
        Request,
        Token, //
    }, //
};

use super::Locked;
use crate::{
    plane_memory::PlaneMemory,
    shared::{
        Buffers,
        Shared, //
    },
    states::{
        Route,
        State, //
    },
    Driver, //
};

impl<D: Driver> Locked<'_, D> {
    pub(super) fn add_to_request(
        &mut self,
        sent: &BufferInfo,
        lent: Option<&[PlaneMemory]>,
        request: &Request,
    ) -> Result<BufferInfo> {
        let mut record = self.accept(sent, lent, Some(Route::Request))?;
        let token = request.add(self.queue.shared.clone(), sent.index)?;
        record.request = Some((token, request.descriptor()));
        record.stamp_queued(&sent.metadata);

        let mut buffers = self.buffers();
        let reply = record.describe(sent.index, buffers.enter_request(sent.index)?);
        mem::swap(&mut **buffers.data_mut(sent.index)?, &mut record);
        Ok(reply)
    }
}

/// Returns whether the buffer was prepared before, if it is still in the request of `token`.
fn find(buffers: &Buffers, token: Token) -> Option<bool> {
    match buffers.get(token.index).ok()? {
        (State::InRequest { was_prepared }, held) if held.record.request?.0 == token => {
            Some(was_prepared)
        }
        _ => None,
    }
}

impl Member for Shared {
    fn validate(&self, token: Token) -> Result<bool> {
        let Some(was_prepared) = find(&self.buffers.lock(), token) else {
            return Ok(false);
        };
        if !was_prepared {
            self.call(|hooks| hooks.buf_prepare())?;
        }
        self.call(|hooks| hooks.req_validate()).map(|()| true)
    }

    fn enqueue(&self, token: Token, request: Queued) {
        // If the buffer has gone, the request is dropped after the lock.
        let mut request = Some(request);
        let mut buffers = self.buffers.lock();

        if find(&buffers, token).is_some() && buffers.queue_from_request(token.index).is_ok() {
            if let Ok(held) = buffers.data_mut(token.index) {
                (held.queued_at, held.request) = (Time::now(), request.take());
            }
            self.notify_queued(buffers);
        }
    }

    fn evict(&self, token: Token) {
        let mut buffers = self.buffers.lock();
        if find(&buffers, token).is_none() {
            return;
        }
        let is_prepared = buffers.leave_request(token.index) == Ok(State::Prepared);
        let lent = buffers.data_mut(token.index).ok().and_then(|held| {
            held.record.request = None;
            (!is_prepared).then(|| held.return_to_application())
        });
        drop(buffers);
        drop(lent);
    }
}
