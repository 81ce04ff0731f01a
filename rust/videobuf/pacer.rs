// SPDX-License-Identifier: GPL-2.0

//! A stream that takes one buffer for each frame interval.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    buffer::{
        Direction,
        Flag, //
    },
    clock::{
        Interval,
        Tick,
        Time,
        Timetable, //
    },
    format::Field,
    worker::{
        Bell,
        Worker, //
    }, //
};

use crate::{
    faults::Mishap,
    Buffer,
    Clock,
    Side,
    Stream,
    Tempo,
    Timing, //
};

const NANOS_PER_MILLI: u64 = 1_000_000;

/// How a [`Pacer`] runs.
#[derive(Clone)]
pub struct Pace {
    /// When frames are due.
    pub timing: Arc<Timing>,
    /// If that has a stream in real time, this one starts with its next frame. Otherwise at once.
    pub leader: Option<Arc<Timing>>,
    /// Whether the bottom field comes first, if fields alternate.
    pub starts_at_bottom: bool,
}

impl Pace {
    /// Describes frames at `interval`, in real time.
    pub fn new(interval: Interval) -> Result<Self> {
        Timing::new(interval).map(Self::from)
    }
}

impl From<Arc<Timing>> for Pace {
    fn from(timing: Arc<Timing>) -> Self {
        Self {
            timing,
            leader: None,
            starts_at_bottom: false,
        }
    }
}

/// Hands a driver a buffer for each frame that has one, with its sequence number and timestamp.
///
/// If fields alternate, each has a buffer, and those of a frame are dropped together or not at all.
/// Dropping the pacer waits for the driver's function.
pub struct Pacer {
    _worker: Worker,
}

impl Pacer {
    /// Starts a thread called `name`, which calls `on_frame`.
    pub fn start<S: Side>(
        name: &CStr,
        pace: &Pace,
        stream: Stream<S>,
        mut on_frame: impl FnMut(Buffer<S>, &Tick) + Send + 'static,
    ) -> Result<Self> {
        let bell = Bell::new()?;
        let worker = Worker::spawn(name, bell.clone(), || {
            let mut schedule = Schedule::new(pace, stream, &bell);
            move || match schedule.next() {
                Ok((buffer, tick)) => {
                    on_frame(buffer, &tick);
                    schedule.again()
                }
                Err(until) => until,
            }
        })?;
        Ok(Self { _worker: worker })
    }
}

/// When to look again, besides when the bell rings.
type Until = Option<Time>;

/// The turn of a frame, or of one of its alternating fields.
#[derive(Clone, Copy)]
struct Turn {
    tick: Tick,
    is_second_field: bool,
    mishap: Mishap,
}

struct Schedule<S: Side> {
    pace: Pace,
    stream: Stream<S>,
    timetable: Timetable,
    /// The values at the start.
    first: Tempo,
    start: Time,
    clock: Clock,
    /// The turn that is due, but not yet over.
    current: Option<Turn>,
    /// Whether the latest turn got no buffer.
    is_dropping: bool,
    /// Whether that was for want of one.
    is_starved: bool,
}

impl<S: Side> Schedule<S> {
    fn new(pace: &Pace, stream: Stream<S>, bell: &Arc<Bell>) -> Self {
        let in_step = pace
            .leader
            .as_ref()
            .and_then(|leader| leader.state.lock().next_due);
        let (now, period) = (Time::now(), pace.timing.tempo().interval.nanos());
        // The leader may be late, or standing still. Its phase holds all the same.
        let start = in_step.map_or(now, |due| match now.0.saturating_sub(due.0) {
            late if late <= period => due,
            late => due.after(late.checked_next_multiple_of(period).unwrap_or(late)),
        });
        stream.ring_when_refilled(bell.clone());

        let mut state = pace.timing.state.lock();
        (state.steps, state.bell) = (0, Some(bell.clone()));
        Self {
            pace: pace.clone(),
            timetable: Timetable::new(start, Self::period(&stream, &state.tempo)),
            stream,
            first: state.tempo,
            start,
            clock: state.tempo.clock,
            current: None,
            is_dropping: false,
            is_starved: false,
        }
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

    fn again(&self) -> Until {
        Some(match self.clock {
            Clock::RealTime => self.timetable.next_due(),
            _ => Time::default(),
        })
    }

    fn next(&mut self) -> Result<(Buffer<S>, Tick), Until> {
        if self.stream.abandon_if_gone() {
            return Err(None);
        }
        let (tempo, now) = (self.pace.timing.tempo(), Time::now());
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

        let buffer = self.find_buffer(&turn, &tempo, now)?;
        (self.current, self.is_dropping) = (None, buffer.is_none());
        match buffer {
            Some(buffer) => Ok((self.stamped(buffer, &turn), turn.tick)),
            None => {
                if !turn.is_second_field {
                    self.stream.count_dropped();
                }
                // A script that drops every frame must not have an unpaced thread spin.
                Err(self
                    .again()
                    .max((self.clock != Clock::RealTime).then(|| now.after(NANOS_PER_MILLI))))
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

        if !is_timed {
            if self.stream.waiting() == 0 {
                return Err(None);
            }
            if tempo.clock == Clock::Stepped && !is_second_field {
                let steps = &mut self.pace.timing.state.lock().steps;
                *steps = steps.checked_sub(1).ok_or(None)?;
            }
            self.timetable.restart(now);
        }

        let mut tick = self.timetable.take_due(now).ok_or(self.again())?;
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

        self.pace.timing.state.lock().next_due = is_timed.then(|| self.timetable.next_due());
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
            return self.stream.take().map(Some).ok_or(None);
        }

        let millis = if self.is_starved {
            0
        } else {
            tempo.patience_ms
        };
        let wait = NANOS_PER_MILLI.saturating_mul(millis.into());
        let deadline = turn.tick.time.after(wait);
        // By the time of queuing, so that it makes no difference when this thread runs.
        let buffer = self.stream.take_queued_by(deadline);
        if buffer.is_none() && now < deadline {
            return Err(Some(deadline));
        }
        self.is_starved = buffer.is_none();
        Ok(buffer)
    }

    fn stamped(&self, mut buffer: Buffer<S>, turn: &Turn) -> Buffer<S> {
        let tick = &turn.tick;
        let time = match S::DIRECTION {
            Direction::Output => tick.time.max(buffer.queued_at()),
            _ if buffer.timestamp_flags().contains(Flag::StartOfExposure) => tick.exposure_start,
            Direction::Capture => tick.time,
        };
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
            metadata.field = match turn.is_second_field != self.pace.starts_at_bottom {
                true => Field::BOTTOM,
                false => Field::TOP,
            };
        }
        buffer
    }
}

impl<S: Side> Drop for Schedule<S> {
    fn drop(&mut self) {
        let mut state = self.pace.timing.state.lock();
        (state.bell, state.next_due) = (None, None);
    }
}
