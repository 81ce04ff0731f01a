// SPDX-License-Identifier: GPL-2.0

//! The test pattern generator. Each distinct row is made once, in scratch memory, and then copied.

mod geometry;
mod marks;
mod noise;
mod palette;
mod pattern;
mod strip;
mod text;

use core::ops::Range;

use self::{
    geometry::{
        Geometry,
        Lines, //
    },
    marks::{
        Marks,
        Row,
        RowMarks, //
    },
    pattern::{
        PatternKey,
        PatternLayer, //
    },
    text::TextLayer, //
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
    Error,
    FrameSink,
    Layout,
    PatternParams, //
    Scan,
};

/// Returns the bytes of scratch memory that [`draw`] needs for any scene in `layout`.
pub fn scratch_len(layout: &Layout) -> usize {
    total([
        PatternLayer::scratch_len(layout),
        TextLayer::scratch_len(layout),
        layout.format().max_bytes_for(layout.width()),
    ])
}

/// Draws one frame.
///
/// Every byte of every memory plane is written exactly once, in ascending order; padding is zero.
/// `scratch` must have at least [`scratch_len`] bytes, and what they hold does not matter. A scan
/// or a framing that does not suit `layout` is an [`Error::InvalidSize`].
// `dyn` keeps one copy of the code for all kinds of memory, at an indirect call for each row.
#[inline(never)]
pub fn draw(
    params: &PatternParams<'_>,
    layout: &Layout,
    scratch: &mut [u8],
    sink: &mut dyn FrameSink,
) -> Result<(), Error> {
    let context = Context {
        params,
        layout,
        geometry: Geometry::new(params, layout)?,
        packing: Packing::new(layout.format(), params.colorimetry),
    };

    Renderer::run(&context, &Marks::new(&context), scratch, sink)
}

/// The source of padding.
static ZEROS: [u8; Layout::MAX_PADDING as usize] = [0; Layout::MAX_PADDING as usize];

/// The settings of one frame, which all layers share.
struct Context<'a> {
    params: &'a PatternParams<'a>,
    layout: &'a Layout,
    geometry: Geometry,
    packing: Option<Packing>,
}

impl Context<'_> {
    fn encoder(&self, adjustments: Adjustments) -> Encoder {
        let Self { params, layout, .. } = self;

        Encoder::new(layout.format(), params.colorimetry, params.alpha)
            .adjusted(adjustments, params.alpha_on_red_only)
    }
}

/// Identifies a row's contents: within one plane of one frame, equal keys mean equal bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
struct RowKey {
    pattern: Option<PatternKey>,
    marks: RowMarks,
    font_row: Option<usize>,
    phase: usize,
}

/// Draws the layers of one frame: pattern, extras, text and stamp.
struct Renderer<'a, 'b> {
    context: &'a Context<'a>,
    marks: &'a Marks<'a>,
    pattern: &'b mut PatternLayer<'a>,
    text: Option<&'b mut TextLayer<'a>>,
    /// The last row that was assembled from several layers. `row_key` identifies it.
    row: &'a mut [u8],
    row_key: Option<RowKey>,
}

impl<'a> Renderer<'a, '_> {
    // Not inlined, to keep each stack frame small.
    #[inline(never)]
    fn run(
        context: &'a Context<'a>,
        marks: &'a Marks<'a>,
        scratch: &'a mut [u8],
        sink: &mut dyn FrameSink,
    ) -> Result<(), Error> {
        let layout = context.layout;
        let mut scratch = Scratch::new(scratch, scratch_len(layout))?;
        let mut pattern = PatternLayer::new(context, &mut scratch)?;
        let mut text = TextLayer::new(context, &mut scratch)?;
        let mut renderer = Renderer {
            context,
            marks,
            pattern: &mut pattern,
            text: text.as_mut(),
            row: scratch.take(layout.format().max_bytes_for(layout.width()))?,
            row_key: None,
        };

        for (plane, placement) in layout.placements() {
            renderer.draw_plane(plane, placement, sink)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn draw_plane(
        &mut self,
        plane: &'a Plane,
        placement: &Placement,
        sink: &mut dyn FrameSink,
    ) -> Result<(), Error> {
        let layout = self.context.layout;
        let rows = plane.block_height.divide(layout.height());
        let len = plane.bytes_for(layout.width());
        let is_edge_to_edge = self.marks.picture_columns().len() == layout.width();

        self.row_key = None;
        self.pattern.start(plane);
        if let Some(text) = &mut self.text {
            text.start(plane);
        }

        let mut y = 0;
        while y < rows {
            let lines = self.lines(plane, y, rows);
            let end = self.end_of_run(plane, &lines, y, rows);
            let row_key = self.row_key(plane, &lines);
            let is_bare = row_key.marks == RowMarks::default() && row_key.font_row.is_none();
            let bytes = match row_key.pattern {
                Some(key) if is_bare && is_edge_to_edge => self.pattern.row(plane, key, len)?,
                _ => self.assemble(plane, row_key, len)?,
            };

            write_rows(bytes, placement, y..end, sink)?;
            y = end;
        }
        Ok(())
    }

    /// Returns the end of a run of rows that have the same key as row `y`, which shows `lines`.
    fn end_of_run(&self, plane: &Plane, lines: &Lines, y: usize, rows: usize) -> usize {
        let Context {
            params,
            layout,
            geometry,
            ..
        } = self.context;
        let (lines_per_row, limit) = match params.scan {
            _ if layout.format().is_bayer() => return y.saturating_add(1),
            Scan::Interleaved(_) => return y.saturating_add(1),
            Scan::Progressive => (Factor::One, rows),
            Scan::Sequential(_) if y < rows / 2 => (Factor::Two, rows / 2),
            Scan::Sequential(_) | Scan::Single(_) => (Factor::Two, rows),
        };
        let [upper, lower] = lines.both;
        let text = self.text.as_ref();
        let (next_row, next_line) = (y.saturating_add(1), lower.saturating_add(1));
        let mut edge = text.map_or(usize::MAX, |text| text.next_edge(upper));

        if edge > next_line {
            edge = self.pattern.next_edge(geometry, lines, edge);
        }
        if edge > next_line {
            edge = edge.min(self.marks.next_edge(upper));
        }
        let more = plane
            .block_height
            .divide(lines_per_row.divide(edge.saturating_sub(next_line)));

        next_row.saturating_add(more).min(limit)
    }

    /// Returns the lines of the frame that row `y` of the `rows` of `plane` shows.
    fn lines(&self, plane: &Plane, y: usize, rows: usize) -> Lines {
        let scan = self.context.params.scan;
        let (field, row) = scan.locate(y, rows);
        let first = row.saturating_mul(plane.block_height.get());
        let last = first | usize::from(plane.block_height == Factor::Two);
        let line = |y| field.map_or(y, |field| field.line(y));

        Lines {
            both: [line(first), line(last)],
            is_later: field.is_some() && field == scan.later(),
            phase: if self.context.layout.format().is_bayer() {
                y % 2
            } else {
                0
            },
        }
    }

    fn row_key(&self, plane: &Plane, lines: &Lines) -> RowKey {
        let pattern = self.pattern.key(&self.context.geometry, lines);

        RowKey {
            pattern: pattern.filter(|_| self.marks.shows_picture(lines)),
            marks: self.marks.in_lines(lines),
            font_row: self.text.as_ref().and_then(|t| t.font_row(plane, lines)),
            phase: lines.phase,
        }
    }

    /// Returns a row of `len` bytes with all its layers.
    #[inline(never)]
    fn assemble(&mut self, plane: &'a Plane, row_key: RowKey, len: usize) -> Result<&[u8], Error> {
        let mut row = Row {
            plane,
            phase: row_key.phase,
            bytes: prefix(self.row, len)?,
        };
        if self.row_key.replace(row_key) == Some(row_key) {
            return Ok(row.bytes);
        }

        let shown = plane.bytes_of(self.marks.picture_columns());
        if row_key.pattern.is_none() || shown.len() < len {
            self.marks.clear(&mut row)?;
        }
        if let Some(key) = row_key.pattern {
            let composed = plane.bytes_of(self.context.geometry.across.composed());
            let pattern = self.pattern.row(plane, key, composed.len())?;
            let pattern = pattern.get(shown.start.saturating_sub(composed.start)..);

            copy(pattern.ok_or(Error::OutOfBounds)?, part(row.bytes, shown)?);
        }
        self.marks.draw_extras(row_key.marks, &mut row)?;
        if let (Some(text), Some(font_row)) = (&self.text, row_key.font_row) {
            text.draw(plane, font_row, row.bytes)?;
        }
        self.marks.draw_stamp(row_key.marks, &mut row)?;
        Ok(row.bytes)
    }
}

/// Writes the same `bytes`, and their padding, to each of `rows`.
fn write_rows(
    bytes: &[u8],
    placement: &Placement,
    rows: Range<usize>,
    sink: &mut dyn FrameSink,
) -> Result<(), Error> {
    if bytes.len() == placement.stride as usize {
        let offset = placement.row(rows.start);
        return sink.repeat(placement.memory, offset, bytes, rows.len());
    }
    for y in rows {
        let (mut offset, end) = (placement.row(y), placement.row(y.saturating_add(1)));

        sink.write(placement.memory, offset, bytes)?;
        offset = offset.saturating_add(bytes.len());
        while offset < end {
            let padding = ZEROS.get(..end.saturating_sub(offset)).unwrap_or(&ZEROS);

            sink.write(placement.memory, offset, padding)?;
            offset = offset.saturating_add(padding.len());
        }
    }
    Ok(())
}
