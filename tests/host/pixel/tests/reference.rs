// SPDX-License-Identifier: GPL-2.0

//! The equations of the standards between R'G'B' and codes, in floating point.

use std::f64::consts::PI;

use pixel::{
    Adjustments,
    Colorimetry,
    Encoding,
    Format,
    HueRange,
    PatternParams,
    Quantization,
    Transfer, //
};

use crate::{
    frame::Codes,
    light,
    v4l2::{
        Definition,
        Model, //
    }, //
};

/// R', G' and B', from 0 to 1.
pub(crate) type Color = [f64; 3];

/// White, yellow, cyan, green, magenta, red, blue and black.
pub(crate) const BARS: [Color; 8] = [
    [1.0, 1.0, 1.0],
    [1.0, 1.0, 0.0],
    [0.0, 1.0, 1.0],
    [0.0, 1.0, 0.0],
    [1.0, 0.0, 1.0],
    [1.0, 0.0, 0.0],
    [0.0, 0.0, 1.0],
    [0.0, 0.0, 0.0],
];

const ENCODINGS: [Encoding; 7] = [
    Encoding::Bt601,
    Encoding::Bt709,
    Encoding::Bt2020,
    Encoding::Smpte240m,
    Encoding::Xv601,
    Encoding::Xv709,
    Encoding::Bt2020Constant,
];

/// Returns every encoding in both ranges. Those in full range also have the full range of hues.
pub(crate) fn colorimetries() -> Vec<Colorimetry> {
    let ranges = [
        (Quantization::Limited, HueRange::To180),
        (Quantization::Full, HueRange::To256),
    ];
    let both_ranges = |encoding| {
        ranges.map(|(quantization, hue_range)| Colorimetry {
            encoding,
            quantization,
            hue_range,
            ..Colorimetry::default()
        })
    };

    ENCODINGS.map(both_ranges).concat()
}

/// Returns the weights of luma, and the spans of the blue and red differences.
fn constants(encoding: Encoding) -> ([f64; 3], f64, f64) {
    match encoding {
        Encoding::Bt601 | Encoding::Xv601 => ([0.299, 0.587, 0.114], 1.772, 1.402),
        Encoding::Bt709 | Encoding::Xv709 => ([0.2126, 0.7152, 0.0722], 1.8556, 1.5748),
        Encoding::Bt2020 | Encoding::Bt2020Constant => ([0.2627, 0.678, 0.0593], 1.8814, 1.4746),
        Encoding::Smpte240m => ([0.212, 0.701, 0.087], 1.826, 1.576),
    }
}

/// Returns the spans of constant luminance, which depend on the signs of the differences.
fn constant_spans(blue: f64, red: f64) -> (f64, f64) {
    (
        if blue <= 0.0 { 1.9404 } else { 1.5816 },
        if red <= 0.0 { 1.7184 } else { 0.9936 },
    )
}

fn ypbpr_from(color: Color, encoding: Encoding) -> [f64; 3] {
    let ([kr, kg, kb], blue_span, red_span) = constants(encoding);
    let weigh = |[r, g, b]: Color| kr * r + kg * g + kb * b;

    if encoding == Encoding::Bt2020Constant {
        let [r, _, b] = color.map(|level| level.clamp(0.0, 1.0));
        let luminance = weigh(color.map(|level| light::of(level, Transfer::Bt709)));
        let y = light::signal(luminance, Transfer::Bt709);
        let (blue_span, red_span) = constant_spans(b - y, r - y);

        return [y, (b - y) / blue_span, (r - y) / red_span];
    }
    let ([r, _, b], y) = (color, weigh(color));

    [y, (b - y) / blue_span, (r - y) / red_span]
}

fn rgb_from([y, pb, pr]: [f64; 3], encoding: Encoding) -> Color {
    let ([kr, kg, kb], blue_span, red_span) = constants(encoding);

    if encoding == Encoding::Bt2020Constant {
        let (blue_span, red_span) = constant_spans(pb, pr);
        let [r, b] = [y + red_span * pr, y + blue_span * pb].map(|level| level.clamp(0.0, 1.0));
        let [luminance, red, blue] = [y, r, b].map(|level| light::of(level, Transfer::Bt709));
        let green = (luminance - kr * red - kb * blue) / kg;

        return [r, light::signal(green, Transfer::Bt709), b];
    }
    let (r, b) = (y + red_span * pr, y + blue_span * pb);

    [r, (y - kr * r - kb * b) / kg, b]
}

/// Returns whether the codes of `format` go from 0 to the highest. HSV counts as RGB.
pub(crate) fn is_full_range(format: Format, colorimetry: Colorimetry) -> bool {
    let is_extended = matches!(colorimetry.encoding, Encoding::Xv601 | Encoding::Xv709);

    match Definition::of(format).model {
        Model::Hsv => true,
        Model::YCbCr | Model::Gray if is_extended => false,
        _ => colorimetry.quantization == Quantization::Full,
    }
}

/// Returns the code for black, and the codes that luma and chroma span.
fn range(format: Format, colorimetry: Colorimetry) -> (f64, f64, f64) {
    if is_full_range(format, colorimetry) {
        (0.0, 255.0, 255.0)
    } else {
        (16.0, 219.0, 224.0)
    }
}

fn has_luma(format: Format) -> bool {
    matches!(Definition::of(format).model, Model::YCbCr | Model::Gray)
}

/// Returns R'G'B' or Y'PbPr, whichever `format` has.
fn dequantize(codes: Codes, format: Format, colorimetry: Colorimetry) -> [f64; 3] {
    let (black, luma_span, chroma_span) = range(format, colorimetry);
    let [first, second, third] = codes.map(|code| (f64::from(code) - black) / luma_span);
    let [_, pb, pr] = codes.map(|code| (f64::from(code) - 128.0) / chroma_span);

    if has_luma(format) {
        [first, pb, pr]
    } else {
        [first, second, third]
    }
}

/// Undoes [`dequantize`], and clips.
fn quantize(signals: [f64; 3], format: Format, colorimetry: Colorimetry) -> [f64; 3] {
    let (black, luma_span, chroma_span) = range(format, colorimetry);
    let levels = signals.map(|signal| black + luma_span * signal);
    let [_, cb, cr] = signals.map(|signal| 128.0 + chroma_span * signal);

    match Definition::of(format).model {
        Model::YCbCr => [levels[0], cb, cr],
        Model::Gray => [levels[0], 128.0, 128.0],
        _ => levels,
    }
    .map(|code| code.clamp(0.0, 255.0))
}

/// Returns the colour that `codes` stand for, which may be out of range.
pub(crate) fn decode(codes: Codes, format: Format, colorimetry: Colorimetry) -> Color {
    let signals = dequantize(codes, format, colorimetry);

    if has_luma(format) {
        rgb_from(signals, colorimetry.encoding)
    } else {
        signals
    }
}

/// Returns the eight-bit codes for `color`, clipped but not rounded. HSV counts as RGB.
pub(crate) fn codes_for(color: Color, format: Format, colorimetry: Colorimetry) -> [f64; 3] {
    if has_luma(format) {
        quantize(ypbpr_from(color, colorimetry.encoding), format, colorimetry)
    } else {
        quantize(color, format, colorimetry)
    }
}

/// Returns the codes in `to` for those in `from`. A change of range alone clips no colour.
pub(crate) fn recode(
    codes: Codes,
    (from, before): (Format, Colorimetry),
    (to, after): (Format, Colorimetry),
) -> [f64; 3] {
    let is_gray = Definition::of(from).is_gray();
    let signals = dequantize(codes, from, before);

    if has_luma(from) && has_luma(to) && (is_gray || before.encoding == after.encoding) {
        quantize(signals, to, after)
    } else if is_gray {
        quantize([signals[0]; 3], to, after)
    } else {
        codes_for(decode(codes, from, before), to, after)
    }
}

/// Like [`codes_for`], after the picture controls of `params`.
pub(crate) fn encode(color: Color, format: Format, params: &PatternParams<'_>) -> [f64; 3] {
    let encoding = params.colorimetry.encoding;

    if params.adjustments == Adjustments::default() {
        return codes_for(color, format, params.colorimetry);
    }
    let mut signals = adjust(ypbpr_from(color, encoding), params.adjustments);
    if !has_luma(format) {
        signals = rgb_from(signals, encoding).map(|level| level.clamp(0.0, 1.0));
    }
    quantize(signals, format, params.colorimetry)
}

/// Applies the formulas in the documentation of [`Adjustments`].
fn adjust([y, pb, pr]: [f64; 3], adjustments: Adjustments) -> [f64; 3] {
    let contrast = f64::from(adjustments.contrast) / 128.0;
    let gain = contrast * f64::from(adjustments.saturation) / 128.0;
    let (sin, cos) = (f64::from(adjustments.hue) * PI / 128.0).sin_cos();

    [
        (y * contrast + (f64::from(adjustments.brightness) - 128.0) / 219.0).clamp(0.0, 1.0),
        (gain * (pb * cos + pr * sin)).clamp(-0.5, 0.5),
        (gain * (pr * cos - pb * sin)).clamp(-0.5, 0.5),
    ]
}

/// Returns the codes in a whole turn of hue.
pub(crate) fn turn(colorimetry: Colorimetry) -> f64 {
    match colorimetry.hue_range {
        HueRange::To180 => 180.0,
        HueRange::To256 => 256.0,
    }
}

/// Returns the codes of hue, saturation and value for those of red, green and blue.
pub(crate) fn hsv_from([r, g, b]: [f64; 3], colorimetry: Colorimetry) -> [f64; 3] {
    let value = r.max(g).max(b);
    let chroma = value - r.min(g).min(b);
    let degrees = match value {
        _ if chroma == 0.0 => return [0.0, 0.0, value],
        _ if value == r => 60.0 * (g - b) / chroma,
        _ if value == g => 120.0 + 60.0 * (b - r) / chroma,
        _ => 240.0 + 60.0 * (r - g) / chroma,
    };

    [
        degrees.rem_euclid(360.0) / 360.0 * turn(colorimetry),
        255.0 * chroma / value,
        value,
    ]
}

/// Undoes [`hsv_from`].
pub(crate) fn rgb_from_hsv([hue, saturation, value]: [f64; 3], colorimetry: Colorimetry) -> Color {
    [5.0, 3.0, 1.0].map(|start| {
        let sector = (start + 6.0 * hue / turn(colorimetry)) % 6.0;

        value * (1.0 - saturation / 255.0 * sector.min(4.0 - sector).clamp(0.0, 1.0))
    })
}

/// Returns whether each code is within `tolerance` of its exact value.
pub(crate) fn is_near(codes: Codes, exact: [f64; 3], tolerance: f64) -> bool {
    let mut pairs = codes.into_iter().zip(exact);
    pairs.all(|(code, exact)| (f64::from(code) - exact).abs() <= tolerance)
}
