// SPDX-License-Identifier: GPL-2.0

//! What a pacer's thread does: which buffer each frame gets, and when.

use kernel::prelude::*;
use kernel_ext::time::Time;
use media::{
    buffer::{
        Direction,
        Flag, //
    },
    clock::{
        Interval,
        Tick,
        Timetable, //
    },
    format::Field, //
};

use super::{
    Handler,
    Pace, //
};
use crate::{
    faults::Mishap,
    timing::Subscription,
    Buffer,
    Clock,
    Side,
    Stream,
    Tempo, //
};

const NANOS_PER_MICRO: u64 = 1000;
const NANOS_PER_MILLI: u64 = 1_000_000;

/// When to look again, besides when the bell rings.
type Until = Option<Time>;

const AT_ONCE: Until = Some(Time(0));

/// The turn of a frame, or of one of its alternating fields.
#[derive(Clone, Copy)]
struct Turn {
    tick: Tick,
    is_second_field: bool,
    mishap: Mishap,
}

pub(super) struct Schedule<S: Side> {
    subscription: Subscription,
    starts_at_bottom: bool,
    stream: Stream<S>,
    handler: KBox<dyn Handler<S>>,
    timetable: Timetable,
    /// The values at the start.
    first: Tempo,
    start: Time,
    clock: Clock,
    /// The turn that is due, but not yet over.
    current: Option<Turn>,
    /// The buffer of the next turn, if the handler has seen it early.
    early: Option<Buffer<S>>,
    /// The earliest time for the next timestamp.
    next_timestamp: Time,
    /// Whether the latest turn got no buffer.
    is_dropping: bool,
    /// Whether that was for want of one.
    is_starved: bool,
    /// Whether the latest turn showed the handler no new buffer.
    is_slot_free: bool,
    /// Whether the handler holds the next turn back.
    is_blocked: bool,
    /// What the stream has last been told.
    is_prompt: bool,
}

impl<S: Side> Schedule<S> {
    pub(super) fn new(
        pace: &Pace,
        stream: Stream<S>,
        subscription: Subscription,
        mut handler: KBox<dyn Handler<S>>,
    ) -> Self {
        let mut tempo = pace.timing.tempo();
        handler.adjust(&mut tempo);
        let in_step = pace.leader.as_ref().and_then(|leader| leader.next_due());
        let (now, period) = (Time::now(), tempo.interval.nanos());
        // The leader may be late, or standing still. Its phase holds all the same.
        let start = in_step.map_or(now, |due| match now.0.saturating_sub(due.0) {
            late if late <= period => due,
            late => due.after(late.checked_next_multiple_of(period).unwrap_or(late)),
        });
        stream.wake_when_queued(subscription.waker.clone());

        let mut schedule = Self {
            subscription,
            starts_at_bottom: pace.starts_at_bottom,
            timetable: Timetable::new(start, Self::period(&stream, &tempo)),
            stream,
            handler,
            first: tempo,
            start,
            clock: tempo.clock,
            current: None,
            early: None,
            next_timestamp: Time::default(),
            is_dropping: false,
            is_starved: false,
            is_slot_free: false,
            is_blocked: false,
            is_prompt: false,
        };
        schedule.update_prompt();
        schedule
    }

    fn alternates(stream: &Stream<S>) -> bool {
        stream.format().field == Field::ALTERNATE
    }

    fn period(stream: &Stream<S>, tempo: &Tempo) -> Interval {
        match Self::alternates(stream) {
            true => tempo.interval.halved(),
            false => tempo.interval,
        }
    }

    pub(super) fn step(&mut self) -> Until {
        let until = match self.next() {
            Ok((buffer, tick)) => {
                self.handler.on_frame(buffer, &tick);
                AT_ONCE
            }
            Err(until) => {
                self.show_early_buffer();
                until
            }
        };
        self.update_prompt();
        until
    }

    fn show_early_buffer(&mut self) {
        let is_possible = self.clock == Clock::RealTime
            && self.is_slot_free
            && self.early.is_none()
            && self.current.is_none()
            && !Self::alternates(&self.stream);
        // A request's controls must not be applied before their frame.
        if is_possible && self.handler.wants_early_buffers() && !self.stream.uses_requests() {
            self.early = self.stream.take();
            if let Some(buffer) = &self.early {
                self.handler.on_early_buffer(buffer);
            }
        }
    }

    fn update_prompt(&mut self) {
        let is_held = self.current.is_some() || self.is_dropping || self.is_blocked;
        let is_prompt =
            S::DIRECTION == Direction::Output && self.clock == Clock::Unpaced && !is_held;
        if core::mem::replace(&mut self.is_prompt, is_prompt) != is_prompt {
            self.stream.set_prompt(is_prompt);
        }
    }

    fn has_buffer(&self) -> bool {
        self.early.is_some() || self.stream.waiting() > 0
    }

    /// An extra frame that is dropped would be asked for again at once.
    fn may_insert(&self) -> bool {
        self.has_buffer() && !self.is_dropping && !Self::alternates(&self.stream)
    }

    fn take_queued_by(&mut self, deadline: Time) -> Option<Buffer<S>> {
        match self.early {
            Some(_) => self.early.take_if(|buffer| buffer.queued_at() <= deadline),
            None => self.stream.take_queued_by(deadline),
        }
    }

    fn next(&mut self) -> Result<(Buffer<S>, Tick), Until> {
        if self.stream.abandon_if_gone() {
            self.early = None;
            return Err(None);
        }
        let mut tempo = self.subscription.timing.tempo();
        self.handler.adjust(&mut tempo);
        let now = Time::now();
        self.timetable
            .set_interval(Self::period(&self.stream, &tempo), now);
        if core::mem::replace(&mut self.clock, tempo.clock) != tempo.clock {
            self.timetable.restart(now);
        }

        let turn = match self.current {
            Some(turn) => turn,
            None => self.begin_turn(&tempo, now)?,
        };
        self.current = Some(turn);
        if now < turn.tick.time {
            return Err(Some(turn.tick.time));
        }
        if turn.mishap.is_fatal {
            self.stream.fail();
            return Err(None);
        }

        let was_early = self.early.is_some();
        let buffer = self.find_buffer(&turn, &tempo, now)?;
        (self.current, self.is_dropping) = (None, buffer.is_none());
        self.is_slot_free = was_early || (self.is_dropping && !turn.mishap.is_dropped);
        match buffer {
            Some(buffer) => Ok((self.stamped(buffer, &turn, &tempo), turn.tick)),
            None => {
                if !turn.is_second_field {
                    self.stream.count_dropped();
                }
                // A script that drops every frame must not have an unpaced thread spin.
                Err(match self.clock {
                    Clock::RealTime => AT_ONCE,
                    _ => Some(now.after(NANOS_PER_MILLI)),
                })
            }
        }
    }

    fn begin_turn(&mut self, tempo: &Tempo, now: Time) -> Result<Turn, Until> {
        let is_timed = tempo.clock == Clock::RealTime;
        let (frame, is_second_field) =
            match (self.timetable.next_frame(), Self::alternates(&self.stream)) {
                (field, true) => (field / 2, field % 2 == 1),
                (frame, false) => (frame, false),
            };

        self.is_blocked = false;
        if !is_timed && !self.has_buffer() {
            return Err(None);
        }
        let due = is_timed.then(|| self.timetable.next_due());
        let ready = match is_second_field {
            true => due.or(Some(now)),
            false => self.handler.ready_at(due, now),
        };
        self.is_blocked = ready.is_none_or(|time| now < time);
        if self.is_blocked {
            return Err(ready);
        }

        if tempo.clock == Clock::Stepped && !is_second_field && !self.subscription.take_step() {
            return Err(None);
        }
        if !is_timed {
            self.timetable.restart(now);
        }

        let mut tick = match self.timetable.take_due(now) {
            Some(tick) => tick,
            None if self.may_insert() => self.timetable.insert(now),
            None => return Err(due),
        };
        let mishap = match is_second_field {
            true => Mishap::default(),
            false => self.stream.mishap_at(frame),
        };
        let mut delay = if is_timed {
            tempo.lateness(frame, self.timetable.interval())
        } else {
            0
        };
        if mishap.stall > 0 {
            delay = delay.saturating_add(mishap.stall);
            self.timetable.postpone(mishap.stall);
        }
        tick.frame = frame;
        tick.time = tick.time.after(delay);
        tick.exposure_start = tick.exposure_start.after(delay);

        let next_due = is_timed.then(|| self.timetable.next_due());
        self.subscription.set_next_due(next_due);
        Ok(Turn {
            tick,
            is_second_field,
            mishap,
        })
    }

    /// Returns `None` if the turn is to pass without a buffer.
    fn find_buffer(
        &mut self,
        turn: &Turn,
        tempo: &Tempo,
        now: Time,
    ) -> Result<Option<Buffer<S>>, Until> {
        if turn.mishap.is_dropped || (turn.is_second_field && self.is_dropping) {
            return Ok(None);
        }
        if turn.is_second_field || tempo.clock != Clock::RealTime {
            return self.take_queued_by(Time(u64::MAX)).map(Some).ok_or(None);
        }

        let millis = if self.is_starved {
            0
        } else {
            tempo.patience_ms
        };
        let wait = NANOS_PER_MILLI.saturating_mul(millis.into());
        let deadline = turn.tick.time.after(wait);
        // By the time of queuing, so that it makes no difference when this thread runs.
        let buffer = self.take_queued_by(deadline);
        if buffer.is_none() && now < deadline {
            return Err(Some(deadline));
        }
        self.is_starved = buffer.is_none();
        Ok(buffer)
    }

    fn stamped(&mut self, mut buffer: Buffer<S>, turn: &Turn, tempo: &Tempo) -> Buffer<S> {
        let tick = &turn.tick;
        let time = match S::DIRECTION {
            _ if tempo.has_even_timestamps => self.start.after(tick.elapsed),
            Direction::Output => tick.time.max(buffer.queued_at()),
            _ if buffer.timestamp_flags().contains(Flag::StartOfExposure) => tick.exposure_start,
            Direction::Capture => tick.time,
        };
        // Even timestamps run ahead of the clock or behind it, and the next may be of the other kind.
        let time = time.max(self.next_timestamp);
        self.next_timestamp = time.after(NANOS_PER_MICRO);
        let since_start = time.0.saturating_sub(self.start.0);
        buffer.suffer(&turn.mishap);

        let metadata = buffer.metadata_mut();
        // The API's counter wraps around.
        metadata.sequence = self.first.first_sequence.wrapping_add(tick.frame as u32);
        metadata.timestamp = self
            .first
            .first_timestamp
            .map_or(time, |first| first.after(since_start))
            .into();
        if metadata.field == Field::ALTERNATE {
            metadata.field = match turn.is_second_field != self.starts_at_bottom {
                true => Field::BOTTOM,
                false => Field::TOP,
            };
        }
        buffer
    }
}
