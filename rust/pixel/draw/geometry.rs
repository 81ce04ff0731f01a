// SPDX-License-Identifier: GPL-2.0

//! Where the pattern lies in the frame: crop, scale, flips and compose.
//!
//! Positions are columns and lines of the *frame*. A buffer with one field holds every other line.

use core::{
    num::{
        NonZeroU64,
        NonZeroUsize, //
    },
    ops::Range, //
};

use crate::{
    factor::Factor,
    memory::shifted,
    params::{
        mirror,
        mirror_one, //
    },
    pattern::Profile,
    Error,
    Framing,
    Layout,
    PatternParams,
    Rect,
    Size, //
};

/// One axis of a [`Geometry`].
///
/// The crop is mirrored, scaled, and mirrored back, which makes a flip exact at any scale.
pub(super) struct Axis {
    side: NonZeroUsize,
    /// The first pixel of the unflipped source that shows.
    crop_start: usize,
    crop_len: NonZeroU64,
    /// The first pixel of the frame that shows it.
    start: usize,
    len: NonZeroU64,
    is_flipped: bool,
}

impl Axis {
    fn new(side: u32, crop: Range<usize>, compose: Range<usize>, is_flipped: bool) -> Self {
        let len = |range: &Range<usize>| NonZeroU64::new(range.len() as u64);

        Self {
            side: NonZeroUsize::new(side as usize).unwrap_or(NonZeroUsize::MIN),
            crop_len: len(&crop).unwrap_or(NonZeroU64::MIN),
            crop_start: mirror(crop, side as usize, is_flipped).start,
            start: compose.start,
            len: len(&compose).unwrap_or(NonZeroU64::MIN),
            is_flipped,
        }
    }

    /// Returns the width or height of the source.
    pub(super) fn side(&self) -> usize {
        self.side.get()
    }

    /// Returns the number of pixels that the crop is scaled to.
    pub(super) fn len(&self) -> usize {
        self.len.get() as usize
    }

    /// Returns the columns or lines of the frame that the compose rectangle covers.
    pub(super) fn composed(&self) -> Range<usize> {
        shifted(0..self.len(), self.start)
    }

    /// Returns where some of the scaled but unflipped pixels are in the frame.
    pub(super) fn place(&self, unflipped: Range<usize>) -> Range<usize> {
        shifted(mirror(unflipped, self.len(), self.is_flipped), self.start)
    }

    /// Undoes [`Self::place`] for one pixel.
    pub(super) fn unflipped(&self, pixel: usize) -> Option<usize> {
        let index = pixel.checked_sub(self.start).filter(|i| *i < self.len())?;
        Some(mirror_one(index, self.len(), self.is_flipped))
    }

    /// Scales an edge between pixels of the source, rounding down and rounding up.
    fn scale(&self, edge: usize) -> (usize, usize) {
        let cropped = (edge.saturating_sub(self.crop_start) as u64).min(self.crop_len.get());
        let product = cropped.saturating_mul(self.len.get());
        let floor = (product / self.crop_len) as usize;

        (
            floor,
            floor.saturating_add(usize::from(product % self.crop_len != 0)),
        )
    }

    /// Returns the whole blocks of the frame that show any of some pixels of the source.
    pub(super) fn cover(&self, source: Range<usize>, block: Factor) -> Range<usize> {
        let ((start, _), (_, end)) = (self.scale(source.start), self.scale(source.end));

        if source.is_empty() || start == end {
            return self.start..self.start;
        }
        self.place(block.round_down(start as u32) as usize..block.round_up(end as u32) as usize)
    }

    /// Sets the level of each of [`Self::len`] pixels, for a profile that has moved by `shift`.
    pub(super) fn paint(&self, profile: Profile, shift: usize, levels: &mut [u8]) {
        let mut done = 0;

        while done < levels.len() {
            let cropped = (done as u64).saturating_mul(self.crop_len.get()) / self.len;
            let at = self.crop_start.saturating_add(cropped as usize);
            let wrap = if at < shift { self.side() } else { 0 };
            let unmoved = at.saturating_add(wrap).saturating_sub(shift);
            let (level, end) = profile.run(unmoved, self.side);
            let (_, next) = self.scale(at.saturating_add(end).saturating_sub(unmoved));

            match levels.get_mut(done..next) {
                Some(run @ [_, ..]) => run.fill(level),
                _ => break,
            }
            done = next;
        }
        if self.is_flipped {
            levels.reverse();
        }
    }
}

/// The [`Framing`] of a scene, checked against a layout.
pub(super) struct Geometry {
    pub(super) across: Axis,
    pub(super) down: Axis,
}

impl Geometry {
    /// The most lines that a frame has for each row of its buffer.
    pub(super) const MAX_LINES_PER_ROW: usize = 2;

    pub(super) fn new(params: &PatternParams<'_>, layout: &Layout) -> Result<Self, Error> {
        let lines_per_row = params.scan.lines_per_row().get();
        let frame = Size {
            height: layout.size().height.saturating_mul(lines_per_row as u32),
            ..layout.size()
        };
        let Framing {
            source,
            crop,
            compose,
        } = params.framing.unwrap_or(Framing {
            source: frame,
            crop: Rect::covering(frame),
            compose: Rect::covering(layout.size()),
        });
        let any_pixel = Size {
            width: 1,
            height: 1,
        };

        if source.width > Size::MAX_SIDE || source.height > 2 * Size::MAX_SIDE {
            return Err(Error::InvalidSize);
        }
        crop.check(source, any_pixel)?;
        layout.check_rect(compose, params.scan)?;

        let (columns, rows) = (compose.columns(), compose.rows());
        let lines =
            rows.start.saturating_mul(lines_per_row)..rows.end.saturating_mul(lines_per_row);
        let flips = params.flips;

        Ok(Self {
            across: Axis::new(source.width, crop.columns(), columns, flips.horizontal),
            down: Axis::new(source.height, crop.rows(), lines, flips.vertical),
        })
    }

    /// Returns the size of the whole pattern.
    pub(super) fn source(&self) -> Size {
        Size {
            width: self.across.side() as u32,
            height: self.down.side() as u32,
        }
    }

    /// Returns the size that the crop is scaled to.
    pub(super) fn composed(&self) -> Size {
        Size {
            width: self.across.len() as u32,
            height: self.down.len() as u32,
        }
    }
}

/// Returns the first end of `range` that is after `line`, or else `usize::MAX`.
pub(super) fn next_edge(range: &Range<usize>, line: usize) -> usize {
    let mut edges = [range.start, range.end].into_iter();

    edges.find(|edge| *edge > line).unwrap_or(usize::MAX)
}

/// The lines of the frame that one row of a plane stands for.
#[derive(Clone, Copy)]
pub(super) struct Lines {
    /// The same line twice, unless the plane is subsampled.
    pub(super) both: [usize; 2],
    /// Whether they are in the later of the buffer's two fields.
    pub(super) is_later: bool,
    /// The row's parity in a Bayer mosaic; otherwise 0.
    pub(super) phase: usize,
}

impl Lines {
    /// Returns whether either line is in `range`.
    pub(super) fn touch(&self, range: &Range<usize>) -> bool {
        self.both.iter().any(|line| range.contains(line))
    }
}
