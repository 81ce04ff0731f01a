// SPDX-License-Identifier: GPL-2.0

//! The menus and the speed of motion. `patterns` checks every pixel of a moving picture.

use std::ffi::CStr;

use pixel::{
    Colorimetry,
    Motion,
    Movement,
    Pattern,
    PatternParams, //
};

use crate::{
    expected::SECOND,
    frame::Image,
    v4l2, //
};

#[test]
fn menus_have_the_values_and_names_of_vivid() {
    let names = |menu: [&CStr; 7]| menu.map(|name| name.to_str().unwrap()).join(", ");
    let horizontal = "Move Left Fast, Move Left, Move Left Slow, No Movement, \
                      Move Right Slow, Move Right, Move Right Fast";
    let vertical = horizontal.replace("Left", "Up").replace("Right", "Down");

    assert_eq!(names(Movement::HORIZONTAL_MENU), horizontal);
    assert_eq!(names(Movement::VERTICAL_MENU), vertical);
    assert_eq!(Movement::default() as u32, 3);

    for index in (0..10).chain([u32::MAX]) {
        let found = Movement::from_menu_index(index).map(|movement| movement as u32);
        assert_eq!(found, (index < 7).then_some(index));
    }
}

#[test]
fn bars_move_right_by_one_bar_each_second() {
    let layout = v4l2::packed("RGB3", 640, 2);
    let white_bar = |time_ns| {
        let params = PatternParams {
            pattern: Pattern::Bars100,
            colorimetry: Colorimetry::usual_for(v4l2::format("RGB3")),
            motion: Motion {
                horizontal: Movement::Forward,
                vertical: Movement::Still,
            },
            time_ns,
            ..PatternParams::default()
        };
        let pixels = Image::draw(&params, &layout).pixels;
        pixels.iter().position(|codes| *codes == [255; 3])
    };

    assert_eq!(white_bar(0), Some(0));
    assert_eq!(white_bar(SECOND - 1), Some(78));
    assert_eq!(white_bar(SECOND), Some(80));
    assert_eq!(white_bar(7 * SECOND), Some(560));
    assert_eq!(white_bar((8 * 100_000_000 + 1) * SECOND), Some(80));
}
