// SPDX-License-Identifier: GPL-2.0

//! The limits on the size of a picture, and sizes in the terms of the `pixel` crate.

use media::geometry::{
    Rect,
    Size, //
};

pub(crate) const MIN_SIZE: Size = Size::new(16, 16);
pub(crate) const MAX_SIZE: Size = Size::new(3840, 2160);
pub(crate) const DEFAULT_SIZE: Size = Size::new(640, 360);

pub(crate) fn round_size(size: Size, alignment: Size) -> Size {
    let round_down = |side: u32, step| side.saturating_sub(side.checked_rem(step).unwrap_or(0));
    Size::new(
        round_down(size.width, alignment.width),
        round_down(size.height, alignment.height),
    )
}

pub(crate) fn to_pixel_size(Size { width, height }: Size) -> pixel::Size {
    pixel::Size { width, height }
}

pub(crate) fn from_pixel_size(size: pixel::Size) -> Size {
    Size::new(size.width, size.height)
}

pub(crate) fn to_pixel_rect(rect: Rect) -> pixel::Rect {
    pixel::Rect {
        left: rect.left,
        top: rect.top,
        width: rect.size.width,
        height: rect.size.height,
    }
}
