// SPDX-License-Identifier: GPL-2.0

//! One step of a context's work: up to one input, and up to one result.

use kernel::sync::Mutex;
use kernel_ext::time::Time;
use media::event::{
    Event,
    Events, //
};

use super::{
    drain::{
        Action,
        Drain,
        InputAction, //
    },
    Need,
    Processor, //
};
use crate::{
    Buffer,
    Capture,
    Output,
    Side,
    Stream, //
};

/// A stream, and the sequence number of its next buffer.
pub(super) struct Sequenced<S: Side> {
    pub(super) stream: Stream<S>,
    sequence: u32,
}

impl<S: Side> Sequenced<S> {
    pub(super) fn new(stream: Stream<S>) -> Self {
        Self {
            stream,
            sequence: 0,
        }
    }

    fn finish(&mut self, mut buffer: Buffer<S>) {
        buffer.metadata_mut().sequence = self.sequence;
        self.sequence = self.sequence.wrapping_add(1);
        buffer.finish();
    }
}

/// What lasts from one step to the next.
pub(super) struct Job<P> {
    pub(super) processor: P,
    pub(super) drain: Drain,
    pub(super) output: Option<Sequenced<Output>>,
    pub(super) capture: Option<Sequenced<Capture>>,
    pub(super) input: Option<Buffer<Output>>,
}

/// What a step has for the application. A result is held until it is known whether it is the last.
#[derive(Default)]
struct StepResult {
    spent: Option<Buffer<Output>>,
    event: Option<Event>,
    result: Option<Buffer<Capture>>,
}

/// How a step goes on.
enum Next {
    Continue,
    /// End, and begin another at once. That lets ioctls, and the freezer, have their turn.
    Yield,
    Sleep(Option<Time>),
}

const WAIT: Next = Next::Sleep(None);

impl<P: Processor> Job<P> {
    pub(super) fn new(processor: P) -> Self {
        Self {
            processor,
            drain: Drain::new(P::IS_DECODER),
            output: None,
            capture: None,
            input: None,
        }
    }

    /// Returns when to go on, as the function of a worker does.
    pub(super) fn step(&mut self, settings: &Mutex<P::Settings>, events: &Events) -> Option<Time> {
        let mut outcome = StepResult::default();
        let next = loop {
            match self.advance(settings, &mut outcome) {
                Next::Continue => {}
                Next::Yield => break Some(Time::now()),
                Next::Sleep(until) => break until,
            }
        };

        // FFmpeg loses a last buffer whose event it sees first, and v4l2-compliance fails one whose
        // event it sees later. So `poll` gets all of this at once.
        let batch = events.batch();
        // Whoever sees a request complete expects its result.
        let requested = outcome.spent.take_if(|input| input.has_request());
        if let Some((input, output)) = outcome.spent.zip(self.output.as_mut()) {
            output.finish(input);
        }
        outcome
            .event
            .into_iter()
            .for_each(|event| batch.send(event));
        if let Some((result, capture)) = outcome.result.zip(self.capture.as_mut()) {
            capture.finish(result);
        }
        if let Some((input, output)) = requested.zip(self.output.as_mut()) {
            output.finish(input);
        }
        next
    }

    fn advance(&mut self, settings: &Mutex<P::Settings>, outcome: &mut StepResult) -> Next {
        if self
            .output
            .as_ref()
            .is_some_and(|side| side.stream.abandon_if_gone())
        {
            self.input = None;
            return WAIT;
        }

        match self.drain.action() {
            Action::Work => {}
            Action::Idle => return WAIT,
            Action::Finish => return self.finish_drain(outcome),
            Action::CloseFormat => {
                if self.hold_last(outcome) {
                    self.drain.closed_format();
                }
                return WAIT;
            }
        }

        match self.processor.advance(self.input.as_mut(), settings) {
            Ok(Need::Input) => self.input_action(settings, outcome),
            Ok(Need::Room) => self.produce(outcome),
            Ok(Need::Time(time)) => Next::Sleep(Some(time)),
            Ok(Need::NewFormat { is_compatible }) => self.change_format(is_compatible, outcome),
            Ok(Need::Skip) => {
                if let Some(capture) = &mut self.capture {
                    capture.sequence = capture.sequence.wrapping_add(1);
                    capture.stream.count_dropped();
                }
                Next::Continue
            }
            Ok(Need::Drain) => {
                self.drain.source_ended();
                Next::Yield
            }
            Err(_) => {
                self.fail();
                WAIT
            }
        }
    }

    fn input_action(&mut self, settings: &Mutex<P::Settings>, outcome: &mut StepResult) -> Next {
        if let Some(input) = self.input.take() {
            outcome.spent = Some(input);
        }

        match self.drain.input_action() {
            InputAction::Input if outcome.spent.is_some() || outcome.result.is_some() => {
                Next::Yield
            }
            InputAction::Input => self.take_input(settings, outcome),
            InputAction::Flush => {
                self.processor.flush();
                self.drain.flushed();
                Next::Continue
            }
            InputAction::Finish => self.finish_drain(outcome),
        }
    }

    fn take_input(&mut self, settings: &Mutex<P::Settings>, outcome: &mut StepResult) -> Next {
        let Some(side) = self
            .output
            .as_mut()
            .filter(|side| side.stream.waiting() > 0)
        else {
            return WAIT;
        };
        // Taking an input applies its request's controls, which must wait until the job can run.
        let has_room = || matches!(&self.capture, Some(side) if side.stream.waiting() > 0);
        if !P::IS_DECODER && side.stream.uses_requests() && !has_room() {
            return WAIT;
        }
        match self.processor.job_ready(side.sequence) {
            Ok(None) => {}
            Ok(due) => return Next::Sleep(due),
            Err(_) => {
                self.fail();
                return WAIT;
            }
        }
        let Some(mut input) = side.stream.take() else {
            return WAIT;
        };

        self.drain.took_input();
        if self.processor.feed(&input, settings).is_ok() {
            self.input = Some(input);
        } else {
            input.mark_damaged();
            outcome.spent = Some(input);
        }
        Next::Yield
    }

    fn produce(&mut self, outcome: &mut StepResult) -> Next {
        if outcome.result.is_some() {
            return Next::Yield;
        }
        let Some(mut result) = self.take_capture() else {
            return WAIT;
        };

        let produced = self.processor.produce(self.input.as_ref(), &mut result);
        if produced.is_err() {
            result.clear_payload();
            result.mark_damaged();
        }
        outcome.result = Some(result);
        Next::Continue
    }

    fn change_format(&mut self, is_compatible: bool, outcome: &mut StepResult) -> Next {
        outcome.event = Some(Event::SourceChange);

        // Before its first picture, a capture stream has nothing that needs closing.
        let is_fresh = self.capture.as_ref().is_some_and(|side| side.sequence == 0);
        let can_go_on = is_compatible && is_fresh && outcome.result.is_none();
        self.drain.source_changed(can_go_on);
        if can_go_on {
            Next::Yield
        } else {
            Next::Continue
        }
    }

    fn finish_drain(&mut self, outcome: &mut StepResult) -> Next {
        if self.hold_last(outcome) {
            self.drain.finished();
            outcome.event = Some(Event::EndOfStream);
        }
        WAIT
    }

    fn take_capture(&self) -> Option<Buffer<Capture>> {
        self.capture.as_ref()?.stream.take()
    }

    /// Marks the held result as the last, or else an empty buffer. Returns whether there was one.
    fn hold_last(&self, outcome: &mut StepResult) -> bool {
        if outcome.result.is_none() {
            outcome.result = self.take_capture();
            outcome.result.iter_mut().for_each(Buffer::clear_payload);
        }
        outcome.result.iter_mut().for_each(Buffer::mark_last);
        outcome.result.is_some()
    }

    /// Ends both streams, unless the error came from the output stream's being stopped.
    fn fail(&self) {
        if let Some(output) = self.output.as_ref().filter(|side| !side.stream.is_over()) {
            output.stream.fail();
            self.capture.iter().for_each(|side| side.stream.fail());
        }
    }
}
