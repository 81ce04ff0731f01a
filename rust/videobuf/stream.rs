// SPDX-License-Identifier: GPL-2.0

//! A driver's end of a queue.

use core::marker::PhantomData;

use kernel::sync::Arc;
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
    shared::{
        Buffers,
        StreamState, //
    },
    states::Route,
    Buffer,
    Side, //
};

/// The source of a driver's buffers, in place of the list that a C driver keeps.
///
/// Once its stream has stopped it yields no buffer again. Its functions may sleep.
pub struct Stream<S: Side> {
    state: Arc<StreamState>,
    _side: PhantomData<S>,
}

impl<S: Side> Clone for Stream<S> {
    fn clone(&self) -> Self {
        Self::new(self.state.clone())
    }
}

impl<S: Side> Stream<S> {
    pub(crate) fn new(state: Arc<StreamState>) -> Self {
        Self {
            state,
            _side: PhantomData,
        }
    }

    /// Takes the oldest queued buffer.
    pub fn take(&self) -> Option<Buffer<S>> {
        self.take_queued_by(Time(u64::MAX))
    }

    /// Takes the oldest buffer if it was queued by `deadline`, however late the caller runs.
    pub fn take_queued_by(&self, deadline: Time) -> Option<Buffer<S>> {
        let mut buffers = self.state.shared.buffers.lock();
        let (id, entry) =
            buffers.take(|next| !self.state.is_over() && next.data.queued_at <= deadline)?;
        let (data, request) = (BufferData::clone(&entry.data), entry.request.take());
        drop(buffers);
        Some(Buffer::new(self.state.clone(), id, data, request))
    }

    /// Wakes `waker` whenever a buffer is queued while no other is, and at an unplug.
    ///
    /// Its thread is then also charged to whoever queues buffers.
    pub fn wake_when_queued(&self, waker: Arc<Waker>) {
        let mut buffers = self.state.shared.buffers.lock();
        if !self.state.is_over() {
            buffers.waker = Some(waker);
        }
    }

    /// Returns whether the node is unplugged. If so, this gives up the buffers, to end their requests.
    pub fn abandon_if_gone(&self) -> bool {
        let is_gone = self.state.shared.buffers.lock().is_gone;
        while is_gone && self.take().is_some() {}
        is_gone
    }

    /// Returns the file that started the stream.
    pub fn file(&self) -> FileId {
        self.state.file
    }

    /// Returns whether the application uses `read` or `write`.
    pub fn is_file_io(&self) -> bool {
        self.state.shared.buffers.lock().is_file_io()
    }

    /// Returns how many buffers have been taken, and not yet dequeued.
    ///
    /// The answer holds until the [`Driver::Running`](crate::Driver::Running) has been dropped.
    pub fn undequeued(&self) -> u32 {
        let buffers = self.state.shared.buffers.lock();
        buffers.in_flight().saturating_sub(buffers.waiting())
    }

    /// Says whether each written frame is sent at once, so that even an `O_NONBLOCK` write can wait.
    pub fn set_sends_at_once(&self, sends_at_once: bool) {
        self.change(|buffers| buffers.sends_at_once = sends_at_once && buffers.is_file_io());
    }

    /// Returns the format at the start of the stream.
    pub fn format(&self) -> &Format {
        &self.state.format
    }

    /// Counts a frame that had no buffer.
    pub fn count_dropped(&self) {
        self.state.shared.buffers.lock().totals.dropped += 1;
    }

    /// Returns how many buffers can be taken.
    pub fn waiting(&self) -> u32 {
        let buffers = self.state.shared.buffers.lock();
        if self.state.is_over() {
            0
        } else {
            buffers.waiting()
        }
    }

    /// Returns whether buffers come in requests, whose controls are applied when they are taken.
    pub fn uses_requests(&self) -> bool {
        let buffers = self.state.shared.buffers.lock();
        buffers.check_route(Route::Direct).is_err()
    }

    pub(crate) fn buffers_hold(&self, format: &Format) -> bool {
        let buffers = self.state.shared.buffers.lock();
        let holds = buffers.all().all(|data| data.holds(format));
        holds
    }

    /// Returns whether a last buffer waits to be dequeued.
    pub(crate) fn is_ending(&self) -> bool {
        self.state.shared.buffers.lock().is_ending()
    }

    /// Returns whether the stream has stopped.
    pub fn is_over(&self) -> bool {
        self.state.is_over()
    }

    /// Reports a fatal error, as `vb2_queue_error` does. The application gets `EIO` until it stops
    /// the stream.
    pub fn fail(&self) {
        self.change(|buffers| buffers.fail());
    }

    /// Lets the stream go on after a buffer that was marked as the last.
    pub fn resume(&self) {
        self.change(|buffers| buffers.resume());
    }

    fn change(&self, step: impl FnOnce(&mut Buffers)) {
        self.state.shared.change(|buffers| {
            if !self.state.is_over() {
                step(buffers);
            }
        });
    }
}
