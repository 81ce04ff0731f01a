// SPDX-License-Identifier: GPL-2.0

//! One step of a context's work: up to one input, and up to one result.

use kernel::sync::Mutex;
use media::{
    clock::Time,
    event::{
        Event,
        Events, //
    }, //
};

use super::{
    drain::{
        Drain,
        Duty,
        Supply, //
    },
    Need,
    Processor, //
};
use crate::{
    faults::Mishap,
    Buffer,
    Capture,
    Output,
    Side,
    Stream, //
};

/// A stream, and the count of its buffers.
pub(super) struct Numbered<S: Side> {
    pub(super) stream: Stream<S>,
    sequence: u32,
    /// What is to go wrong with the next buffer, and when that may be taken.
    fate: Option<(Mishap, Time)>,
}

impl<S: Side> Numbered<S> {
    pub(super) fn new(stream: Stream<S>) -> Self {
        Self {
            stream,
            sequence: 0,
            fate: None,
        }
    }

    fn finish(&mut self, mut buffer: Buffer<S>) {
        buffer.metadata_mut().sequence = self.sequence;
        self.sequence = self.sequence.wrapping_add(1);
        buffer.finish();
    }
}

impl Numbered<Capture> {
    /// Has the next result show what went wrong with an input.
    fn inherit(&mut self, mishap: Mishap) {
        if mishap.is_dropped {
            self.sequence = self.sequence.wrapping_add(1);
            self.stream.count_dropped();
        } else if mishap.is_damaged || mishap.shortfall.is_some() {
            self.fate = Some((mishap, Time::default()));
        }
    }
}

/// What lasts from one step to the next.
pub(super) struct Job<P> {
    pub(super) processor: P,
    pub(super) drain: Drain,
    pub(super) output: Option<Numbered<Output>>,
    pub(super) capture: Option<Numbered<Capture>>,
    pub(super) input: Option<Buffer<Output>>,
}

/// What a step has for the application. A result is held until it is known whether it is the last.
#[derive(Default)]
struct News {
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

const WAIT_FOR_BELL: Next = Next::Sleep(None);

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
        let mut news = News::default();
        let next = loop {
            match self.advance(settings, &mut news) {
                Next::Continue => {}
                Next::Yield => break Some(Time::now()),
                Next::Sleep(until) => break until,
            }
        };

        // FFmpeg loses a last buffer whose event it sees first, and v4l2-compliance fails one whose
        // event it sees later. So `poll` gets all of this at once.
        let batch = events.batch();
        // Whoever sees a request complete expects its result.
        let requested = news.spent.take_if(|input| input.has_request());
        if let Some((input, output)) = news.spent.zip(self.output.as_mut()) {
            output.finish(input);
        }
        news.event.into_iter().for_each(|event| batch.send(event));
        if let Some((result, capture)) = news.result.zip(self.capture.as_mut()) {
            capture.finish(result);
        }
        if let Some((input, output)) = requested.zip(self.output.as_mut()) {
            output.finish(input);
        }
        next
    }

    fn advance(&mut self, settings: &Mutex<P::Settings>, news: &mut News) -> Next {
        if self
            .output
            .as_ref()
            .is_some_and(|side| side.stream.abandon_if_gone())
        {
            self.input = None;
            return WAIT_FOR_BELL;
        }

        match self.drain.duty() {
            Duty::Work => {}
            Duty::Rest => return WAIT_FOR_BELL,
            Duty::Finish => return self.finish_drain(news),
            Duty::CloseFormat => {
                if self.hold_last(news) {
                    self.drain.closed_format();
                }
                return WAIT_FOR_BELL;
            }
        }

        match self.processor.advance(self.input.as_mut(), settings) {
            Ok(Need::Input) => self.supply(settings, news),
            Ok(Need::Room) => self.produce(news),
            Ok(Need::Time(time)) => Next::Sleep(Some(time)),
            Ok(Need::NewFormat { is_compatible }) => self.change_format(is_compatible, news),
            Ok(Need::Drain) => {
                self.drain.source_ended();
                Next::Yield
            }
            Err(_) => {
                self.fail();
                WAIT_FOR_BELL
            }
        }
    }

    fn supply(&mut self, settings: &Mutex<P::Settings>, news: &mut News) -> Next {
        if let Some(input) = self.input.take() {
            news.spent = Some(input);
        }

        match self.drain.supply() {
            Supply::Input if news.spent.is_some() || news.result.is_some() => Next::Yield,
            Supply::Input => self.take_input(settings, news),
            Supply::Flush => {
                self.processor.flush();
                self.drain.flushed();
                Next::Continue
            }
            Supply::Finish => self.finish_drain(news),
        }
    }

    fn take_input(&mut self, settings: &Mutex<P::Settings>, news: &mut News) -> Next {
        let Some(side) = self
            .output
            .as_mut()
            .filter(|side| side.stream.waiting() > 0)
        else {
            return WAIT_FOR_BELL;
        };
        // Taking an input applies its request's controls, which must wait until the job can run.
        let has_room = || matches!(&self.capture, Some(side) if side.stream.waiting() > 0);
        if !P::IS_DECODER && side.stream.uses_requests() && !has_room() {
            return WAIT_FOR_BELL;
        }
        let (mishap, due) = *side.fate.get_or_insert_with(|| {
            let mishap = side.stream.mishap_at(side.sequence.into());
            (mishap, Time::now().after(mishap.stall))
        });
        if mishap.stall > 0 && Time::now() < due {
            return Next::Sleep(Some(due));
        }
        if mishap.is_fatal {
            self.fail();
            return WAIT_FOR_BELL;
        }
        let Some(mut input) = side.stream.take() else {
            return WAIT_FOR_BELL;
        };

        side.fate = None;
        self.drain.took_input();
        news.event = mishap.changes_source.then_some(Event::SourceChange);
        if let Some(capture) = &mut self.capture {
            capture.inherit(mishap);
        }

        if mishap.is_dropped {
            news.spent = Some(input);
        } else if self.processor.feed(&input, settings).is_ok() {
            self.input = Some(input);
        } else {
            input.mark_damaged();
            news.spent = Some(input);
        }
        Next::Yield
    }

    fn produce(&mut self, news: &mut News) -> Next {
        if news.result.is_some() {
            return Next::Yield;
        }
        let Some(mut result) = self.take_capture() else {
            return WAIT_FOR_BELL;
        };

        let fate = self.capture.as_mut().and_then(|side| side.fate.take());
        result.suffer(&fate.unwrap_or_default().0);
        let produced = self.processor.produce(self.input.as_ref(), &mut result);
        if produced.is_err() {
            result.clear_payload();
            result.mark_damaged();
        }
        news.result = Some(result);
        Next::Continue
    }

    fn change_format(&mut self, is_compatible: bool, news: &mut News) -> Next {
        news.event = Some(Event::SourceChange);

        // Before its first picture, a capture stream has nothing that needs closing.
        let is_fresh = self.capture.as_ref().is_some_and(|side| side.sequence == 0);
        let can_go_on = is_compatible && is_fresh && news.result.is_none();
        self.drain.source_changed(can_go_on);
        if can_go_on {
            Next::Yield
        } else {
            Next::Continue
        }
    }

    fn finish_drain(&mut self, news: &mut News) -> Next {
        if self.hold_last(news) {
            self.drain.finished();
            news.event = Some(Event::EndOfStream);
        }
        WAIT_FOR_BELL
    }

    fn take_capture(&self) -> Option<Buffer<Capture>> {
        self.capture.as_ref()?.stream.take()
    }

    /// Marks the held result as the last, or else an empty buffer. Returns whether there was one.
    fn hold_last(&self, news: &mut News) -> bool {
        if news.result.is_none() {
            news.result = self.take_capture();
            news.result.iter_mut().for_each(Buffer::clear_payload);
        }
        news.result.iter_mut().for_each(Buffer::mark_last);
        news.result.is_some()
    }

    /// Ends both streams, unless the error came from the output stream's being stopped.
    fn fail(&self) {
        if let Some(output) = self.output.as_ref().filter(|side| !side.stream.is_over()) {
            output.stream.fail();
            self.capture.iter().for_each(|side| side.stream.fail());
        }
    }
}
