// SPDX-License-Identifier: GPL-2.0

//! The rows of the text box, as the bytes of a plane.

use crate::{
    color::Encoder,
    format::Plane,
    layer::{
        mirror,
        Layer, //
    },
    memory::Scratch,
    text::TextBox,
    Adjustments,
    Error,
    Layout,
    Scene, //
};

/// The text of one frame.
pub(crate) struct Overlay<'a> {
    text_box: TextBox<'a>,
    stamps: Layer<'a>,
    row: &'a mut [u8],
    /// The row of font pixels that `row` holds for the current plane.
    font_row: Option<usize>,
    /// The first column of the box in the finished picture.
    left: usize,
    is_flipped: bool,
}

impl<'a> Overlay<'a> {
    /// Returns the most bytes that [`Self::new`] takes from scratch memory.
    pub(crate) fn scratch_len(layout: &Layout) -> usize {
        let format = layout.format();

        Layer::scratch_len(format, TextBox::stamps_len(layout))
            + format.max_bytes_for(layout.width())
    }

    /// Prepares the text of `scene`, unless nothing of it would show.
    pub(crate) fn new(
        scene: &Scene<'a>,
        layout: &Layout,
        scratch: &mut Scratch<'a>,
    ) -> Result<Option<Self>, Error> {
        let Some(text_box) = scene.text.and_then(|text| TextBox::new(text, layout)) else {
            return Ok(None);
        };
        let format = layout.format();
        let is_flipped = scene.flips.horizontal;
        let columns = mirror(text_box.columns(), layout.width(), is_flipped);
        let encoder = Encoder::new(format, scene.colorimetry, Adjustments::default());
        let pixels = TextBox::stamps_len(layout);
        let colors = TextBox::COLORS.into_iter();

        let mut stamps = Layer::new(scratch, format, pixels, &encoder, colors)?;
        stamps.paint(is_flipped, |inks| text_box.paint_stamps(inks));

        Ok(Some(Self {
            text_box,
            stamps,
            row: scratch.take(format.max_bytes_for(columns.len()))?,
            font_row: None,
            left: columns.start,
            is_flipped,
        }))
    }

    /// Gets ready for the rows of `plane`.
    pub(crate) fn pack(&mut self, plane: &Plane) {
        self.stamps.pack(plane);
        self.font_row = None;
    }

    /// Returns the offset and the bytes of the box in row `y` of `plane`, if it reaches that row.
    pub(crate) fn row(&mut self, plane: &Plane, y: usize) -> Result<Option<(usize, &[u8])>, Error> {
        let Some(font_row) = self.text_box.font_row(y) else {
            return Ok(None);
        };
        let len = plane.bytes_for(self.text_box.columns().len());

        // Black and white have the same chroma, so one row of it serves the whole box.
        let is_stale = |held| held != font_row && !plane.is_chroma();
        if self.font_row.is_none_or(is_stale) {
            self.compose(plane, font_row, len)?;
        }

        let bytes = self.row.get(..len).ok_or(Error::OutOfBounds)?;
        Ok(Some((plane.bytes_for(self.left), bytes)))
    }

    /// Fills `len` bytes of the row with the stamps of `font_row`.
    fn compose(&mut self, plane: &Plane, font_row: usize, len: usize) -> Result<(), Error> {
        let step = plane.bytes_for(self.text_box.stamp_width());

        for (start, stamp) in (0..len).step_by(step).zip(self.text_box.stamps(font_row)) {
            // The edge of the picture may cut the last stamp short.
            let place = mirror(start..len.min(start + step), len, self.is_flipped);
            let cell = self.row.get_mut(place).ok_or(Error::OutOfBounds)?;

            cell.copy_from_slice(self.stamps.window(stamp * step, cell.len())?);
        }
        self.font_row = Some(font_row);
        Ok(())
    }
}
