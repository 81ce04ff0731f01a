// SPDX-License-Identifier: GPL-2.0

//! The standards of analogue television.
//!
//! C header: [`include/uapi/linux/videodev2.h`](srctree/include/uapi/linux/videodev2.h)

use crate::{
    clock::Interval,
    geometry::Size, //
};

/// A `v4l2_std_id`. bindgen cannot read the `V4L2_STD_*` bits, as each has a cast.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Standard(pub u64);

impl Standard {
    /// Every analogue standard.
    pub const ALL: Self = Self(0x00ff_ffff);
    /// The common kinds of PAL.
    pub const PAL: Self = Self(0xff);
    /// PAL-M, PAL-60, and each kind of NTSC.
    const LINES_525: u64 = 0xf900;

    /// Returns whether frames have 525 lines, rather than 625.
    pub fn has_525_lines(self) -> bool {
        self.0 & Self::LINES_525 != 0
    }

    /// Returns the size of the picture, as ITU-R BT.601 samples it.
    pub fn size(self) -> Size {
        Size::new(720, if self.has_525_lines() { 480 } else { 576 })
    }

    /// Returns the time of a frame.
    pub fn interval(self) -> Interval {
        match self.has_525_lines() {
            true => Interval::of_rate::<30000, 1001>(),
            false => Interval::of_rate::<25, 1>(),
        }
    }

    /// Returns the height and the width of a pixel, as `VIDIOC_CROPCAP` states them.
    pub fn pixel_aspect(self) -> (u32, u32) {
        match self.has_525_lines() {
            true => (11, 10),
            false => (54, 59),
        }
    }
}
