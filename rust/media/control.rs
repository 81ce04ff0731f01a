// SPDX-License-Identifier: GPL-2.0

//! Controls, declared as a table.
//!
//! The kernel's control framework keeps the values, checks their ranges and sends their events. It
//! calls a control's function under a lock of its own: once with the default when the table is set
//! up, and then at each change.
//!
//! ```ignore
//! const CONTROLS: &[Control<Self>] = &[
//!     Control::standard(id::BRIGHTNESS, 0..=255, 128, Self::set_brightness),
//!     Control::button(MY_BASE + 1, c"Wipe Lens", Self::wipe),
//! ];
//! ```

mod handler;
pub mod id;

pub(crate) use self::handler::Handler;

use core::ops::RangeInclusive;

use kernel::prelude::*;

use crate::bindings;

/// Takes a control's new value. An error leaves the old one in force.
pub type Setter<T> = fn(&T, i32) -> Result;

/// Returns the present value of a control that only the driver changes.
pub type Getter<T> = fn(&T) -> i64;

/// A control of a node whose state is a `T`.
pub struct Control<T> {
    id: u32,
    /// `None` for a standard control, whose name and type the kernel knows.
    custom: Option<(&'static CStr, bindings::v4l2_ctrl_type)>,
    values: Values,
    default: i32,
    access: Access<T>,
}

enum Values {
    Range(i64, i64),
    /// The kernel's own menu for the ID: a bit for each item that is offered.
    StandardMenu(u64),
    /// An empty name is a gap.
    Menu(&'static [&'static CStr]),
}

enum Access<T> {
    Heading,
    Set(Setter<T>),
    Get(Getter<T>),
}

impl<T> Control<T> {
    const fn new(id: u32, values: Values, default: i32, access: Access<T>) -> Self {
        Self {
            id,
            custom: None,
            values,
            default,
            access,
        }
    }

    const fn named(mut self, name: &'static CStr, kind: bindings::v4l2_ctrl_type) -> Self {
        self.custom = Some((name, kind));
        self
    }

    /// Declares a standard integer, boolean or button.
    pub const fn standard(
        id: u32,
        range: RangeInclusive<i32>,
        default: i32,
        set: Setter<T>,
    ) -> Self {
        let values = Values::Range(*range.start() as i64, *range.end() as i64);
        Self::new(id, values, default, Access::Set(set))
    }

    /// Declares a standard menu, of which bit N of `offered` offers item N.
    pub const fn standard_menu(id: u32, offered: u64, default: i32, set: Setter<T>) -> Self {
        Self::new(id, Values::StandardMenu(offered), default, Access::Set(set))
    }

    /// Declares a standard integer that can only be read.
    pub const fn standard_reading(id: u32, range: RangeInclusive<i32>, get: Getter<T>) -> Self {
        let values = Values::Range(*range.start() as i64, *range.end() as i64);
        Self::new(id, values, *range.start(), Access::Get(get))
    }

    /// Declares the heading of a driver's own class. It goes before the controls of that class.
    pub const fn class(id: u32, name: &'static CStr) -> Self {
        Self::new(id, Values::Range(0, 0), 0, Access::Heading)
            .named(name, bindings::V4L2_CTRL_TYPE_CTRL_CLASS)
    }

    /// Declares an integer.
    pub const fn integer(
        id: u32,
        name: &'static CStr,
        range: RangeInclusive<i32>,
        default: i32,
        set: Setter<T>,
    ) -> Self {
        Self::standard(id, range, default, set).named(name, bindings::V4L2_CTRL_TYPE_INTEGER)
    }

    /// Declares a boolean.
    pub const fn boolean(id: u32, name: &'static CStr, default: bool, set: Setter<T>) -> Self {
        Self::standard(id, 0..=1, default as i32, set).named(name, bindings::V4L2_CTRL_TYPE_BOOLEAN)
    }

    /// Declares a button. Its function is called only when it is pressed.
    pub const fn button(id: u32, name: &'static CStr, press: Setter<T>) -> Self {
        Self::standard(id, 0..=0, 0, press).named(name, bindings::V4L2_CTRL_TYPE_BUTTON)
    }

    /// Declares a menu of up to 64 items. An empty name leaves a gap.
    pub const fn menu(
        id: u32,
        name: &'static CStr,
        items: &'static [&'static CStr],
        default: i32,
        set: Setter<T>,
    ) -> Self {
        Self::new(id, Values::Menu(items), default, Access::Set(set))
            .named(name, bindings::V4L2_CTRL_TYPE_MENU)
    }

    /// Declares a 64-bit integer from 0 to `max` that can only be read.
    pub const fn reading(id: u32, name: &'static CStr, max: i64, get: Getter<T>) -> Self {
        Self::new(id, Values::Range(0, max), 0, Access::Get(get))
            .named(name, bindings::V4L2_CTRL_TYPE_INTEGER64)
    }
}
