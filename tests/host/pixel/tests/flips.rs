// SPDX-License-Identifier: GPL-2.0

//! Flips are exact mirrors, whatever the picture holds.

use pixel::{
    Conversion,
    Flips,
    PatternParams, //
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        PLAIN, //
    },
    frame::{
        Frame,
        Image, //
    }, //
};

fn check_mirrors(make: impl Fn(Flips) -> Image) {
    let upright = make(Flips::default());

    for (horizontal, vertical) in [(true, false), (false, true), (true, true)] {
        let flips = Flips {
            horizontal,
            vertical,
        };
        make(flips).assert_is(|x, y| upright.mirrored(flips, x, y));
    }
}

proptest! {
    #![proptest_config(support::config(400))]

    #[test]
    fn each_flip_mirrors_pattern_motion_and_text(
        params in arbitrary::upright_scene(),
        lines in arbitrary::lines(),
        layout in arbitrary::small_layout(PLAIN),
    ) {
        check_mirrors(|flips| {
            lines.over(PatternParams { flips, ..params }, |params| Image::draw(params, &layout))
        });
    }

    #[test]
    fn each_flip_mirrors_a_conversion(conversion in arbitrary::conversion(PLAIN), seed: u64) {
        let source = Frame::noise(&conversion.source, seed);

        check_mirrors(|flips| source.convert(&Conversion { flips, ..conversion }).unpack());
    }
}
