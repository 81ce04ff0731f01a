// SPDX-License-Identifier: GPL-2.0

//! From the codes of one colorimetry to those of another, by the fastest way that is right.

use vector::Matrix;

use crate::{
    color::{
        Coding,
        Relight, //
    },
    matrix::{
        self,
        Precise, //
    },
    Encoding, //
};

/// A change in what codes mean.
pub(crate) enum Recolor {
    Affine(Matrix),
    Curved(Curved),
}

impl Recolor {
    /// Returns [`None`] if codes mean the same on both sides.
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

    /// Returns the change that takes each pixel to R'G'B', through `relight`, and back to codes.
    pub(crate) fn through_rgb(from: Coding, relight: Option<Relight>, to: Coding) -> Self {
        Self::Curved(Curved { from, relight, to })
    }

    /// Changes the colour of each pixel, given a row of each component.
    pub(crate) fn apply(&self, rows: &mut [&mut [u8]; 3]) {
        match self {
            Self::Affine(matrix) => vector::transform(matrix, rows),
            Self::Curved(curved) => curved.apply(rows),
        }
    }
}

/// A change that involves linear light, and is many times slower than a [`Matrix`].
pub(crate) struct Curved {
    from: Coding,
    relight: Option<Relight>,
    to: Coding,
}

impl Curved {
    #[inline(never)]
    fn apply(&self, rows: &mut [&mut [u8]; 3]) {
        let encodings = [self.from.encoding, self.to.encoding];
        let are_matrices = !encodings.contains(&Some(Encoding::Bt2020Constant));

        match self.relight.filter(|_| are_matrices) {
            Some(relight) => {
                let (from, to) = (Precise::decoding(self.from), Precise::encoding(self.to));
                map_pixels(rows, |codes| to.encode(relight.apply(from.decode(codes))));
            }
            None => map_pixels(rows, |codes| self.change(codes)),
        }
    }

    fn change(&self, codes: [u8; 3]) -> [u8; 3] {
        let Self { from, relight, to } = self;
        let rgb = from.rgb_from(codes.map(i64::from));
        let rgb = relight.map_or(rgb, |relight| relight.apply(rgb));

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
