// SPDX-License-Identifier: GPL-2.0

//! The rows of a buffer that one pass of a conversion reads or writes.

use core::ops::Range;

use crate::{
    format::Plane,
    Error,
    FrameSource,
    Layout,
    Parity,
    Rect,
    Scan,
    Size, //
};

/// A rectangle of a buffer, or one field of it, seen as a picture by itself.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    pub(super) layout: &'a Layout,
    scan: Scan,
    rect: Rect,
    field: Option<Parity>,
}

impl<'a> Window<'a> {
    pub(super) fn new(layout: &'a Layout, scan: Scan, rect: Rect) -> Self {
        Self {
            layout,
            scan,
            rect,
            field: None,
        }
    }

    /// Keeps only one field, unless the window is not high enough for two.
    pub(super) fn one_field(self, field: Option<Parity>) -> Self {
        let one_field = Self { field, ..self };

        if one_field.size().height == 0 {
            self
        } else {
            one_field
        }
    }

    /// Returns the same field of the whole buffer.
    pub(super) fn whole(self) -> Self {
        Self {
            rect: Rect::covering(self.layout.size()),
            ..self
        }
    }

    pub(super) fn size(&self) -> Size {
        if self.field.is_none() {
            return self.rect.size();
        }
        let planes = self.layout.format().planes();
        let whole_blocks = |height, plane: &Plane| plane.block_height.round_down(height);

        Size {
            width: self.rect.width,
            height: planes.fold(self.rect.height / 2, whole_blocks),
        }
    }

    /// Returns the columns of the buffer that the window covers.
    pub(super) fn columns(&self) -> Range<usize> {
        self.rect.columns()
    }

    /// Returns the rows of `plane` in [`Self::whole`] that the window covers.
    pub(super) fn rows(&self, plane: &Plane) -> Range<usize> {
        let top = self.rect.top >> u32::from(self.field.is_some());
        let row = |line: u32| plane.block_height.divide(line as usize);

        row(top)..row(top.saturating_add(self.size().height))
    }

    /// Maps row `y` of `plane` in the window to its row in the buffer.
    pub(super) fn stored_row(&self, plane: &Plane, y: usize) -> usize {
        let top = plane.block_height.divide(self.rect.top as usize);
        let woven = top.saturating_add(self.field.map_or(y, |field| field.line(y)));

        self.scan
            .stored_row(woven, plane.block_height.divide(self.layout.height()))
    }

    /// Fills `bytes` from row `y` of plane number `index` in the window, without unpacking.
    pub(super) fn read(
        &self,
        picture: &mut dyn FrameSource,
        index: usize,
        y: usize,
        bytes: &mut [u8],
    ) -> Result<(), Error> {
        let (plane, _) = self.layout.placement(index)?;

        self.read_stored(picture, index, self.stored_row(plane, y), bytes)
    }

    /// Like [`Self::read`], for a row of the buffer.
    pub(super) fn read_stored(
        &self,
        picture: &mut dyn FrameSource,
        index: usize,
        row: usize,
        bytes: &mut [u8],
    ) -> Result<(), Error> {
        let (plane, placement) = self.layout.placement(index)?;
        let offset = placement
            .row(row)
            .saturating_add(plane.bytes_for(self.rect.left as usize));

        picture.read(placement.memory, offset, bytes)
    }
}
