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
use media::{
    buffer::Flag,
    clock::Tick,
    format::Format, //
};

use crate::{
    record::Record,
    shared::{
        Buffers,
        Shared, //
    },
    Buffer,
    Side, //
};

/// One stream, from `VIDIOC_STREAMON` to `VIDIOC_STREAMOFF`.
pub(crate) struct Run {
    pub(crate) shared: Arc<Shared>,
    /// The format at the start.
    pub(crate) format: Format,
    /// Set before the ledger is stopped, so that whoever sees a later stream there sees it too.
    is_over: Atomic<bool>,
}

impl Run {
    pub(crate) fn new(shared: Arc<Shared>, format: Format) -> Result<Arc<Self>> {
        let run = Self {
            shared,
            format,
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
    run: Arc<Run>,
    _side: PhantomData<S>,
}

impl<S: Side> Stream<S> {
    pub(crate) fn new(run: Arc<Run>) -> Self {
        Self {
            run,
            _side: PhantomData,
        }
    }

    /// Takes the oldest queued buffer.
    pub fn take(&self) -> Option<Buffer<S>> {
        self.take_if(|_| true)
    }

    /// Takes the oldest buffer that was queued in time for `tick`, and gives it its number and time.
    ///
    /// So a frame is dropped only if the application was late, and never because the driver was.
    pub fn take_for(&self, tick: &Tick) -> Option<Buffer<S>> {
        let mut buffer = self.take_if(|record| record.queued_at <= tick.time)?;
        let time = match buffer.timestamp_flags().contains(Flag::StartOfExposure) {
            true => tick.exposure_start,
            false => tick.time,
        };

        let metadata = buffer.metadata_mut();
        // The API's counter wraps around.
        metadata.sequence = tick.frame as u32;
        metadata.timestamp = time.into();
        Some(buffer)
    }

    fn take_if(&self, wanted: impl FnOnce(&Record) -> bool) -> Option<Buffer<S>> {
        let mut buffers = self.run.shared.buffers.lock();
        let (ticket, record) = buffers.take(|record| !self.run.is_over() && wanted(record))?;
        Some(Buffer::new(self.run.clone(), ticket, Record::clone(record)))
    }

    /// Returns how many buffers can be taken.
    pub fn waiting(&self) -> u32 {
        let buffers = self.run.shared.buffers.lock();
        u32::from(!self.run.is_over()) * buffers.waiting()
    }

    /// Returns whether the stream has stopped.
    pub fn is_over(&self) -> bool {
        self.run.is_over()
    }

    /// Gives up. The application gets `EIO` until it stops the stream.
    pub fn fail(&self) {
        self.change(Buffers::fail);
    }

    /// Lets the stream go on after a buffer that was marked as the last.
    pub fn resume(&self) {
        self.change(Buffers::resume);
    }

    fn change(&self, step: fn(&mut Buffers)) {
        self.run.shared.change(|buffers| {
            if !self.run.is_over() {
                step(buffers);
            }
        });
    }
}
