// SPDX-License-Identifier: GPL-2.0

//! What a context's thread shares with its ioctls.

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use kernel_ext::{
    sync::lock_interruptible,
    time::Time,
    worker::Waker, //
};
use media::{
    buffer::Direction,
    event::Events,
    node::Command, //
};

use super::{
    drain::Draining,
    job::{
        Job,
        Sequenced, //
    },
    Processor, //
};
use crate::{
    Capture,
    Output,
    Stream, //
};

#[pin_data]
pub(super) struct Engine<P: Processor> {
    /// Held for a whole step. Ioctls wait for it under a lock of the whole device, so the thread
    /// must not pause meanwhile.
    #[pin]
    job: Mutex<Job<P>>,
    #[pin]
    pub(super) settings: Mutex<P::Settings>,
    pub(super) waker: Arc<Waker>,
    events: Events,
}

impl<P: Processor> Engine<P> {
    pub(super) fn new(processor: P, settings: P::Settings, events: Events) -> Result<Arc<Self>> {
        let engine = try_pin_init!(Self {
            job <- new_mutex!(Job::new(processor), "videobuf::job"),
            settings <- new_mutex!(settings, "videobuf::settings"),
            waker: Waker::new()?,
            events,
        });
        Arc::pin_init(engine, GFP_KERNEL_ACCOUNT)
    }

    pub(super) fn step(&self) -> Option<Time> {
        self.job.lock().step(&self.settings, &self.events)
    }

    pub(super) fn connect_output(&self, stream: Stream<Output>) -> Result {
        self.change(|job| {
            job.processor.start(Direction::Output, &self.settings)?;
            job.output = Some(Sequenced::new(stream));
            job.drain.output_started();
            Ok(())
        })
    }

    pub(super) fn connect_capture(&self, stream: Stream<Capture>) -> Result {
        self.change(|job| {
            job.processor.start(Direction::Capture, &self.settings)?;
            job.drain.capture_started();

            // Buffers that were made before a change of the source may be too small for it.
            let format = P::format(&self.settings.lock(), Direction::Capture);
            if !stream.buffers_hold(&format) {
                job.drain.source_changed(false);
            }
            job.capture = Some(Sequenced::new(stream));
            Ok(())
        })
    }

    /// Waits for one step at most, which is cut short if it uses the stream that has ended.
    pub(super) fn disconnect(&self, direction: Direction) {
        let mut job = self.waker.without_pause(|| self.job.lock());
        job.processor.stop(direction);
        match direction {
            Direction::Output => {
                (job.input, job.output) = (None, None);
                job.drain.output_stopped();
            }
            Direction::Capture => {
                job.capture = None;
                job.drain.capture_stopped();
            }
        }
        self.resume(&job);
    }

    pub(super) fn command(&self, command: Command) -> Result {
        self.change(|job| {
            // For the application, a drain lasts until it has dequeued the last buffer.
            let is_ending = job.capture.as_ref().is_some_and(|c| c.stream.is_ending());
            if is_ending && job.drain.is_stopped() {
                return Err(EBUSY);
            }

            let queued = job.output.as_ref().map_or(0, |side| side.stream.waiting());
            match command {
                Command::Start => job.drain.start(),
                Command::Stop => job.drain.stop(queued),
            }
            .map_err(|Draining| EBUSY)
        })
    }

    fn change(&self, step: impl FnOnce(&mut Job<P>) -> Result) -> Result {
        let mut job = self.waker.without_pause(|| lock_interruptible(&self.job))?;
        step(&mut job)?;
        self.resume(&job);
        Ok(())
    }

    /// Resumes the capture stream unless a drain or a change has paused it, and wakes the thread.
    fn resume(&self, job: &Job<P>) {
        if let Some(capture) = job.capture.as_ref().filter(|_| !job.drain.is_paused()) {
            capture.stream.resume();
        }
        self.waker.wake();
    }
}
