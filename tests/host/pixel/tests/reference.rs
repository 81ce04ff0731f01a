// SPDX-License-Identifier: GPL-2.0

//! The colour equations of ITU-R BT.601 and BT.709, in floating point.

use std::f64::consts::PI;

use pixel::{
    Adjustments,
    Colorimetry,
    Encoding,
    Format,
    Quantization,
    Scene, //
};

use crate::{
    frame::Codes,
    v4l2::Definition, //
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

pub(crate) fn colorimetries() -> Vec<Colorimetry> {
    let both_ranges = |encoding| {
        [Quantization::Limited, Quantization::Full].map(|quantization| Colorimetry {
            encoding,
            quantization,
        })
    };

    [Encoding::Bt601, Encoding::Bt709].map(both_ranges).concat()
}

/// Returns the weights of luma, and the spans of the blue and red differences.
fn constants(encoding: Encoding) -> ([f64; 3], f64, f64) {
    match encoding {
        Encoding::Bt601 => ([0.299, 0.587, 0.114], 1.772, 1.402),
        Encoding::Bt709 => ([0.2126, 0.7152, 0.0722], 1.8556, 1.5748),
    }
}

fn ypbpr_from([r, g, b]: Color, encoding: Encoding) -> [f64; 3] {
    let ([kr, kg, kb], blue_span, red_span) = constants(encoding);
    let y = kr * r + kg * g + kb * b;

    [y, (b - y) / blue_span, (r - y) / red_span]
}

fn rgb_from([y, pb, pr]: [f64; 3], encoding: Encoding) -> Color {
    let ([kr, kg, kb], blue_span, red_span) = constants(encoding);
    let (r, b) = (y + red_span * pr, y + blue_span * pb);

    [r, (y - kr * r - kb * b) / kg, b]
}

/// Returns the colour that `codes` stand for, which may be out of range.
pub(crate) fn decode(codes: Codes, format: Format, colorimetry: Colorimetry) -> Color {
    let [y, cb, cr] = codes.map(f64::from);

    if Definition::of(format).is_rgb() {
        return codes.map(|code| f64::from(code) / 255.0);
    }
    let signal = match colorimetry.quantization {
        Quantization::Limited => [
            (y - 16.0) / 219.0,
            (cb - 128.0) / 224.0,
            (cr - 128.0) / 224.0,
        ],
        Quantization::Full => [y / 255.0, (cb - 128.0) / 255.0, (cr - 128.0) / 255.0],
    };
    rgb_from(signal, colorimetry.encoding)
}

/// Returns the codes for `color`, clipped but not rounded.
pub(crate) fn codes_for(color: Color, format: Format, colorimetry: Colorimetry) -> [f64; 3] {
    quantize(ypbpr_from(color, colorimetry.encoding), format, colorimetry)
}

/// Like [`codes_for`], after the picture controls of `scene`.
pub(crate) fn encode(color: Color, format: Format, scene: &Scene<'_>) -> [f64; 3] {
    let signal = ypbpr_from(color, scene.colorimetry.encoding);

    quantize(adjust(signal, scene.adjustments), format, scene.colorimetry)
}

fn quantize([y, pb, pr]: [f64; 3], format: Format, colorimetry: Colorimetry) -> [f64; 3] {
    let definition = Definition::of(format);

    let codes = if definition.is_rgb() {
        rgb_from([y, pb, pr], colorimetry.encoding).map(|level| 255.0 * level)
    } else {
        let (pb, pr) = if definition.is_gray() {
            (0.0, 0.0)
        } else {
            (pb, pr)
        };
        match colorimetry.quantization {
            Quantization::Limited => [16.0 + 219.0 * y, 128.0 + 224.0 * pb, 128.0 + 224.0 * pr],
            Quantization::Full => [255.0 * y, 128.0 + 255.0 * pb, 128.0 + 255.0 * pr],
        }
    };
    codes.map(|code| code.clamp(0.0, 255.0))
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

/// Returns whether each code is within `tolerance` of its exact value.
pub(crate) fn is_near(codes: Codes, exact: [f64; 3], tolerance: f64) -> bool {
    let mut pairs = codes.into_iter().zip(exact);
    pairs.all(|(code, exact)| (f64::from(code) - exact).abs() <= tolerance)
}

/// Asserts that `codes` are the nearest to `color`. A tie may go either way.
#[track_caller]
pub(crate) fn assert_encodes(codes: Codes, color: Color, format: Format, scene: &Scene<'_>) {
    let exact = encode(color, format, scene);

    assert!(
        is_near(codes, exact, 0.5001),
        "{color:?} in {} is {codes:?}, not {exact:?}, with {:?} and {:?}",
        Definition::of(format).fourcc,
        scene.colorimetry,
        scene.adjustments,
    );
}
