// SPDX-License-Identifier: GPL-2.0

//! The tuner of the TV inputs, and the stations that it can find.

use kernel::prelude::*;
use media::{
    connector::{
        Condition,
        Signalling,
        Status, //
    },
    tuner::{
        Purpose,
        Tuner,
        Tuners, //
    }, //
};

use super::{
    InputSettings, //
    Port,
};

/// The tuner counts sixteenths of a megahertz.
const MEGAHERTZ: u32 = 16;
/// There is a station every 6 MHz, above and below 175.25 MHz.
const SPACING: u32 = 6 * MEGAHERTZ;
pub(super) const FIRST_STATION: u32 = 175 * MEGAHERTZ + MEGAHERTZ / 4;

impl InputSettings {
    /// Returns how far the tuner is above the nearest station.
    fn detuning(&self) -> i32 {
        let half = (SPACING / 2) as i32;
        let above = (self.frequency as i32).wrapping_sub(FIRST_STATION as i32);
        above
            .wrapping_add(half)
            .rem_euclid(SPACING as i32)
            .wrapping_sub(half)
    }

    pub(super) fn tuning_status(&self) -> Status {
        match self.detuning().unsigned_abs() {
            off if off <= MEGAHERTZ / 4 => Status::empty(),
            off if off <= MEGAHERTZ => Condition::ColorKill.into(),
            _ => Condition::NoHorizontalLock.into(),
        }
    }
}

impl Port {
    /// Returns the tuner, if there is a TV input.
    pub(crate) fn tuners(&self) -> Option<&dyn Tuners> {
        self.has(|kind| kind == Signalling::Broadcast)
            .then_some(self)
    }
}

impl Tuners for Port {
    fn tuner(&self, index: usize) -> Result<Tuner> {
        let state = self.state.lock();
        let status = state.status(Signalling::Broadcast);
        let is_weak = status == Condition::ColorKill.into();

        let tuner = Tuner {
            name: c"TV Tuner",
            purpose: Purpose::Television,
            bands: &[44 * MEGAHERTZ..=958 * MEGAHERTZ],
            frequency: state.reception.frequency,
            signal: match status == Status::empty() {
                true => u16::MAX,
                false => u16::from(is_weak) << 15,
            },
            offset: if is_weak {
                state.reception.detuning()
            } else {
                0
            },
        };
        (index == 0).then_some(tuner).ok_or(EINVAL)
    }

    fn tune(&self, _: usize, frequency: u32) -> Result {
        self.state.lock().reception.frequency = frequency;
        Ok(())
    }
}
