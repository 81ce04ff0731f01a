// SPDX-License-Identifier: GPL-2.0

//! What the samples mean, in the code points of Annex E. The codec only carries them.

/// The chromaticities of red, green, blue and white (table E-3).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Primaries(pub u8);

impl Primaries {
    /// BT.709 and sRGB.
    pub const BT709: Self = Self(1);
    /// Left to the application.
    pub const UNSPECIFIED: Self = Self(2);
    /// BT.470 System M.
    pub const BT470_M: Self = Self(4);
    /// BT.470 Systems B and G.
    pub const BT470_BG: Self = Self(5);
    /// SMPTE 170M.
    pub const SMPTE_170M: Self = Self(6);
    /// SMPTE 240M.
    pub const SMPTE_240M: Self = Self(7);
    /// BT.2020.
    pub const BT2020: Self = Self(9);
    /// DCI-P3.
    pub const DCI_P3: Self = Self(11);
}

/// The transfer function (table E-4).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer(pub u8);

impl Transfer {
    /// BT.709.
    pub const BT709: Self = Self(1);
    /// Left to the application.
    pub const UNSPECIFIED: Self = Self(2);
    /// SMPTE 170M, which is the curve of BT.709.
    pub const SMPTE_170M: Self = Self(6);
    /// SMPTE 240M.
    pub const SMPTE_240M: Self = Self(7);
    /// None.
    pub const LINEAR: Self = Self(8);
    /// sRGB.
    pub const SRGB: Self = Self(13);
    /// SMPTE ST 2084.
    pub const SMPTE_2084: Self = Self(16);
}

/// The matrix from RGB to Y'CbCr (table E-5).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Matrix(pub u8);

impl Matrix {
    /// BT.709.
    pub const BT709: Self = Self(1);
    /// Left to the application.
    pub const UNSPECIFIED: Self = Self(2);
    /// BT.470 Systems B and G, which is the matrix of BT.601.
    pub const BT470_BG: Self = Self(5);
    /// BT.601 and SMPTE 170M.
    pub const BT601: Self = Self(6);
    /// SMPTE 240M.
    pub const SMPTE_240M: Self = Self(7);
    /// BT.2020, non-constant luminance.
    pub const BT2020: Self = Self(9);
    /// BT.2020, constant luminance.
    pub const BT2020_CONSTANT: Self = Self(10);
}

/// The colour description of a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Colorimetry {
    /// The primaries.
    pub primaries: Primaries,
    /// The transfer function.
    pub transfer: Transfer,
    /// The matrix.
    pub matrix: Matrix,
    /// Whether luma runs from 0 to 255, and not from 16 to 235.
    pub full_range: bool,
}

impl Colorimetry {
    /// What a stream means if it says nothing.
    pub const UNSPECIFIED: Self = Self {
        primaries: Primaries::UNSPECIFIED,
        transfer: Transfer::UNSPECIFIED,
        matrix: Matrix::UNSPECIFIED,
        full_range: false,
    };
}
