// SPDX-License-Identifier: GPL-2.0

//! vivid's controls of every type, for testing how applications handle them. They change nothing.

use media::{
    control::{
        Control,
        Element,
        Shape, //
    },
    geometry::{
        Rect,
        Size, //
    }, //
};

use crate::{
    controls::{
        ignore,
        S32_ARRAY,
        SAMPLES, //
    },
    instrument::Instrumented, //
};

const LARGEST: Size = Size::new(1000, 2000);

pub(super) const fn table<T: Instrumented>(pixel_array: fn(&T) -> Shape) -> [Control<T>; 18] {
    use Element::{
        I32,
        I64,
        U16,
        U32,
        U8, //
    };

    let rect = Rect {
        left: 200,
        top: 100,
        size: Size::new(300, 400),
    };
    [
        Control::button(SAMPLES, c"Button", ignore),
        Control::boolean(SAMPLES + 1, c"Boolean", true, ignore),
        Control::integer(
            SAMPLES + 2,
            c"Integer 32 Bits",
            i32::MIN..=i32::MAX,
            0,
            ignore,
        ),
        Control::numbers(
            SAMPLES + 3,
            c"Integer 64 Bits",
            I64,
            i64::MIN..=i64::MAX,
            0,
            &[],
        ),
        Control::menu(
            SAMPLES + 4,
            c"Menu",
            &[c"", c"Menu Item 1", c"", c"Menu Item 3", c"Menu Item 4"],
            3,
            ignore,
        ),
        Control::string(SAMPLES + 5, c"String", 2..=4),
        Control::bitmask(SAMPLES + 6, c"Bitmask", 0x8040_2010, 0x8000_2000, ignore),
        Control::integer_menu(
            SAMPLES + 7,
            c"Integer Menu",
            &[1, 1, 2, 3, 5, 8, 13, 21, 42],
            1,
            0x1fc,
            4,
        ),
        Control::numbers(
            SAMPLES + 8,
            c"U32 1 Element Array",
            U32,
            0x10..=0x2_0000,
            0x18,
            &[1],
        ),
        Control::numbers(
            SAMPLES + 9,
            c"U16 8x16 Matrix",
            U16,
            0x10..=0x2000,
            0x18,
            &[8, 16],
        ),
        Control::numbers(
            SAMPLES + 10,
            c"U8 2x3x4x5 Array",
            U8,
            0x10..=0x20,
            0x18,
            &[2, 3, 4, 5],
        ),
        Control::area(SAMPLES + 11, c"Area", LARGEST),
        Control::volatile(
            SAMPLES + 12,
            c"Read-Only Integer 32 Bits",
            255,
            |node: &T| (node.instrument().latest_frame() & 0xff) as i64,
        ),
        Control::numbers(SAMPLES + 13, c"U32 Dynamic Array", U32, 10..=90, 50, &[100])
            .dynamic_array(),
        Control::matrix(SAMPLES + 14, c"U8 Pixel Array", 0x80, pixel_array),
        Control::numbers(S32_ARRAY, c"S32 2 Element Array", I32, -10..=10, 2, &[2]),
        Control::numbers(SAMPLES + 16, c"S64 5 Element Array", I64, -10..=10, 4, &[5]),
        Control::rect(SAMPLES + 17, c"Rect", Size::new(1, 1)..=LARGEST, rect),
    ]
}
