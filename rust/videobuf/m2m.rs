// SPDX-License-Identifier: GPL-2.0

//! Mem-to-mem: turning the buffers of an output queue into those of a capture queue.
//!
//! Each open file has a [`Context`], with two queues and a thread of its own, so the scheduler
//! keeps contexts parallel and fair. The driver implements [`Processor`], which only says what it
//! needs next. The context finds the buffers, numbers them, and follows the kernel's rules for
//! drains and for changes of the source.

mod drain;
mod engine;
mod job;
mod processor;
mod queues;

pub use self::processor::{
    Need,
    Processor, //
};

use kernel::{
    prelude::*,
    sync::{
        Arc,
        MutexGuard, //
    }, //
};
use media::{
    buffer::Direction,
    event::Events,
    node::{
        Command,
        Streaming, //
    }, //
};

use self::{
    engine::Engine,
    queues::{
        CaptureQueue,
        JobThread,
        OutputQueue, //
    }, //
};
use crate::{
    handle::QueueHandle,
    queue::Role,
    Config,
    Queue,
    Requests, //
};

/// What the queues of a context are in the middle of.
#[derive(Clone, Copy, Debug)]
pub struct Busy {
    output: bool,
    capture: bool,
    both_stream: bool,
}

impl Busy {
    /// Fails with `EBUSY` if the queue for `direction` has buffers or a stream.
    pub fn check(self, direction: Direction) -> Result {
        match direction {
            Direction::Output if self.output => Err(EBUSY),
            Direction::Capture if self.capture => Err(EBUSY),
            _ => Ok(()),
        }
    }

    /// Fails with `EBUSY` if both queues stream.
    pub fn check_stopped(self) -> Result {
        (!self.both_stream).then_some(()).ok_or(EBUSY)
    }
}

/// The queues, the settings and the processor of one open file.
#[pin_data]
pub struct Context<P: Processor> {
    #[pin]
    output: Queue<OutputQueue<P>>,
    #[pin]
    capture: Queue<CaptureQueue<P>>,
    engine: Arc<Engine<P>>,
}

impl<P: Processor> Context<P> {
    /// Makes a context. `events` is that of its file. Only the output queue takes requests.
    pub fn new(
        processor: P,
        settings: P::Settings,
        config: Config,
        events: Events,
    ) -> impl PinInit<Self, Error> {
        pin_init::pin_init_scope(move || {
            let engine = Engine::new(processor, settings, events)?;
            let job_thread = JobThread::new(engine.clone(), config.budget.clone())?;
            let of_results = Config {
                requests: Requests::Refused,
                ..config.clone()
            };
            Ok(try_pin_init!(Self {
                output <- Queue::with_role(OutputQueue(job_thread.clone()), config, Role::Paired),
                capture <- Queue::with_role(CaptureQueue(job_thread), of_results, Role::Paired),
                engine,
            }))
        })
    }

    /// Returns a queue, for [`media::node::Operations::queue`].
    pub fn queue(&self, direction: Direction) -> &dyn Streaming {
        match direction {
            Direction::Output => &self.output,
            Direction::Capture => &self.capture,
        }
    }

    /// Returns the handles of the output queue and of the capture queue.
    pub fn handles(&self) -> [QueueHandle; 2] {
        [self.output.handle(), self.capture.handle()]
    }

    /// Locks the settings, to read them or for a change that buffers do not depend on.
    ///
    /// This never waits for a job.
    pub fn settings(&self) -> MutexGuard<'_, P::Settings> {
        self.engine.settings.lock()
    }

    /// Calls `change` while neither queue can gain buffers. It must check those that it affects.
    pub fn reconfigure<R>(
        &self,
        change: impl FnOnce(&mut P::Settings, Busy) -> Result<R>,
    ) -> Result<R> {
        let output = self.output.lock()?;
        let capture = self.capture.lock()?;
        let busy = Busy {
            output: output.is_busy(),
            capture: capture.is_busy(),
            both_stream: output.is_streaming() && capture.is_streaming(),
        };
        let result = change(&mut self.settings(), busy);
        result
    }

    /// Starts a drain, or goes on after one. Fails with `EBUSY` during a drain.
    pub fn command(&self, command: Command) -> Result {
        self.engine.command(command)
    }
}
