// SPDX-License-Identifier: GPL-2.0

//! The rows of the text box, as the bytes of a plane.

use super::{
    layer::Layer,
    palette::Palette,
    view::{
        next_edge,
        Lines,
        View, //
    },
    Stage, //
};
use crate::{
    color::Ink,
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
pub(super) struct Overlay<'a> {
    stage: &'a Stage<'a>,
    text_box: TextBox<'a>,
    tiles: Layer<'a>,
}

impl<'a> Overlay<'a> {
    /// Returns the most bytes that [`Self::new`] takes from scratch memory.
    pub(super) fn scratch_len(layout: &Layout) -> usize {
        let pixels = TextBox::tiles_len(View::MAX_LINES_PER_ROW.saturating_mul(layout.height()));

        Layer::scratch_len(layout.format(), pixels)
    }

    /// Prepares the text of the scene, unless nothing of it would show.
    #[inline(never)]
    pub(super) fn new(
        stage: &'a Stage<'a>,
        scratch: &mut Scratch<'a>,
    ) -> Result<Option<Self>, Error> {
        let Stage { scene, view, .. } = stage;
        let Some(text_box) = scene.text.and_then(|t| TextBox::new(t, view.composed())) else {
            return Ok(None);
        };
        let format = stage.layout.format();
        let encoder = stage.encoder(Adjustments::default());
        let inks = TextBox::COLORS.into_iter().map(Ink::from);
        let palette = Palette::new(scratch, stage.packing.as_ref(), &encoder, inks)?;
        let mut tiles = Layer::new(
            scratch,
            format,
            TextBox::tiles_len(view.down.len()),
            palette,
        )?;

        tiles.paint(scene.flips.horizontal, |inks| text_box.paint_tiles(inks));
        Ok(Some(Self {
            stage,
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
        let font_row = |line| self.text_box.font_row(self.stage.view.down.upright(line)?);
        let found = lines.both.into_iter().find_map(font_row)?;

        // Black and white have the same chroma, so one row of it serves the whole box.
        Some(if plane.is_chroma() { 0 } else { found })
    }

    /// Returns the first line after `line` whose text may differ.
    pub(super) fn next_edge(&self, line: usize) -> usize {
        let lines = self.stage.view.down.place(self.text_box.rows());

        if !lines.contains(&line) {
            return next_edge(&lines, line);
        }
        // The rows of font pixels are counted from the top of the upright box.
        let scale = self.text_box.scale();
        let rest = if self.stage.scene.flips.vertical {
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
        let columns = self.stage.view.across.place(self.text_box.columns());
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

        if self.stage.scene.flips.horizontal {
            bytes.rchunks_mut(step).enumerate().try_for_each(draw)
        } else {
            bytes.chunks_mut(step).enumerate().try_for_each(draw)
        }
    }
}
