// SPDX-License-Identifier: GPL-2.0

//! The expected colour of each pixel of a drawn frame, from the documentation of `PatternParams`.

use std::array;

use pixel::{
    Colorimetry,
    Framing,
    Layout,
    Movement,
    Pattern,
    PatternParams,
    Rect,
    Scan,
    Size, //
};

use crate::{
    frame::Frame,
    light,
    picture::{
        self,
        Paint, //
    },
    reference::BARS, //
};

pub(crate) const SECOND: u64 = 1_000_000_000;

/// Draws a scene that a [`ExpectedFrame`] describes in full, and checks every pixel.
pub(crate) fn check(params: &PatternParams<'_>, layout: &Layout) {
    let model = ExpectedFrame::new(params, layout);

    picture::assert_shows(&Frame::draw(params, layout), params, |x, y| {
        model.paint(x, y)
    });
}

/// A scene in one layout, but for its text, its extras and its stamp. It must not be noise.
pub(crate) struct ExpectedFrame<'a> {
    params: &'a PatternParams<'a>,
    source: Size,
    crop: Rect,
    /// In lines of the frame.
    pub(crate) compose: Rect,
    csc_bars: [Paint; 8],
}

impl<'a> ExpectedFrame<'a> {
    pub(crate) fn new(params: &'a PatternParams<'a>, layout: &Layout) -> Self {
        let lines_per_row = 1 + u32::from(matches!(params.scan, Scan::Single(_)));
        let frame = Size {
            height: layout.size().height * lines_per_row,
            ..layout.size()
        };
        let Framing {
            source,
            crop,
            mut compose,
        } = params.framing.unwrap_or(Framing {
            source: frame,
            crop: Rect::covering(frame),
            compose: Rect::covering(layout.size()),
        });

        compose.top *= lines_per_row;
        compose.height *= lines_per_row;
        Self {
            params,
            source,
            crop,
            compose,
            csc_bars: array::from_fn(|bar| {
                let srgb = BARS[bar].map(|level| (50.0 + 141.0 * level) / 255.0);

                Paint {
                    is_red: bar == 5,
                    ..Paint::of(light::convert(
                        srgb,
                        Colorimetry::default(),
                        params.colorimetry,
                    ))
                }
            }),
        }
    }

    /// Returns where a pixel would be in the composed picture without flips, if it is in there.
    pub(crate) fn upright(&self, x: usize, line: usize) -> Option<(usize, usize)> {
        let (compose, flips) = (self.compose, self.params.flips);
        let along = |place: usize, start: u32, len: u32, is_flipped: bool| {
            let index = place.checked_sub(start as usize)?;
            let from_end = (len as usize - 1).checked_sub(index)?;

            Some(if is_flipped { from_end } else { index })
        };

        along(x, compose.left, compose.width, flips.horizontal).zip(along(
            line,
            compose.top,
            compose.height,
            flips.vertical,
        ))
    }

    pub(crate) fn paint(&self, x: usize, line: usize) -> Paint {
        let Self {
            params,
            source,
            crop,
            compose,
            ..
        } = *self;
        let Some((x, y)) = self.upright(x, line) else {
            return Paint::BLACK;
        };
        let time_ns = match params.scan {
            Scan::Interleaved(first) | Scan::Sequential(first) if line % 2 != first as usize => {
                params.time_ns.wrapping_add(params.field_interval_ns)
            }
            _ => params.time_ns,
        };
        // The crop is a part of the flipped source.
        let unscale = |index: usize, [start, len, side, scaled]: [u32; 4], is_flipped: bool| {
            let start = if is_flipped {
                side - start - len
            } else {
                start
            };
            start as usize + index * len as usize / scaled as usize
        };
        let across = [crop.left, crop.width, source.width, compose.width];
        let down = [crop.top, crop.height, source.height, compose.height];
        let x = unscale(x, across, params.flips.horizontal);
        let y = unscale(y, down, params.flips.vertical);

        self.still(
            origin(x, source.width, params.motion.horizontal, time_ns),
            origin(y, source.height, params.motion.vertical, time_ns),
        )
    }

    /// Returns a pixel of the whole pattern, at time zero.
    fn still(&self, x: usize, y: usize) -> Paint {
        let (width, height) = (self.source.width as usize, self.source.height as usize);
        let (column, row) = (x * 8 / width, y * 8 / height);
        let odd_square = |side: usize| ((x / side + y / side) % 2) as f64;
        let cross = |thickness: usize| {
            let is_on =
                |at: usize, side: usize| (at + thickness / 2) / thickness == side / 2 / thickness;
            [f64::from(!is_on(x, width) && !is_on(y, height)); 3]
        };

        Paint::of(match self.params.pattern {
            Pattern::Bars75 => BARS[column].map(|level| level * 0.75),
            Pattern::Bars100 => BARS[column],
            Pattern::BarsCsc => return self.csc_bars[column],
            Pattern::HorizontalBars => BARS[row],
            Pattern::Squares => BARS[(column + row) % 8],
            Pattern::Black => [0.0; 3],
            Pattern::White => [1.0; 3],
            Pattern::Red => [1.0, 0.0, 0.0],
            Pattern::Green => [0.0, 1.0, 0.0],
            Pattern::Blue => [0.0, 0.0, 1.0],
            Pattern::Checkers16 => [1.0 - odd_square(16); 3],
            Pattern::Checkers2 => [odd_square(2); 3],
            Pattern::Checkers1 => [odd_square(1); 3],
            Pattern::ColorCheckers2 => [odd_square(2), 0.0, 1.0 - odd_square(2)],
            Pattern::ColorCheckers1 => [odd_square(1), 0.0, 1.0 - odd_square(1)],
            Pattern::HorizontalLines => [(y % 2) as f64; 3],
            Pattern::VerticalLines => [(x % 2) as f64; 3],
            Pattern::Cross1 => cross(1),
            Pattern::Cross2 => cross(2),
            Pattern::Cross10 => cross(20),
            Pattern::GrayRamp => [(x * 256 / width) as f64 / 255.0; 3],
            Pattern::Noise => unreachable!("noise has no fixed colours"),
        })
    }
}

/// Returns where the pixel at `place` on a `side` was at time zero.
fn origin(place: usize, side: u32, movement: Movement, time_ns: u64) -> usize {
    let pictures_in_16_seconds: i64 = [-4, -2, -1, 0, 1, 2, 4][movement as usize];
    let (side, period) = (i64::from(side), 16 * SECOND);
    let pixels = pictures_in_16_seconds * side * (time_ns % period) as i64 / period as i64;

    (place as i64 - pixels % side / 2 * 2).rem_euclid(side) as usize
}
