// SPDX-License-Identifier: GPL-2.0

//! The encoder's settings, and the profile and level that follow from them.

use super::{
    schedule,
    writer::STORAGE_LEN, //
};
use crate::{
    macroblock::Grid,
    Colorimetry,
    Error,
    Size, //
};

/// The time between frames, as a fraction of a second.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrameInterval {
    /// Above zero.
    pub numerator: u32,
    /// Above zero, and below 2³¹, because the stream counts fields.
    pub denominator: u32,
}

/// What to encode, and how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Config {
    /// The visible size. It is even, and from [`Size::MIN`] to [`Size::MAX`].
    pub size: Size,
    /// The distance between key frames. With 0, or above 2³⁰, it is 2³⁰.
    pub gop_size: u32,
    /// The most B-frames in a row, up to [`Self::MAX_B_FRAMES`].
    pub b_frames: u8,
    /// The frame interval that the stream states.
    pub interval: FrameInterval,
    /// The colorimetry that the stream states.
    pub colorimetry: Colorimetry,
}

/// From table A-1: `level_idc`, and the most macroblocks in a second, in a frame and in the decoded
/// picture buffer. Levels that only raise the bit rate are left out.
const LEVELS: [(u8, u32, u32, u32); 17] = [
    (10, 1_485, 99, 396),
    (11, 3_000, 396, 900),
    (12, 6_000, 396, 2_376),
    (13, 11_880, 396, 2_376),
    (21, 19_800, 792, 4_752),
    (22, 20_250, 1_620, 8_100),
    (30, 40_500, 1_620, 8_100),
    (31, 108_000, 3_600, 18_000),
    (32, 216_000, 5_120, 20_480),
    (40, 245_760, 8_192, 32_768),
    (42, 522_240, 8_704, 34_816),
    (50, 589_824, 22_080, 110_400),
    (51, 983_040, 36_864, 184_320),
    (52, 2_073_600, 36_864, 184_320),
    (60, 4_177_920, 139_264, 696_320),
    (61, 8_355_840, 139_264, 696_320),
    (62, 16_711_680, 139_264, 696_320),
];

impl Config {
    /// The limit of [`Self::b_frames`].
    pub const MAX_B_FRAMES: u8 = schedule::MAX_B_FRAMES;

    /// Returns the settings for 30 frames a second, a key frame each second, and no B-frames.
    pub fn new(size: Size) -> Self {
        Self {
            size,
            gop_size: 30,
            b_frames: 0,
            interval: FrameInterval {
                numerator: 1,
                denominator: 30,
            },
            colorimetry: Colorimetry::UNSPECIFIED,
        }
    }

    /// Checks the settings, and returns how many bytes of storage they need.
    pub fn storage_len(&self) -> Result<usize, Error> {
        let valid = self.size == self.size.rounded()
            && self.b_frames <= Self::MAX_B_FRAMES
            && self.interval.numerator > 0
            && (1..1 << 31).contains(&self.interval.denominator);
        if !valid {
            return Err(Error::InvalidConfig);
        }
        let pictures = schedule::slots(self.b_frames);
        Ok(self.grid().storage_len(STORAGE_LEN, pictures))
    }

    /// Returns the stream's `level_idc`, which is ten times the level.
    ///
    /// It is the lowest that allows the size and the macroblock rate, or else the highest. The bit
    /// rate is not considered: no level allows pictures that are not compressed.
    pub fn level_idc(&self) -> u8 {
        let grid = self.grid();
        let count = grid.count() as u32;
        let side = u32::from(grid.columns.max(grid.rows));
        let product = |a: u32, b: u32| u64::from(a).saturating_mul(b.into());
        let allows = |&&(_, rate, frame, buffer): &&(u8, u32, u32, u32)| {
            count <= frame
                && product(side, side) <= product(frame, 8)
                && product(count, self.reference_frames()) <= buffer.into()
                && product(count, self.interval.denominator)
                    <= product(rate, self.interval.numerator)
        };
        let [.., highest] = &LEVELS;

        LEVELS.iter().find(allows).unwrap_or(highest).0
    }

    pub(super) fn grid(&self) -> Grid {
        Grid::covering(self.size)
    }

    /// Returns how many frames can precede a frame in decoding order and follow it on display.
    pub(super) fn reorder_depth(&self) -> u32 {
        u32::from(self.b_frames > 0)
    }

    pub(super) fn reference_frames(&self) -> u32 {
        self.reorder_depth().saturating_add(1)
    }
}
