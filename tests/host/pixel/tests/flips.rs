// SPDX-License-Identifier: GPL-2.0

//! Flips are exact mirrors, whatever the picture holds.

use pixel::{
    Flips,
    Scene, //
};
use proptest::prelude::*;

use crate::{
    arbitrary,
    frame::Picture, //
};

proptest! {
    #![proptest_config(support::config(400))]

    #[test]
    fn each_flip_mirrors_pattern_motion_and_text(
        scene in arbitrary::upright_scene(),
        lines in arbitrary::lines(),
        layout in arbitrary::small_layout(),
    ) {
        let draw = |flips| {
            lines.over(Scene { flips, ..scene }, |scene| Picture::draw(scene, &layout))
        };
        let upright = draw(Flips::default());

        for (horizontal, vertical) in [(true, false), (false, true), (true, true)] {
            draw(Flips { horizontal, vertical }).assert_is(|x, y| {
                upright.at(
                    if horizontal { upright.width - 1 - x } else { x },
                    if vertical { upright.height - 1 - y } else { y },
                )
            });
        }
    }
}
