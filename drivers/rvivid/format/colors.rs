// SPDX-License-Identifier: GPL-2.0

//! The colorimetry that a camera's controls ask for.

use media::color::{
    Colorimetry,
    Colorspace,
    Encoding,
    Quantization, //
};

use crate::format::{
    or,
    Coding,
    Picture,
    Signal,
    VideoFormat, //
};

/// `DEFAULT` can stand for another value with each pixel format.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Colors {
    pub(crate) chosen: Colorimetry,
    pub(crate) of_hue: Encoding,
    /// Whether RGB from HDMI is of limited range by default.
    pub(crate) limits_rgb: bool,
}

impl Default for Colors {
    fn default() -> Self {
        Self {
            chosen: Colorimetry::of(Colorspace::SRGB),
            of_hue: Encoding::HSV_180,
            limits_rgb: false,
        }
    }
}

impl Colors {
    /// Returns these with what an application asks for in a format.
    pub(super) fn overridden(mut self, asked: Colorimetry) -> Self {
        let (ours, asked) = (&mut self.chosen, asked.with_jpeg_expanded());
        match asked.encoding {
            Encoding::HSV_180 | Encoding::HSV_256 => self.of_hue = asked.encoding,
            other => ours.encoding = or(other, ours.encoding),
        }
        ours.colorspace = match asked.colorspace {
            Colorspace::BT878 | Colorspace::RAW => ours.colorspace,
            other => or(other, ours.colorspace),
        };
        ours.transfer = or(asked.transfer, ours.transfer);
        ours.quantization = or(asked.quantization, ours.quantization);
        self
    }

    /// States the colorimetry of `video` in full, as applications disagree about the defaults.
    pub(super) fn of(&self, video: &VideoFormat) -> Colorimetry {
        let chosen = match video.coding {
            // JFIF allows no other.
            Some(Coding::Jpeg) => Colorimetry {
                quantization: Quantization::FULL,
                ..Colorimetry::of(Colorspace::SRGB)
            },
            _ => self.chosen,
        };
        let picture = Picture {
            colorimetry: chosen,
            ..video.picture
        };
        let colors = picture.with_grey_at_full_range().colorimetry;
        let is_limited = self.limits_rgb && matches!(video.signal, Signal::Digital(_));

        let (encoding, quantization) = match colors.effective_encoding() {
            _ if picture.is_hsv() => (self.of_hue, Quantization::FULL),
            // xvYCC is defined only for limited range.
            wide @ (Encoding::XV601 | Encoding::XV709) if !picture.is_rgb() => {
                (wide, Quantization::LIMITED)
            }
            other => (
                other,
                colors.effective_quantization(picture.is_rgb() && !is_limited),
            ),
        };
        Colorimetry {
            colorspace: colors.colorspace,
            transfer: colors.effective_transfer(),
            encoding,
            quantization,
        }
    }
}
