// SPDX-License-Identifier: GPL-2.0

//! A framebuffer's pixels as V4L2's documentation draws them, and where they land on video.

use pixel::{
    FramebufferFormat, //
    OverlayBlend,
};

use crate::frame::Codes;

pub(crate) const FORMATS: [FramebufferFormat; 3] = [
    FramebufferFormat::Rgb565,
    FramebufferFormat::Argb1555,
    FramebufferFormat::Argb8888,
];

/// Returns what each bit of a pixel holds, from the highest down.
fn diagram(format: FramebufferFormat) -> &'static [u8] {
    match format {
        FramebufferFormat::Rgb565 => b"rrrrrggggggbbbbb",
        FramebufferFormat::Argb1555 => b"arrrrrgggggbbbbb",
        FramebufferFormat::Argb8888 => b"aaaaaaaarrrrrrrrggggggggbbbbbbbb",
    }
}

/// Returns the numbers of the bits that hold `letter`, from the highest down.
fn places(format: FramebufferFormat, letter: u8) -> impl Iterator<Item = usize> + Clone {
    let bits = diagram(format).iter().rev().enumerate().rev();
    bits.filter_map(move |(place, &held)| (held == letter).then_some(place))
}

/// Repeats the bits of a field until there are eight. One that is missing is all ones.
fn level(format: FramebufferFormat, pixel: u32, letter: u8) -> u8 {
    let places = places(format, letter).cycle().take(8);
    places.fold(u8::MAX, |level, place| {
        (level << 1) | ((pixel >> place) as u8 & 1)
    })
}

pub(crate) fn bytes_per_pixel(format: FramebufferFormat) -> usize {
    diagram(format).len() / 8
}

pub(crate) fn color(format: FramebufferFormat, pixel: u32) -> Codes {
    b"rgb".map(|letter| level(format, pixel, letter))
}

pub(crate) fn alpha(format: FramebufferFormat, pixel: u32) -> u8 {
    level(format, pixel, b'a')
}

/// Returns the opaque pixel that has the top bits of a colour.
pub(crate) fn pack(format: FramebufferFormat, [r, g, b]: Codes) -> u32 {
    let field = |(&letter, level): (&u8, u8)| {
        let bits = places(format, letter).zip((0..8).rev());
        bits.map(move |(place, bit)| u32::from((level >> bit) & 1) << place)
    };

    b"argb".iter().zip([u8::MAX, r, g, b]).flat_map(field).sum()
}

/// Returns the column and the row of the surface that land on a pixel of the video.
pub(crate) fn place_over(composition: &OverlayBlend, x: usize, y: usize) -> Option<(usize, usize)> {
    let source = composition.source;
    let along = |place: usize, start: i32, origin: u32, len: u32| {
        let distance = usize::try_from(place as i64 - i64::from(start)).ok()?;
        (distance < len as usize).then_some(origin as usize + distance)
    };
    let column = along(x, composition.left, source.left, source.width);

    column.zip(along(y, composition.top, source.top, source.height))
}
