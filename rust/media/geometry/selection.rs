// SPDX-License-Identifier: GPL-2.0

//! Adjusting a rectangle to a device's limits, as `vidioc-g-selection.rst` describes it.
//!
//! C header: [`include/uapi/linux/videodev2.h`](srctree/include/uapi/linux/videodev2.h)

use kernel::prelude::*;

use super::{
    Rect,
    Size, //
};
use crate::bindings;

/// The rectangles that a device can use.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The picture that they lie in.
    pub bounds: Size,
    /// What the left and the top edge are multiples of.
    pub step: Size,
    /// What the size is a multiple of: one or more `step`s.
    pub size_step: Size,
    /// The smallest size, unless `max` is smaller.
    pub min: Size,
    /// The largest size, unless `bounds` is smaller.
    pub max: Size,
}

/// The start and the length of a rectangle, along one axis.
type Extent = (i64, i64);

/// [`Limits`] along one axis. All come from 32 bits, so nothing saturates.
struct Axis {
    bound: i64,
    step: i64,
    size_step: i64,
    min: i64,
    max: i64,
}

fn round_down(value: i64, step: i64) -> i64 {
    value.saturating_sub(value.checked_rem_euclid(step).unwrap_or(0))
}

fn round_up(value: i64, step: i64) -> i64 {
    round_down(value.saturating_neg(), step).saturating_neg()
}

impl Axis {
    /// Shrinks an extent only if it is too long, and rounds down.
    fn nearest(&self, (start, len): Extent) -> Extent {
        let len = round_down(len.max(self.min).min(self.max), self.size_step);
        let start = start.min(self.bound.saturating_sub(len)).max(0);
        (round_down(start, self.step), len)
    }

    /// Returns the extent nearest to `len` that has about the same centre as `start..end`.
    fn centred(&self, start: i64, end: i64, len: i64) -> Extent {
        let (_, len) = self.nearest((start, len));
        let margin = end.saturating_sub(start).saturating_sub(len) >> 1;
        self.nearest((start.saturating_add(margin), len))
    }

    /// Returns the shortest extent that holds this one, if there is any.
    fn around(&self, (start, len): Extent) -> Extent {
        let end = round_up(start.saturating_add(len), self.step);
        let start = round_down(start, self.step);
        let len = round_up(end.saturating_sub(start), self.size_step);
        self.centred(start, end, len)
    }

    /// Returns the longest extent inside this one, if there is any.
    fn within(&self, (start, len): Extent) -> Extent {
        let end = round_down(start.saturating_add(len).min(self.bound), self.step);
        let start = round_up(start.max(0), self.step);
        self.centred(start, end, end.saturating_sub(start))
    }
}

fn holds((start, len): Extent, (inner_start, inner_len): Extent) -> bool {
    start <= inner_start && inner_start.saturating_add(inner_len) <= start.saturating_add(len)
}

/// The values lie within the bounds of an [`Axis`], and so fit in 32 bits.
fn to_rect([(left, width), (top, height)]: [Extent; 2]) -> Rect {
    Rect {
        left: left as u32,
        top: top as u32,
        size: Size::new(width as u32, height as u32),
    }
}

impl Limits {
    /// Allows any rectangle of whole `step`s inside `bounds` that is at least `min`.
    pub fn new(min: Size, bounds: Size, step: Size) -> Self {
        Self {
            bounds,
            step,
            size_step: step,
            min,
            max: bounds,
        }
    }

    fn axes(&self) -> [Axis; 2] {
        let sides: [fn(Size) -> u32; 2] = [|size| size.width, |size| size.height];
        sides.map(|side| Axis {
            bound: side(self.bounds).into(),
            step: side(self.step).into(),
            size_step: side(self.size_step).into(),
            min: side(self.min).into(),
            max: side(self.max).min(side(self.bounds)).into(),
        })
    }

    /// Returns the rectangle that is nearest to `rect`. One that sticks out is moved back.
    pub fn nearest(&self, rect: Rect) -> Rect {
        let [across, down] = self.axes();
        to_rect([
            across.nearest((rect.left.into(), rect.size.width.into())),
            down.nearest((rect.top.into(), rect.size.height.into())),
        ])
    }
}

/// A `struct v4l2_selection`: the rectangle that is asked for, and how it may be adjusted.
#[derive(Clone, Copy, Debug)]
pub struct SelectionRequest {
    requested: [Extent; 2],
    /// `V4L2_SEL_FLAG_GE`: the result must hold the requested rectangle.
    greater_or_equal: bool,
    /// `V4L2_SEL_FLAG_LE`: the result must lie inside it.
    lesser_or_equal: bool,
}

impl SelectionRequest {
    pub(crate) fn from_raw(
        &bindings::v4l2_selection { flags, r, .. }: &bindings::v4l2_selection,
    ) -> Result<Self> {
        if flags & !(bindings::V4L2_SEL_FLAG_GE | bindings::V4L2_SEL_FLAG_LE) != 0 {
            return Err(EINVAL);
        }
        Ok(Self {
            requested: [
                (r.left.into(), r.width.into()),
                (r.top.into(), r.height.into()),
            ],
            greater_or_equal: flags & bindings::V4L2_SEL_FLAG_GE != 0,
            lesser_or_equal: flags & bindings::V4L2_SEL_FLAG_LE != 0,
        })
    }

    /// Returns the nearest rectangle that the flags allow, or fails with `ERANGE` if there is none.
    pub fn adjust(&self, limits: &Limits) -> Result<Rect> {
        let adjust = |axis: Axis, requested| {
            let granted = match (self.greater_or_equal, self.lesser_or_equal) {
                (true, _) => axis.around(requested),
                (false, true) => axis.within(requested),
                (false, false) => axis.nearest(requested),
            };
            let is_allowed = (!self.greater_or_equal || holds(granted, requested))
                && (!self.lesser_or_equal || holds(requested, granted));
            is_allowed.then_some(granted).ok_or(ERANGE)
        };

        let ([across, down], [columns, rows]) = (limits.axes(), self.requested);
        Ok(to_rect([adjust(across, columns)?, adjust(down, rows)?]))
    }
}
