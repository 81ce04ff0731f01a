// SPDX-License-Identifier: GPL-2.0

//! The drivers of a context's two queues, which connect them to its engine and its thread.

#![expect(clippy::arithmetic_side_effects, reason = "it counts two queues")]

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use kernel_ext::{
    limit::Charge,
    worker::Worker, //
};
use media::{
    buffer::Direction,
    format::Format,
    memory::Budget, //
};

use super::{
    Engine,
    Processor, //
};
use crate::{
    Capture,
    Driver,
    Output,
    Side,
    Stream, //
};

/// Gives an engine a thread while either of its queues streams.
#[pin_data]
pub(super) struct JobThread<P: Processor> {
    engine: Arc<Engine<P>>,
    budget: Budget,
    /// The thread, its part of the budget, and the number of its [`ThreadRef`]s.
    #[pin]
    thread: Mutex<Option<(Worker, Charge, u8)>>,
}

impl<P: Processor> JobThread<P> {
    pub(super) fn new(engine: Arc<Engine<P>>, budget: Budget) -> Result<Arc<Self>> {
        let job_thread = pin_init!(Self {
            engine,
            budget,
            thread <- new_mutex!(None, "videobuf::thread"),
        });
        Arc::pin_init(job_thread, GFP_KERNEL_ACCOUNT)
    }

    fn acquire(self: &Arc<Self>, stream: &Stream<impl Side>) -> Result<ThreadRef<P>> {
        stream.wake_when_queued(self.engine.waker.clone());

        let mut thread = self.thread.lock();
        if let Some((.., users)) = &mut *thread {
            *users += 1;
        } else {
            let (engine, charge) = (self.engine.clone(), self.budget.charge_thread()?);
            let worker = Worker::spawn(P::NAME, engine.waker.clone(), || move || engine.step())?;
            *thread = Some((worker, charge, 1));
        }
        Ok(ThreadRef(self.clone()))
    }

    fn format(&self, direction: Direction) -> Format {
        P::format(&self.engine.settings.lock(), direction)
    }
}

/// One stream's need for the thread.
struct ThreadRef<P: Processor>(Arc<JobThread<P>>);

impl<P: Processor> Drop for ThreadRef<P> {
    fn drop(&mut self) {
        self.0.thread.lock().take_if(|(.., users)| {
            *users -= 1;
            *users == 0
        });
    }
}

/// A stream's place in the engine, which it leaves when this is dropped.
pub(super) struct Connection<P: Processor>(ThreadRef<P>, Direction);

impl<P: Processor> Drop for Connection<P> {
    fn drop(&mut self) {
        let Self(ThreadRef(job_thread), direction) = self;
        job_thread.engine.disconnect(*direction);
    }
}

pub(super) struct OutputQueue<P: Processor>(pub(super) Arc<JobThread<P>>);

impl<P: Processor> Driver for OutputQueue<P> {
    type Side = Output;
    type Running = Connection<P>;

    fn format(&self) -> Format {
        self.0.format(Direction::Output)
    }

    fn start(&mut self, stream: Stream<Output>) -> Result<Self::Running> {
        let thread_ref = self.0.acquire(&stream)?;
        self.0.engine.connect_output(stream)?;
        Ok(Connection(thread_ref, Direction::Output))
    }
}

pub(super) struct CaptureQueue<P: Processor>(pub(super) Arc<JobThread<P>>);

impl<P: Processor> Driver for CaptureQueue<P> {
    type Side = Capture;
    type Running = Connection<P>;

    fn format(&self) -> Format {
        self.0.format(Direction::Capture)
    }

    fn start(&mut self, stream: Stream<Capture>) -> Result<Self::Running> {
        let thread_ref = self.0.acquire(&stream)?;
        self.0.engine.connect_capture(stream)?;
        Ok(Connection(thread_ref, Direction::Capture))
    }
}
