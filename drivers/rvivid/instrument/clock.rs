// SPDX-License-Identifier: GPL-2.0

//! When the frames of a paced stream are due. Every setting can change while the stream runs.

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use kernel_ext::{
    time::Time,
    worker::Waker, //
};
use media::clock::Interval;

pub(crate) fn millis_to_nanos(millis: u32) -> u64 {
    u64::from(millis).saturating_mul(1_000_000)
}

/// What makes a frame due.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ClockMode {
    /// The frame's time has come. If no buffer comes, the frame is dropped.
    RealTime,
    /// A buffer is queued.
    Unpaced,
    /// A buffer is queued, and [`FrameClock::step`] has been called for it.
    Stepped,
}

/// The settings of a [`FrameClock`].
#[derive(Clone, Copy, Debug)]
pub(crate) struct ClockSettings {
    pub(crate) interval: Interval,
    pub(crate) mode: ClockMode,
    /// How many milliseconds a frame waits for a late buffer. The frames behind it then catch up.
    ///
    /// If none comes, frames are dropped until a buffer is queued, as if there had been no wait.
    pub(crate) patience_ms: u32,
    /// The most microseconds by which a frame is delayed, in real time.
    pub(super) jitter_us: u32,
    /// The seed for jitter and for random drops.
    pub(super) seed: u32,
    /// The sequence number that the next stream starts with.
    pub(super) first_sequence: u32,
    /// The timestamp that the next stream starts with, in place of the present time.
    pub(super) first_timestamp: Option<Time>,
    /// Whether timestamps are one interval apart, whenever the frames come.
    pub(crate) has_even_timestamps: bool,
}

impl ClockSettings {
    /// Enough for the stalls of an emulated machine, which are not the application's fault.
    pub(super) const DEFAULT_PATIENCE_MS: u32 = 100;

    /// Returns a number that looks random, but depends only on the seed and `frame`.
    pub(super) fn random(&self, frame: u64) -> u64 {
        // The output function of SplitMix64.
        let start = frame.wrapping_add((u64::from(self.seed) << 32) | 1);
        let mut bits = start.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    }

    /// Returns the jitter of `frame` in nanoseconds. It is less than `period`, to keep frames in
    /// order.
    pub(super) fn jitter(&self, frame: u64, period: Interval) -> u64 {
        let choices = u64::from(self.jitter_us).saturating_add(1);
        let choices = choices.min(period.nanos() / 1000);
        let micros = self.random(frame).checked_rem(choices);
        micros.unwrap_or(0).saturating_mul(1000)
    }
}

struct State {
    settings: ClockSettings,
    /// The number of steps so far. Each stream counts those that it has used.
    steps: u64,
    /// The wakers of the running streams.
    wakers: KVec<Arc<Waker>>,
    /// When the next frame of a stream in real time is due.
    next_due: Option<Time>,
}

/// The clock of one node's streams. No other mutex is taken under its own.
#[pin_data]
pub(crate) struct FrameClock {
    #[pin]
    state: Mutex<State>,
}

impl FrameClock {
    /// Makes a clock that runs in real time, with the default patience.
    pub(crate) fn new(interval: Interval) -> Result<Arc<Self>> {
        let state = State {
            settings: ClockSettings {
                interval,
                mode: ClockMode::RealTime,
                patience_ms: ClockSettings::DEFAULT_PATIENCE_MS,
                jitter_us: 0,
                seed: 0,
                first_sequence: 0,
                first_timestamp: None,
                has_even_timestamps: false,
            },
            steps: 0,
            wakers: KVec::new(),
            next_due: None,
        };
        let clock = pin_init!(Self { state <- new_mutex!(state, "rvivid::clock") });
        Arc::pin_init(clock, GFP_KERNEL)
    }

    pub(crate) fn settings(&self) -> ClockSettings {
        self.state.lock().settings
    }

    /// Changes the settings, from the next frame on.
    pub(crate) fn change(&self, change: impl FnOnce(&mut ClockSettings)) {
        self.update(|state| change(&mut state.settings));
    }

    /// Lets one more frame of each running stream pass, if the clock is [`ClockMode::Stepped`].
    pub(crate) fn step(&self) {
        self.update(|state| {
            let counts = state.settings.mode == ClockMode::Stepped;
            state.steps = state.steps.saturating_add(counts.into());
        });
    }

    /// Has each running stream ask its [`FrameHandler`](super::FrameHandler) again.
    pub(crate) fn wake(&self) {
        self.update(|_| {});
    }

    pub(super) fn next_due(&self) -> Option<Time> {
        self.state.lock().next_due
    }

    fn update(&self, change: impl FnOnce(&mut State)) {
        let mut state = self.state.lock();
        change(&mut state);
        state.wakers.iter().for_each(|waker| waker.wake());
    }
}

/// A stream's entry in a [`FrameClock`], which wakes the stream at each change.
pub(crate) struct Subscription {
    pub(crate) clock: Arc<FrameClock>,
    pub(super) waker: Arc<Waker>,
    /// The steps that came before the stream, and those that it has used.
    steps: u64,
}

impl Subscription {
    pub(crate) fn new(clock: Arc<FrameClock>, waker: Arc<Waker>) -> Result<Self> {
        let mut state = clock.state.lock();
        state.wakers.push(waker.clone(), GFP_KERNEL)?;
        let steps = state.steps;
        drop(state);
        Ok(Self {
            clock,
            waker,
            steps,
        })
    }

    /// Uses a step, if there is one.
    pub(super) fn take_step(&mut self) -> bool {
        let has_step = self.steps < self.clock.state.lock().steps;
        self.steps = self.steps.saturating_add(has_step.into());
        has_step
    }

    pub(super) fn set_next_due(&self, time: Option<Time>) {
        self.clock.state.lock().next_due = time;
    }
}

impl Drop for Subscription {
    fn drop(&mut self) {
        let mut state = self.clock.state.lock();
        state.wakers.retain(|it| !Arc::ptr_eq(it, &self.waker));
        state.next_due = None;
    }
}
