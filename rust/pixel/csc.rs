// SPDX-License-Identifier: GPL-2.0

//! Colorspace conversion (CSC) of rows: by a matrix where possible, else pixel by pixel.

mod matrix;

use vector::Matrix;

use self::matrix::PreciseMatrix;
use crate::{
    color::{
        Coding,
        ColorspaceMap, //
    },
    Encoding, //
};

/// A conversion from the codes of one colorimetry to those of another.
pub(crate) enum Csc {
    Affine(Matrix),
    NonAffine(NonAffine),
}

impl Csc {
    /// Returns [`None`] if no conversion is needed.
    pub(crate) fn new(mut from: Coding, mut to: Coding) -> Option<Self> {
        // If only the range changes, any matrix cancels out.
        if from.encoding == to.encoding {
            from.encoding = from.encoding.and(Some(Encoding::Bt601));
            to.encoding = from.encoding;
        }

        if from == to {
            None
        } else if [from.encoding, to.encoding].contains(&Some(Encoding::Bt2020Constant)) {
            Some(Self::through_rgb(from, None, to))
        } else {
            Some(Self::Affine(matrix::between(from, to)))
        }
    }

    /// Returns a conversion that decodes to R'G'B', applies `colorspace`, and encodes again.
    pub(crate) fn through_rgb(from: Coding, colorspace: Option<ColorspaceMap>, to: Coding) -> Self {
        Self::NonAffine(NonAffine {
            from,
            colorspace,
            to,
        })
    }

    /// Changes the colour of each pixel, given a row of each component.
    pub(crate) fn apply(&self, rows: &mut [&mut [u8]; 3]) {
        match self {
            Self::Affine(matrix) => vector::transform(matrix, rows),
            Self::NonAffine(non_affine) => non_affine.apply(rows),
        }
    }
}

/// A conversion that involves linear light, and is many times slower than a [`Matrix`].
pub(crate) struct NonAffine {
    from: Coding,
    colorspace: Option<ColorspaceMap>,
    to: Coding,
}

impl NonAffine {
    #[inline(never)]
    fn apply(&self, rows: &mut [&mut [u8]; 3]) {
        let encodings = [self.from.encoding, self.to.encoding];
        let are_matrices = !encodings.contains(&Some(Encoding::Bt2020Constant));

        match self.colorspace.filter(|_| are_matrices) {
            Some(colorspace) => {
                let from = PreciseMatrix::decoding(self.from);
                let to = PreciseMatrix::encoding(self.to);
                map_pixels(rows, |codes| {
                    to.encode(colorspace.apply(from.decode(codes)))
                });
            }
            None => map_pixels(rows, |codes| self.convert(codes)),
        }
    }

    fn convert(&self, codes: [u8; 3]) -> [u8; 3] {
        let Self {
            from,
            colorspace,
            to,
        } = self;
        let rgb = from.rgb_from(codes.map(i64::from));
        let rgb = colorspace.map_or(rgb, |colorspace| colorspace.apply(rgb));

        to.codes_from(rgb)
            .map(|exact| to.round(exact, u8::BITS) as u8)
    }
}

fn map_pixels([first, second, third]: &mut [&mut [u8]; 3], change: impl Fn([u8; 3]) -> [u8; 3]) {
    let mut last = None;

    for ((first, second), third) in first.iter_mut().zip(&mut **second).zip(&mut **third) {
        let codes = [*first, *second, *third];
        // Test patterns are mostly runs of one colour.
        let result = match last {
            Some((before, result)) if before == codes => result,
            _ => change(codes),
        };

        last = Some((codes, result));
        [*first, *second, *third] = result;
    }
}
