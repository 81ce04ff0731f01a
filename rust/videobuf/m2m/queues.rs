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
    Driver,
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

    fn acquire(self: &Arc<Self>) -> Result<ThreadRef<P>> {
        let mut thread = self.thread.lock();
        if let Some((.., users)) = &mut *thread {
            *users += 1;
        } else {
            let (engine, charge) = (self.engine.clone(), self.budget.charge_thread()?);
            let worker = Worker::spawn(P::NAME, engine.waker.clone(), || move || engine.step())?;
            *thread = Some((worker, charge, 1));
        }
        Ok(ThreadRef(self.clone(), None))
    }
}

/// One stream's use of the thread, and its direction once the engine has that stream.
pub(super) struct ThreadRef<P: Processor>(Arc<JobThread<P>>, Option<Direction>);

impl<P: Processor> Drop for ThreadRef<P> {
    fn drop(&mut self) {
        if let Some(direction) = self.1 {
            self.0.engine.disconnect(direction);
        }
        self.0.thread.lock().take_if(|(.., users)| {
            *users -= 1;
            *users == 0
        });
    }
}

/// The driver of either queue, with the function that gives its stream to the engine.
pub(super) struct QueueDriver<P: Processor, S: Side>(
    pub(super) Arc<JobThread<P>>,
    pub(super) fn(&Engine<P>, Stream<S>) -> Result,
);

impl<P: Processor, S: Side> Driver for QueueDriver<P, S> {
    type Side = S;
    type Running = ThreadRef<P>;

    fn format(&self) -> Format {
        P::format(&self.0.engine.settings.lock(), S::DIRECTION)
    }

    fn start(&mut self, stream: Stream<S>) -> Result<ThreadRef<P>> {
        let Self(job_thread, connect) = self;
        stream.wake_when_queued(job_thread.engine.waker.clone());
        let mut thread = job_thread.acquire()?;
        connect(&job_thread.engine, stream)?;
        thread.1 = Some(S::DIRECTION);
        Ok(thread)
    }
}
