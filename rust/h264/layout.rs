// SPDX-License-Identifier: GPL-2.0

//! Sizes, and where the rows of a raw frame lie in its buffer.

use crate::Error;

/// The size of a picture, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    /// The number of columns.
    pub width: u32,
    /// The number of rows.
    pub height: u32,
}

impl Size {
    /// The smallest picture: one macroblock.
    pub const MIN: Self = Self {
        width: 16,
        height: 16,
    };

    /// The largest picture.
    pub const MAX: Self = Self {
        width: 3840,
        height: 2160,
    };

    /// Rounds down to a size that the encoder takes: even, and within the limits.
    pub(crate) fn rounded(self) -> Self {
        Self {
            width: self.width.clamp(Self::MIN.width, Self::MAX.width) & !1,
            height: self.height.clamp(Self::MIN.height, Self::MAX.height) & !1,
        }
    }
}

/// A part of a picture, in pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rect {
    /// The first column.
    pub left: u32,
    /// The first row.
    pub top: u32,
    /// The extent.
    pub size: Size,
}

/// Where the rows of one component lie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plane {
    /// The index of the memory plane.
    pub(crate) memory: usize,
    /// The offset of the first row in the memory plane.
    offset: usize,
    /// The distance between rows.
    pub(crate) stride: usize,
}

impl Plane {
    fn whole(memory: usize, stride: u32) -> Self {
        Self {
            memory,
            offset: 0,
            stride: stride as usize,
        }
    }

    /// Moves the start right and down. No buffer reaches an offset that saturates.
    fn moved(self, bytes: u32, rows: u32) -> Self {
        let down = self.stride.saturating_mul(rows as usize);
        Self {
            offset: down
                .saturating_add(bytes as usize)
                .saturating_add(self.offset),
            ..self
        }
    }

    /// Returns the offset of a row.
    pub(crate) fn row(&self, index: usize) -> Result<usize, Error> {
        let down = self.stride.checked_mul(index);
        down.and_then(|down| down.checked_add(self.offset))
            .ok_or(Error::OutOfBounds)
    }
}

/// Where the chroma lies. It has half the width and half the height of the luma.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Chroma {
    /// Pairs of Cb and Cr.
    Interleaved(Plane),
    /// Cb, and then Cr.
    Planar(Plane, Plane),
}

/// Where the rows of a raw 4:2:0 frame lie. The codec knows the size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    pub(crate) luma: Plane,
    pub(crate) chroma: Chroma,
}

impl Layout {
    /// Describes `V4L2_PIX_FMT_NV12` with the given `bytesperline` and `height`.
    pub fn nv12(stride: u32, height: u32) -> Self {
        let luma = Plane::whole(0, stride);
        Self {
            luma,
            chroma: Chroma::Interleaved(luma.moved(0, height)),
        }
    }

    /// Describes `V4L2_PIX_FMT_YUV420` with the given `bytesperline` and `height`.
    pub fn yu12(stride: u32, height: u32) -> Self {
        let luma = Plane::whole(0, stride);
        let cb = Plane {
            stride: luma.stride / 2,
            ..luma.moved(0, height)
        };
        Self {
            luma,
            chroma: Chroma::Planar(cb, cb.moved(0, height / 2)),
        }
    }

    /// Describes `V4L2_PIX_FMT_NV12M` with the given `bytesperline` of each plane.
    pub fn nv12m([luma, chroma]: [u32; 2]) -> Self {
        Self {
            luma: Plane::whole(0, luma),
            chroma: Chroma::Interleaved(Plane::whole(1, chroma)),
        }
    }

    /// Describes `V4L2_PIX_FMT_YUV420M` with the given `bytesperline` of each plane.
    pub fn yu12m([luma, cb, cr]: [u32; 3]) -> Self {
        Self {
            luma: Plane::whole(0, luma),
            chroma: Chroma::Planar(Plane::whole(1, cb), Plane::whole(2, cr)),
        }
    }

    /// Describes the part that starts at a column and a row, which are rounded down to be even.
    pub fn cropped(self, left: u32, top: u32) -> Self {
        let (left, top) = (left & !1, top & !1);
        let (across, down) = (left / 2, top / 2);
        Self {
            luma: self.luma.moved(left, top),
            chroma: match self.chroma {
                Chroma::Interleaved(pairs) => Chroma::Interleaved(pairs.moved(left, down)),
                Chroma::Planar(cb, cr) => {
                    Chroma::Planar(cb.moved(across, down), cr.moved(across, down))
                }
            },
        }
    }
}
