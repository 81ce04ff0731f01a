// SPDX-License-Identifier: GPL-2.0

//! The 7-bit text of captions and teletext.

use core::{
    fmt::{
        self,
        Write, //
    },
    slice::IterMut, //
};

use crate::timecode::{
    self,
    Rate, //
};

/// Formats exactly `N` characters: cut short, or padded with spaces.
pub(super) fn format<const N: usize>(arguments: fmt::Arguments<'_>) -> [u8; N] {
    let mut text = [b' '; N];

    // `write_str` never fails.
    let _ = Cursor(text.iter_mut()).write_fmt(arguments);
    text
}

/// Sets the top bit of a character so that an odd number of its bits are set.
pub(super) fn with_parity(character: u8) -> u8 {
    character ^ (u8::from(character.count_ones() % 2 == 0) << 7)
}

/// Shows the time of a frame as `HH:MM:SS`.
pub(super) struct FrameTime(pub(super) u64, pub(super) Rate);

impl fmt::Display for FrameTime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [hours, minutes, seconds, _] = timecode::at(self.0, self.1);

        write!(f, "{hours:02}:{minutes:02}:{seconds:02}")
    }
}

struct Cursor<'a>(IterMut<'a, u8>);

impl Write for Cursor<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for (byte, slot) in text.bytes().zip(&mut self.0) {
            *slot = byte;
        }
        Ok(())
    }
}
