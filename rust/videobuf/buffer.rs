// SPDX-License-Identifier: GPL-2.0

//! A buffer while the driver owns it.

use core::marker::PhantomData;

use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::{
    errno::ECANCELED,
    time::Time, //
};
use media::{
    buffer::{
        Direction,
        Flag,
        Flags,
        Metadata, //
    },
    memory::{
        Pages,
        Region, //
    },
    request::Queued, //
};

use crate::{
    buffer_data::{
        BufferData,
        Payload,
        Plane, //
    },
    plane_memory::PlaneMemory,
    shared::{
        BufferEntry,
        StreamState, //
    },
    states::ActiveId,
    Capture,
    Output,
    Side, //
};

/// A buffer that the driver owns: the counterpart of `struct vb2_v4l2_buffer`.
///
/// [`Self::finish`] returns it to the application. So does dropping it, but with the `ERROR` flag.
/// After its stream has stopped, reads and writes fail with `ECANCELED`, which cuts long work
/// short. All of these may sleep.
pub struct Buffer<S: Side> {
    state: Arc<StreamState>,
    /// Present until the buffer is dropped.
    id: Option<ActiveId>,
    data: BufferData,
    request: Option<Queued>,

    is_finished: bool,
    _side: PhantomData<S>,
}

impl<S: Side> Buffer<S> {
    /// Puts the controls of `request` in force, and so takes their lock.
    pub(crate) fn new(
        state: Arc<StreamState>,
        id: ActiveId,
        mut data: BufferData,
        mut request: Option<Queued>,
    ) -> Self {
        let applied = request.as_mut().map_or(Ok(()), Queued::apply_controls);
        data.flags |= Flags::when(applied.is_err(), Flag::Error);

        if S::DIRECTION == Direction::Capture {
            data.metadata.field = state.format.field;
            for (plane, format) in data.planes.iter_mut().zip(state.format.planes.iter()) {
                plane.info.bytes_used = format.size.min(plane.info.length);
            }
        }

        Self {
            state,
            id: Some(id),
            data,
            request,

            is_finished: false,
            _side: PhantomData,
        }
    }

    /// Returns the metadata of the frame. For an output buffer, the application has set it.
    pub fn metadata(&self) -> &Metadata {
        &self.data.metadata
    }

    /// Returns the metadata that the application will get.
    pub fn metadata_mut(&mut self) -> &mut Metadata {
        &mut self.data.metadata
    }

    /// Returns when the application queued the buffer.
    pub fn queued_at(&self) -> Time {
        self.data.queued_at
    }

    /// Returns the number of bytes of data in a plane, or 0 if there is no such plane.
    pub fn payload(&self, plane: usize) -> usize {
        let plane = self.data.planes.get(plane);
        plane.map_or(0, |plane| Payload(plane).size())
    }

    /// Sets the number of bytes of data in a plane, which is at first the size in the format.
    pub fn set_payload(&mut self, plane: usize, len: usize) -> Result {
        let info = &mut self.data.planes.get_mut(plane).ok_or(EINVAL)?.info;
        let len = u32::try_from(len).ok().filter(|len| *len <= info.length);
        info.bytes_used = len.ok_or(EINVAL)?;
        Ok(())
    }

    /// Sets `V4L2_BUF_FLAG_ERROR`, even if the buffer is then finished.
    pub fn mark_damaged(&mut self) {
        self.data.flags |= Flag::Error;
    }

    /// Returns the buffer to the application, as `vb2_buffer_done` does.
    pub fn finish(mut self) {
        self.is_finished = true;
    }

    /// Returns whether its timestamp is of the start of exposure, and not of the end of the frame.
    pub fn timestamp_is_soe(&self) -> bool {
        self.data
            .buffer_type
            .timestamps
            .contains(Flag::StartOfExposure)
    }

    fn plane(&self, plane: usize) -> Result<(&Plane, &Region)> {
        if self.state.is_over() {
            return Err(ECANCELED);
        }
        let plane = self.data.planes.get(plane).ok_or(EINVAL)?;
        Ok((plane, plane.memory.region()?))
    }
}

impl Buffer<Output> {
    /// Fills `bytes` from `offset` in the data of a plane. Fails with `EINVAL` beyond the payload.
    pub fn read(&self, plane: usize, offset: usize, bytes: &mut [u8]) -> Result {
        self.data(plane)?.read(offset, bytes)
    }

    /// Returns the data of a plane.
    pub fn data(&self, plane: usize) -> Result<Payload<'_>> {
        Ok(Payload(self.plane(plane)?.0))
    }

    /// Returns the memory of a plane and where its data begins, if the queue has allocated it.
    ///
    /// Once the buffer is finished, the application is free to put another frame there.
    pub fn pages(&self, plane: usize) -> Option<(Arc<Pages>, usize)> {
        let plane = self.data.planes.get(plane)?;
        Some((plane.memory.own()?.clone(), plane.info.data_offset as usize))
    }

    /// Returns whether finishing it completes a request, with the values that controls have then.
    pub fn has_request(&self) -> bool {
        self.request.is_some()
    }
}

impl Buffer<Capture> {
    /// Copies `bytes` to `offset` in a plane. Fails with `EINVAL` beyond its end.
    pub fn write(&mut self, plane: usize, offset: usize, bytes: &[u8]) -> Result {
        self.plane(plane)?.1.write(offset, bytes)
    }

    /// Writes `count` copies of `row` end to end, which is quicker than writing each.
    pub fn repeat(&mut self, plane: usize, offset: usize, row: &[u8], count: usize) -> Result {
        self.plane(plane)?.1.repeat(offset, row, count)
    }

    /// Fills the payload of a plane from `offset` in `source`, with one copy.
    pub fn copy_from(&mut self, plane: usize, source: &Region, offset: usize) -> Result {
        let len = self.payload(plane);
        self.plane(plane)?.1.copy_from(source, offset, len)
    }

    /// Says that no plane has any data.
    pub fn clear_payload(&mut self) {
        for plane in self.data.planes.iter_mut() {
            plane.info.bytes_used = 0;
        }
    }

    /// Sets `V4L2_BUF_FLAG_LAST`. The application then gets `EPIPE`, until [`Stream::resume`].
    ///
    /// [`Stream::resume`]: crate::Stream::resume
    pub fn mark_last(&mut self) {
        self.data.flags |= Flag::Last;
    }
}

impl<S: Side> Drop for Buffer<S> {
    fn drop(&mut self) {
        let Some(id) = self.id.take() else {
            return;
        };
        let is_cut_short = !self.is_finished && self.state.is_over();
        let result = &mut self.data;
        result.flags |= Flags::when(!self.is_finished, Flag::Error);
        result.publish();

        // Let go first: once the buffer is dequeued, its memory must no longer be held.
        for plane in result.planes.iter_mut() {
            plane.memory = PlaneMemory::Absent;
        }
        self.request.iter_mut().for_each(Queued::record_controls);

        self.state.shared.change(|buffers| {
            let is_last = result.flags.contains(Flag::Last);
            if let Some(BufferEntry { data, .. }) = buffers.finish(id, is_last) {
                data.metadata = result.metadata;
                data.flags = result.flags;
                for (plane, result) in data.planes.iter_mut().zip(result.planes.iter()) {
                    plane.info = result.info;
                }
                if is_cut_short {
                    buffers.totals.cancelled += 1;
                } else {
                    buffers.totals.done += 1;
                    buffers.totals.errors += u64::from(result.flags.contains(Flag::Error));
                }
            }
            // Under the lock, so that whoever sees either the buffer or the request done sees both.
            self.request.iter_mut().for_each(Queued::complete);
        });
    }
}
