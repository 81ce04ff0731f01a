// SPDX-License-Identifier: GPL-2.0

//! Buffer layouts: `bytesperline`, `sizeimage`, and the offset of each plane.

use crate::{
    factor::Factor,
    format::{
        Plane,
        Subsampling, //
    },
    Error,
    Format,
    Rect,
    Scan,
    Size, //
};

/// One separate buffer of a frame, as `struct v4l2_plane_pix_format` describes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct MemoryPlane {
    /// The distance between rows; between those of luma, if chroma follows in the same buffer.
    pub bytes_per_line: u32,
    /// The number of bytes, padding included: V4L2's `sizeimage`.
    pub size: u32,
}

/// Where one [`Plane`] lies.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Placement {
    /// The index of the memory plane.
    pub(crate) memory: usize,
    /// The offset of the first row in the memory plane.
    pub(crate) offset: u32,
    /// The distance between rows.
    pub(crate) stride: u32,
}

impl Placement {
    /// Returns the offset of row `y` of the plane.
    pub(crate) fn row(&self, y: usize) -> usize {
        (self.offset as usize).saturating_add(y.saturating_mul(self.stride as usize))
    }
}

/// A format and a size, with the place of every row.
///
/// # Invariants
///
/// - Each side is in `1..=Size::MAX_SIDE`, and a multiple of [`Self::source_step`].
/// - A stride exceeds the bytes of its row by at most twice `Layout::MAX_PADDING`.
/// - The planes of a memory plane fill it exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    format: Format,
    size: Size,
    memory: [MemoryPlane; Format::MAX_PLANES],
    placements: [Placement; Format::MAX_PLANES],
}

impl Layout {
    /// The most bytes of padding after a row: enough to start each row on a page.
    pub(crate) const MAX_PADDING: u32 = 4096;

    /// Computes the layout of a picture.
    ///
    /// `bytes_per_line` holds the requested value for each memory plane. One that is missing or too
    /// small gives packed rows, and one that is too large gives 4096 bytes of padding.
    ///
    /// As V4L2 requires, chroma that shares a buffer with luma is padded in proportion: it has the
    /// same stride in NV12, twice that in NV24, and half of it in YU12, where an odd value is
    /// therefore rounded up.
    pub fn new(format: Format, size: Size, bytes_per_line: &[u32]) -> Result<Self, Error> {
        let layout = Self::of_source(format, size, bytes_per_line)?;

        (size.round_for(format) == size)
            .then_some(layout)
            .ok_or(Error::InvalidSize)
    }

    /// Like [`Self::new`], but takes odd sides too, and rounds their chroma up as FFmpeg does.
    ///
    /// A picture with such a side can be converted and blended over, but cannot be a target.
    pub fn of_source(format: Format, size: Size, bytes_per_line: &[u32]) -> Result<Self, Error> {
        if size.width.max(size.height) > Size::MAX_SIDE {
            return Err(Error::TooLarge);
        }
        Rect::covering(size).check(size, Self::source_step(format))?;

        let mut layout = Self {
            format,
            size,
            memory: Default::default(),
            placements: Default::default(),
        };
        let packed = |plane: &Plane| plane.bytes_covering(size.width as usize) as u32;
        let per_pair = |plane: &Plane| plane.bytes_for(2);
        let mut placements = layout.placements.iter_mut();

        for (index, (planes, memory)) in format.memory().iter().zip(&mut layout.memory).enumerate()
        {
            let (first, first_per_pair) =
                planes.first().map_or((1, 1), |p| (packed(p), per_pair(p)));
            let divisor = |plane| {
                if per_pair(plane) < first_per_pair {
                    Factor::Two
                } else {
                    Factor::One
                }
            };
            let alignment = planes.iter().map(divisor).fold(Factor::One, Factor::max);

            memory.bytes_per_line = match bytes_per_line.get(index) {
                Some(&requested) if requested > first => {
                    alignment.round_up(requested.min(first.saturating_add(Self::MAX_PADDING)))
                }
                _ => first,
            };

            for (plane, placement) in planes.iter().zip(&mut placements) {
                let multiple = if per_pair(plane) > first_per_pair {
                    2
                } else {
                    1
                };
                let scaled = memory.bytes_per_line.saturating_mul(multiple);

                *placement = Placement {
                    memory: index,
                    offset: memory.size,
                    stride: packed(plane).max(divisor(plane).divide(scaled as usize) as u32),
                };
                memory.size = (plane.block_height.cover(size.height as usize) as u32)
                    .checked_mul(placement.stride)
                    .and_then(|bytes| bytes.checked_add(placement.offset))
                    .ok_or(Error::TooLarge)?;
            }
        }

        Ok(layout)
    }

    /// Returns the step between the sizes that [`Self::of_source`] takes: a pixel, or a Bayer cell.
    pub fn source_step(format: Format) -> Size {
        let side = if format.is_bayer() { 2 } else { 1 };

        Size {
            width: side,
            height: side,
        }
    }

    /// Returns the alignment, in pixels, of a buffer's size and of every rectangle in it.
    ///
    /// It keeps chroma and Bayer cells whole, in each field.
    pub fn alignment(format: Format, scan: Scan) -> Size {
        let Subsampling { across, down } = format.subsampling();

        Size {
            width: across as u32,
            height: (down as u32).saturating_mul(scan.fields() as u32),
        }
    }

    /// Checks that the picture and `rect` are both aligned.
    pub(crate) fn check_rect(&self, rect: Rect, scan: Scan) -> Result<(), Error> {
        let alignment = Self::alignment(self.format, scan);

        Rect::covering(self.size).check(self.size, alignment)?;
        rect.check(self.size, alignment)
    }

    /// Like [`Self::check_rect`], but in a progressive picture `crop` may have an unaligned end.
    pub(crate) fn check_crop(&self, crop: Rect, scan: Scan) -> Result<(), Error> {
        if scan != Scan::Progressive {
            return self.check_rect(crop, scan);
        }
        let Subsampling { across, down } = self.format.subsampling();

        crop.check(self.size, Self::source_step(self.format))?;
        (across.is_first(crop.left as usize) && down.is_first(crop.top as usize))
            .then_some(())
            .ok_or(Error::InvalidSize)
    }

    /// Returns the pixel format.
    pub fn format(&self) -> Format {
        self.format
    }

    /// Returns the size of the picture.
    pub fn size(&self) -> Size {
        self.size
    }

    /// Returns the memory planes. There is at least one, and none is empty.
    pub fn planes(&self) -> &[MemoryPlane] {
        let count = self.format.memory_planes();
        self.memory.get(..count).unwrap_or_default()
    }

    /// Returns every plane of the format with its place, in memory order.
    pub(crate) fn placements(&self) -> impl Iterator<Item = (&'static Plane, &Placement)> {
        self.format.planes().zip(&self.placements)
    }

    /// Returns one of [`Self::placements`].
    pub(crate) fn placement(&self, index: usize) -> Result<(&'static Plane, &Placement), Error> {
        self.placements().nth(index).ok_or(Error::OutOfBounds)
    }

    /// Returns the width, for use as a length.
    pub(crate) fn width(&self) -> usize {
        self.size.width as usize
    }

    /// Returns the height, for use as a length.
    pub(crate) fn height(&self) -> usize {
        self.size.height as usize
    }
}
