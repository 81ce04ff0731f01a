// SPDX-License-Identifier: GPL-2.0

//! Fast paths for the commonest pairs of formats, which do not split rows into components.
//!
//! They give the same bytes as the general path.

use vector::Matrix;

use super::{
    axis::WEIGHT_ONE,
    target::Target,
    window::Window, //
};
use crate::{
    csc::Csc,
    memory::Scratch,
    Error,
    Flips,
    FrameSource, //
};

pub(super) enum FastPath<'a> {
    RgbToYuyv(&'a Matrix),
    YuyvToNv12,
}

impl<'a> FastPath<'a> {
    pub(super) fn find(
        from: &Window<'_>,
        to: &Window<'_>,
        flips: Flips,
        csc: Option<&'a Csc>,
    ) -> Option<Self> {
        let fourcc = |window: &Window<'_>| window.layout.format().fourcc().to_le_bytes();

        if from.size() != to.size() || flips.horizontal {
            return None;
        }
        match (&fourcc(from), &fourcc(to), csc) {
            (b"RGB3", b"YUYV", Some(Csc::Affine(matrix))) => Some(Self::RgbToYuyv(matrix)),
            (b"YUYV", b"NV12" | b"NM12", None) => Some(Self::YuyvToNv12),
            _ => None,
        }
    }

    #[inline(never)]
    pub(super) fn run(
        self,
        from: &Window<'_>,
        picture: &mut dyn FrameSource,
        target: &mut Target<'_>,
        mut scratch: Scratch<'_>,
    ) -> Result<(), Error> {
        let width = target.width();
        let row = scratch.take(from.layout.format().max_bytes_for(width))?;
        let (upper, lower) = (scratch.take(width)?, scratch.take(width)?);

        for y in 0..target.height() {
            from.read(picture, 0, y, row)?;

            match self {
                Self::RgbToYuyv(matrix) => vector::rgb_to_yuyv(matrix, row, target.bytes(0)?),
                Self::YuyvToNv12 if y % 2 == 0 => vector::split(row, target.bytes(0)?, upper),
                Self::YuyvToNv12 => {
                    vector::split(row, target.bytes(0)?, lower);
                    vector::mix(upper, lower, (WEIGHT_ONE / 2) as u8, target.bytes(1)?);
                }
            }
            target.write_row(y)?;
        }
        Ok(())
    }
}
