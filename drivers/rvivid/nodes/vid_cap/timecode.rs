// SPDX-License-Identifier: GPL-2.0

//! The timecodes that the camera gives its frames.

use kernel::prelude::*;
use media::{
    buffer::Timecode,
    clock::Interval, //
};
use signals::timecode::{
    self,
    Rate, //
};

const DROP_FRAME: u32 = 0x1;
const COLOR_FRAME: u32 = 0x2;

/// The menu of the control `Timecode Rate`.
pub(super) const RATES: [(Option<Rate>, &CStr); 8] = [
    (None, c"From Frame Rate"),
    (Some(Rate::Fps24), c"24"),
    (Some(Rate::Fps25), c"25"),
    (Some(Rate::Fps30), c"30"),
    (Some(Rate::Fps30Drop), c"30 Drop-Frame"),
    (Some(Rate::Fps50), c"50"),
    (Some(Rate::Fps60), c"60"),
    (Some(Rate::Fps60Drop), c"60 Drop-Frame"),
];

/// Each rate, with its `V4L2_TC_TYPE_*` and the interval that it is meant for.
const TYPES: [(Rate, u32, Interval); 7] = [
    (Rate::Fps24, 1, Interval::of_rate::<24, 1>()),
    (Rate::Fps25, 2, Interval::of_rate::<25, 1>()),
    (Rate::Fps30, 3, Interval::of_rate::<30, 1>()),
    (Rate::Fps30Drop, 3, Interval::of_rate::<30000, 1001>()),
    (Rate::Fps50, 4, Interval::of_rate::<50, 1>()),
    (Rate::Fps60, 5, Interval::of_rate::<60, 1>()),
    (Rate::Fps60Drop, 5, Interval::of_rate::<60000, 1001>()),
];

#[derive(Clone, Copy, Default)]
pub(super) struct TimecodeSettings {
    pub(super) is_on: bool,
    /// `None` stands for the rate that is nearest to the stream's.
    pub(super) rate: Option<Rate>,
    pub(super) is_color_frame: bool,
    pub(super) user_bits: u32,
    /// How many frames after midnight a stream starts.
    pub(super) first_frame: u32,
}

impl TimecodeSettings {
    pub(super) fn at(&self, frame: u64, interval: Interval) -> Option<Timecode> {
        let (rate, kind, _) = match (self.is_on, self.rate) {
            (false, _) => return None,
            (true, Some(rate)) => TYPES.into_iter().find(|row| row.0 == rate)?,
            (true, None) => TYPES
                .into_iter()
                .min_by_key(|row| row.2.nanos().abs_diff(interval.nanos()))?,
        };
        let drops_frames = matches!(rate, Rate::Fps30Drop | Rate::Fps60Drop);
        let flag = |is_set, flag| if is_set { flag } else { 0 };

        Some(Timecode {
            rate: kind,
            flags: flag(drops_frames, DROP_FRAME) | flag(self.is_color_frame, COLOR_FRAME),
            time: timecode::at(frame.wrapping_add(self.first_frame.into()), rate),
            user_bits: self.user_bits.to_le_bytes(),
        })
    }
}
