// SPDX-License-Identifier: GPL-2.0

//! Mem-to-mem: turning the buffers of an output queue into those of a capture queue.
//!
//! Each open file has a [`Context`], with two queues and a thread of its own, so the scheduler
//! keeps contexts parallel and fair. The driver implements [`Processor`], which only says what it
//! needs next. The context finds the buffers, numbers them, and follows the kernel's rules for
//! drains and for changes of the source.
//!
//! C counterpart: [`include/media/v4l2-mem2mem.h`](srctree/include/media/v4l2-mem2mem.h)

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
        JobThread,
        QueueDriver, //
    }, //
};
use crate::{
    handle::QueueHandle,
    queue::Role,
    side::{
        Capture,
        Output, //
    },
    Config,
    Queue,
    Requests, //
};

/// Which queues of a context have buffers or a stream.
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

/// The queues, the settings and the processor of one open file: a `struct v4l2_m2m_ctx`.
#[pin_data]
pub struct Context<P: Processor> {
    #[pin]
    output: Queue<QueueDriver<P, Output>>,
    #[pin]
    capture: Queue<QueueDriver<P, Capture>>,
    engine: Arc<Engine<P>>,
}

impl<P: Processor> Context<P> {
    /// Makes a context. `events` reaches its file. Only the output queue takes requests.
    pub fn new(
        processor: P,
        settings: P::Settings,
        config: Config,
        events: Events,
    ) -> impl PinInit<Self, Error> {
        pin_init::pin_init_scope(move || {
            let engine = Engine::new(processor, settings, events)?;
            let job_thread = JobThread::new(engine.clone(), config.budget.clone())?;
            let output = QueueDriver(job_thread.clone(), Engine::connect_output);
            let capture = QueueDriver(job_thread, Engine::connect_capture);
            let capture_config = Config {
                requests: Requests::Refused,
                ..config.clone()
            };
            Ok(try_pin_init!(Self {
                output <- Queue::with_role(output, config, Role::Paired),
                capture <- Queue::with_role(capture, capture_config, Role::Paired),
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

    /// Calls `change` while neither queue can gain buffers. It must check the queues that it affects.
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
