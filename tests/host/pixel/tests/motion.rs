// SPDX-License-Identifier: GPL-2.0

//! Motion scrolls the still picture, by a distance that depends only on the time.

use std::ffi::CStr;

use pixel::{
    Motion,
    Movement,
    Pattern,
    Scene, //
};
use proptest::prelude::*;

use crate::{
    arbitrary,
    frame::Image,
    v4l2, //
};

const SECOND: u64 = 1_000_000_000;

/// Returns where the pixel at `place` on a `side` was at time zero.
fn origin(place: usize, side: usize, movement: Movement, time_ns: u64) -> usize {
    let pictures_in_16_seconds: i128 = [-4, -2, -1, 0, 1, 2, 4][movement.menu_index() as usize];
    let side = side as i128;
    let pixels = pictures_in_16_seconds * side * i128::from(time_ns) / i128::from(16 * SECOND);

    (place as i128 - pixels % side / 2 * 2).rem_euclid(side) as usize
}

#[test]
fn menus_have_the_values_and_names_of_vivid() {
    let names = |menu: [&CStr; 7]| menu.map(|name| name.to_str().unwrap()).join(", ");
    let horizontal = "Move Left Fast, Move Left, Move Left Slow, No Movement, \
                      Move Right Slow, Move Right, Move Right Fast";
    let vertical = horizontal.replace("Left", "Up").replace("Right", "Down");

    assert_eq!(names(Movement::HORIZONTAL_MENU), horizontal);
    assert_eq!(names(Movement::VERTICAL_MENU), vertical);
    assert_eq!(Movement::default().menu_index(), 3);

    for index in (0..10).chain([u32::MAX]) {
        let found = Movement::from_menu_index(index).map(Movement::menu_index);
        assert_eq!(found, (index < 7).then_some(index));
    }
}

#[test]
fn bars_move_right_by_one_bar_each_second() {
    let layout = v4l2::packed("RGB3", 640, 2);
    let white_bar = |time_ns| {
        let scene = Scene {
            pattern: Pattern::Bars100,
            motion: Motion {
                horizontal: Movement::Forward,
                vertical: Movement::Still,
            },
            time_ns,
            ..Scene::default()
        };
        let pixels = Image::draw(&scene, &layout).pixels;
        pixels.iter().position(|codes| *codes == [255; 3])
    };

    assert_eq!(white_bar(0), Some(0));
    assert_eq!(white_bar(SECOND - 1), Some(78));
    assert_eq!(white_bar(SECOND), Some(80));
    assert_eq!(white_bar(7 * SECOND), Some(560));
    assert_eq!(white_bar((8 * 100_000_000 + 1) * SECOND), Some(80));
}

proptest! {
    #![proptest_config(support::config(1000))]

    #[test]
    fn a_moving_picture_is_the_still_one_wrapped_around(
        scene in arbitrary::upright_scene().prop_filter("noise", |s| s.pattern != Pattern::Noise),
        layout in arbitrary::layout(1..100u32, 1..70u32),
    ) {
        let still = Image::draw(&Scene { motion: Motion::default(), ..scene }, &layout);

        Image::draw(&scene, &layout).assert_is(|x, y| {
            still.at(
                origin(x, still.width, scene.motion.horizontal, scene.time_ns),
                origin(y, still.height, scene.motion.vertical, scene.time_ns),
            )
        });
    }
}
