// SPDX-License-Identifier: GPL-2.0

//! The rows of the text box, as the bytes of a plane.

use super::{
    geometry::{
        next_edge,
        Geometry,
        Lines, //
    },
    palette::Palette,
    strip::Strip,
    Context, //
};
use crate::{
    color::PaletteEntry,
    format::Plane,
    memory::{
        copy,
        part,
        repeat,
        Scratch, //
    },
    text::TextBox,
    Adjustments,
    Error,
    Layout, //
};

/// The text of one frame.
pub(super) struct TextLayer<'a> {
    context: &'a Context<'a>,
    text_box: TextBox<'a>,
    tiles: Strip<'a>,
}

impl<'a> TextLayer<'a> {
    /// Returns the most bytes that [`Self::new`] takes from scratch memory.
    pub(super) fn scratch_len(layout: &Layout) -> usize {
        let pixels =
            TextBox::tiles_len(Geometry::MAX_LINES_PER_ROW.saturating_mul(layout.height()));

        Strip::scratch_len(layout.format(), pixels)
    }

    /// Prepares the text of the scene, unless nothing of it would show.
    #[inline(never)]
    pub(super) fn new(
        context: &'a Context<'a>,
        scratch: &mut Scratch<'a>,
    ) -> Result<Option<Self>, Error> {
        let Context {
            params, geometry, ..
        } = context;
        let Some(text_box) = params
            .text
            .and_then(|t| TextBox::new(t, geometry.composed()))
        else {
            return Ok(None);
        };
        let format = context.layout.format();
        let encoder = context.encoder(Adjustments::default());
        let colors = TextBox::COLORS.into_iter().map(PaletteEntry::from);
        let palette = Palette::new(scratch, context.packing.as_ref(), &encoder, colors)?;
        let mut tiles = Strip::new(
            scratch,
            format,
            TextBox::tiles_len(geometry.down.len()),
            palette,
        )?;

        tiles.paint(params.flips.horizontal, |strip| text_box.paint_tiles(strip));
        Ok(Some(Self {
            context,
            text_box,
            tiles,
        }))
    }

    /// Gets ready for the rows of `plane`.
    pub(super) fn start(&mut self, plane: &Plane) {
        self.tiles.pack(plane);
    }

    /// Returns the row of font pixels that shows in `lines`, if the box reaches them.
    pub(super) fn font_row(&self, plane: &Plane, lines: &Lines) -> Option<usize> {
        let font_row = |line| {
            self.text_box
                .font_row(self.context.geometry.down.unflipped(line)?)
        };
        let found = lines.both.into_iter().find_map(font_row)?;

        // Black and white have the same chroma, so one row of it serves the whole box.
        Some(if plane.is_chroma() { 0 } else { found })
    }

    /// Returns the first line after `line` whose text may differ.
    pub(super) fn next_edge(&self, line: usize) -> usize {
        let lines = self.context.geometry.down.place(self.text_box.rows());

        if !lines.contains(&line) {
            return next_edge(&lines, line);
        }
        // The rows of font pixels are counted from the top of the unflipped box.
        let scale = self.text_box.scale();
        let rest = if self.context.params.flips.vertical {
            (lines.end.saturating_sub(1).saturating_sub(line) % scale).saturating_add(1)
        } else {
            scale
                .get()
                .saturating_sub(line.saturating_sub(lines.start) % scale)
        };
        lines.end.min(line.saturating_add(rest))
    }

    /// Draws one row of font pixels into a whole `row` of `plane`.
    pub(super) fn draw(&self, plane: &Plane, font_row: usize, row: &mut [u8]) -> Result<(), Error> {
        let columns = self.context.geometry.across.place(self.text_box.columns());
        let bytes = part(row, plane.bytes_of(columns))?;
        let step = plane.bytes_for(self.text_box.tile_width()).max(1);
        let tile = self.text_box.tiles(font_row);
        // The edge of the picture may cut the last tile short.
        let draw = |(place, cell): (usize, &mut [u8])| {
            if let number @ 1.. = tile(place) {
                copy(
                    self.tiles.window(number.saturating_mul(step), cell.len())?,
                    cell,
                );
            }
            Ok(())
        };

        // Most tiles are blank.
        copy(self.tiles.window(0, step)?, bytes);
        repeat(bytes, step);

        if self.context.params.flips.horizontal {
            bytes.rchunks_mut(step).enumerate().try_for_each(draw)
        } else {
            bytes.chunks_mut(step).enumerate().try_for_each(draw)
        }
    }
}
