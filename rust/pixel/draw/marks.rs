// SPDX-License-Identifier: GPL-2.0

//! What is drawn in solid colours: the [`Extras`](crate::Extras) and the frame stamp.
//!
//! Each covers whole blocks, so its colour never mixes with those of the pattern.

use core::ops::Range;

use super::{
    geometry::{
        next_edge,
        Lines, //
    },
    Context, //
};
use crate::{
    color::{
        Codes,
        Rgb, //
    },
    factor::Factor,
    format::Plane,
    memory::{
        copy,
        part, //
    },
    packing,
    stamp::{
        Band,
        Stamp, //
    },
    Adjustments,
    Error,
    Parity,
    Rect,
    Scan, //
};

/// The width of the border, in pixels of the source.
const BORDER: u32 = 2;

/// The guard band of HDMI, as the red, green and blue that are sent as the same symbols.
const GUARD_BAND: Codes = [0xab00, 0x5500, 0xab00, 0];
const GUARD_BAND_WIDTH: usize = 4;

/// A part of the frame.
#[derive(Default)]
struct Area {
    columns: Range<usize>,
    lines: Range<usize>,
}

impl Area {
    /// Returns what shows of `rect`, a part of the source.
    fn new(context: &Context<'_>, rect: Rect) -> Self {
        let Context { geometry, .. } = context;
        let block = context.layout.format().subsampling().across;
        let percent = usize::from(context.params.extras.fill_percent);
        let filled = geometry.down.len().saturating_mul(percent) / 100;
        let filled = geometry.down.composed().start.saturating_add(filled);
        let lines = geometry.down.cover(rect.rows(), Factor::One);

        Self {
            columns: geometry.across.cover(rect.columns(), block),
            lines: lines.start..lines.end.min(filled),
        }
    }
}

/// The marks that one row has. The default is none.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct RowMarks {
    /// A bit for each of the shapes.
    shapes: u8,
    /// Whether the row is in the second field, if it has SAV, EAV or a guard band.
    codes: Option<bool>,
    band: Option<u8>,
}

/// The marks of one frame.
pub(super) struct Marks<'a> {
    context: &'a Context<'a>,
    black: Codes,
    white: Codes,
    contrast: Codes,
    /// Where the pattern shows.
    picture: Area,
    /// The four sides of the border, and the square.
    shapes: [Area; 5],
    bands: Option<[Band; 2]>,
}

impl<'a> Marks<'a> {
    #[inline(never)]
    pub(super) fn new(context: &'a Context<'a>) -> Self {
        let Context { params, layout, .. } = context;
        let encode = |adjustments, color| context.encoder(adjustments).encode(color);
        let source = context.geometry.source();
        let picture = params.extras.picture(source);
        let mut shapes: [Area; 5] = Default::default();
        let [sides @ .., square] = &mut shapes;

        if params.extras.border {
            for (area, side) in sides.iter_mut().zip(outline(picture)) {
                *area = Area::new(context, side);
            }
        }
        if params.extras.square {
            *square = Area::new(context, params.extras.square(source));
        }

        Self {
            context,
            black: encode(Adjustments::default(), Rgb::BLACK.into()),
            white: encode(Adjustments::default(), Rgb::WHITE.into()),
            contrast: encode(
                params.adjustments,
                params.pattern.contrast(params.colorimetry),
            ),
            picture: Area::new(context, picture),
            shapes,
            bands: params.stamp.map(|n| Stamp::new(n).bands(layout.size())),
        }
    }

    /// Returns the columns in which the pattern shows.
    pub(super) fn picture_columns(&self) -> Range<usize> {
        self.picture.columns.clone()
    }

    /// Returns whether the pattern shows in `lines`.
    pub(super) fn shows_picture(&self, lines: &Lines) -> bool {
        lines.both.iter().all(|y| self.picture.lines.contains(y))
    }

    pub(super) fn in_lines(&self, lines: &Lines) -> RowMarks {
        let Context {
            params, geometry, ..
        } = self.context;
        let extras = &params.extras;
        let mut row_marks = RowMarks::default();

        if extras.border || extras.square {
            let add = |bits: u8, shape: &Area| (bits << 1) | u8::from(lines.touch(&shape.lines));
            row_marks.shapes = self.shapes.iter().rfold(0, add);
        }
        if (extras.sav || extras.eav || extras.guard_band) && lines.touch(&geometry.down.composed())
        {
            row_marks.codes = Some(lines.is_later || params.scan == Scan::Single(Parity::Bottom));
        }
        if let Some(bands) = &self.bands {
            // The stamp counts the rows of a single field, not the lines of its frame.
            let rows = lines
                .both
                .map(|y| params.scan.lines_per_row().divide(y) as u32);
            let touches = |band: &Band| rows.iter().any(|y| band.rows.contains(y));

            row_marks.band = bands.iter().position(touches).map(|index| index as u8);
        }
        row_marks
    }

    /// Returns the first line after `line` where the picture, a shape or a band starts or ends.
    pub(super) fn next_edge(&self, line: usize) -> usize {
        let lines_per_row = self.context.params.scan.lines_per_row().get();
        let areas = self.shapes.iter().chain([&self.picture]);
        let bands = self.bands.iter().flatten().map(|band| {
            (band.rows.start as usize).saturating_mul(lines_per_row)
                ..(band.rows.end as usize).saturating_mul(lines_per_row)
        });
        let all = areas.map(|area| area.lines.clone()).chain(bands);

        all.fold(usize::MAX, |edge, lines| edge.min(next_edge(&lines, line)))
    }

    /// Makes all of `row` black.
    pub(super) fn clear(&self, row: &mut Row<'_>) -> Result<(), Error> {
        self.fill(row, 0..self.context.layout.width(), self.black)
    }

    pub(super) fn draw_extras(&self, row_marks: RowMarks, row: &mut Row<'_>) -> Result<(), Error> {
        for (bit, shape) in self.shapes.iter().enumerate() {
            if row_marks.shapes & (1 << bit) != 0 {
                self.fill(row, shape.columns.clone(), self.contrast)?;
            }
        }
        match row_marks.codes {
            Some(is_second_field) => self.draw_codes(is_second_field, row),
            None => Ok(()),
        }
    }

    fn draw_codes(&self, is_second_field: bool, row: &mut Row<'_>) -> Result<(), Error> {
        let extras = &self.context.params.extras;
        let format = self.context.layout.format();
        let Range { start, end } = self.context.geometry.across.composed();

        for (is_wanted, thirds, is_end) in [(extras.sav, 1, false), (extras.eav, 2, true)] {
            if is_wanted {
                let along = end.saturating_sub(start).saturating_mul(thirds) / 3;
                let place = row.plane.bytes_of(start.saturating_add(along)..end);
                copy(
                    &timing_code(is_second_field, is_end),
                    part(row.bytes, place)?,
                );
            }
        }
        if extras.guard_band && format.is_rgb() && format.is_plain() {
            self.fill(
                row,
                start..end.min(start.saturating_add(GUARD_BAND_WIDTH)),
                GUARD_BAND,
            )?;
        }
        Ok(())
    }

    pub(super) fn draw_stamp(&self, row_marks: RowMarks, row: &mut Row<'_>) -> Result<(), Error> {
        let bands = self.bands.as_ref().zip(row_marks.band);
        let Some(band) = bands.and_then(|(bands, index)| bands.get(usize::from(index))) else {
            return Ok(());
        };

        for cell in band.cells() {
            let columns = cell.columns.start as usize..cell.columns.end as usize;
            self.fill(
                row,
                columns,
                if cell.is_white {
                    self.white
                } else {
                    self.black
                },
            )?;
        }
        Ok(())
    }

    fn fill(&self, row: &mut Row<'_>, columns: Range<usize>, codes: Codes) -> Result<(), Error> {
        let bytes = part(row.bytes, row.plane.bytes_of(columns))?;

        packing::fill(
            self.context.packing.as_ref(),
            row.plane,
            codes,
            row.phase,
            bytes,
        );
        Ok(())
    }
}

/// A whole row of a plane, without padding.
pub(super) struct Row<'a> {
    pub(super) plane: &'a Plane,
    /// See [`Lines::phase`].
    pub(super) phase: usize,
    pub(super) bytes: &'a mut [u8],
}

/// Returns the four sides of the border of `rect`.
fn outline(rect: Rect) -> [Rect; 4] {
    let (width, height) = (rect.width.min(BORDER), rect.height.min(BORDER));
    let left = rect.left.saturating_add(rect.width).saturating_sub(width);
    let top = rect.top.saturating_add(rect.height).saturating_sub(height);

    [
        Rect { width, ..rect },
        Rect { height, ..rect },
        Rect {
            left,
            width,
            ..rect
        },
        Rect {
            top,
            height,
            ..rect
        },
    ]
}

/// Returns a timing reference code of ITU-R BT.656, outside the vertical blanking.
fn timing_code(is_second_field: bool, is_end: bool) -> [u8; 4] {
    // The flags F and H, each with the protection bits that it toggles.
    let field = if is_second_field { 0b0100_0111 } else { 0 };
    let end = if is_end { 0b0001_1101 } else { 0 };

    [0xff, 0, 0, 0x80 ^ field ^ end]
}
