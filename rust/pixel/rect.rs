// SPDX-License-Identifier: GPL-2.0

//! Parts of a picture.

use core::ops::Range;

use crate::{
    format::Subsampling,
    memory::shifted,
    Error,
    Layout,
    Scan,
    Size, //
};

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

    /// Checks that `layout` is whole granules, and that the rectangle is some of those.
    pub(crate) fn check_in(&self, layout: &Layout, scan: Scan) -> Result<(), Error> {
        let (picture, granule) = (layout.size(), Layout::granule(layout.format(), scan));

        Self::covering(picture).check(picture, granule)?;
        self.check(picture, granule)
    }

    /// Like [`Self::check_in`], but in a progressive picture it may end in the middle of a granule.
    pub(crate) fn check_in_source(&self, layout: &Layout, scan: Scan) -> Result<(), Error> {
        if scan != Scan::Progressive {
            return self.check_in(layout, scan);
        }
        let Subsampling { across, down } = layout.format().subsampling();

        self.check(layout.size(), Layout::source_step(layout.format()))?;
        (across.is_first(self.left as usize) && down.is_first(self.top as usize))
            .then_some(())
            .ok_or(Error::InvalidSize)
    }

    /// Checks that the rectangle is inside `picture`, and is one or more whole granules.
    pub(crate) fn check(&self, picture: Size, granule: Size) -> Result<(), Error> {
        let fits = |start: u32, len: u32, side: u32, step: u32| {
            (1..=side.saturating_sub(start)).contains(&len)
                && [start, len].iter().all(|n| n.checked_rem(step) == Some(0))
        };

        if fits(self.left, self.width, picture.width, granule.width)
            && fits(self.top, self.height, picture.height, granule.height)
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
