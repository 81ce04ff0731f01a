// SPDX-License-Identifier: GPL-2.0

//! The tuners of a capture node, and the modulators of an output node. None carries sound.
//!
//! C header: [`include/uapi/linux/videodev2.h`](srctree/include/uapi/linux/videodev2.h)

use core::ops::RangeInclusive;

use kernel::prelude::*;

use crate::bindings;

/// What a tuner sets: `enum v4l2_tuner_type`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum TunerType {
    /// A channel of analogue television, in steps of 62.5 kHz.
    Television = bindings::V4L2_TUNER_ANALOG_TV,
    /// The samples in a second.
    SampleRate = bindings::V4L2_TUNER_SDR,
    /// A radio frequency, in hertz.
    Radio = bindings::V4L2_TUNER_RF,
}

/// A `struct v4l2_tuner` or a `struct v4l2_modulator`, with its bands and its frequency.
#[derive(Clone, Copy)]
pub struct Tuner {
    /// The name.
    pub name: &'static CStr,
    /// What the tuner sets.
    pub tuner_type: TunerType,
    /// The frequencies that it can have, in rising order.
    pub bands: &'static [RangeInclusive<u32>],
    /// The current frequency.
    pub frequency: u32,
    /// The strength of what it receives.
    pub signal: u16,
    /// How far the frequency is above the nearest station's: `afc`.
    pub offset: i32,
}

impl Tuner {
    /// Returns the possible frequency that is nearest to `requested`.
    pub(crate) fn nearest(&self, requested: u32) -> Option<u32> {
        let nearest = |band: &RangeInclusive<u32>| requested.max(*band.start()).min(*band.end());
        let candidates = self.bands.iter().map(nearest);
        candidates.min_by_key(|frequency| frequency.abs_diff(requested))
    }
}

/// The tuners or the modulators of a node. Functions are called concurrently.
pub trait Tuners: Send + Sync {
    /// `VIDIOC_G_TUNER` or `VIDIOC_G_MODULATOR`. Fails with `EINVAL` past the last.
    fn tuner(&self, index: usize) -> Result<Tuner>;

    /// `VIDIOC_S_FREQUENCY`: sets a tuner that exists to a frequency in its bands.
    fn tune(&self, index: usize, frequency: u32) -> Result;
}
