// SPDX-License-Identifier: GPL-2.0

//! Where the colours of each pattern lie, however it is moved, framed and split into fields.

use pixel::{
    Format,
    Pattern,
    PatternParams, //
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        ANY, //
    },
    expected,
    v4l2, //
};

/// The items of vivid's "Test Pattern" menu.
const MENU: [(u32, &str); 22] = [
    (0, "75% Colorbar"),
    (1, "100% Colorbar"),
    (2, "CSC Colorbar"),
    (3, "Horizontal 100% Colorbar"),
    (4, "100% Color Squares"),
    (5, "100% Black"),
    (6, "100% White"),
    (7, "100% Red"),
    (8, "100% Green"),
    (9, "100% Blue"),
    (10, "16x16 Checkers"),
    (11, "2x2 Checkers"),
    (12, "1x1 Checkers"),
    (13, "2x2 Red/Green Checkers"),
    (14, "1x1 Red/Green Checkers"),
    (15, "Alternating Hor Lines"),
    (16, "Alternating Vert Lines"),
    (17, "One Pixel Wide Cross"),
    (18, "Two Pixels Wide Cross"),
    (19, "Ten Pixels Wide Cross"),
    (20, "Gray Ramp"),
    (21, "Noise"),
];

#[test]
fn every_pattern_is_right_in_every_format() {
    for &format in Format::all() {
        for pattern in Pattern::ALL.into_iter().filter(|p| *p != Pattern::Noise) {
            let params = PatternParams {
                pattern,
                alpha: 0xa5,
                ..PatternParams::default()
            };

            expected::check(&params, &v4l2::layout(format, 42, 22));
        }
    }
}

#[test]
fn menu_has_the_values_and_names_of_vivid() {
    let items = Pattern::ALL.map(|p| (p.menu_index(), p.name().to_str().unwrap()));

    assert_eq!(items, MENU);
}

#[test]
fn only_values_in_the_menu_are_found() {
    for index in (0..300).chain([u32::MAX]) {
        let item = MENU.iter().find(|item| item.0 == index);
        let found = Pattern::from_menu_index(index);

        assert_eq!(found.map(Pattern::menu_index), item.map(|item| item.0));
    }
}

proptest! {
    #![proptest_config(support::config(3000))]

    #[test]
    fn every_pixel_has_its_documented_color(
        (params, layout) in arbitrary::framed(prop_oneof![
            9 => arbitrary::layout(ANY, 1..50u32, 1..50u32),
            1 => arbitrary::layout(ANY, 1..2000u32, 1..3u32),
        ]),
    ) {
        prop_assume!(params.pattern != Pattern::Noise);
        expected::check(&params, &layout);
    }
}
