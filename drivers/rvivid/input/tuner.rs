// SPDX-License-Identifier: GPL-2.0

//! The tuner of the TV inputs, and the stations that it can find.

use kernel::sync::atomic::{
    Atomic,
    Relaxed, //
};
use media::{
    connector::{
        Condition,
        Status, //
    },
    tuner::{
        Tuner, //
        TunerType,
    }, //
};

/// The tuner counts sixteenths of a megahertz.
const MEGAHERTZ: u32 = 16;
/// There is a station every 6 MHz, above and below 175.25 MHz.
const SPACING: u32 = 6 * MEGAHERTZ;
const FIRST_STATION: u32 = 175 * MEGAHERTZ + MEGAHERTZ / 4;

/// A tuner, which has no state but its frequency.
pub(super) struct TvTuner(Atomic<u32>);

impl TvTuner {
    pub(super) fn new() -> Self {
        Self(Atomic::new(FIRST_STATION))
    }

    pub(super) fn tune(&self, frequency: u32) {
        self.0.store(frequency, Relaxed);
    }

    pub(super) fn status(&self) -> Status {
        status_at(self.0.load(Relaxed))
    }

    /// Answers `VIDIOC_G_TUNER`. A `fault` of the signal overrides what the tuning gives.
    pub(super) fn describe(&self, fault: Option<Status>) -> Tuner {
        let frequency = self.0.load(Relaxed);
        let status = fault.unwrap_or(status_at(frequency));
        let is_weak = status == Condition::ColorKill.into();
        Tuner {
            name: c"TV Tuner",
            tuner_type: TunerType::Television,
            bands: &[44 * MEGAHERTZ..=958 * MEGAHERTZ],
            frequency,
            signal: match status == Status::empty() {
                true => u16::MAX,
                false => u16::from(is_weak) << 15,
            },
            offset: if is_weak { detuning(frequency) } else { 0 },
        }
    }
}

/// Returns how far a frequency is above the nearest station.
fn detuning(frequency: u32) -> i32 {
    let half = (SPACING / 2) as i32;
    let above = (frequency as i32).wrapping_sub(FIRST_STATION as i32);
    let in_channel = above.wrapping_add(half).rem_euclid(SPACING as i32);
    in_channel.wrapping_sub(half)
}

fn status_at(frequency: u32) -> Status {
    match detuning(frequency).unsigned_abs() {
        off if off <= MEGAHERTZ / 4 => Status::empty(),
        off if off <= MEGAHERTZ => Condition::ColorKill.into(),
        _ => Condition::NoHorizontalLock.into(),
    }
}
