// SPDX-License-Identifier: GPL-2.0

//! The settings of the test pattern generator for one frame.

use core::ops::Range;

use crate::{
    Adjustments,
    Colorimetry,
    Extras,
    Motion,
    Pattern,
    Rect,
    Scan,
    Size,
    Text, //
};

/// Mirroring of the picture, motion and text included, as a sensor does it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flips {
    /// Whether left and right change places.
    pub horizontal: bool,
    /// Whether top and bottom change places.
    pub vertical: bool,
}

/// Returns where `range`, a part of `0..len`, lands when the whole is reversed, or is not.
pub(crate) fn mirror(range: Range<usize>, len: usize, is_flipped: bool) -> Range<usize> {
    if is_flipped {
        len.saturating_sub(range.end)..len.saturating_sub(range.start)
    } else {
        range
    }
}

/// Does the same for one index.
pub(crate) fn mirror_one(index: usize, len: usize, is_flipped: bool) -> usize {
    mirror(index..index.saturating_add(1), len, is_flipped).start
}

/// The crop and compose rectangles of the pattern.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framing {
    /// The size of the whole pattern, in lines of a frame even if the buffer holds one field.
    pub source: Size,
    /// The part of the pattern that shows, once that is flipped. It must not be empty.
    pub crop: Rect,
    /// The part of the buffer that `crop` is scaled to, by repeating or skipping pixels. The rest
    /// is black. It must be whole [`Layout::alignment`](crate::Layout::alignment)s.
    pub compose: Rect,
}

/// All that a picture depends on: the same scene and layout always give the same bytes.
///
/// The default is frame 0 of still 75% bars, with no text.
#[derive(Clone, Copy, Debug, Default)]
pub struct PatternParams<'a> {
    /// What fills the picture.
    pub pattern: Pattern,
    /// How the pattern moves. Text and extras stay where they are.
    pub motion: Motion,
    /// How the picture is mirrored.
    pub flips: Flips,
    /// How the colours of the pattern change. Text is left alone, so that it stays legible.
    pub adjustments: Adjustments,
    /// How colours become codes.
    pub colorimetry: Colorimetry,
    /// What is written over the pattern, inside [`Framing::compose`].
    pub text: Option<Text<'a>>,
    /// The number of the frame, which seeds noise.
    pub frame: u64,
    /// The nanoseconds since the stream started, which drive motion.
    pub time_ns: u64,
    /// Crop, scale and compose. Without it the pattern has the size of the frame, and fills it.
    pub framing: Option<Framing>,
    /// The fields in the buffer, whose size must be whole
    /// [`Layout::alignment`](crate::Layout::alignment)s.
    pub scan: Scan,
    /// How long after `time_ns` the later field of a buffer with two is taken.
    pub field_interval_ns: u64,
    /// The alpha of every pixel, in formats that have one.
    pub alpha: u8,
    /// Whether only the red of a pattern has `alpha`, and all else 0.
    pub alpha_on_red_only: bool,
    /// The border, the square, embedded codes and black bars.
    pub extras: Extras,
    /// The number in the frame stamp, which is drawn last: over the whole buffer, and unflipped.
    pub stamp: Option<u32>,
}
