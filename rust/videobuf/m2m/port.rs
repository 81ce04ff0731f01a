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
use media::{
    buffer::Direction,
    format::Format,
    memory::{
        Budget,
        Charge, //
    },
    worker::Worker, //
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
pub(super) struct Crew<P: Processor> {
    engine: Arc<Engine<P>>,
    budget: Budget,
    /// The thread, its part of the budget, and the number of its [`Shift`]s.
    #[pin]
    thread: Mutex<Option<(Worker, Charge, u8)>>,
}

impl<P: Processor> Crew<P> {
    pub(super) fn new(engine: Arc<Engine<P>>, budget: Budget) -> Result<Arc<Self>> {
        let crew = pin_init!(Self {
            engine,
            budget,
            thread <- new_mutex!(None, "videobuf::thread"),
        });
        Arc::pin_init(crew, GFP_KERNEL_ACCOUNT)
    }

    fn begin_shift(self: &Arc<Self>, stream: &Stream<impl Side>) -> Result<Shift<P>> {
        stream.ring_when_refilled(self.engine.bell.clone());

        let mut thread = self.thread.lock();
        if let Some((.., shifts)) = &mut *thread {
            *shifts += 1;
        } else {
            let (engine, charge) = (self.engine.clone(), self.budget.charge_thread()?);
            let worker = Worker::spawn(P::NAME, engine.bell.clone(), || move || engine.step())?;
            *thread = Some((worker, charge, 1));
        }
        Ok(Shift(self.clone()))
    }

    fn format(&self, direction: Direction) -> Format {
        P::format(&self.engine.settings.lock(), direction)
    }
}

/// One stream's need for the thread.
struct Shift<P: Processor>(Arc<Crew<P>>);

impl<P: Processor> Drop for Shift<P> {
    fn drop(&mut self) {
        self.0.thread.lock().take_if(|(.., shifts)| {
            *shifts -= 1;
            *shifts == 0
        });
    }
}

/// A stream's place in the engine, which it leaves when this is dropped.
pub(super) struct Connection<P: Processor>(Shift<P>, Direction);

impl<P: Processor> Drop for Connection<P> {
    fn drop(&mut self) {
        let Self(Shift(crew), direction) = self;
        crew.engine.disconnect(*direction);
    }
}

pub(super) struct OutputPort<P: Processor>(pub(super) Arc<Crew<P>>);

impl<P: Processor> Driver for OutputPort<P> {
    type Side = Output;
    type Running = Connection<P>;

    fn format(&self) -> Format {
        self.0.format(Direction::Output)
    }

    fn start(&mut self, stream: Stream<Output>) -> Result<Self::Running> {
        let shift = self.0.begin_shift(&stream)?;
        self.0.engine.connect_output(stream)?;
        Ok(Connection(shift, Direction::Output))
    }
}

pub(super) struct CapturePort<P: Processor>(pub(super) Arc<Crew<P>>);

impl<P: Processor> Driver for CapturePort<P> {
    type Side = Capture;
    type Running = Connection<P>;

    fn format(&self) -> Format {
        self.0.format(Direction::Capture)
    }

    fn start(&mut self, stream: Stream<Capture>) -> Result<Self::Running> {
        let shift = self.0.begin_shift(&stream)?;
        self.0.engine.connect_capture(stream)?;
        Ok(Connection(shift, Direction::Capture))
    }
}
