// SPDX-License-Identifier: GPL-2.0

//! When each frame is due.

use super::{
    Interval,
    Time, //
};

/// One frame's turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tick {
    /// The number of the frame, from 0.
    pub frame: u64,
    /// When the frame was due to be complete. That is never in the future.
    pub time: Time,
    /// When its exposure began: midway between the frame before and this one.
    pub exposure_start: Time,
    /// The nanoseconds from frame 0 to this one.
    pub elapsed: u64,
}

/// The times of a stream's frames. Fractions of a nanosecond are carried, so there is no drift.
#[derive(Clone, Copy, Debug)]
pub struct Timetable {
    interval: Interval,
    start: Time,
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
            start,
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

    /// Returns the next frame and moves past it, if it is due by `now`.
    pub fn take_due(&mut self, now: Time) -> Option<Tick> {
        if now < self.next {
            return None;
        }
        let tick = Tick {
            frame: self.frame,
            time: self.next,
            exposure_start: self.previous.after((self.next.0 - self.previous.0) / 2),
            elapsed: self.next.0 - self.start.0,
        };

        let (whole, rest) = self.interval.split();
        let denominator = u64::from(self.interval.denominator());
        self.carry += rest;
        self.previous = self.next;
        self.next = self.next.after(whole + self.carry / denominator);
        self.carry %= denominator;
        self.frame += 1;
        Some(tick)
    }

    /// Changes the interval. A shorter one does not make up frames that were due before `now`.
    pub fn set_interval(&mut self, interval: Interval, now: Time) {
        if interval == self.interval {
            return;
        }
        self.interval = interval;
        self.carry = 0;
        if self.next > now {
            self.next = self.previous.after(interval.nanos()).max(now);
        }
    }
}
