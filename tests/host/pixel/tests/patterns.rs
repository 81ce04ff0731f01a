// SPDX-License-Identifier: GPL-2.0

//! Where the colours of each still pattern lie.

use pixel::{
    Layout,
    Pattern,
    Scene, //
};
use proptest::{
    prelude::*,
    sample::select, //
};

use crate::{
    arbitrary,
    frame::Image,
    reference::{
        self,
        Color,
        BARS, //
    },
    v4l2::Definition, //
};

/// The items of vivid's "Test Pattern" menu that exist here.
const MENU: [(u32, &str); 12] = [
    (0, "75% Colorbar"),
    (1, "100% Colorbar"),
    (5, "100% Black"),
    (6, "100% White"),
    (7, "100% Red"),
    (8, "100% Green"),
    (9, "100% Blue"),
    (10, "16x16 Checkers"),
    (11, "2x2 Checkers"),
    (12, "1x1 Checkers"),
    (20, "Gray Ramp"),
    (21, "Noise"),
];

/// Returns the colour that the documentation of `pattern` promises at a pixel.
fn color_at(pattern: Pattern, x: usize, y: usize, width: usize) -> Color {
    let odd_square = |side: usize| ((x / side + y / side) % 2) as f64;

    match pattern {
        Pattern::Bars75 => BARS[x * 8 / width].map(|level| level * 0.75),
        Pattern::Bars100 => BARS[x * 8 / width],
        Pattern::Black => [0.0; 3],
        Pattern::White => [1.0; 3],
        Pattern::Red => [1.0, 0.0, 0.0],
        Pattern::Green => [0.0, 1.0, 0.0],
        Pattern::Blue => [0.0, 0.0, 1.0],
        Pattern::Checkers16 => [1.0 - odd_square(16); 3],
        Pattern::Checkers2 => [odd_square(2); 3],
        Pattern::Checkers1 => [odd_square(1); 3],
        Pattern::GrayRamp => [(x * 256 / width) as f64 / 255.0; 3],
        Pattern::Noise => unreachable!("noise has no fixed colours"),
    }
}

fn check_pixels(scene: &Scene<'_>, layout: &Layout) {
    let picture = Image::draw(scene, layout);
    let format = layout.format();
    let is_subsampled = Definition::of(format).subsampling().0 == 2;

    for y in 0..picture.height {
        for x in 0..picture.width {
            let color = |x| color_at(scene.pattern, x, y, picture.width);
            let codes = picture.at(x, y);

            if !is_subsampled || color(x) == color(x ^ 1) {
                reference::assert_encodes(codes, color(x), format, scene);
                continue;
            }

            // V4L2 sites chroma between its two pixels. It is a mean of codes, so rounded twice.
            let [own, other] = [x, x ^ 1].map(|x| reference::encode(color(x), format, scene));
            let mean = [own[0], (own[1] + other[1]) / 2.0, (own[2] + other[2]) / 2.0];
            assert!(
                reference::is_near(codes, mean, 1.0001),
                "{codes:?} at ({x}, {y}) is not {mean:?}"
            );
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
    #![proptest_config(support::config(600))]

    #[test]
    fn every_pixel_has_its_documented_color(
        pattern in select(&Pattern::ALL[..]).prop_filter("noise", |p| *p != Pattern::Noise),
        colorimetry in arbitrary::colorimetry(),
        layout in prop_oneof![
            arbitrary::layout(1..70u32, 1..70u32),
            arbitrary::layout(1..4000u32, 1..3u32),
        ],
        frame in arbitrary::counter(),
        time_ns in arbitrary::counter(),
    ) {
        check_pixels(&Scene { pattern, colorimetry, frame, time_ns, ..Scene::default() }, &layout);
    }
}
