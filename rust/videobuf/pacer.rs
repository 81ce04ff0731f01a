// SPDX-License-Identifier: GPL-2.0

//! A stream that takes one buffer for each frame interval.

use kernel::{
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    }, //
};
use media::{
    buffer::{
        Direction,
        Flag, //
    },
    clock::{
        FrameClock,
        Interval,
        Tick,
        Time,
        Turn, //
    },
    worker::Bell, //
};

use crate::{
    Buffer,
    Side,
    Stream, //
};

/// How long a frame waits for a buffer that is late. The frames behind it then catch up.
///
/// If none comes, frames are dropped until a buffer is queued, as if there had been no wait. Clones
/// share one value, which can change at any time.
#[derive(Clone)]
pub struct Patience(Arc<Atomic<u32>>);

impl Patience {
    /// Enough for the stalls of an emulated machine, which are not the application's fault.
    pub const DEFAULT_MILLIS: u32 = 100;

    /// Makes a patience of [`Self::DEFAULT_MILLIS`].
    pub fn new() -> Result<Self> {
        Ok(Self(Arc::new(
            Atomic::new(Self::DEFAULT_MILLIS),
            GFP_KERNEL,
        )?))
    }

    /// Changes the value.
    pub fn set_millis(&self, millis: u32) {
        self.0.store(millis, Relaxed);
    }

    fn nanos(&self) -> u64 {
        u64::from(self.0.load(Relaxed)) * 1_000_000
    }
}

/// The timing of a [`Pacer`].
#[derive(Clone)]
pub struct Pace {
    /// The time from one frame to the next.
    pub interval: Interval,
    /// How late a buffer may be.
    pub patience: Patience,
}

impl Pace {
    /// Describes `interval`, with the default patience.
    pub fn new(interval: Interval) -> Result<Self> {
        let patience = Patience::new()?;
        Ok(Self { interval, patience })
    }
}

/// Hands a driver a buffer for each frame that has one, with its sequence number and timestamp.
///
/// Frame 0 is due at once. Dropping the pacer waits for the driver's function.
pub struct Pacer {
    clock: FrameClock,
}

impl Pacer {
    /// Starts a thread called `name`, which calls `on_frame`.
    pub fn start<S: Side>(
        name: &CStr,
        pace: &Pace,
        stream: Stream<S>,
        mut on_frame: impl FnMut(Buffer<S>, &Tick) + Send + 'static,
    ) -> Result<Self> {
        let (patience, bell) = (pace.patience.clone(), Bell::new()?);
        let mut is_dropping = false;
        stream.ring_when_refilled(bell.clone());

        let clock = FrameClock::start(name, pace.interval, bell, move |tick| {
            let wait = if is_dropping { 0 } else { patience.nanos() };
            let deadline = tick.time.after(wait);
            let may_wait = Time::now() < deadline;

            // By the time of queuing, so that it makes no difference when this thread runs.
            match stream.take_queued_by(deadline) {
                Some(buffer) => {
                    is_dropping = false;
                    on_frame(stamped(buffer, tick), tick);
                }
                None if may_wait => return Turn::AgainBy(deadline),
                None => is_dropping = true,
            }
            Turn::Over
        })?;
        Ok(Self { clock })
    }

    /// Changes the interval from the next frame on.
    pub fn set_interval(&self, interval: Interval) {
        self.clock.set_interval(interval);
    }
}

fn stamped<S: Side>(mut buffer: Buffer<S>, tick: &Tick) -> Buffer<S> {
    let time = match S::DIRECTION {
        Direction::Output => tick.time.max(buffer.queued_at()),
        _ if buffer.timestamp_flags().contains(Flag::StartOfExposure) => tick.exposure_start,
        Direction::Capture => tick.time,
    };

    let metadata = buffer.metadata_mut();
    // The API's counter wraps around.
    metadata.sequence = tick.frame as u32;
    metadata.timestamp = time.into();
    buffer
}
