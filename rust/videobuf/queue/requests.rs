// SPDX-License-Identifier: GPL-2.0

//! Buffers that are queued through media requests.

use core::mem;

use kernel::prelude::*;
use kernel_ext::time::Time;
use media::{
    buffer::BufferInfo,
    request::{
        Queued,
        Request,
        RequestQueue,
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
        imported: Option<&[PlaneMemory]>,
        request: &Request,
    ) -> Result<BufferInfo> {
        let mut data = self.accept(sent, imported, Some(Route::Request))?;
        let token = request.add(self.queue.shared.clone(), sent.index)?;
        data.request = Some((token, request.descriptor()));
        data.stamp_queued(&sent.metadata);

        let mut buffers = self.buffers();
        let reply = data.describe(sent.index, buffers.enter_request(sent.index)?);
        mem::swap(&mut *buffers.data_mut(sent.index)?.data, &mut data);
        Ok(reply)
    }
}

/// Returns whether the buffer was prepared before, if it is still in the request of `token`.
fn find(buffers: &Buffers, token: Token) -> Option<bool> {
    match buffers.get(token.index).ok()? {
        (State::InRequest { was_prepared }, entry) if entry.data.request?.0 == token => {
            Some(was_prepared)
        }
        _ => None,
    }
}

impl RequestQueue for Shared {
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
            if let Ok(entry) = buffers.data_mut(token.index) {
                (entry.data.queued_at, entry.request) = (Time::now(), request.take());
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
        let imported = buffers.data_mut(token.index).ok().and_then(|entry| {
            entry.data.request = None;
            (!is_prepared).then(|| entry.data.return_to_application())
        });
        drop(buffers);
        drop(imported);
    }
}
