// SPDX-License-Identifier: GPL-2.0

//! Transfer functions. They use floating point, so only the compiler may evaluate them.

#![expect(
    clippy::arithmetic_side_effects,
    clippy::float_arithmetic,
    reason = "evaluated by the compiler"
)]

use core::f64::consts::LN_2;

/// The transfer function, from linear light to a signal: `enum v4l2_xfer_func`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Transfer {
    /// IEC 61966-2-1.
    #[default]
    Srgb,
    /// ITU-R BT.709, also used by BT.601 and BT.2020.
    Bt709,
    /// IEC 61966-2-5.
    OpRgb,
    /// SMPTE 240M.
    Smpte240m,
    /// None: the signal is the light.
    Linear,
    /// SMPTE RP 431-2.
    DciP3,
    /// SMPTE ST 2084, with white at 100 cd/m².
    Smpte2084,
}

impl Transfer {
    /// In the order of the discriminants.
    pub(super) const ALL: [Self; 7] = [
        Self::Srgb,
        Self::Bt709,
        Self::OpRgb,
        Self::Smpte240m,
        Self::Linear,
        Self::DciP3,
        Self::Smpte2084,
    ];

    /// Returns the signal, from 0 to 1, for `light`. White is 1.
    pub(super) const fn signal(self, light: f64) -> f64 {
        match self {
            Self::Srgb if light <= 0.003_130_8 => 12.92 * light,
            Self::Srgb => 1.055 * power(light, 1.0 / 2.4) - 0.055,
            Self::Bt709 if light < 0.018 => 4.5 * light,
            Self::Bt709 => 1.099 * power(light, 0.45) - 0.099,
            Self::OpRgb => power(light, 256.0 / 563.0),
            Self::Smpte240m if light < 0.0228 => 4.0 * light,
            Self::Smpte240m => 1.1115 * power(light, 0.45) - 0.1115,
            Self::Linear => light,
            Self::DciP3 => power(light, 1.0 / 2.6),
            Self::Smpte2084 => {
                let y = power(light / PEAK, M1);
                power((C1 + C2 * y) / (1.0 + C3 * y), M2)
            }
        }
    }

    /// Undoes [`Self::signal`].
    pub(super) const fn light(self, signal: f64) -> f64 {
        match self {
            Self::Srgb if signal <= 0.040_45 => signal / 12.92,
            Self::Srgb => power((signal + 0.055) / 1.055, 2.4),
            Self::Bt709 if signal < 0.081 => signal / 4.5,
            Self::Bt709 => power((signal + 0.099) / 1.099, 1.0 / 0.45),
            Self::OpRgb => power(signal, 563.0 / 256.0),
            Self::Smpte240m if signal < 0.0913 => signal / 4.0,
            Self::Smpte240m => power((signal + 0.1115) / 1.1115, 1.0 / 0.45),
            Self::Linear => signal,
            Self::DciP3 => power(signal, 2.6),
            Self::Smpte2084 => {
                let root = power(signal, 1.0 / M2);
                PEAK * power((root - C1) / (C2 - C3 * root), 1.0 / M1)
            }
        }
    }
}

/// The brightest light of SMPTE ST 2084, where white is 1.
const PEAK: f64 = 100.0;

// The constants of its curve, by the names that it gives them.
const M1: f64 = 2610.0 / 16_384.0;
const M2: f64 = 2523.0 / 32.0;
const C1: f64 = 107.0 / 128.0;
const C2: f64 = 2413.0 / 128.0;
const C3: f64 = 2392.0 / 128.0;

/// The terms of each series below. They leave an error of about 1e-12.
const TERMS: u32 = 12;

/// Raises `base`, which is at most about 1, to a positive power.
const fn power(base: f64, exponent: f64) -> f64 {
    if base <= 0.0 {
        0.0
    } else {
        exponential(exponent * logarithm(base))
    }
}

const fn logarithm(mut x: f64) -> f64 {
    let mut sum = 0.0;

    while x < 0.5 {
        x *= 2.0;
        sum -= LN_2;
    }

    // ln x = 2 artanh((x - 1) / (x + 1)).
    let ratio = (x - 1.0) / (x + 1.0);
    let mut term = 2.0 * ratio;
    let mut n = 0;
    while n < TERMS {
        sum += term / (2 * n + 1) as f64;
        term *= ratio * ratio;
        n += 1;
    }
    sum
}

const fn exponential(mut x: f64) -> f64 {
    let mut term = 1.0;

    while x < -LN_2 {
        x += LN_2;
        term /= 2.0;
    }

    let mut sum = term;
    let mut n = 1;
    while n <= TERMS {
        term *= x / n as f64;
        sum += term;
        n += 1;
    }
    sum
}
