// SPDX-License-Identifier: GPL-2.0

//! The drain rules, run by a toy decoder, against what `dev-decoder.rst` promises to a client.

use std::collections::VecDeque;

use proptest::{
    collection::vec,
    prelude::*, //
};

use crate::drain::{
    Action,
    Drain,
    Draining,
    InputAction, //
};

/// More turns of a loop than any test needs, so that a broken rule fails and does not hang.
const PATIENCE: u32 = 2000;

/// What comes out of the capture queue.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Out {
    Frame(u32),
    EndOfFormat,
    EndOfStream,
}

/// A context whose decoder holds back one frame. The inputs are numbered as they are queued.
#[derive(Default)]
struct Context {
    drain: Drain,
    /// Each input's number, and whether it changes the format.
    queued: VecDeque<(u32, bool)>,
    next_input: u32,
    held: Option<u32>,
    ready: VecDeque<u32>,
    /// A frame in a new format, which waits until all earlier ones are out.
    new_format: Option<u32>,
    rooms: u32,
    out: Vec<Out>,
}

impl Context {
    fn new() -> Self {
        Self {
            drain: Drain::new(true),
            ..Self::default()
        }
    }

    fn running() -> Self {
        let mut context = Self::new();
        context.drain.output_started();
        context.drain.capture_started();
        context
    }

    fn queue(&mut self, changes_format: bool) {
        self.queued.push_back((self.next_input, changes_format));
        self.next_input += 1;
    }

    fn stop(&mut self) -> Result<(), Draining> {
        self.drain.stop(self.queued.len() as u32)
    }

    fn emit(&mut self, out: Out) -> bool {
        let has_room = self.rooms > 0;
        if has_room {
            self.rooms -= 1;
            self.out.push(out);
        }
        has_room
    }

    /// Returns whether anything happened.
    fn work(&mut self) -> bool {
        match self.drain.action() {
            Action::Idle => return false,
            Action::CloseFormat => {
                return self.emit(Out::EndOfFormat) && {
                    self.drain.closed_format();
                    true
                }
            }
            Action::Finish => unreachable!("a decoder's drain is never cut short"),
            Action::Work => {}
        }

        if let Some(frame) = self.ready.front().copied() {
            return self.emit(Out::Frame(frame)) && self.ready.pop_front().is_some();
        }
        if let Some(frame) = self.new_format.take() {
            self.held = Some(frame);
            self.drain.source_changed(false);
            return true;
        }

        match self.drain.input_action() {
            InputAction::Input => {
                let Some((frame, changes_format)) = self.queued.pop_front() else {
                    return false;
                };
                self.drain.took_input();
                self.ready.extend(self.held.take());
                *(if changes_format {
                    &mut self.new_format
                } else {
                    &mut self.held
                }) = Some(frame);
            }
            InputAction::Flush => {
                self.ready.extend(self.held.take());
                self.drain.flushed();
            }
            InputAction::Finish if self.emit(Out::EndOfStream) => self.drain.finished(),
            InputAction::Finish => return false,
        }
        true
    }

    fn settle(&mut self) {
        self.rooms = 1000;
        assert!((0..PATIENCE).any(|_| !self.work()), "the work never ends");
    }

    fn restart_capture(&mut self) {
        self.drain.capture_stopped();
        self.rooms = 0;
        self.drain.capture_started();
    }
}

#[derive(Clone, Copy, Debug)]
enum Step {
    Queue {
        changes_format: bool,
    },
    GiveRoom,
    Work,
    Stop,
    /// Answer a last buffer, if one has come.
    Answer {
        by_restart: bool,
    },
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        3 => prop::bool::weighted(0.2).prop_map(|changes_format| Step::Queue { changes_format }),
        4 => Just(Step::GiveRoom),
        10 => Just(Step::Work),
        1 => Just(Step::Stop),
        2 => any::<bool>().prop_map(|by_restart| Step::Answer { by_restart }),
    ]
}

/// A client that follows the API, and what it may expect.
#[derive(Default)]
struct Client {
    /// How much of the output it has answered.
    seen: usize,
    /// For each stop command that began a drain, the number of inputs before it.
    drains: Vec<u32>,
    format_changes: Vec<u32>,
}

impl Client {
    fn unanswered(&self, context: &Context) -> Option<Out> {
        let new = &context.out[self.seen..];
        new.iter()
            .copied()
            .find(|out| !matches!(out, Out::Frame(_)))
    }

    fn is_draining(&self, context: &Context) -> bool {
        let ends = context.out.iter().filter(|out| **out == Out::EndOfStream);
        ends.count() < self.drains.len()
    }

    fn answer(&mut self, context: &mut Context, by_restart: bool) {
        if self.unanswered(context).is_none() {
            return;
        }
        self.seen = context.out.len();
        if by_restart {
            context.restart_capture();
        } else {
            assert_eq!(context.drain.start(), Ok(()));
        }
    }

    fn stop(&mut self, context: &mut Context) {
        if self.is_draining(context) {
            assert_eq!(context.stop(), Err(Draining));
            return;
        }
        assert_eq!(context.stop(), Ok(()));
        if self.unanswered(context) != Some(Out::EndOfStream) {
            self.drains.push(context.next_input);
        }
    }

    /// Each frame once and in order, with each last buffer right after the frames that it closes.
    fn expected(&self, inputs: u32) -> Vec<Out> {
        let mut all = Vec::new();
        for frame in 0..=inputs {
            let drains = self.drains.iter().filter(|before| **before == frame);
            all.extend(drains.map(|_| Out::EndOfStream));
            all.extend(
                self.format_changes
                    .contains(&frame)
                    .then_some(Out::EndOfFormat),
            );
            all.extend((frame < inputs).then_some(Out::Frame(frame)));
        }
        all
    }
}

proptest! {
    #![proptest_config(support::config(5000))]

    #[test]
    fn no_frame_is_lost_and_each_last_buffer_is_in_its_place(steps in vec(step(), 0..200)) {
        let (mut context, mut client) = (Context::running(), Client::default());

        for step in steps {
            match step {
                Step::Queue { changes_format } => {
                    client.format_changes.extend(changes_format.then_some(context.next_input));
                    context.queue(changes_format);
                }
                Step::GiveRoom => context.rooms += 1,
                Step::Work => _ = context.work(),
                Step::Stop => client.stop(&mut context),
                Step::Answer { by_restart } => client.answer(&mut context, by_restart),
            }

            // EPIPE lasts from a last buffer to its answer, and nothing comes meanwhile.
            let last = client.unanswered(&context);
            prop_assert_eq!(context.drain.is_paused(), last.is_some());
            prop_assert!(last.is_none() || last.as_ref() == context.out.last());
        }

        // A client that goes on answering gets everything.
        for _ in 0..PATIENCE {
            if client.drains.last() == Some(&context.next_input) && !client.is_draining(&context) {
                break;
            }
            client.answer(&mut context, false);
            client.stop(&mut context);
            context.settle();
        }
        prop_assert_eq!(&context.out, &client.expected(context.next_input));
    }
}

#[test]
fn stop_does_nothing_unless_both_queues_stream() {
    let switches: [[fn(&mut Drain); 2]; 2] = [
        [Drain::output_stopped, Drain::output_started],
        [Drain::capture_stopped, Drain::capture_started],
    ];
    for [turn_off, turn_on] in switches {
        let mut context = Context::running();
        turn_off(&mut context.drain);
        assert_eq!(context.stop(), Ok(()));

        turn_on(&mut context.drain);
        context.settle();
        assert_eq!(context.out, []);
    }
}

#[test]
fn stopping_either_queue_ends_a_drain() {
    for turn_off in [Drain::output_stopped, Drain::capture_stopped] {
        let mut context = Context::running();
        assert_eq!(context.stop(), Ok(()));
        assert_eq!(context.drain.start(), Err(Draining));

        turn_off(&mut context.drain);
        context.drain.output_started();
        context.drain.capture_started();
        context.settle();
        assert_eq!(context.out, []);
        assert_eq!(context.drain.start(), Ok(()));
    }
}

#[test]
fn first_format_waits_for_capture_and_needs_no_last_buffer() {
    let mut context = Context::new();
    context.drain.output_started();
    context.queue(true);
    context.settle();
    assert_eq!(context.stop(), Ok(()));
    assert_eq!(context.drain.action(), Action::Idle);

    context.drain.capture_started();
    context.settle();
    assert_eq!(context.out, [Out::Frame(0), Out::EndOfStream]);
}

#[test]
fn seek_does_not_answer_a_change_of_format() {
    let mut context = Context::running();
    context.queue(true);
    context.settle();

    context.drain.output_stopped();
    context.drain.output_started();
    assert!(context.drain.is_paused());
}

#[test]
fn capture_that_suits_the_new_format_goes_on() {
    let mut context = Context::running();
    context.drain.source_changed(true);
    assert_eq!(context.drain.action(), Action::Work);
}

#[test]
fn restart_before_capture_forgets_the_first_format() {
    let mut context = Context::new();
    context.drain.output_started();
    context.queue(true);
    context.settle();

    context.drain.output_stopped();
    context.drain.output_started();
    assert_eq!(context.drain.action(), Action::Work);
}

#[test]
fn end_of_the_source_drains_without_the_later_inputs() {
    let mut context = Context::running();
    context.queue(false);
    context.work();
    context.queue(false);

    context.drain.source_ended();
    context.settle();
    assert_eq!(context.out, [Out::Frame(0), Out::EndOfStream]);
}

#[test]
fn encoder_owes_a_last_buffer_if_output_stops_during_a_drain() {
    let mut drain = Drain::new(false);
    drain.output_started();
    assert_eq!(drain.action(), Action::Idle);
    drain.capture_started();
    assert_eq!(drain.stop(3), Ok(()));

    drain.output_stopped();
    assert_eq!(drain.action(), Action::Finish);
    drain.finished();
    assert!(drain.is_stopped());

    drain.output_started();
    assert_eq!(drain.action(), Action::Work);
}
