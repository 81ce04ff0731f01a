// SPDX-License-Identifier: GPL-2.0

//! The frame rates of queues that take any rate in a range.

use kernel::prelude::*;
use media::clock::{
    Interval,
    Intervals, //
};

pub(crate) const DEFAULT_INTERVAL: Interval = Interval::of_rate::<30, 1>();
const SHORTEST: Interval = Interval::of_rate::<120, 1>();
const LONGEST: Interval = Interval::of_rate::<1, 1>();

/// Answers `VIDIOC_ENUM_FRAMEINTERVALS`.
pub(crate) fn intervals(index: usize) -> Result<Intervals> {
    let range = Intervals::Continuous {
        min: SHORTEST,
        max: LONGEST,
    };
    (index == 0).then_some(range).ok_or(EINVAL)
}

pub(crate) fn nearest_interval(wish: Option<Interval>) -> Interval {
    match wish {
        None => DEFAULT_INTERVAL,
        Some(wish) if wish.nanos() <= SHORTEST.nanos() => SHORTEST,
        Some(wish) if wish.nanos() >= LONGEST.nanos() => LONGEST,
        Some(wish) => wish,
    }
}
