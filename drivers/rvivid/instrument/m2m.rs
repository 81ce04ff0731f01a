// SPDX-License-Identifier: GPL-2.0

//! Faults in the jobs of a mem-to-mem node. Its frames are counted on the output queue.

use core::mem;

use kernel::{
    prelude::*,
    sync::{
        Arc,
        Mutex, //
    }, //
};
use kernel_ext::time::Time;
use media::{
    buffer::Direction,
    event::{
        Event,
        Events, //
    },
    format::Format, //
};
use videobuf::{
    m2m::{
        Need,
        Processor, //
    },
    Buffer,
    Capture,
    Output, //
};

use super::{
    faults::FrameFault,
    Instrument, //
};

/// A processor, with the faults of its node.
pub(crate) struct WithFaults<P> {
    processor: P,
    instrument: Arc<Instrument>,
    events: Events,
    /// The fault of the next input buffer, and when its stall ends.
    of_next_input: Option<(FrameFault, Time)>,
    /// The fault of the next result. `None` unless the capture queue streams.
    of_next_result: Option<FrameFault>,
    /// Whether the present input is dropped, and so kept from the processor.
    is_dropping: bool,
    must_skip: bool,
}

impl<P> WithFaults<P> {
    pub(crate) fn new(processor: P, instrument: Arc<Instrument>, events: Events) -> Self {
        Self {
            processor,
            instrument,
            events,
            of_next_input: None,
            of_next_result: None,
            is_dropping: false,
            must_skip: false,
        }
    }
}

impl<P: Processor> Processor for WithFaults<P> {
    type Settings = P::Settings;

    const NAME: &'static CStr = P::NAME;
    const IS_DECODER: bool = P::IS_DECODER;

    fn format(settings: &P::Settings, direction: Direction) -> Format {
        P::format(settings, direction)
    }

    fn start(&mut self, direction: Direction, settings: &Mutex<P::Settings>) -> Result {
        self.processor.start(direction, settings)?;
        if direction == Direction::Capture {
            self.of_next_result = Some(FrameFault::default());
        }
        Ok(())
    }

    fn stop(&mut self, direction: Direction) {
        match direction {
            Direction::Output => self.of_next_input = None,
            Direction::Capture => self.of_next_result = None,
        }
        self.must_skip = false;
        self.processor.stop(direction);
    }

    fn job_ready(&mut self, sequence: u32) -> Result<Option<Time>> {
        let (fault, due) = *self.of_next_input.get_or_insert_with(|| {
            let fault = self.instrument.fault_at(sequence.into());
            (fault, Time::now().after(fault.stall))
        });
        match fault {
            _ if Time::now() < due => Ok(Some(due)),
            FrameFault { is_fatal: true, .. } => Err(EIO),
            _ => self.processor.job_ready(sequence),
        }
    }

    fn feed(&mut self, input: &Buffer<Output>, settings: &Mutex<P::Settings>) -> Result {
        let (fault, _) = self.of_next_input.take().unwrap_or_default();
        if fault.changes_source {
            self.events.batch().send(Event::SourceChange);
        }
        (self.is_dropping, self.must_skip) = (fault.is_dropped, fault.is_dropped);
        if fault.is_dropped {
            return Ok(());
        }
        if fault.is_damaged || fault.truncation.is_some() {
            self.of_next_result = self.of_next_result.and(Some(fault));
        }
        self.processor.feed(input, settings)
    }

    fn advance(
        &mut self,
        input: Option<&mut Buffer<Output>>,
        settings: &Mutex<P::Settings>,
    ) -> Result<Need> {
        if mem::take(&mut self.must_skip) {
            return Ok(Need::Skip);
        }
        self.processor
            .advance(input.filter(|_| !self.is_dropping), settings)
    }

    fn produce(&mut self, input: Option<&Buffer<Output>>, result: &mut Buffer<Capture>) -> Result {
        let fault = self.of_next_result.as_mut().map(mem::take);
        let fill = |result: &mut _| self.processor.produce(input, result);
        self.instrument
            .inject(&fault.unwrap_or_default(), result, fill)
    }

    fn flush(&mut self) {
        self.processor.flush();
    }
}
