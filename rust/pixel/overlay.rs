// SPDX-License-Identifier: GPL-2.0

//! Overlays: a framebuffer blended into video.
//!
//! Each row of the framebuffer becomes a [`Row`] of codes and weights. That is widened with weights
//! of zero to whole blocks of the video, so [`Video`] needs no special case for odd edges.

mod blend;
mod fast_path;
mod packed;
mod row;
mod span;
mod video;

use core::{
    mem,
    ops::{
        DerefMut,
        Range, //
    }, //
};

use vector::Matrix;

use self::{
    blend::ALPHA,
    fast_path::FastPath,
    row::Row,
    span::Span,
    video::{
        Planes,
        Video, //
    }, //
};
pub use self::{
    blend::{
        Blend,
        Key,
        LocalAlpha, //
    },
    row::Mask, //
};
use crate::{
    color::Coding,
    csc::Csc,
    format::Subsampling,
    memory::{
        part,
        Scratch, //
    },
    Colorimetry,
    Error,
    FrameSource,
    FramebufferFormat, //
    Layout,
    Rect,
};

/// Part of a framebuffer, laid over video without scaling.
///
/// A pixel's weight `a` comes from [`Blend`], and is 0 where the [`Mask`] hides it. Its colour is
/// converted to the codes of the video, and each sample becomes, rounded down:
///
/// ```text
/// (framebuffer * a + video * (255 - a)) / 255
/// ```
///
/// Subsampled chroma takes the mean of that over its block, with `a = 0` outside the framebuffer,
/// and is rounded only once. So where all weights are 0 the video keeps every bit.
///
/// The last column or row of an odd side is left alone if it shares no chroma with another.
///
/// Samples of another depth are blended as eight bits, and HSV as red, green and blue.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OverlayBlend {
    /// The picture that is changed.
    pub video: Layout,
    /// The colorimetry of the video.
    pub colorimetry: Colorimetry,
    /// The pixel format of the framebuffer.
    pub format: FramebufferFormat,
    /// The distance between rows of the framebuffer.
    pub bytes_per_line: u32,
    /// The part of the framebuffer that is used. It may be empty.
    pub source: Rect,
    /// The column of the video where `source` starts. What falls outside the video is left out.
    pub left: i32,
    /// The row of the video where `source` starts.
    pub top: i32,
    /// The keys and alphas.
    pub blend: Blend,
}

impl OverlayBlend {
    /// Returns the bytes of scratch memory that [`Self::run`] needs.
    ///
    /// Only the width of the video counts, so the other fields may change from frame to frame.
    pub fn scratch_len(&self) -> usize {
        const PER_PIXEL: usize = FramebufferFormat::MAX_BYTES_PER_PIXEL + 2 * Row::BYTES_PER_PIXEL;

        self.video.width().saturating_mul(PER_PIXEL)
    }

    /// Blends the framebuffer into the memory planes of one frame. Only colours change: not alpha.
    ///
    /// Only the pixels that land on the video are read: once, from plane 0, from the top.
    /// `scratch` must have at least [`Self::scratch_len`] bytes, and what they hold does not
    /// matter. A plane of `video` that is missing or short is an [`Error::OutOfBounds`], and so is
    /// a pixel beyond `bytes_per_line`.
    pub fn run(
        &self,
        scratch: &mut [u8],
        framebuffer: &mut impl FrameSource,
        mask: &impl Mask,
        video: &mut [impl DerefMut<Target = [u8]>],
    ) -> Result<(), Error> {
        let mut planes = Planes::default();

        for (plane, memory) in planes.iter_mut().zip(video) {
            *plane = memory;
        }
        self.run_dyn(scratch, framebuffer, mask, planes)
    }

    /// Not generic, so that all kinds of memory and mask share one copy of the code.
    fn run_dyn(
        &self,
        scratch: &mut [u8],
        framebuffer: &mut dyn FrameSource,
        mask: &dyn Mask,
        planes: Planes<'_>,
    ) -> Result<(), Error> {
        let mut scratch = Scratch::new(scratch, self.scratch_len())?;
        let mut sizes = planes.iter().zip(self.video.planes());

        if sizes.any(|(bytes, plane)| bytes.len() < plane.size as usize) {
            return Err(Error::OutOfBounds);
        }
        let Some((columns, rows)) = self.clip() else {
            return Ok(());
        };
        let (left, mut tops) = self.locate(&columns, &rows).ok_or(Error::OutOfBounds)?;

        let coding = Coding::new(self.video.format(), self.colorimetry);
        let to_rgb = Csc::new(coding, Coding::FULL_RGB);
        let from_rgb = Csc::new(Coding::FULL_RGB, coding);
        let fast_path = self.fast_path(from_rgb.as_ref());

        let pixel_len = self.format.bytes_per_pixel();
        let inside = columns.in_blocks();
        let read = inside.start.saturating_mul(pixel_len)..inside.end.saturating_mul(pixel_len);
        let blocks = scratch.take(columns.blocks.len().saturating_mul(pixel_len))?;
        let mut row = Row::new(columns.blocks.len(), &mut scratch)?;
        let mut above = Row::new(columns.blocks.len(), &mut scratch)?;
        let mut video = Video::new(
            &self.video,
            self.colorimetry,
            planes,
            columns.blocks.clone(),
        );

        if let Some(matrix) = fast_path.filter(|_| self.blend.is_plain_alpha() && mask.shows_all())
        {
            let mut row = FastPath::new(matrix, blocks, read);

            return rows.covered.zip(tops).try_for_each(|(y, top)| {
                row.blend(framebuffer, self.offset(left, top)?, video.bytes(0, y)?)
            });
        }

        for y in rows.blocks {
            row.weights.fill(0);

            if rows.covered.contains(&y) {
                let top = tops.next().ok_or(Error::OutOfBounds)?;
                let pixels = part(blocks, read.clone())?;

                framebuffer.read(0, self.offset(left, top)?, pixels)?;
                if self.blend.needs_video() {
                    video.read(y, &mut row.colors)?;
                    row.convert_colors(to_rgb.as_ref());
                }

                let mut covered = row.part(inside.clone())?;
                self.blend.weigh(self.format, pixels, &mut covered);
                covered.hide(mask, left, top);

                if let Some(matrix) = fast_path {
                    vector::scatter::<4>(row.weights, blocks.get_mut(ALPHA..).unwrap_or_default());
                    vector::blend_into_yuyv(matrix, blocks, video.bytes(0, y)?);
                    continue;
                }
                covered.unpack(pixels, self.format);
                covered.convert_colors(from_rgb.as_ref());
            }
            video.blend(y, &row, &above)?;
            mem::swap(&mut row, &mut above);
        }
        Ok(())
    }

    /// Returns the matrix for [`vector::blend_into_yuyv`], if the formats allow that fast path.
    fn fast_path<'a>(&self, from_rgb: Option<&'a Csc>) -> Option<&'a Matrix> {
        let fourcc = self.video.format().fourcc().to_le_bytes();

        match (self.format, &fourcc, from_rgb?) {
            (FramebufferFormat::Argb8888, b"YUYV", Csc::Affine(matrix)) => Some(matrix),
            _ => None,
        }
    }

    /// Returns the columns and the rows of the video that are covered, if there are any.
    fn clip(&self) -> Option<(Span, Span)> {
        let size = self.video.size();
        let Subsampling { across, down } = self.video.format().subsampling();
        let (width, height) = (across.round_down(size.width), down.round_down(size.height));
        let columns = Span::clip(self.left, self.source.width, width, across);

        columns.zip(Span::clip(self.top, self.source.height, height, down))
    }

    /// Returns the first column and the rows of the framebuffer that are read, unless out of range.
    fn locate(&self, columns: &Span, rows: &Span) -> Option<(u32, Range<u32>)> {
        let Range { start, end } = columns.in_framebuffer(self.source.left)?;
        let bytes = end.checked_mul(self.format.bytes_per_pixel() as u32)?;

        (bytes <= self.bytes_per_line).then_some((start, rows.in_framebuffer(self.source.top)?))
    }

    /// Returns where a pixel of the framebuffer is, which must lie within `bytes_per_line`.
    fn offset(&self, left: u32, top: u32) -> Result<usize, Error> {
        let row = u64::from(top).saturating_mul(self.bytes_per_line.into());
        let column = u64::from(left).saturating_mul(self.format.bytes_per_pixel() as u64);
        let offset = row.saturating_add(column);

        offset.try_into().map_err(|_| Error::OutOfBounds)
    }
}
