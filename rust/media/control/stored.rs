// SPDX-License-Identifier: GPL-2.0

//! Array, string and compound controls. The framework keeps their values, unseen by the driver.
//!
//! C header: [`include/media/v4l2-ctrls.h`](srctree/include/media/v4l2-ctrls.h)

use core::ops::RangeInclusive;

use kernel::prelude::*;

use super::{
    Access,
    Control,
    Values, //
};
use crate::{
    bindings,
    geometry::{
        Rect,
        Size, //
    }, //
};

/// The type of the numbers in a control.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum Element {
    /// 8 bits, unsigned.
    U8 = bindings::V4L2_CTRL_TYPE_U8,
    /// 16 bits, unsigned.
    U16 = bindings::V4L2_CTRL_TYPE_U16,
    /// 32 bits, unsigned.
    U32 = bindings::V4L2_CTRL_TYPE_U32,
    /// 32 bits, signed.
    I32 = bindings::V4L2_CTRL_TYPE_INTEGER,
    /// 64 bits, signed.
    I64 = bindings::V4L2_CTRL_TYPE_INTEGER64,
}

/// The dimensions of a [`Control::matrix`]. Any change resets its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// The rows and the columns.
    pub dimensions: [u16; 2],
    /// Changed to reset the values of a matrix whose dimensions stay.
    pub generation: u32,
}

impl<T> Control<T> {
    /// Declares an array of up to four `dimensions`, or with none a single number.
    ///
    /// An array or a [`Self::matrix`] can have up to 2^24 elements.
    pub const fn numbers(
        id: u32,
        name: &'static CStr,
        element: Element,
        range: RangeInclusive<i64>,
        default: i64,
        dimensions: &'static [u32],
    ) -> Self {
        let values = Values::Range(*range.start(), *range.end());
        let mut control = Self::new(id, values, default, Access::Stored);
        control.dimensions = dimensions;
        control.named(name, element as u32)
    }

    /// Declares a matrix of bytes whose shape follows the driver. A node can have one.
    ///
    /// The shape stays while a request has the node's controls, as the framework would read beyond
    /// the request's copy.
    pub const fn matrix(id: u32, name: &'static CStr, default: u8, shape: fn(&T) -> Shape) -> Self {
        let mut control = Self::numbers(id, name, Element::U8, 0..=255, default as i64, &[1, 1]);
        control.shape = Some(shape);
        control
    }

    /// Lets an array of one dimension be given fewer elements.
    pub const fn dynamic_array(self) -> Self {
        self.flagged(bindings::V4L2_CTRL_FLAG_DYNAMIC_ARRAY)
    }

    /// Declares a string whose length is in `lengths`.
    pub const fn string(id: u32, name: &'static CStr, lengths: RangeInclusive<u8>) -> Self {
        let values = Values::Range(*lengths.start() as i64, *lengths.end() as i64);
        Self::new(id, values, 0, Access::Stored).named(name, bindings::V4L2_CTRL_TYPE_STRING)
    }

    /// Declares a menu of `numbers`, of which bit N of `offered` offers item N.
    ///
    /// Its range begins at the index `first`, which need not be on offer.
    pub const fn integer_menu(
        id: u32,
        name: &'static CStr,
        numbers: &'static [i64],
        first: u8,
        offered: u64,
        default: i32,
    ) -> Self {
        let values = Values::IntegerMenu(numbers, first, offered);
        Self::new(id, values, default as i64, Access::Stored)
            .named(name, bindings::V4L2_CTRL_TYPE_INTEGER_MENU)
    }

    /// Declares a size.
    pub const fn area(id: u32, name: &'static CStr, Size { width, height }: Size) -> Self {
        let values = Values::Area(bindings::v4l2_area { width, height });
        Self::new(id, values, 0, Access::Stored).named(name, bindings::V4L2_CTRL_TYPE_AREA)
    }

    /// Declares a rectangle whose size is in `sizes`.
    pub const fn rect(
        id: u32,
        name: &'static CStr,
        sizes: RangeInclusive<Size>,
        default: Rect,
    ) -> Self {
        const fn raw(left: u32, top: u32, size: Size) -> bindings::v4l2_rect {
            bindings::v4l2_rect {
                left: left as i32,
                top: top as i32,
                width: size.width,
                height: size.height,
            }
        }

        let values = Values::Rect([
            raw(default.left, default.top, default.size),
            raw(0, 0, *sizes.start()),
            raw(0, 0, *sizes.end()),
        ]);
        Self::new(id, values, 0, Access::Stored)
            .named(name, bindings::V4L2_CTRL_TYPE_RECT)
            .flagged(bindings::V4L2_CTRL_FLAG_HAS_WHICH_MIN_MAX)
    }
}
