// SPDX-License-Identifier: GPL-2.0

//! A driver's end of a queue.

use core::marker::PhantomData;

use kernel::{
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    }, //
};
use kernel_ext::{
    time::Time,
    worker::Waker, //
};
use media::{
    format::Format,
    node::FileId, //
};

use crate::{
    buffer_data::BufferData,
    faults::FrameFault,
    shared::{
        Buffers,
        Shared, //
    },
    states::Route,
    Buffer,
    Side, //
};

/// One stream, from `VIDIOC_STREAMON` to `VIDIOC_STREAMOFF`.
pub(crate) struct StreamState {
    pub(crate) shared: Arc<Shared>,
    /// The format at the start.
    pub(crate) format: Format,
    file: FileId,
    /// Set before the ledger is stopped, so that whoever sees a later stream there sees it too.
    is_over: Atomic<bool>,
}

impl StreamState {
    pub(crate) fn new(shared: Arc<Shared>, format: Format, file: FileId) -> Result<Arc<Self>> {
        let run = Self {
            shared,
            format,
            file,
            is_over: Atomic::new(false),
        };
        Ok(Arc::new(run, GFP_KERNEL_ACCOUNT)?)
    }

    pub(crate) fn end(&self) {
        self.is_over.store(true, Relaxed);
    }

    pub(crate) fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }
}

/// The source of a driver's buffers. Once its stream has stopped it yields none, for ever.
///
/// Its functions may sleep.
pub struct Stream<S: Side> {
    run: Arc<StreamState>,
    _side: PhantomData<S>,
}

impl<S: Side> Clone for Stream<S> {
    fn clone(&self) -> Self {
        Self::new(self.run.clone())
    }
}

impl<S: Side> Stream<S> {
    pub(crate) fn new(run: Arc<StreamState>) -> Self {
        Self {
            run,
            _side: PhantomData,
        }
    }

    /// Takes the oldest queued buffer.
    pub fn take(&self) -> Option<Buffer<S>> {
        self.take_queued_by(Time(u64::MAX))
    }

    pub(crate) fn take_queued_by(&self, deadline: Time) -> Option<Buffer<S>> {
        let mut buffers = self.run.shared.buffers.lock();
        let (id, held) =
            buffers.take(|record| !self.run.is_over() && record.queued_at <= deadline)?;
        let (record, request) = (BufferData::clone(held), held.request.take());
        drop(buffers);
        Some(Buffer::new(self.run.clone(), id, record, request))
    }

    /// Has `waker` rung whenever a buffer is queued while no other is, and at an unplug.
    pub fn wake_when_queued(&self, waker: Arc<Waker>) {
        let mut buffers = self.run.shared.buffers.lock();
        if !self.run.is_over() {
            buffers.waker = Some(waker);
        }
    }

    /// Returns whether the node is unplugged. If so, this gives up the buffers, to end their requests.
    pub fn abandon_if_gone(&self) -> bool {
        let is_gone = self.run.shared.buffers.lock().is_gone;
        while is_gone && self.take().is_some() {}
        is_gone
    }

    /// Returns the file that started the stream.
    pub fn file(&self) -> FileId {
        self.run.file
    }

    /// Returns whether the application uses `read` or `write`.
    pub fn is_file_io(&self) -> bool {
        self.run.shared.buffers.lock().is_file_io()
    }

    /// Returns how many buffers have been taken, and not yet dequeued.
    ///
    /// The answer holds until the [`Driver::Running`](crate::Driver::Running) has been dropped.
    pub fn undequeued(&self) -> u32 {
        let buffers = self.run.shared.buffers.lock();
        buffers.in_flight().saturating_sub(buffers.waiting())
    }

    pub(crate) fn set_prompt(&self, is_prompt: bool) {
        self.change(|buffers| buffers.is_prompt = is_prompt && buffers.is_file_io());
    }

    pub(crate) fn format(&self) -> &Format {
        &self.run.format
    }

    pub(crate) fn fault_at(&self, frame: u64) -> FrameFault {
        let faults = self.run.shared.faults.as_ref();
        faults.map_or(FrameFault::default(), |faults| faults.at_frame(frame))
    }

    pub(crate) fn count_dropped(&self) {
        self.run.shared.buffers.lock().totals.dropped += 1;
    }

    /// Returns how many buffers can be taken.
    pub fn waiting(&self) -> u32 {
        let buffers = self.run.shared.buffers.lock();
        if self.run.is_over() {
            0
        } else {
            buffers.waiting()
        }
    }

    pub(crate) fn uses_requests(&self) -> bool {
        let buffers = self.run.shared.buffers.lock();
        buffers.check_route(Route::Direct).is_err()
    }

    pub(crate) fn buffers_hold(&self, format: &Format) -> bool {
        let buffers = self.run.shared.buffers.lock();
        let mut records = buffers.indices().filter_map(|i| buffers.get(i).ok());
        records.all(|(_, record)| record.holds(format))
    }

    /// Returns whether a last buffer waits to be dequeued.
    pub(crate) fn is_ending(&self) -> bool {
        self.run.shared.buffers.lock().is_ending()
    }

    /// Returns whether the stream has stopped.
    pub fn is_over(&self) -> bool {
        self.run.is_over()
    }

    /// Gives up. The application gets `EIO` until it stops the stream.
    pub fn fail(&self) {
        self.change(|buffers| buffers.fail());
    }

    /// Lets the stream go on after a buffer that was marked as the last.
    pub fn resume(&self) {
        self.change(|buffers| buffers.resume());
    }

    fn change(&self, step: impl FnOnce(&mut Buffers)) {
        self.run.shared.change(|buffers| {
            if !self.run.is_over() {
                step(buffers);
            }
        });
    }
}
