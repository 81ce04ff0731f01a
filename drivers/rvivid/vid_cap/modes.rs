// SPDX-License-Identifier: GPL-2.0

//! The sizes and the rates of the webcam. Every size has every rate.

use media::{
    clock::Interval,
    geometry::Size, //
};

use crate::{
    picture::DEFAULT_SIZE, //
    rates::DEFAULT_INTERVAL,
};

pub(super) const SIZES: [Size; 9] = [
    Size::new(320, 180),
    Size::new(320, 240),
    Size::new(640, 360),
    Size::new(640, 480),
    Size::new(1280, 720),
    Size::new(1280, 960),
    Size::new(1600, 1200),
    Size::new(1920, 1080),
    Size::new(3840, 2160),
];

pub(super) const INTERVALS: [Interval; 16] = [
    Interval::of_rate::<1, 1>(),
    Interval::of_rate::<2, 1>(),
    Interval::of_rate::<4, 1>(),
    Interval::of_rate::<5, 1>(),
    Interval::of_rate::<10, 1>(),
    Interval::of_rate::<25, 2>(),
    Interval::of_rate::<15, 1>(),
    Interval::of_rate::<24, 1>(),
    Interval::of_rate::<25, 1>(),
    Interval::of_rate::<30000, 1001>(),
    Interval::of_rate::<30, 1>(),
    Interval::of_rate::<40, 1>(),
    Interval::of_rate::<50, 1>(),
    Interval::of_rate::<60000, 1001>(),
    Interval::of_rate::<60, 1>(),
    Interval::of_rate::<120, 1>(),
];

pub(super) fn nearest_size(wish: Size) -> Size {
    let distance = |size: &Size| {
        u64::from(size.width.abs_diff(wish.width)) + u64::from(size.height.abs_diff(wish.height))
    };
    SIZES
        .into_iter()
        .min_by_key(distance)
        .unwrap_or(DEFAULT_SIZE)
}

pub(super) fn nearest_interval(wish: Option<Interval>) -> Interval {
    let wish = wish.unwrap_or(DEFAULT_INTERVAL).nanos();
    let distance = |interval: &Interval| interval.nanos().abs_diff(wish);
    INTERVALS
        .into_iter()
        .min_by_key(distance)
        .unwrap_or(DEFAULT_INTERVAL)
}
