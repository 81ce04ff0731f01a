// SPDX-License-Identifier: GPL-2.0

//! `VIDIOC_PREPARE_BUF`, `VIDIOC_QBUF` and `VIDIOC_DQBUF`.

use core::mem;

use kernel::prelude::*;
use media::{
    buffer::{
        BufferInfo,
        Direction,
        Memory, //
    },
    node::{
        FileId,
        Method, //
    },
    planes::PerPlane, //
};

use super::{
    Locked,
    Owner,
    Queue, //
};
use crate::{
    buffer_data::{
        BufferData,
        Payload, //
    },
    plane_memory::PlaneMemory,
    states::{
        Route,
        State, //
    },
    Driver,
    Side, //
};

/// So many imports may use the reserve. Applications queue about four, and give up at an error.
const REQUIRED_IMPORTS: u32 = 4;

impl<D: Driver> Queue<D> {
    /// Does `step` for the owner. If that asks for the memory that `sent` names, pins or imports it
    /// with the lock released, and does all of `step` again.
    pub(super) fn with_memory(
        &self,
        file: FileId,
        sent: &BufferInfo,
        step: impl Fn(&mut Locked<'_, D>, Option<&[PlaneMemory]>) -> Result<BufferInfo>,
    ) -> Result<BufferInfo> {
        let mut locked = self.lock()?;
        let count = match locked.as_owner(file, |locked| step(locked, None)) {
            Err(EAGAIN) => locked.driver().format().planes.len(),
            result => return result,
        };
        let is_required = locked.buffers().in_flight() < REQUIRED_IMPORTS;
        drop(locked);

        let device = self.device.as_ref().ok_or(ENODEV)?;
        let imported: PerPlane<PlaneMemory> = self.config.allocate(is_required, |budget| {
            let import = |plane| PlaneMemory::import(plane, D::Side::DIRECTION, device, budget);
            sent.planes.iter().take(count).map(import).collect()
        })?;
        let mut locked = self.lock()?;
        locked.as_owner(file, |locked| step(locked, Some(&imported)))
    }
}

impl<D: Driver> Locked<'_, D> {
    /// Does `step` for the owner of the queue, or for a file that has selected user pointers.
    ///
    /// Such a file never said how many buffers it has, so it gets the most, at their first use.
    fn as_owner(
        &mut self,
        file: FileId,
        step: impl FnOnce(&mut Self) -> Result<BufferInfo>,
    ) -> Result<BufferInfo> {
        self.check_owner(file)?;
        if !matches!(self.inner.owner, Owner::Selected(selector) if selector == file) {
            return step(self);
        }

        let method = Method {
            memory: Memory::UserPtr,
            non_coherent: false,
        };
        let result = self.replace_all(method, u32::MAX, false);
        let result = result.and_then(|_| step(self));
        if result.is_ok() {
            self.set_owner(Owner::Streaming(file));
        } else {
            self.reset();
            self.set_owner(Owner::Selected(file));
        }
        result
    }

    /// Returns the data of a buffer as it will be once `sent` has been accepted for `route`.
    pub(super) fn accept(
        &self,
        sent: &BufferInfo,
        imported: Option<&[PlaneMemory]>,
        route: Option<Route>,
    ) -> Result<BufferData> {
        let buffers = self.buffers();
        let mut data = BufferData::clone(buffers.data(sent.index)?);
        data.check_identity(sent)?;
        route
            .into_iter()
            .try_for_each(|route| buffers.check_route(route))?;
        let state = buffers.check_queueable(sent.index)?;
        let waker = route.and_then(|_| buffers.waker.clone());
        drop(buffers);

        if state == State::Dequeued {
            data.prepare(sent, &self.driver().format(), imported)?;
            if let (Direction::Output, Some(plane)) = (D::Side::DIRECTION, data.planes.first()) {
                self.driver().buf_out_validate(&Payload(plane))?;
            }
            if route != Some(Route::Request) {
                self.queue.shared.call(|hooks| hooks.buf_prepare())?;
            }
        }
        // Whoever queues a buffer pays for the work on it.
        waker.iter().for_each(|waker| waker.charge_to_caller());
        Ok(data)
    }

    pub(super) fn prepare(
        &mut self,
        sent: &BufferInfo,
        imported: Option<&[PlaneMemory]>,
    ) -> Result<BufferInfo> {
        let mut data = self.accept(sent, imported, None)?;
        let reply = data.describe(sent.index, State::Prepared);

        let mut buffers = self.buffers();
        buffers.prepare(sent.index)?;
        mem::swap(&mut *buffers.data_mut(sent.index)?.data, &mut data);
        Ok(reply)
    }

    pub(super) fn queue(
        &mut self,
        sent: &BufferInfo,
        imported: Option<&[PlaneMemory]>,
    ) -> Result<BufferInfo> {
        let mut data = self.accept(sent, imported, Some(Route::Direct))?;

        let mut buffers = self.buffers();
        buffers.queue(sent.index)?;
        // Under the lock, so that no frame that is due later can miss this buffer.
        data.stamp_queued(&sent.metadata);
        let reply = data.describe(sent.index, State::Queued);
        mem::swap(&mut *buffers.data_mut(sent.index)?.data, &mut data);
        self.queue.shared.notify_queued(buffers);
        Ok(reply)
    }

    pub(super) fn dequeue(&mut self, max_planes: usize) -> Result<BufferInfo> {
        let mut buffers = self.buffers();
        buffers.data(buffers.next_done()?)?.check_room(max_planes)?;

        let index = buffers.dequeue()?;
        let data = &mut buffers.data_mut(index)?.data;
        let reply = data.describe(index, State::Dequeued);
        let imported = data.return_to_application();
        drop(buffers);

        drop(imported);
        Ok(reply)
    }
}
