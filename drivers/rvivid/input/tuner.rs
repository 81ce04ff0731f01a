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

    /// Answers `VIDIOC_G_TUNER`, for a TV input that has this status.
    pub(super) fn describe(&self, status: Status) -> Tuner {
        let is_weak = status == Condition::ColorKill.into();
        Tuner {
            name: c"TV Tuner",
            tuner_type: TunerType::Television,
            bands: &[44 * MEGAHERTZ..=958 * MEGAHERTZ],
            frequency: self.0.load(Relaxed),
            signal: match status == Status::empty() {
                true => u16::MAX,
                false => u16::from(is_weak) << 15,
            },
            offset: if is_weak { self.detuning() } else { 0 },
        }
    }

    /// Returns how far the tuner is above the nearest station.
    fn detuning(&self) -> i32 {
        let half = (SPACING / 2) as i32;
        let above = (self.0.load(Relaxed) as i32).wrapping_sub(FIRST_STATION as i32);
        let in_channel = above.wrapping_add(half).rem_euclid(SPACING as i32);
        in_channel.wrapping_sub(half)
    }

    pub(super) fn status(&self) -> Status {
        match self.detuning().unsigned_abs() {
            off if off <= MEGAHERTZ / 4 => Status::empty(),
            off if off <= MEGAHERTZ => Condition::ColorKill.into(),
            _ => Condition::NoHorizontalLock.into(),
        }
    }
}
