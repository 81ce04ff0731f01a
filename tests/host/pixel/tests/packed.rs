// SPDX-License-Identifier: GPL-2.0

//! Bit fields, deep samples, Bayer mosaics and HSV are converted as their unpacked forms are.

use pixel::{
    Colorimetry,
    Conversion,
    Flips,
    Format, //
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        ANY, //
    },
    frame::{
        self,
        Frame, //
    },
    reference,
    unpacked,
    v4l2::{
        self,
        Definition,
        Model,
        ALPHA,
        FILLER,
        ZERO, //
    }, //
};

/// Returns whether a conversion might copy what its unpacked form would lose.
fn may_keep_more(conversion: &Conversion) -> bool {
    let [from, to] = [conversion.source, conversion.target].map(|l| Definition::of(l.format()));

    from.fourcc == to.fourcc && (from.bits(0) > 8 || from.model == Model::Hsv)
}

fn check(conversion: &Conversion, seed: u64) {
    let Conversion {
        source,
        source_colorimetry,
        target,
        target_colorimetry,
        ..
    } = *conversion;
    let definition = Definition::of(target.format());
    let original = Frame::noise(&source, seed);
    let found = original.convert(conversion);
    let expected = unpacked::unpack(&original, source_colorimetry).convert(&Conversion {
        source: unpacked::layout(&source),
        source_colorimetry: unpacked::colorimetry(source.format(), source_colorimetry),
        target: unpacked::layout(&target),
        target_colorimetry: unpacked::colorimetry(target.format(), target_colorimetry),
        ..*conversion
    });
    let (width, height) = (target.size().width as usize, target.size().height as usize);
    let bits = |component| definition.bits(component);

    if definition.is_plain() {
        assert!(found.unpack().pixels == expected.unpack().pixels);
    }
    for y in (0..height).filter(|y| !frame::keeps_row(conversion, *y, height)) {
        for x in 0..width {
            let alpha = expected.sample(ALPHA, x, y) >> (8 - bits(ALPHA));

            unpacked::assert_packs(&expected, &found, target_colorimetry, x, y);
            assert_eq!(found.sample(ALPHA, x, y), alpha, "alpha at ({x}, {y})");
            if Definition::of(source.format()).bits(FILLER) != bits(FILLER) {
                assert_eq!(found.sample(FILLER, x, y), (1 << bits(FILLER)) - 1);
            }
            assert_eq!(found.sample(ZERO, x, y), 0);
        }
    }
}

#[test]
fn every_format_converts_to_and_from_rgb_and_ycbcr() {
    for format in v4l2::formats(|definition| !definition.is_plain()) {
        let layout = v4l2::layout(format, 18, 10);

        for other in ["AR24", "NV12"].map(|fourcc| v4l2::packed(fourcc, 18, 10)) {
            for colorimetry in &reference::colorimetries()[..2] {
                for (source, target) in [(layout, other), (other, layout)] {
                    let conversion = Conversion {
                        source_colorimetry: *colorimetry,
                        target_colorimetry: *colorimetry,
                        ..Conversion::new(source, target)
                    };
                    check(&conversion, 1);
                }
            }
        }
    }
}

fn flip(format: Format, horizontal: bool, vertical: bool) -> [Frame; 2] {
    let layout = v4l2::layout(format, 6, 4);
    let source = Frame::noise(&layout, 1);
    let target = source.convert(&Conversion {
        flips: Flips {
            horizontal,
            vertical,
        },
        ..Conversion::new(layout, layout)
    });

    [source, target]
}

#[test]
fn a_flip_keeps_deep_samples_and_hues_exact() {
    for format in v4l2::formats(|definition| !definition.is_plain() && !definition.is_bayer()) {
        let [source, target] = flip(format, true, true);

        for (component, x, y) in Definition::of(format).samples(source.layout.size()) {
            assert_eq!(
                target.sample(component, x, y),
                source.sample(component, 5 - x, 3 - y)
            );
        }
    }
}

#[test]
fn a_flip_keeps_the_colors_of_a_mosaic_in_their_places() {
    for format in v4l2::formats(Definition::is_bayer) {
        for (horizontal, vertical) in [(true, false), (false, true), (true, true)] {
            let colorimetry = Colorimetry::usual_for(format);
            let [source, target] = flip(format, horizontal, vertical);
            let [before, after] =
                [source, target].map(|f| unpacked::unpack(&f, colorimetry).unpack());

            // Each cell has one red and one blue, which its pixels share.
            after.assert_is(|x, y| {
                let [red, _, blue] = before.mirrored(
                    Flips {
                        horizontal,
                        vertical,
                    },
                    x,
                    y,
                );
                [red, after.at(x, y)[1], blue]
            });
        }
    }
}

proptest! {
    #![proptest_config(support::config(1500))]

    #[test]
    fn any_conversion_is_that_of_the_unpacked_forms(
        conversion in prop_oneof![
            arbitrary::conversion(ANY),
            arbitrary::elaborate(arbitrary::conversion(ANY)),
        ]
        .prop_filter("a copy", |conversion| !may_keep_more(conversion)),
        seed: u64,
    ) {
        check(&conversion, seed);
    }
}
