// SPDX-License-Identifier: GPL-2.0

//! Primaries, and the CSC bars: eight sRGB colours that every set of primaries can show.
//!
//! The compiler converts them from the chromaticities in the standards, for each set of primaries
//! and each transfer function. No floating point is left at run time.

#![expect(clippy::float_arithmetic, reason = "evaluated by the compiler")]

use super::{
    Colorimetry,
    Rgb,
    Transfer, //
};

/// The chromaticities of red, green, blue and white.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Primaries {
    /// ITU-R BT.709, and sRGB.
    #[default]
    Bt709,
    /// SMPTE 170M.
    Smpte170m,
    /// SMPTE 240M, which has those of SMPTE 170M.
    Smpte240m,
    /// IEC 61966-2-5.
    OpRgb,
    /// ITU-R BT.2020.
    Bt2020,
    /// SMPTE RP 431-2.
    DciP3,
    /// ITU-R BT.470 System M: NTSC of 1953.
    SystemM,
    /// ITU-R BT.470 Systems B and G: PAL and SECAM.
    SystemBg,
}

type Vector = [f64; 3];

/// Three columns.
type Basis = [Vector; 3];

/// From CIE XYZ to the responses of the eye's cones, for the Bradford adaptation to another white.
const BRADFORD: Basis = [
    [0.8951, -0.7502, 0.0389],
    [0.2664, 1.7135, -0.0685],
    [-0.1614, 0.0367, 1.0296],
];

impl Primaries {
    /// In the order of the discriminants.
    pub(super) const ALL: [Self; 8] = [
        Self::Bt709,
        Self::Smpte170m,
        Self::Smpte240m,
        Self::OpRgb,
        Self::Bt2020,
        Self::DciP3,
        Self::SystemM,
        Self::SystemBg,
    ];

    /// Converts linear red, green and blue from these primaries to those of `target`.
    pub(super) const fn convert(self, light: Vector, target: Self) -> Vector {
        solve(target.basis(), combine(self.basis(), light))
    }

    /// Returns CIE x and y of red, green, blue and white.
    #[rustfmt::skip]
    const fn chromaticities(self) -> [(f64, f64); 4] {
        const D65: (f64, f64) = (0.3127, 0.3290);

        match self {
            Self::Bt709     => [(0.640, 0.330), (0.300, 0.600), (0.150, 0.060), D65],
            Self::Smpte170m |
            Self::Smpte240m => [(0.630, 0.340), (0.310, 0.595), (0.155, 0.070), D65],
            Self::OpRgb     => [(0.640, 0.330), (0.210, 0.710), (0.150, 0.060), D65],
            Self::Bt2020    => [(0.708, 0.292), (0.170, 0.797), (0.131, 0.046), D65],
            Self::DciP3     => [(0.680, 0.320), (0.265, 0.690), (0.150, 0.060), (0.314, 0.351)],
            Self::SystemM   => [(0.670, 0.330), (0.210, 0.710), (0.140, 0.080), (0.310, 0.316)],
            Self::SystemBg  => [(0.640, 0.330), (0.290, 0.600), (0.150, 0.060), D65],
        }
    }

    /// Returns the cone responses to full red, green and blue, relative to white.
    const fn basis(self) -> Basis {
        let [red, green, blue, white] = self.chromaticities();
        let white = cones(white);
        let basis = [
            ratio(cones(red), white),
            ratio(cones(green), white),
            ratio(cones(blue), white),
        ];
        let [red, green, blue] = basis;
        let [r, g, b] = solve(basis, [1.0; 3]);

        [scale(red, r), scale(green, g), scale(blue, b)]
    }
}

const fn cones((x, y): (f64, f64)) -> Vector {
    combine(BRADFORD, [x / y, 1.0, (1.0 - x - y) / y])
}

const fn ratio([a, b, c]: Vector, [d, e, f]: Vector) -> Vector {
    [a / d, b / e, c / f]
}

const fn scale([a, b, c]: Vector, factor: f64) -> Vector {
    [a * factor, b * factor, c * factor]
}

/// Returns the sum of the columns, each times its weight.
const fn combine([[a, b, c], [d, e, f], [g, h, i]]: Basis, [u, v, w]: Vector) -> Vector {
    [
        a * u + d * v + g * w,
        b * u + e * v + h * w,
        c * u + f * v + i * w,
    ]
}

const fn determinant([[a, b, c], [d, e, f], [g, h, i]]: Basis) -> f64 {
    a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)
}

/// Undoes [`combine`], by Cramer's rule.
const fn solve([a, b, c]: Basis, sum: Vector) -> Vector {
    let replaced = [
        determinant([sum, b, c]),
        determinant([a, sum, c]),
        determinant([a, b, sum]),
    ];

    scale(replaced, 1.0 / determinant([a, b, c]))
}

/// The bars in sRGB, with vivid's levels.
const SRGB_BARS: [Rgb; 8] = Rgb::bars(191 << 8, 50 << 8);

const fn light(level: u16) -> f64 {
    Transfer::Srgb.light(level as f64 / Rgb::FULL as f64)
}

const fn level(transfer: Transfer, light: f64) -> u16 {
    (transfer.signal(light) * Rgb::FULL as f64 + 0.5) as u16
}

/// Each bar, for each transfer function, for each set of primaries.
#[expect(clippy::indexing_slicing, reason = "evaluated by the compiler")]
static BARS: [[[Rgb; 8]; Transfer::ALL.len()]; Primaries::ALL.len()] = {
    let mut table = [[SRGB_BARS; Transfer::ALL.len()]; Primaries::ALL.len()];
    let mut index = 0;

    while index < table.len() * SRGB_BARS.len() {
        let (primaries, bar) = (index / SRGB_BARS.len(), index % SRGB_BARS.len());
        let [r, g, b] = SRGB_BARS[bar].0;
        let srgb = [light(r), light(g), light(b)];
        let [r, g, b] = Primaries::Bt709.convert(srgb, Primaries::ALL[primaries]);
        let mut transfer = 0;

        while transfer < Transfer::ALL.len() {
            let curve = Transfer::ALL[transfer];

            table[primaries][transfer][bar].0 = [level(curve, r), level(curve, g), level(curve, b)];
            transfer += 1;
        }
        index += 1;
    }
    table
};

/// Returns the signals that make the bars look the same in `colorimetry` as they do in sRGB.
pub(crate) fn csc_bars(colorimetry: Colorimetry) -> &'static [Rgb; 8] {
    BARS.get(colorimetry.primaries as usize)
        .and_then(|bars| bars.get(colorimetry.transfer as usize))
        .unwrap_or(&SRGB_BARS)
}
