// SPDX-License-Identifier: GPL-2.0

//! Monotonic time, and a clock that ticks once for each frame.

mod timetable;

pub use self::timetable::{
    Tick,
    Timetable, //
};

use core::num::NonZeroU32;

use kernel::{
    prelude::*,
    sync::{
        new_spinlock,
        Arc,
        SpinLock, //
    },
    time::NSEC_PER_SEC, //
};

use crate::{
    bindings,
    buffer::Timestamp,
    worker::{
        Bell,
        Worker, //
    }, //
};

const NANOS_PER_SECOND: u64 = NSEC_PER_SEC as u64;

/// A reading of `CLOCK_MONOTONIC`, in nanoseconds.
///
/// The kernel's `Instant` does not reveal its value, which a buffer's timestamp must.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(pub u64);

impl Time {
    /// Reads the clock.
    pub fn now() -> Self {
        // SAFETY: `ktime_get` can be called from any context but an NMI.
        Self(unsafe { bindings::ktime_get() } as u64)
    }

    /// Returns the time that is `nanos` later.
    pub fn after(self, nanos: u64) -> Self {
        Self(self.0.saturating_add(nanos))
    }
}

impl From<Time> for Timestamp {
    fn from(time: Time) -> Self {
        Self {
            seconds: (time.0 / NANOS_PER_SECOND) as i64,
            micros: (time.0 % NANOS_PER_SECOND / 1000) as i64,
        }
    }
}

/// The time from one frame to the next, as an exact fraction of a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    numerator: NonZeroU32,
    denominator: NonZeroU32,
}

impl Interval {
    /// Makes an interval, unless either number is zero.
    pub const fn new(numerator: u32, denominator: u32) -> Option<Self> {
        match (NonZeroU32::new(numerator), NonZeroU32::new(denominator)) {
            (Some(numerator), Some(denominator)) => Some(Self {
                numerator,
                denominator,
            }),
            _ => None,
        }
    }

    /// Makes the interval of `FRAMES` frames in `SECONDS` seconds.
    pub const fn of_rate<const FRAMES: u32, const SECONDS: u32>() -> Self {
        const { Self::new(SECONDS, FRAMES).expect("a frame rate has no zero in it") }
    }

    /// Returns the numerator, which is above zero.
    pub fn numerator(self) -> u32 {
        self.numerator.get()
    }

    /// Returns the denominator, which is above zero.
    pub fn denominator(self) -> u32 {
        self.denominator.get()
    }

    /// Returns the whole nanoseconds.
    pub fn nanos(self) -> u64 {
        self.split().0
    }

    /// Returns the whole nanoseconds, and what is left in units of one `denominator`th of one.
    fn split(self) -> (u64, u64) {
        let scaled = u64::from(self.numerator()) * NANOS_PER_SECOND;
        let denominator = u64::from(self.denominator());
        (scaled / denominator, scaled % denominator)
    }

    pub(crate) fn to_raw(self) -> bindings::v4l2_fract {
        bindings::v4l2_fract {
            numerator: self.numerator(),
            denominator: self.denominator(),
        }
    }
}

/// One answer to `VIDIOC_ENUM_FRAMEINTERVALS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intervals {
    /// One interval of a list.
    Discrete(Interval),
    /// Any interval in a range.
    Continuous {
        /// The shortest.
        min: Interval,
        /// The longest.
        max: Interval,
    },
}

/// What a [`FrameClock`]'s function makes of a tick.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    /// It is dealt with.
    Over,
    /// It is to be offered again when the bell rings, and at this time at the latest.
    AgainBy(Time),
}

/// Calls a function for each frame, in a thread of its own that sleeps on a high-resolution timer.
///
/// Frame 0 is due at once. No tick is ever left out: after a delay, the late ones follow each other
/// at once, each with the time at which it was due. Dropping the clock waits for the function.
pub struct FrameClock {
    timetable: Arc<SpinLock<Timetable>>,
    worker: Worker,
}

impl FrameClock {
    /// Starts the clock. `name` is that of its thread.
    pub fn start(
        name: &CStr,
        interval: Interval,
        bell: Arc<Bell>,
        mut on_tick: impl FnMut(&Tick) -> Turn + Send + 'static,
    ) -> Result<Self> {
        let timetable = Timetable::new(Time::now(), interval);
        let timetable = Arc::pin_init(new_spinlock!(timetable), GFP_KERNEL)?;
        let shared = timetable.clone();
        let mut waiting = None;

        let worker = Worker::spawn(name, bell, move || {
            let due = waiting.take();
            if let Some(tick) = due.or_else(|| shared.lock().take_due(Time::now())) {
                if let Turn::AgainBy(deadline) = on_tick(&tick) {
                    waiting = Some(tick);
                    return Some(deadline);
                }
            }
            Some(shared.lock().next_due())
        })?;
        Ok(Self { timetable, worker })
    }

    /// Changes the interval from the next frame on. Frame numbers go on counting.
    pub fn set_interval(&self, interval: Interval) {
        self.timetable.lock().set_interval(interval, Time::now());
        self.worker.bell().ring();
    }
}
