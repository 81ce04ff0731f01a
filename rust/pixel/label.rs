// SPDX-License-Identifier: GPL-2.0

//! The lines of text that identify a frame.

use core::fmt::{
    self,
    Write, //
};

use crate::{
    format::BIG_ENDIAN,
    Layout, //
};

/// Two lines for [`Text`](crate::Text), which identify a frame:
///
/// ```text
/// frame 000123  00:00:04.920
/// 640x360 YUYV
/// ```
#[derive(Clone, Debug)]
pub struct FrameLabel([Line; 2]);

impl FrameLabel {
    /// Formats the number of a frame, its time in the stream, and its size and format.
    pub fn new(frame: u64, time_ns: u64, layout: &Layout) -> Self {
        let millis = time_ns / 1_000_000;
        let seconds = millis / 1000;
        let size = layout.size();
        let fourcc = layout.format().fourcc();
        let letters = (fourcc & !BIG_ENDIAN).to_le_bytes();

        Self([
            Line::new(format_args!(
                "frame {frame:06}  {:02}:{:02}:{:02}.{:03}",
                seconds / 3600,
                seconds / 60 % 60,
                seconds % 60,
                millis % 1000,
            )),
            Line::new(format_args!(
                "{}x{} {}{}",
                size.width,
                size.height,
                letters.escape_ascii(),
                if fourcc & BIG_ENDIAN == 0 { "" } else { "-BE" },
            )),
        ])
    }

    /// Returns the lines, in ASCII.
    pub fn lines(&self) -> [&[u8]; 2] {
        self.0.each_ref().map(Line::as_bytes)
    }
}

#[derive(Clone, Debug)]
struct Line {
    bytes: [u8; Self::CAPACITY],
    len: usize,
}

impl Line {
    /// Enough for the largest frame number and time.
    const CAPACITY: usize = 48;

    fn new(arguments: fmt::Arguments<'_>) -> Self {
        let mut line = Self {
            bytes: [0; Self::CAPACITY],
            len: 0,
        };
        // `write_str` cuts a long line short rather than fail.
        let _ = line.write_fmt(arguments);
        line
    }

    fn as_bytes(&self) -> &[u8] {
        self.bytes.get(..self.len).unwrap_or_default()
    }
}

impl Write for Line {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for (slot, byte) in self.bytes.iter_mut().skip(self.len).zip(text.bytes()) {
            *slot = byte;
            self.len = self.len.saturating_add(1);
        }
        Ok(())
    }
}
