// SPDX-License-Identifier: GPL-2.0

//! Raw frames, and clips of them.

use std::fmt;

use h264::{
    Rect,
    Size, //
};

/// A frame in packed planar 4:2:0, which is FFmpeg's `yuv420p`.
#[derive(Clone, PartialEq, Eq)]
pub struct Frame {
    /// An even size.
    pub size: Size,
    /// Luma, Cb and Cr.
    pub bytes: Vec<u8>,
}

/// Shortens `Size { width, height }`.
pub const fn size(width: u32, height: u32) -> Size {
    Size { width, height }
}

/// Returns the number of samples in a frame.
pub fn frame_len(size: Size) -> usize {
    size.width as usize * size.height as usize * 3 / 2
}

/// Returns the component, the column and the row of each sample, in the order of [`Frame::bytes`].
pub fn positions(size: Size) -> impl Iterator<Item = (usize, u32, u32)> {
    (0..3).flat_map(move |component| {
        let (width, height) = (
            size.width / scale(component),
            size.height / scale(component),
        );
        (0..height).flat_map(move |y| (0..width).map(move |x| (component, x, y)))
    })
}

/// Returns how many pixels wide and high a sample is.
pub fn scale(component: usize) -> u32 {
    1 + u32::from(component > 0)
}

fn hash(words: impl IntoIterator<Item = u32>) -> u32 {
    words.into_iter().fold(1, |state, word| {
        let mixed = (state ^ word).wrapping_mul(0x9e37_79b1);
        mixed ^ (mixed >> 15)
    })
}

impl Frame {
    /// Asks `sample` for each component, and the column and row of its first pixel.
    pub fn from_fn(size: Size, sample: impl Fn(usize, u32, u32) -> u8) -> Self {
        let at_pixel = |(part, x, y)| sample(part, x * scale(part), y * scale(part));
        Self {
            size,
            bytes: positions(size).map(at_pixel).collect(),
        }
    }

    /// Makes a frame whose samples are all `value`.
    pub fn flat(size: Size, value: u8) -> Self {
        Self {
            size,
            bytes: vec![value; frame_len(size)],
        }
    }

    /// Makes a frame of samples drawn from `values`.
    pub fn noise(size: Size, values: &[u8], seed: u32) -> Self {
        Self::from_fn(size, |component, x, y| {
            values[hash([seed, component as u32, x, y]) as usize % values.len()]
        })
    }

    /// Returns the part within `rect`, whose edges are even.
    pub fn cropped(&self, rect: Rect) -> Self {
        let is_inside = |&((part, x, y), _): &(_, u8)| {
            (rect.left..rect.left + rect.size.width).contains(&(x * scale(part)))
                && (rect.top..rect.top + rect.size.height).contains(&(y * scale(part)))
        };
        let samples = positions(self.size).zip(self.bytes.iter().copied());
        Self {
            size: rect.size,
            bytes: samples.filter(is_inside).map(|(_, value)| value).collect(),
        }
    }
}

/// Keeps a failed assertion readable.
impl fmt::Debug for Frame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Size { width, height } = self.size;
        let digest = hash(self.bytes.iter().map(|&byte| byte.into()));
        write!(out, "{width}x{height} #{digest:08x}")
    }
}

/// Returns frames in which a square moves over a still texture, and the first macroblock fades.
///
/// The fade takes a step and a half for each frame, so a B-frame can skip it only at times, and
/// only with the right rounding.
pub fn moving_clip(size: Size, count: u32) -> Vec<Frame> {
    let frame = |time: u32| {
        let (left, top) = (16 + time * 7 % size.width, time * 5 % size.height);
        Frame::from_fn(size, |component, x, y| {
            let texture = hash([component as u32, x, y]);
            let value = if x < 16 && y < 16 {
                texture % 128 + (time * 3).div_ceil(2)
            } else if (left..left + 10).contains(&x) && (top..top + 10).contains(&y) {
                !texture
            } else {
                texture
            };
            value as u8
        })
    };
    (0..count).map(frame).collect()
}
