// SPDX-License-Identifier: GPL-2.0

//! What a connector carries.

use media::{
    clock::Interval,
    color::Colorspace,
    connector::{
        Standard,
        Timings, //
    },
    format::Field,
    geometry::Size, //
};
use pixel::{
    Parity,
    Scan, //
};

#[derive(Clone, Copy)]
pub(crate) enum Signal {
    /// No standard and no timings: the format decides, as with a webcam.
    Free,
    Analogue(Standard),
    Digital(Timings),
}

impl Signal {
    /// Returns the size of a frame.
    pub(crate) fn size(&self) -> Option<Size> {
        match self {
            Self::Free => None,
            Self::Analogue(standard) => Some(standard.size()),
            Self::Digital(timings) => Some(timings.size()),
        }
    }

    pub(crate) fn interval(&self) -> Option<Interval> {
        match self {
            Self::Free => None,
            Self::Analogue(standard) => Some(standard.interval()),
            Self::Digital(timings) => Some(timings.interval()),
        }
    }

    /// Returns whether a receiver that is set for this signal can take `other`.
    pub(crate) fn matches(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Free, Self::Free) => true,
            (Self::Analogue(a), Self::Analogue(b)) => a.has_525_lines() == b.has_525_lines(),
            (Self::Digital(a), Self::Digital(b)) => a.matches(b),
            _ => false,
        }
    }

    pub(super) fn usual_field(&self) -> Field {
        match self {
            Self::Analogue(_) => Field::INTERLACED,
            Self::Digital(timings) if timings.is_interlaced() => Field::ALTERNATE,
            _ => Field::NONE,
        }
    }

    /// Returns the field that is sent first.
    pub(crate) fn first_field(&self) -> Parity {
        match self {
            Self::Analogue(standard) if standard.has_525_lines() => Parity::Bottom,
            _ => Parity::Top,
        }
    }

    /// Returns what a buffer with this field order holds.
    pub(crate) fn scan(&self, field: Field) -> Scan {
        match field {
            _ if matches!(self, Self::Free) => Scan::Progressive,
            Field::TOP => Scan::Single(Parity::Top),
            Field::BOTTOM => Scan::Single(Parity::Bottom),
            Field::ALTERNATE => Scan::Single(self.first_field()),
            Field::INTERLACED => Scan::Interleaved(self.first_field()),
            Field::INTERLACED_TB => Scan::Interleaved(Parity::Top),
            Field::INTERLACED_BT => Scan::Interleaved(Parity::Bottom),
            Field::SEQ_TB => Scan::Sequential(Parity::Top),
            Field::SEQ_BT => Scan::Sequential(Parity::Bottom),
            _ => Scan::Progressive,
        }
    }

    pub(crate) fn colorspace(&self) -> Colorspace {
        match self {
            Self::Analogue(_) => Colorspace::SMPTE170M,
            Self::Digital(timings) if timings.is_television() => match timings.size().height {
                ..=576 => Colorspace::SMPTE170M,
                _ => Colorspace::REC709,
            },
            _ => Colorspace::SRGB,
        }
    }

    /// Returns the height and the width of a pixel.
    pub(crate) fn pixel_aspect(&self) -> (u32, u32) {
        match self {
            Self::Analogue(standard) => standard.pixel_aspect(),
            _ => (1, 1),
        }
    }
}
