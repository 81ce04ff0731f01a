// SPDX-License-Identifier: GPL-2.0

//! The code of a pixel format, as people write it.

use kernel::{
    fmt,
    prelude::*,
    str::BStr, //
};

/// Marks the big-endian variant of a format.
const BIG_ENDIAN: u32 = 1 << 31;

/// A `V4L2_PIX_FMT_*` code.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Fourcc(pub(crate) u32);

impl Fourcc {
    pub(crate) fn is_big_endian(self) -> bool {
        self.0 & BIG_ENDIAN != 0
    }

    pub(crate) fn letters(self) -> [u8; 4] {
        (self.0 & !BIG_ENDIAN).to_le_bytes()
    }
}

impl fmt::Display for Fourcc {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let suffix = if self.is_big_endian() { "-BE" } else { "" };
        let letters = self.letters();
        f.write_fmt(fmt!("{}{suffix}", BStr::from_bytes(letters.trim_ascii())))
    }
}
