// SPDX-License-Identifier: GPL-2.0

//! Colours and picture controls, against BT.601, BT.709 and the documented formulas.

use std::array;

use pixel::{
    Adjustments,
    Colorimetry,
    Encoding,
    Format,
    Layout,
    Pattern,
    Quantization,
    Scene,
    Size, //
};
use proptest::prelude::*;

use crate::{
    arbitrary,
    frame::{
        Codes,
        Image, //
    },
    reference::{
        self,
        BARS, //
    },
    v4l2, //
};

fn draw_strip(scene: &Scene<'_>, format: Format, width: u32) -> Image {
    let layout = Layout::new(format, Size { width, height: 2 }, &[]).unwrap();
    Image::draw(scene, &layout)
}

/// Returns the codes of each of the eight bars.
fn bars(scene: &Scene<'_>, format: Format) -> [Codes; 8] {
    let picture = draw_strip(scene, format, 32);
    let codes = array::from_fn(|bar| picture.at(bar * 4, 0));

    picture.assert_is(|x, _| codes[x / 4]);
    codes
}

fn adjusted_bars(adjustments: Adjustments) -> [Codes; 8] {
    let scene = Scene {
        adjustments,
        ..Scene::default()
    };
    bars(&scene, Format::default())
}

/// Checks every colour of every pattern.
fn check_all_colors(format: Format, colorimetry: Colorimetry, adjustments: Adjustments) {
    let scene = |pattern| Scene {
        pattern,
        colorimetry,
        adjustments,
        ..Scene::default()
    };

    for (pattern, intensity) in [(Pattern::Bars75, 0.75), (Pattern::Bars100, 1.0)] {
        let scene = scene(pattern);
        for (codes, color) in bars(&scene, format).into_iter().zip(BARS) {
            reference::assert_encodes(codes, color.map(|c| c * intensity), format, &scene);
        }
    }

    let scene = scene(Pattern::GrayRamp);
    let ramp = draw_strip(&scene, format, 256);
    for level in 0..256 {
        let gray = [level as f64 / 255.0; 3];
        reference::assert_encodes(ramp.at(level, 0), gray, format, &scene);
    }
}

#[test]
fn every_format_has_the_nearest_codes_in_every_colorimetry() {
    for format in Format::all() {
        for colorimetry in reference::colorimetries() {
            check_all_colors(*format, colorimetry, Adjustments::default());
        }
    }
}

/// These are the well-known codes of 75% bars, so they check the reference too.
#[test]
fn bars_have_the_customary_studio_codes() {
    let components = |encoding| {
        let scene = Scene {
            colorimetry: Colorimetry {
                encoding,
                quantization: Quantization::Limited,
            },
            ..Scene::default()
        };
        let codes = bars(&scene, Format::default());
        [0, 1, 2].map(|component| codes.map(|bar| bar[component]))
    };

    assert_eq!(
        components(Encoding::Bt601),
        [
            [180, 162, 131, 112, 84, 65, 35, 16],
            [128, 44, 156, 72, 184, 100, 212, 128],
            [128, 142, 44, 58, 198, 212, 114, 128],
        ]
    );
    assert_eq!(
        components(Encoding::Bt709),
        [
            [180, 168, 145, 133, 63, 51, 28, 16],
            [128, 44, 147, 63, 193, 109, 212, 128],
            [128, 136, 44, 52, 204, 212, 120, 128],
        ]
    );
}

#[test]
fn default_is_what_v4l2_implies_for_a_webcam() {
    assert_eq!(Colorimetry::default().encoding, Encoding::Bt601);
    assert_eq!(Colorimetry::default().quantization, Quantization::Limited);
}

#[test]
fn each_control_follows_its_formula_through_its_whole_range() {
    let neutral = Adjustments::default();
    let levels = (0..=255).flat_map(|level| {
        let mut each = [neutral; 3];
        (each[0].brightness, each[1].contrast, each[2].saturation) = (level, level, level);
        each
    });
    let hues = (-128..=128).map(|hue| Adjustments { hue, ..neutral });

    for adjustments in levels.chain(hues) {
        for fourcc in ["YUYV", "RGB3"] {
            check_all_colors(v4l2::format(fourcc), Colorimetry::default(), adjustments);
        }
    }
}

#[test]
fn a_step_of_brightness_is_one_code() {
    let brighter = adjusted_bars(Adjustments {
        brightness: 138,
        ..Adjustments::default()
    });
    let neutral = adjusted_bars(Adjustments::default());

    assert_eq!(brighter, neutral.map(|[y, cb, cr]| [y + 10, cb, cr]));
}

#[test]
fn no_saturation_leaves_only_luma() {
    let gray = adjusted_bars(Adjustments {
        saturation: 0,
        ..Adjustments::default()
    });
    let neutral = adjusted_bars(Adjustments::default());

    assert_eq!(gray, neutral.map(|[y, ..]| [y, 128, 128]));
}

#[test]
fn half_a_turn_of_hue_gives_the_chroma_of_the_complement() {
    let neutral = adjusted_bars(Adjustments::default());

    for hue in [-128, 128] {
        let turned = adjusted_bars(Adjustments {
            hue,
            ..Adjustments::default()
        });
        for bar in 0..8 {
            let [_, cb, cr] = neutral[7 - bar];
            assert_eq!(turned[bar], [neutral[bar][0], cb, cr]);
        }
    }
}

proptest! {
    #![proptest_config(support::config(2000))]

    #[test]
    fn controls_combine_by_their_formulas(
        format in arbitrary::format(),
        colorimetry in arbitrary::colorimetry(),
        adjustments in arbitrary::adjustments(),
    ) {
        check_all_colors(format, colorimetry, adjustments);
    }
}
