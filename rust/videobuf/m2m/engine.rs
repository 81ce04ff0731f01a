// SPDX-License-Identifier: GPL-2.0

//! Runs a processor on the buffers of two streams.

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
    clock::Time,
    event::{
        Event,
        Events, //
    },
    node::Command,
    sync::lock_interruptible,
    worker::Bell, //
};

use super::{
    drain::{
        Drain,
        Draining,
        Duty,
        Supply, //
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

/// A stream, and the count of its buffers.
struct Numbered<S: Side> {
    stream: Stream<S>,
    sequence: u32,
}

impl<S: Side> Numbered<S> {
    fn new(stream: Stream<S>) -> Self {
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

/// What a step of the work uses.
struct Job<P> {
    processor: P,
    drain: Drain,
    output: Option<Numbered<Output>>,
    capture: Option<Numbered<Capture>>,
    input: Option<Buffer<Output>>,
    /// A result that is held until it is known whether it is the last. None is held between steps.
    result: Option<Buffer<Capture>>,
}

#[pin_data]
pub(super) struct Engine<P: Processor> {
    #[pin]
    job: Mutex<Job<P>>,
    #[pin]
    pub(super) settings: Mutex<P::Settings>,
    pub(super) bell: Arc<Bell>,
    events: Events,
}

impl<P: Processor> Engine<P> {
    pub(super) fn new(processor: P, settings: P::Settings, events: Events) -> Result<Arc<Self>> {
        let job = Job {
            processor,
            drain: Drain::default(),
            output: None,
            capture: None,
            input: None,
            result: None,
        };
        let engine = try_pin_init!(Self {
            job <- new_mutex!(job, "videobuf::job"),
            settings <- new_mutex!(settings, "videobuf::settings"),
            bell: Bell::new()?,
            events,
        });
        Arc::pin_init(engine, GFP_KERNEL_ACCOUNT)
    }

    pub(super) fn connect_output(&self, stream: Stream<Output>) -> Result {
        self.change(|job| {
            job.processor.start(Direction::Output, &self.settings)?;
            job.output = Some(Numbered::new(stream));
            job.drain.output_started();
            Ok(())
        })
    }

    pub(super) fn connect_capture(&self, stream: Stream<Capture>) -> Result {
        self.change(|job| {
            job.processor.start(Direction::Capture, &self.settings)?;
            job.capture = Some(Numbered::new(stream));
            job.drain.capture_started();
            Ok(())
        })
    }

    /// The wait is short: the stream has ended, so a step that uses its buffers fails at once.
    pub(super) fn disconnect(&self, direction: Direction) {
        let mut job = self.job.lock();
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
        self.follow_up(&job);
    }

    pub(super) fn command(&self, command: Command) -> Result {
        self.change(|job| {
            let queued = job.output.as_ref().map_or(0, |side| side.stream.waiting());
            match command {
                Command::Start => job.drain.start(),
                Command::Stop => job.drain.stop(queued),
            }
            .map_err(|Draining| EBUSY)
        })
    }

    fn change(&self, step: impl FnOnce(&mut Job<P>) -> Result) -> Result {
        let mut job = lock_interruptible(&self.job)?;
        step(&mut job)?;
        self.follow_up(&job);
        Ok(())
    }

    /// Lets the application and the thread go on, if the rules now allow it.
    fn follow_up(&self, job: &Job<P>) {
        if let Some(capture) = job.capture.as_ref().filter(|_| !job.drain.is_paused()) {
            capture.stream.resume();
        }
        self.bell.ring();
    }

    /// Uses up to one input and one capture buffer. Returns when to go on, as a worker does.
    pub(super) fn step(&self) -> Option<Time> {
        let mut job = self.job.lock();
        let next = loop {
            if let Some(next) = self.advance(&mut job) {
                break next;
            }
        };
        job.release_result();

        match next {
            Next::Now => Some(Time::now()),
            Next::At(time) => Some(time),
            Next::WhenRung => None,
        }
    }

    /// Returns `None` if the step goes on.
    fn advance(&self, job: &mut Job<P>) -> Option<Next> {
        match job.drain.duty(P::READS_AHEAD) {
            Duty::Work => {}
            Duty::Rest => return Some(Next::WhenRung),
            Duty::CloseFormat => {
                if job.hold_last() {
                    job.drain.closed_format();
                }
                return Some(Next::WhenRung);
            }
        }

        match job.processor.advance(job.input.as_mut(), &self.settings) {
            Ok(Need::Input) => {
                job.release_input();
                self.supply(job)
            }
            Ok(Need::Room) => job.produce(),
            Ok(Need::Time(time)) => Some(Next::At(time)),
            Ok(Need::NewFormat { is_compatible }) => {
                // Before its first picture, a capture stream has nothing that needs closing.
                let is_fresh = job.capture.as_ref().is_some_and(|side| side.sequence == 0);
                let can_go_on = is_compatible && is_fresh && job.result.is_none();
                job.drain.source_changed(can_go_on);
                self.events.send(Event::SourceChange);
                None
            }
            Err(_) => {
                job.fail();
                Some(Next::WhenRung)
            }
        }
    }

    fn supply(&self, job: &mut Job<P>) -> Option<Next> {
        match job.drain.supply() {
            Supply::Input if job.result.is_some() => Some(Next::Now),
            Supply::Input => {
                job.input = job.output.as_ref().and_then(|side| side.stream.take());
                let Some(input) = &mut job.input else {
                    return Some(Next::WhenRung);
                };
                job.drain.took_input();
                if job.processor.feed(input, &self.settings).is_err() {
                    input.mark_damaged();
                    job.release_input();
                }
                Some(Next::Now)
            }
            Supply::Flush => {
                job.processor.flush();
                job.drain.flushed();
                None
            }
            Supply::Finish => {
                if job.hold_last() {
                    job.drain.finished();
                    self.events.send(Event::EndOfStream);
                }
                Some(Next::WhenRung)
            }
        }
    }
}

/// When the next step is due.
enum Next {
    Now,
    At(Time),
    WhenRung,
}

impl<P: Processor> Job<P> {
    fn take_capture(&self) -> Option<Buffer<Capture>> {
        self.capture.as_ref()?.stream.take()
    }

    fn produce(&mut self) -> Option<Next> {
        if self.result.is_some() {
            return Some(Next::Now);
        }
        let Some(mut result) = self.take_capture() else {
            return Some(Next::WhenRung);
        };

        let produced = self.processor.produce(self.input.as_ref(), &mut result);
        if produced.is_err() {
            result.mark_damaged();
        }
        self.result = Some(result);
        None
    }

    /// Marks the held result as the last, or else an empty buffer. Returns whether there was one.
    fn hold_last(&mut self) -> bool {
        if self.result.is_none() {
            self.result = self.take_capture();
            self.result.iter_mut().for_each(Buffer::clear_payload);
        }
        self.result.iter_mut().for_each(Buffer::mark_last);
        self.result.is_some()
    }

    fn release_result(&mut self) {
        if let (Some(result), Some(capture)) = (self.result.take(), &mut self.capture) {
            capture.finish(result);
        }
    }

    fn release_input(&mut self) {
        if let (Some(input), Some(output)) = (self.input.take(), &mut self.output) {
            output.finish(input);
        }
    }

    /// Ends both streams, unless the error came from the output stream's being stopped.
    fn fail(&self) {
        if let Some(output) = self.output.as_ref().filter(|side| !side.stream.is_over()) {
            output.stream.fail();
            self.capture.iter().for_each(|side| side.stream.fail());
        }
    }
}
