// SPDX-License-Identifier: GPL-2.0

//! The description of a frame.

use crate::{
    Adjustments,
    Colorimetry,
    Motion,
    Pattern,
    Text, //
};

/// Mirroring of the finished picture, motion and text included, as a sensor does it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Flips {
    /// Whether left and right change places.
    pub horizontal: bool,
    /// Whether top and bottom change places.
    pub vertical: bool,
}

/// All that a picture depends on: the same scene and layout always give the same bytes.
///
/// The default is frame 0 of still 75% bars, with no text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Scene<'a> {
    /// What fills the picture.
    pub pattern: Pattern,
    /// How the pattern moves. Text stays where it is.
    pub motion: Motion,
    /// How the picture is mirrored.
    pub flips: Flips,
    /// How the colours of the pattern change. Text is left alone, so that it stays legible.
    pub adjustments: Adjustments,
    /// How colours become codes.
    pub colorimetry: Colorimetry,
    /// What is written over the pattern.
    pub text: Option<Text<'a>>,
    /// The number of the frame, which seeds noise.
    pub frame: u64,
    /// The nanoseconds since the stream started, which drive motion.
    pub time_ns: u64,
}
