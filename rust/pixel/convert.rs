// SPDX-License-Identifier: GPL-2.0

//! Format conversion and scaling, a row at a time.
//!
//! [`Source`] crops and scales each component into a row of samples, a
//! [`Csc`](crate::csc::Csc) changes their colours, and [`Target`] flips and packs them.
//! A [`Pass`] does that for a frame or for a field.

mod axis;
mod fast_path;
mod pass;
mod reader;
mod row;
mod source;
mod target;
mod window;

use self::{
    pass::{
        Pass,
        WORKING_ROWS, //
    },
    source::Source,
    target::Target,
    window::Window, //
};
use crate::{
    memory::total,
    Colorimetry,
    Error,
    Flips,
    FrameSink,
    FrameSource,
    Layout,
    Parity,
    Rect,
    Scan, //
};

/// A change of format, colorimetry, size and orientation.
///
/// - Samples that need no change are kept bit for bit: in a crop, in a flip, and between formats
///   that differ only in their order.
/// - Scaling is bilinear. Along an axis that shrinks to less than half, each sample is instead the
///   mean of the area that it covers. Nothing from outside the crop shows.
/// - Chroma lies at the centre of the pixels that share it. Along an axis that is not scaled, it is
///   repeated to get more samples and averaged to get fewer, so a round trip is lossless.
/// - Colours that the target cannot hold are clipped to `0..=255`, even in limited range.
/// - The work is done in eight bits. Deeper samples keep the rest, and hues their exact codes, only
///   if the format, the colorimetry and the size stay the same.
/// - A Bayer pixel takes the colours that it lacks from its own cell of two by two.
///
/// The scans decide what is scaled into the target:
///
/// | Source \ target | Progressive | One field      | Two fields                    |
/// |-----------------|-------------|----------------|-------------------------------|
/// | Progressive     | the frame   | that field     | the frame                     |
/// | One field       | the field   | the field      | that field; the other is kept |
/// | Two fields      | both, woven | that field     | top to top, bottom to bottom  |
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conversion {
    /// The picture that is read.
    pub source: Layout,
    /// The colorimetry of the source.
    pub source_colorimetry: Colorimetry,
    /// The fields in the source.
    pub source_scan: Scan,
    /// The part of the source that is used: whole [`Layout::alignment`]s. In a progressive source
    /// the last ones may be partial.
    pub crop: Rect,
    /// The picture that is written.
    pub target: Layout,
    /// The colorimetry of the target.
    pub target_colorimetry: Colorimetry,
    /// The fields in the target.
    pub target_scan: Scan,
    /// The part of the target that `crop` is scaled to: aligned too. The rest is black.
    pub compose: Rect,
    /// Whether primaries and transfer functions are converted, through linear light. That takes
    /// many times as long.
    pub converts_colorspace: bool,
    /// How the picture is mirrored within `compose`, after cropping and scaling.
    pub flips: Flips,
    /// The alpha of the black border, and of the picture if the source has none.
    pub alpha: u8,
}

impl Conversion {
    /// Returns the conversion of a whole progressive picture, unflipped and opaque.
    ///
    /// Each side has the colorimetry that is usual for its format.
    pub fn new(source: Layout, target: Layout) -> Self {
        Self {
            source,
            source_colorimetry: Colorimetry::usual_for(source.format()),
            source_scan: Scan::Progressive,
            crop: Rect::covering(source.size()),
            target,
            target_colorimetry: Colorimetry::usual_for(target.format()),
            target_scan: Scan::Progressive,
            compose: Rect::covering(target.size()),
            converts_colorspace: false,
            flips: Flips::default(),
            alpha: u8::MAX,
        }
    }

    /// Returns the bytes of scratch memory that [`Self::run`] needs.
    ///
    /// Only the two layouts count, so the other fields may change from frame to frame.
    pub fn scratch_len(&self) -> usize {
        total([
            Source::scratch_len(&self.source),
            Target::scratch_len(&self.target),
            WORKING_ROWS.saturating_mul(self.target.width()),
        ])
    }

    /// Converts one frame.
    ///
    /// Every byte of the target, or of the one field, is written exactly once, in whole rows but in
    /// no set order; padding is zero. `scratch` must have at least [`Self::scratch_len`] bytes, and
    /// what they hold does not matter. A size or a rectangle that does not suit its scan, or leaves
    /// its picture, is an [`Error::InvalidSize`].
    // `dyn` keeps one copy of the code for all kinds of memory, at an indirect call for each row.
    pub fn run(
        &self,
        scratch: &mut [u8],
        picture: &mut dyn FrameSource,
        sink: &mut dyn FrameSink,
    ) -> Result<(), Error> {
        self.source.check_crop(self.crop, self.source_scan)?;
        self.target.check_rect(self.compose, self.target_scan)?;
        let crop = Window::new(&self.source, self.source_scan, self.crop);
        let compose = Window::new(&self.target, self.target_scan, self.compose);
        let mut run = |from, to| {
            let pass = Pass {
                conversion: self,
                from: crop.one_field(from),
                to: compose.one_field(to),
            };
            pass.run(scratch, picture, sink)
        };

        match (self.source_scan, self.target_scan) {
            (_, Scan::Progressive) | (Scan::Single(_), Scan::Single(_)) => run(None, None),
            (_, Scan::Single(field)) => run(Some(field), None),
            (Scan::Progressive, _) => run(None, None),
            (Scan::Single(field), _) => run(None, Some(field)),
            _ => [Parity::Top, Parity::Bottom]
                .into_iter()
                .try_for_each(|field| run(Some(field), Some(field))),
        }
    }
}
