// SPDX-License-Identifier: GPL-2.0

//! Sizes and rectangles.

use core::ops::Range;

use crate::{
    factor::Factor,
    format::Subsampling,
    memory::shifted,
    Error,
    Format, //
};

/// The size of a picture, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Size {
    /// The largest width or height. It keeps all arithmetic on coordinates far from overflow.
    pub const MAX_SIDE: u32 = 1 << 15;

    /// Rounds down to a size that the subsampling of `format` allows.
    ///
    /// Each side of the result is above zero, and at most [`Self::MAX_SIDE`].
    pub fn round_for(self, format: Format) -> Self {
        let Subsampling { across, down } = format.subsampling();
        let round =
            |side: u32, step: Factor| step.round_down(side.clamp(step as u32, Self::MAX_SIDE));

        Self {
            width: round(self.width, across),
            height: round(self.height, down),
        }
    }
}

/// A rectangle, in pixels from the top-left corner of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    /// The first column.
    pub left: u32,
    /// The first row.
    pub top: u32,
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Rect {
    /// Returns the whole of a picture.
    pub const fn covering(size: Size) -> Self {
        Self {
            left: 0,
            top: 0,
            width: size.width,
            height: size.height,
        }
    }

    /// Checks that the rectangle is inside `picture`, and is aligned and not empty.
    pub(crate) fn check(&self, picture: Size, alignment: Size) -> Result<(), Error> {
        let fits = |start: u32, len: u32, side: u32, step: u32| {
            (1..=side.saturating_sub(start)).contains(&len)
                && [start, len].iter().all(|n| n.checked_rem(step) == Some(0))
        };

        if fits(self.left, self.width, picture.width, alignment.width)
            && fits(self.top, self.height, picture.height, alignment.height)
        {
            Ok(())
        } else {
            Err(Error::InvalidSize)
        }
    }

    pub(crate) fn columns(&self) -> Range<usize> {
        shifted(0..self.width as usize, self.left as usize)
    }

    pub(crate) fn rows(&self) -> Range<usize> {
        shifted(0..self.height as usize, self.top as usize)
    }

    pub(crate) fn size(&self) -> Size {
        Size {
            width: self.width,
            height: self.height,
        }
    }
}
