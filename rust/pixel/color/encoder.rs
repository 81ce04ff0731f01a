// SPDX-License-Identifier: GPL-2.0

//! Applies the picture controls to an R'G'B' colour, and encodes it for a format.

use super::{
    adjustments::Adjuster,
    Adjustments,
    Coding,
    Colorimetry,
    Encoding,
    Rgb,
    ONE, //
};
use crate::Format;

/// Y, Cb and Cr, or R, G and B; and then alpha. Each is left-aligned, whatever its depth.
pub(crate) type Codes = [u16; 4];

/// A colour to draw with.
#[derive(Clone, Copy)]
pub(crate) struct PaletteEntry {
    pub(crate) color: Rgb,
    /// Whether it counts as red for "Apply Alpha To Red Only".
    pub(crate) is_red: bool,
}

impl From<Rgb> for PaletteEntry {
    fn from(color: Rgb) -> Self {
        Self {
            color,
            is_red: matches!(color.0, [1..=u16::MAX, 0, 0]),
        }
    }
}

/// Turns palette entries into the codes of one format.
pub(crate) struct Encoder {
    coding: Coding,
    depth: u32,
    /// The axes along which `adjuster` acts.
    axes: Encoding,
    adjuster: Option<Adjuster>,
    red_alpha: u8,
    other_alpha: u8,
}

impl Encoder {
    /// Returns an encoder that changes no colour, and gives each the same `alpha`.
    pub(crate) fn new(format: Format, colorimetry: Colorimetry, alpha: u8) -> Self {
        Self {
            coding: Coding::new(format, colorimetry),
            depth: format.depth(),
            axes: colorimetry.encoding,
            adjuster: None,
            red_alpha: alpha,
            other_alpha: alpha,
        }
    }

    /// Makes the encoder apply `adjustments`, and optionally give all but red an alpha of 0.
    pub(crate) fn adjusted(self, adjustments: Adjustments, alpha_on_red_only: bool) -> Self {
        Self {
            adjuster: Adjuster::new(adjustments),
            other_alpha: if alpha_on_red_only { 0 } else { self.red_alpha },
            ..self
        }
    }

    #[expect(
        clippy::arithmetic_side_effects,
        reason = "a colour has 16 bits, and the depth is 8 to 16"
    )]
    pub(crate) fn encode(&self, entry: PaletteEntry) -> Codes {
        let Self { coding, depth, .. } = *self;
        let rgb = entry
            .color
            .0
            .map(|c| i64::from(c) * (ONE / i64::from(Rgb::FULL)));
        let adjusted = self.adjuster.as_ref();
        let exact = match adjusted.map(|adjuster| adjuster.adjust(self.axes.ypbpr_from(rgb))) {
            None => coding.codes_from(rgb),
            Some(ypbpr) if coding.encoding.is_some() => coding.quantize(ypbpr),
            Some(ypbpr) => coding.quantize(self.axes.rgb_from(ypbpr).map(|c| c.clamp(0, ONE))),
        };
        let [first, second, third] = exact.map(|c| coding.round(c, depth) << (u16::BITS - depth));
        let alpha = if entry.is_red {
            self.red_alpha
        } else {
            self.other_alpha
        };

        [first, second, third, u16::from(alpha) << 8]
    }
}
