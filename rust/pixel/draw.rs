// SPDX-License-Identifier: GPL-2.0

//! Drawing a frame: each distinct row is made once, in scratch memory, and then copied.

mod background;
mod layer;
mod marks;
mod noise;
mod overlay;
mod palette;
mod view;

use core::ops::Range;

use self::{
    background::{
        Background,
        Key, //
    },
    marks::{
        Marks,
        Row,
        Selection, //
    },
    overlay::Overlay,
    view::{
        Lines,
        View, //
    }, //
};
use crate::{
    color::Encoder,
    factor::Factor,
    format::Plane,
    layout::Placement,
    memory::{
        copy,
        part,
        prefix,
        total,
        Scratch, //
    },
    packing::Packing,
    Adjustments,
    Canvas,
    Error,
    Layout,
    Scan,
    Scene, //
};

/// Returns the bytes of scratch memory that [`draw`] needs for any scene in `layout`.
pub fn scratch_len(layout: &Layout) -> usize {
    total([
        Background::scratch_len(layout),
        Overlay::scratch_len(layout),
        layout.format().max_bytes_for(layout.width()),
    ])
}

/// Draws one frame.
///
/// Every byte of every memory plane is written exactly once, in ascending order; padding is zero.
/// `scratch` must have at least [`scratch_len`] bytes, and what they hold does not matter. A scan
/// or a framing that does not suit `layout` is an [`Error::InvalidSize`].
pub fn draw(
    scene: &Scene<'_>,
    layout: &Layout,
    scratch: &mut [u8],
    canvas: &mut impl Canvas,
) -> Result<(), Error> {
    draw_on(scene, layout, scratch, canvas)
}

/// Keeps one copy of the code for all kinds of memory, at an indirect call for each row.
#[inline(never)]
fn draw_on(
    scene: &Scene<'_>,
    layout: &Layout,
    scratch: &mut [u8],
    canvas: &mut dyn Canvas,
) -> Result<(), Error> {
    let stage = Stage {
        scene,
        layout,
        view: View::new(scene, layout)?,
        packing: Packing::new(layout.format(), scene.colorimetry),
    };

    Painter::paint(&stage, &Marks::new(&stage), scratch, canvas)
}

/// The source of padding.
static ZEROS: [u8; Layout::MAX_PADDING as usize] = [0; Layout::MAX_PADDING as usize];

/// What every part of a frame is drawn from.
struct Stage<'a> {
    scene: &'a Scene<'a>,
    layout: &'a Layout,
    view: View,
    packing: Option<Packing>,
}

impl Stage<'_> {
    fn encoder(&self, adjustments: Adjustments) -> Encoder {
        let Self { scene, layout, .. } = self;

        Encoder::new(layout.format(), scene.colorimetry, scene.alpha)
            .adjusted(adjustments, scene.alpha_on_red_only)
    }
}

/// All that decides the bytes of a row, within one plane of one frame.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Recipe {
    pattern: Option<Key>,
    marks: Selection,
    font_row: Option<usize>,
    phase: usize,
}

/// The layers of one frame.
struct Painter<'a, 'b> {
    stage: &'a Stage<'a>,
    marks: &'a Marks<'a>,
    background: &'b mut Background<'a>,
    overlay: Option<&'b mut Overlay<'a>>,
    /// The last row that was more than the bare pattern.
    row: &'a mut [u8],
    recipe: Option<Recipe>,
}

impl<'a> Painter<'a, '_> {
    // A frame of its own keeps each part of the stack small.
    #[inline(never)]
    fn paint(
        stage: &'a Stage<'a>,
        marks: &'a Marks<'a>,
        scratch: &'a mut [u8],
        canvas: &mut dyn Canvas,
    ) -> Result<(), Error> {
        let layout = stage.layout;
        let mut scratch = Scratch::new(scratch, scratch_len(layout))?;
        let mut background = Background::new(stage, &mut scratch)?;
        let mut overlay = Overlay::new(stage, &mut scratch)?;
        let mut painter = Painter {
            stage,
            marks,
            background: &mut background,
            overlay: overlay.as_mut(),
            row: scratch.take(layout.format().max_bytes_for(layout.width()))?,
            recipe: None,
        };

        for (plane, placement) in layout.placements() {
            painter.draw_plane(plane, placement, canvas)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn draw_plane(
        &mut self,
        plane: &'a Plane,
        placement: &Placement,
        canvas: &mut dyn Canvas,
    ) -> Result<(), Error> {
        let layout = self.stage.layout;
        let rows = plane.block_height.divide(layout.height());
        let len = plane.bytes_for(layout.width());
        let is_edge_to_edge = self.marks.picture_columns().len() == layout.width();

        self.recipe = None;
        self.background.start(plane);
        if let Some(overlay) = &mut self.overlay {
            overlay.start(plane);
        }

        let mut y = 0;
        while y < rows {
            let lines = self.lines(plane, y, rows);
            let end = self.end_of_run(plane, &lines, y, rows);
            let recipe = self.recipe(plane, &lines);
            let is_bare = recipe.marks == Selection::default() && recipe.font_row.is_none();
            let bytes = match recipe.pattern {
                Some(key) if is_bare && is_edge_to_edge => self.background.row(plane, key, len)?,
                _ => self.assemble(plane, recipe, len)?,
            };

            write_rows(bytes, placement, y..end, canvas)?;
            y = end;
        }
        Ok(())
    }

    /// Returns a row after `y`, which has `lines`, up to which all are sure to have its recipe.
    fn end_of_run(&self, plane: &Plane, lines: &Lines, y: usize, rows: usize) -> usize {
        let Stage {
            scene,
            layout,
            view,
            ..
        } = self.stage;
        let (lines_per_row, limit) = match scene.scan {
            _ if layout.format().is_bayer() => return y.saturating_add(1),
            Scan::Interleaved(_) => return y.saturating_add(1),
            Scan::Progressive => (Factor::One, rows),
            Scan::Sequential(_) if y < rows / 2 => (Factor::Two, rows / 2),
            Scan::Sequential(_) | Scan::Single(_) => (Factor::Two, rows),
        };
        let [upper, lower] = lines.both;
        let overlay = self.overlay.as_ref();
        let (next_row, next_line) = (y.saturating_add(1), lower.saturating_add(1));
        let mut edge = overlay.map_or(usize::MAX, |overlay| overlay.next_edge(upper));

        if edge > next_line {
            edge = self.background.next_edge(view, lines, edge);
        }
        if edge > next_line {
            edge = edge.min(self.marks.next_edge(upper));
        }
        let more = plane
            .block_height
            .divide(lines_per_row.divide(edge.saturating_sub(next_line)));

        next_row.saturating_add(more).min(limit)
    }

    /// Finds row `y` of the `rows` of `plane` in the frame.
    fn lines(&self, plane: &Plane, y: usize, rows: usize) -> Lines {
        let scan = self.stage.scene.scan;
        let (field, row) = scan.locate(y, rows);
        let first = row.saturating_mul(plane.block_height.get());
        let last = first | usize::from(plane.block_height == Factor::Two);
        let line = |y| field.map_or(y, |field| field.line(y));

        Lines {
            both: [line(first), line(last)],
            is_later: field.is_some() && field == scan.later(),
            phase: if self.stage.layout.format().is_bayer() {
                y % 2
            } else {
                0
            },
        }
    }

    fn recipe(&self, plane: &Plane, lines: &Lines) -> Recipe {
        let pattern = self.background.key(&self.stage.view, lines);

        Recipe {
            pattern: pattern.filter(|_| self.marks.shows_picture(lines)),
            marks: self.marks.select(lines),
            font_row: self.overlay.as_ref().and_then(|o| o.font_row(plane, lines)),
            phase: lines.phase,
        }
    }

    /// Returns a row of `len` bytes with all its layers.
    #[inline(never)]
    fn assemble(&mut self, plane: &'a Plane, recipe: Recipe, len: usize) -> Result<&[u8], Error> {
        let mut row = Row {
            plane,
            phase: recipe.phase,
            bytes: prefix(self.row, len)?,
        };
        if self.recipe.replace(recipe) == Some(recipe) {
            return Ok(row.bytes);
        }

        let shown = plane.bytes_of(self.marks.picture_columns());
        if recipe.pattern.is_none() || shown.len() < len {
            self.marks.clear(&mut row)?;
        }
        if let Some(key) = recipe.pattern {
            let composed = plane.bytes_of(self.stage.view.across.composed());
            let pattern = self.background.row(plane, key, composed.len())?;
            let pattern = pattern.get(shown.start.saturating_sub(composed.start)..);

            copy(pattern.ok_or(Error::OutOfBounds)?, part(row.bytes, shown)?);
        }
        self.marks.draw_extras(recipe.marks, &mut row)?;
        if let (Some(overlay), Some(font_row)) = (&self.overlay, recipe.font_row) {
            overlay.draw(plane, font_row, row.bytes)?;
        }
        self.marks.draw_stamp(recipe.marks, &mut row)?;
        Ok(row.bytes)
    }
}

/// Writes the same `bytes`, and their padding, to each of `rows`.
fn write_rows(
    bytes: &[u8],
    placement: &Placement,
    rows: Range<usize>,
    canvas: &mut dyn Canvas,
) -> Result<(), Error> {
    if bytes.len() == placement.stride as usize {
        let offset = placement.row(rows.start);
        return canvas.repeat(placement.memory, offset, bytes, rows.len());
    }
    for y in rows {
        let (mut offset, end) = (placement.row(y), placement.row(y.saturating_add(1)));

        canvas.write(placement.memory, offset, bytes)?;
        offset = offset.saturating_add(bytes.len());
        while offset < end {
            let padding = ZEROS.get(..end.saturating_sub(offset)).unwrap_or(&ZEROS);

            canvas.write(placement.memory, offset, padding)?;
            offset = offset.saturating_add(padding.len());
        }
    }
    Ok(())
}
