// SPDX-License-Identifier: GPL-2.0

//! The drivers of a context's two queues, which connect them to its engine.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    buffer::Direction,
    format::Format,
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
    Stream, //
};

/// A stream's place in the engine, which it leaves when this is dropped.
pub(super) struct Connection<P: Processor>(Arc<Engine<P>>, Direction);

impl<P: Processor> Drop for Connection<P> {
    fn drop(&mut self) {
        self.0.disconnect(self.1);
    }
}

pub(super) struct OutputPort<P: Processor>(pub(super) Arc<Engine<P>>);

impl<P: Processor> Driver for OutputPort<P> {
    type Side = Output;
    /// There is no work without an output stream, so the thread lasts as long as that.
    type Running = (Worker, Connection<P>);

    fn format(&self) -> Format {
        P::format(&self.0.settings.lock(), Direction::Output)
    }

    fn start(&mut self, stream: Stream<Output>) -> Result<Self::Running> {
        let engine = self.0.clone();
        let worker = Worker::spawn(P::NAME, self.0.bell.clone(), move || engine.step())?;
        self.0.connect_output(stream)?;
        Ok((worker, Connection(self.0.clone(), Direction::Output)))
    }

    fn queued(&mut self, _running: &mut Self::Running) {
        self.0.bell.ring();
    }
}

pub(super) struct CapturePort<P: Processor>(pub(super) Arc<Engine<P>>);

impl<P: Processor> Driver for CapturePort<P> {
    type Side = Capture;
    type Running = Connection<P>;

    fn format(&self) -> Format {
        P::format(&self.0.settings.lock(), Direction::Capture)
    }

    fn start(&mut self, stream: Stream<Capture>) -> Result<Self::Running> {
        self.0.connect_capture(stream)?;
        Ok(Connection(self.0.clone(), Direction::Capture))
    }

    fn queued(&mut self, _running: &mut Self::Running) {
        self.0.bell.ring();
    }
}
