// SPDX-License-Identifier: GPL-2.0

//! Whether a frame in any format has the nearest codes to the colours that it should show.

use pixel::{
    Adjustments,
    Encoding,
    Parity,
    PatternParams, //
    Scan,
};

use crate::{
    frame::Frame,
    reference::{
        self,
        Color, //
    },
    v4l2::{
        Definition,
        Model,
        ALPHA,
        FILLER,
        ZERO, //
    }, //
};

/// What one pixel should show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Paint {
    pub(crate) color: Color,
    /// Whether the picture controls apply.
    pub(crate) is_adjusted: bool,
    pub(crate) is_red: bool,
}

impl Paint {
    /// The colours of text, and of what lies around the picture.
    pub(crate) const BLACK: Self = Self::fixed(0.0);
    pub(crate) const WHITE: Self = Self::fixed(1.0);

    const fn fixed(level: f64) -> Self {
        Self {
            color: [level; 3],
            is_adjusted: false,
            is_red: false,
        }
    }

    /// Returns a colour of a pattern.
    pub(crate) fn of(color: Color) -> Self {
        Self {
            color,
            is_adjusted: true,
            is_red: color[0] > 0.0 && color[1..] == [0.0; 2],
        }
    }
}

/// Checks every bit of every pixel against `paint(x, line)`, where lines are those of the frame.
pub(crate) fn assert_shows(
    frame: &Frame,
    params: &PatternParams<'_>,
    paint: impl Fn(usize, usize) -> Paint,
) {
    let check = |picture: &Frame, field: Option<Parity>| {
        let line = |y: usize| field.map_or(y, |field| 2 * y + field as usize);
        // A Bayer filter goes by the rows of the buffer.
        let row = |y| match params.scan {
            Scan::Interleaved(_) => line(y),
            _ => y,
        };

        Checker::new(picture, params).check(row, |x, y| paint(x, line(y)));
    };

    match params.scan {
        Scan::Progressive => check(frame, None),
        Scan::Single(field) => check(frame, Some(field)),
        _ => {
            for field in [Parity::Top, Parity::Bottom] {
                check(&frame.field(params.scan, field), Some(field));
            }
        }
    }
}

/// Checks one progressive picture.
struct Checker<'a> {
    frame: &'a Frame,
    params: &'a PatternParams<'a>,
    definition: &'static Definition,
    is_full_range: bool,
    /// How far the crate's fixed point may be from an exact eight-bit code, before rounding.
    error: f64,
}

impl<'a> Checker<'a> {
    fn new(frame: &'a Frame, params: &'a PatternParams<'a>) -> Self {
        let format = frame.layout.format();
        let is_curved = params.colorimetry.encoding == Encoding::Bt2020Constant;
        let gain = if params.adjustments == Adjustments::default() {
            1.0
        } else {
            8.0
        };

        Self {
            frame,
            params,
            definition: Definition::of(format),
            is_full_range: reference::is_full_range(format, params.colorimetry),
            error: gain * if is_curved { 0.04 } else { 0.003 },
        }
    }

    fn exact(&self, paint: Paint) -> [f64; 3] {
        let format = self.frame.layout.format();

        if paint.is_adjusted {
            reference::encode(paint.color, format, self.params)
        } else {
            reference::codes_for(paint.color, format, self.params.colorimetry)
        }
    }

    fn check(&self, row: impl Fn(usize) -> usize, paint: impl Fn(usize, usize) -> Paint) {
        let size = self.frame.layout.size();
        let width = size.width as usize;
        let places = (0..size.height as usize).flat_map(|y| (0..width).map(move |x| (x, y)));
        let mut last = (Paint::BLACK, self.exact(Paint::BLACK));
        let mut codes = Vec::new();

        for (x, y) in places.clone() {
            let paint = paint(x, y);

            if paint != last.0 {
                last = (paint, self.exact(paint));
            }
            codes.push(last.1);
            self.check_other_bits(x, y, paint);
        }

        for (x, y) in places {
            let own = codes[y * width + x];

            match self.definition.model {
                Model::Hsv => self.check_hsv(x, y, own),
                Model::Bayer(cell) => self.check_sample(0, x, y, own[cell[row(y) % 2][x % 2]], 0.0),
                Model::Gray => self.check_sample(0, x, y, own[0], 0.0),
                _ => (0..3).for_each(|c| self.check_block(c, x, y, |x, y| codes[y * width + x][c])),
            }
        }
    }

    /// Checks the sample whose block starts at a pixel, if one does.
    fn check_block(
        &self,
        component: usize,
        x: usize,
        y: usize,
        exact: impl Fn(usize, usize) -> f64,
    ) {
        let (across, down) = self.definition.block(component);
        if x % across + y % down != 0 {
            return;
        }
        let block = (0..across * down).map(|n| exact(x + n % across, y + n / across));
        let mean = block.clone().sum::<f64>() / (across * down) as f64;
        // V4L2 sites chroma between its pixels. It is a mean of codes, so rounded twice.
        let is_mixed = block.clone().any(|code| code != exact(x, y));

        self.check_sample(component, x, y, mean, if is_mixed { 0.5 } else { 0.0 });
    }

    /// Deeper codes are scaled as in BT.2100, and narrower ones are the top bits of eight.
    fn check_sample(&self, component: usize, x: usize, y: usize, exact: f64, slack: f64) {
        let bits = self.definition.bits(component);
        let depth = bits.max(8);
        let scale = if self.is_full_range {
            f64::from((1 << depth) - 1) / 255.0
        } else {
            f64::from(1 << (depth - 8))
        };
        let code = |error: f64| ((exact + error) * scale).round() as u32 >> (depth - bits);
        let allowed = code(-self.error - slack)..=code(self.error + slack);
        let found = self.frame.sample(component, x, y);

        assert!(
            allowed.contains(&found),
            "{}: component {component} at ({x}, {y}) is {found}, not in {allowed:?}",
            self.definition.fourcc
        );
    }

    fn check_hsv(&self, x: usize, y: usize, rgb: [f64; 3]) {
        let turn = reference::turn(self.params.colorimetry);
        let exact @ [hue, saturation, value] = reference::hsv_from(rgb, self.params.colorimetry);
        let found @ [h, s, v] = [0, 1, 2].map(|c| f64::from(self.frame.sample(c, x, y)));
        // Dividing by a small value, or a small chroma, magnifies any error.
        let error = self.error + 0.002;
        let tolerance = |divisor: f64| 0.5 + 2.0 * 255.0 * error / divisor.max(1e-9);
        let apart = (h - hue).abs();

        assert!(
            h < turn
                && apart.min(turn - apart) <= tolerance(saturation * value / 255.0)
                && (s - saturation).abs() <= tolerance(value)
                && (v - value).abs() <= 0.5 + error,
            "({x}, {y}) is {found:?}, not {exact:?}"
        );
    }

    fn check_other_bits(&self, x: usize, y: usize, paint: Paint) {
        let has_alpha = paint.is_red || !self.params.alpha_on_red_only;
        let alpha = u32::from(self.params.alpha) * u32::from(has_alpha);
        let bits = |component| self.definition.bits(component);

        assert_eq!(
            [ALPHA, FILLER, ZERO].map(|component| self.frame.sample(component, x, y)),
            [alpha >> (8 - bits(ALPHA)), (1 << bits(FILLER)) - 1, 0],
            "{}: alpha, filler and zeros at ({x}, {y})",
            self.definition.fourcc
        );
    }
}
