// SPDX-License-Identifier: GPL-2.0

//! The source of a mem-to-mem node: a format, and the part of it that is used.

use kernel::prelude::*;
use media::{
    buffer::Direction,
    geometry::{
        Rect,
        SelectionRequest,
        Target, //
    }, //
};

use super::picture::Picture;

/// # Invariants
///
/// `crop` is within the [`Picture::limits`] of `picture`.
#[derive(Clone, Copy)]
pub(crate) struct Cropped {
    picture: Picture,
    crop: Rect,
}

impl Cropped {
    /// Uses all of `picture`.
    pub(crate) fn whole(picture: Picture) -> Self {
        Self {
            picture,
            crop: picture.size().into(),
        }
    }

    pub(crate) fn picture(&self) -> Picture {
        self.picture
    }

    pub(crate) fn crop(&self) -> Rect {
        self.crop
    }

    /// Answers `VIDIOC_G_SELECTION`.
    pub(crate) fn selection(&self, direction: Direction, target: Target) -> Result<Rect> {
        match (direction, target) {
            (Direction::Output, Target::Crop) => Ok(self.crop),
            (Direction::Output, Target::CropDefault | Target::CropBounds) => {
                Ok(self.picture.size().into())
            }
            _ => Err(EINVAL),
        }
    }

    /// Returns the result of `VIDIOC_S_SELECTION`.
    pub(crate) fn select(
        self,
        direction: Direction,
        target: Target,
        requested: SelectionRequest,
    ) -> Result<Self> {
        if (direction, target) != (Direction::Output, Target::Crop) {
            return Err(EINVAL);
        }
        let crop = requested.adjust(&self.picture.limits())?;
        Ok(Self { crop, ..self })
    }
}
