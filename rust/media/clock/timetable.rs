// SPDX-License-Identifier: GPL-2.0

//! When each frame is due.

#![expect(
    clippy::arithmetic_side_effects,
    reason = "its sums are of times that have come"
)]

use kernel_ext::time::Time;

use super::Interval;

/// The number and the times of one frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tick {
    /// The number of the frame, from 0.
    pub frame: u64,
    /// When the frame was due to be complete. That is never in the future.
    pub time: Time,
    /// When its exposure began: midway between the frame before and this one.
    pub exposure_start: Time,
    /// The sum of the intervals before it, in nanoseconds.
    pub elapsed: u64,
}

/// The times of a stream's frames. Fractions of a nanosecond are carried, so there is no drift.
#[derive(Clone, Copy, Debug)]
pub struct Timetable {
    interval: Interval,
    elapsed: u64,
    previous: Time,
    next: Time,
    /// What `next` was rounded down by, in the units of [`Interval::split`].
    carry: u64,
    frame: u64,
}

impl Timetable {
    /// Makes a timetable in which frame 0 is due at `start`.
    pub fn new(start: Time, interval: Interval) -> Self {
        Self {
            interval,
            elapsed: 0,
            previous: start,
            next: start,
            carry: 0,
            frame: 0,
        }
    }

    /// Returns when the next frame is due.
    pub fn next_due(&self) -> Time {
        self.next
    }

    /// Returns the number of the next frame.
    pub fn next_frame(&self) -> u64 {
        self.frame
    }

    /// Moves the latest frame, and all after it, so many nanoseconds later.
    pub fn postpone(&mut self, nanos: u64) {
        self.previous = self.previous.after(nanos);
        self.next = self.next.after(nanos);
    }

    /// Returns the next frame and moves past it, if it is due by `now`.
    pub fn take_due(&mut self, now: Time) -> Option<Tick> {
        (self.next <= now).then(|| self.take_next())
    }

    fn take_next(&mut self) -> Tick {
        let tick = Tick {
            frame: self.frame,
            time: self.next,
            exposure_start: self.previous.after((self.next.0 - self.previous.0) / 2),
            elapsed: self.elapsed,
        };

        let (whole, rest) = self.interval.split();
        let denominator = u64::from(self.interval.denominator());
        self.carry += rest;
        self.previous = self.next;
        self.next = self.next.after(whole + self.carry / denominator);
        self.elapsed = self.elapsed.wrapping_add(self.next.0 - self.previous.0);
        self.carry %= denominator;
        self.frame += 1;
        tick
    }

    /// Returns an extra frame at `now`. The next frame keeps its time, but gets a later number.
    pub fn insert(&mut self, now: Time) -> Tick {
        let mut early = *self;
        early.restart(now);
        let tick = early.take_next();
        (self.previous, self.elapsed, self.frame) = (now, early.elapsed, early.frame);
        tick
    }

    /// Makes the next frame due at `now`, and those after it follow from there.
    pub fn restart(&mut self, now: Time) {
        self.previous = self.previous.min(now);
        self.next = now;
    }

    /// Returns the interval.
    pub fn interval(&self) -> Interval {
        self.interval
    }

    /// Changes the interval. A shorter one does not make up frames that were due before `now`.
    pub fn set_interval(&mut self, interval: Interval, now: Time) {
        if interval == self.interval {
            return;
        }
        self.interval = interval;
        self.carry = 0;
        if self.next > now {
            let before = self.next;
            self.next = self.previous.after(interval.nanos()).max(now);
            let shift = self.next.0.wrapping_sub(before.0);
            self.elapsed = self.elapsed.wrapping_add(shift);
        }
    }
}
