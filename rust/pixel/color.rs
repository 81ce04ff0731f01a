// SPDX-License-Identifier: GPL-2.0

//! From an ideal colour, through the picture controls, to the codes of a format.
//!
//! The maths is that of ITU-R BT.601 and BT.709 in 64-bit fixed point, rounded to eight bits once,
//! at the end. It runs for each colour of a palette or column of a matrix, never for each pixel.

use crate::Format;

/// The matrix between R'G'B' and Y'CbCr.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// ITU-R BT.601, for standard definition and webcams.
    #[default]
    Bt601,
    /// ITU-R BT.709, for high definition.
    Bt709,
}

impl Encoding {
    /// Returns Kr, Kg and Kb, in units of 1/[`WEIGHT_ONE`].
    fn weights(self) -> [i64; 3] {
        let (kr, kb) = match self {
            Self::Bt601 => (2990, 1140),
            Self::Bt709 => (2126, 722),
        };
        [kr, WEIGHT_ONE - kr - kb, kb]
    }

    fn ypbpr_from(self, [r, g, b]: Signals) -> Signals {
        let [kr, kg, kb] = self.weights();
        let y = (kr * r + kg * g + kb * b) / WEIGHT_ONE;

        [
            y,
            (b - y) * WEIGHT_ONE / (2 * (WEIGHT_ONE - kb)),
            (r - y) * WEIGHT_ONE / (2 * (WEIGHT_ONE - kr)),
        ]
    }

    fn rgb_from(self, [y, pb, pr]: Signals) -> Signals {
        let [kr, kg, kb] = self.weights();
        let r = y + pr * 2 * (WEIGHT_ONE - kr) / WEIGHT_ONE;
        let b = y + pb * 2 * (WEIGHT_ONE - kb) / WEIGHT_ONE;

        [r, (y * WEIGHT_ONE - kr * r - kb * b) / kg, b]
    }
}

/// The range of the codes for luma and chroma.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Quantization {
    /// Luma from 16 to 235, and chroma from 16 to 240.
    #[default]
    Limited,
    /// Luma and chroma from 0 to 255.
    Full,
}

impl Quantization {
    /// Returns the code for black, and the codes that luma and chroma span.
    fn range(self) -> (i64, i64, i64) {
        match self {
            Self::Limited => (16, 219, 224),
            Self::Full => (0, 255, 255),
        }
    }

    /// Returns exact codes, in units of 1/[`ONE`].
    fn codes_from(self, [y, pb, pr]: Signals) -> [i64; 3] {
        let (black, luma_span, chroma_span) = self.range();
        let chroma = |signal| i64::from(NO_CHROMA) * ONE + chroma_span * signal;

        [black * ONE + luma_span * y, chroma(pb), chroma(pr)]
    }

    fn ypbpr_from(self, [y, cb, cr]: [i64; 3]) -> Signals {
        let (black, luma_span, chroma_span) = self.range();
        let chroma = |code| (code - i64::from(NO_CHROMA)) * ONE / chroma_span;

        [(y - black) * ONE / luma_span, chroma(cb), chroma(cr)]
    }
}

/// The code for a colour difference of zero.
pub(crate) const NO_CHROMA: u8 = 128;

/// How colours become codes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Colorimetry {
    /// The matrix. In RGB formats it only defines the axes along which [`Adjustments`] act.
    pub encoding: Encoding,
    /// The range of Y'CbCr formats and of GREY. RGB is always full range.
    ///
    /// For GREY the caller must choose: V4L2's default is limited, but FFmpeg assumes full.
    pub quantization: Quantization,
}

/// The picture controls, with vivid's ranges. The default changes nothing.
///
/// They act on luma `Y`, from 0 to 1, and on the colour differences `Pb` and `Pr`, from -0.5 to
/// 0.5. Each result is clipped to its range.
///
/// ```text
/// gain  = contrast / 128 * saturation / 128
/// angle = hue * 180° / 128
/// Y'    = Y * contrast / 128 + (brightness - 128) / 219
/// Pb'   = gain * (Pb * cos(angle) + Pr * sin(angle))
/// Pr'   = gain * (Pr * cos(angle) - Pb * sin(angle))
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Adjustments {
    /// The black level, in steps of one limited-range code. 128 is neutral.
    pub brightness: u8,
    /// The gain of the whole signal. 128 is neutral.
    pub contrast: u8,
    /// The gain of chroma. 128 is neutral.
    pub saturation: u8,
    /// The rotation of chroma. 0 is neutral, ±128 is ±180°, and larger values wrap around.
    pub hue: i16,
}

impl Default for Adjustments {
    fn default() -> Self {
        Self {
            brightness: NEUTRAL,
            contrast: NEUTRAL,
            saturation: NEUTRAL,
            hue: 0,
        }
    }
}

const NEUTRAL: u8 = 128;

/// An R'G'B' colour, in units of 1/[`Rgb::FULL`].
#[derive(Clone, Copy)]
pub(crate) struct Rgb(pub(crate) [u16; 3]);

impl Rgb {
    /// Full intensity, chosen so that 75% and every eight-bit level are whole numbers.
    pub(crate) const FULL: u16 = 4 * 255;
    pub(crate) const BLACK: Self = Self::gray(0);
    pub(crate) const WHITE: Self = Self::gray(255);

    pub(crate) const fn gray(level: u8) -> Self {
        Self([level as u16 * (Self::FULL / 255); 3])
    }
}

/// 1.0 as a weight. The standards give Kr and Kb to four decimal places.
const WEIGHT_ONE: i64 = 10_000;

/// 1.0 as a signal, about 2^30. Luma is exact in these units, so a gray has no chroma at all.
pub(crate) const ONE: i64 = Rgb::FULL as i64 * WEIGHT_ONE * 128;

/// R', G' and B', or Y', Pb and Pr, in units of 1/[`ONE`].
type Signals = [i64; 3];

/// 1.0 as a sine.
const SINE_ONE: i64 = 1 << 24;

/// A quarter of a turn, in steps of hue.
const RIGHT_ANGLE: i64 = 64;

/// Returns the sine of an angle given in steps of hue. It is exact at each right angle.
fn sine(angle: i64) -> i64 {
    const UNIT: i64 = 1 << 30;
    const HALF_PI: i64 = (core::f64::consts::FRAC_PI_2 * UNIT as f64) as i64;

    // Fold the angle into -90°..=90°, where a few terms of Taylor's series are enough.
    let from_trough = (angle + RIGHT_ANGLE).rem_euclid(4 * RIGHT_ANGLE);
    let x = (RIGHT_ANGLE - (from_trough - 2 * RIGHT_ANGLE).abs()) * HALF_PI / RIGHT_ANGLE;

    let mut term = x;
    let mut sum = x;
    for n in 1..8 {
        term = -term * x / UNIT * x / UNIT / (2 * n * (2 * n + 1));
        sum += term;
    }
    (sum * SINE_ONE + UNIT / 2).div_euclid(UNIT)
}

/// What the three codes of a pixel mean.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coding {
    Rgb,
    YCbCr(Colorimetry),
}

impl Coding {
    pub(crate) fn new(format: Format, colorimetry: Colorimetry) -> Self {
        if format.is_rgb() {
            Self::Rgb
        } else {
            Self::YCbCr(colorimetry)
        }
    }

    /// Returns the colour that whole `codes` stand for, without clipping.
    pub(crate) fn rgb_from(self, codes: [i64; 3]) -> Signals {
        match self {
            Self::Rgb => codes.map(|code| code * ONE / 255),
            Self::YCbCr(Colorimetry {
                encoding,
                quantization,
            }) => encoding.rgb_from(quantization.ypbpr_from(codes)),
        }
    }

    /// Returns the exact codes for a colour, in units of 1/[`ONE`] and without clipping.
    pub(crate) fn codes_from(self, rgb: Signals) -> [i64; 3] {
        match self {
            Self::Rgb => rgb.map(|signal| signal * 255),
            Self::YCbCr(Colorimetry {
                encoding,
                quantization,
            }) => quantization.codes_from(encoding.ypbpr_from(rgb)),
        }
    }
}

/// Turns colours into the components of one format.
pub(crate) struct Encoder {
    is_rgb: bool,
    colorimetry: Colorimetry,
    adjustments: Adjustments,
    hue_sine: i64,
    hue_cosine: i64,
}

impl Encoder {
    pub(crate) fn new(format: Format, colorimetry: Colorimetry, adjustments: Adjustments) -> Self {
        let hue = i64::from(adjustments.hue);

        Self {
            is_rgb: format.is_rgb(),
            colorimetry,
            adjustments,
            hue_sine: sine(hue),
            hue_cosine: sine(hue + RIGHT_ANGLE),
        }
    }

    /// Returns the codes for R, G and B, or for Y, Cb and Cr.
    pub(crate) fn encode(&self, color: Rgb) -> [u8; 3] {
        let Colorimetry {
            encoding,
            quantization,
        } = self.colorimetry;
        let rgb = color.0.map(|c| i64::from(c) * ONE / i64::from(Rgb::FULL));
        let ypbpr = self.adjust(encoding.ypbpr_from(rgb));
        let exact = if self.is_rgb {
            Coding::Rgb.codes_from(encoding.rgb_from(ypbpr))
        } else {
            quantization.codes_from(ypbpr)
        };

        // Halves round up, as in the standards.
        exact.map(|code| (code + ONE / 2).div_euclid(ONE).clamp(0, 255) as u8)
    }

    fn adjust(&self, [y, pb, pr]: Signals) -> Signals {
        let neutral = i64::from(NEUTRAL);
        let contrast = i64::from(self.adjustments.contrast);
        let gain = contrast * i64::from(self.adjustments.saturation);
        let lift = (i64::from(self.adjustments.brightness) - neutral) * ONE / 219;
        let chroma = |rotated: i64| {
            (rotated / SINE_ONE * gain / (neutral * neutral)).clamp(-ONE / 2, ONE / 2)
        };

        [
            (y * contrast / neutral + lift).clamp(0, ONE),
            chroma(pb * self.hue_cosine + pr * self.hue_sine),
            chroma(pr * self.hue_cosine - pb * self.hue_sine),
        ]
    }
}
