// SPDX-License-Identifier: GPL-2.0

//! What is drawn in solid colours: the [`Extras`](crate::Extras) and the frame stamp.
//!
//! Each covers whole blocks, so its colour never mixes with those of the pattern.

use core::ops::Range;

use super::{
    view::{
        next_edge,
        Lines, //
    },
    Stage, //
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

/// The pixels of the source that the border is wide.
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
    fn new(stage: &Stage<'_>, rect: Rect) -> Self {
        let Stage { view, .. } = stage;
        let block = stage.layout.format().subsampling().across;
        let percent = usize::from(stage.scene.extras.fill_percent);
        let filled = view.down.len().saturating_mul(percent) / 100;
        let filled = view.down.composed().start.saturating_add(filled);
        let lines = view.down.cover(rect.rows(), Factor::One);

        Self {
            columns: view.across.cover(rect.columns(), block),
            lines: lines.start..lines.end.min(filled),
        }
    }
}

/// The marks that one row has. The default is none.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Selection {
    /// A bit for each of the shapes.
    shapes: u8,
    /// Whether the row is in the second field, if it has any codes.
    codes: Option<bool>,
    band: Option<u8>,
}

/// The marks of one frame.
pub(super) struct Marks<'a> {
    stage: &'a Stage<'a>,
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
    pub(super) fn new(stage: &'a Stage<'a>) -> Self {
        let Stage { scene, layout, .. } = stage;
        let encode = |adjustments, ink| stage.encoder(adjustments).encode(ink);
        let source = stage.view.source();
        let picture = scene.extras.picture(source);
        let mut shapes: [Area; 5] = Default::default();
        let [sides @ .., square] = &mut shapes;

        if scene.extras.border {
            for (area, side) in sides.iter_mut().zip(outline(picture)) {
                *area = Area::new(stage, side);
            }
        }
        if scene.extras.square {
            *square = Area::new(stage, scene.extras.square(source));
        }

        Self {
            stage,
            black: encode(Adjustments::default(), Rgb::BLACK.into()),
            white: encode(Adjustments::default(), Rgb::WHITE.into()),
            contrast: encode(scene.adjustments, scene.pattern.contrast(scene.colorimetry)),
            picture: Area::new(stage, picture),
            shapes,
            bands: scene.stamp.map(|n| Stamp::new(n).bands(layout.size())),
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

    pub(super) fn select(&self, lines: &Lines) -> Selection {
        let Stage { scene, view, .. } = self.stage;
        let extras = &scene.extras;
        let mut selection = Selection::default();

        if extras.border || extras.square {
            let add = |bits: u8, shape: &Area| (bits << 1) | u8::from(lines.touch(&shape.lines));
            selection.shapes = self.shapes.iter().rfold(0, add);
        }
        if (extras.sav || extras.eav || extras.guard_band) && lines.touch(&view.down.composed()) {
            selection.codes = Some(lines.is_later || scene.scan == Scan::Single(Parity::Bottom));
        }
        if let Some(bands) = &self.bands {
            // The stamp counts the rows of a single field, not the lines of its frame.
            let rows = lines
                .both
                .map(|y| scene.scan.lines_per_row().divide(y) as u32);
            let touches = |band: &Band| rows.iter().any(|y| band.rows.contains(y));

            selection.band = bands.iter().position(touches).map(|index| index as u8);
        }
        selection
    }

    /// Returns the first line after `line` where the picture, a shape or a band starts or ends.
    pub(super) fn next_edge(&self, line: usize) -> usize {
        let lines_per_row = self.stage.scene.scan.lines_per_row().get();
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
        self.fill(row, 0..self.stage.layout.width(), self.black)
    }

    pub(super) fn draw_extras(&self, selection: Selection, row: &mut Row<'_>) -> Result<(), Error> {
        for (bit, shape) in self.shapes.iter().enumerate() {
            if selection.shapes & (1 << bit) != 0 {
                self.fill(row, shape.columns.clone(), self.contrast)?;
            }
        }
        match selection.codes {
            Some(is_second_field) => self.draw_codes(is_second_field, row),
            None => Ok(()),
        }
    }

    fn draw_codes(&self, is_second_field: bool, row: &mut Row<'_>) -> Result<(), Error> {
        let extras = &self.stage.scene.extras;
        let format = self.stage.layout.format();
        let Range { start, end } = self.stage.view.across.composed();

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

    pub(super) fn draw_stamp(&self, selection: Selection, row: &mut Row<'_>) -> Result<(), Error> {
        let bands = self.bands.as_ref().zip(selection.band);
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
            self.stage.packing.as_ref(),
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
