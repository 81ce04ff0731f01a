// SPDX-License-Identifier: GPL-2.0

//! Colours and picture controls, against the standards and the documented formulas.

use std::array;

use pixel::{
    Adjustments,
    Colorimetry,
    Encoding,
    Format,
    HueRange,
    Layout,
    Pattern,
    PatternParams,
    Quantization,
    Size, //
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        ANY, //
    },
    expected,
    frame::{
        Codes,
        Frame,
        Image, //
    },
    reference,
    v4l2::{
        self,
        Model, //
    }, //
};

fn strip(format: Format, width: u32) -> Layout {
    Layout::new(format, Size { width, height: 1 }.round_for(format), &[]).unwrap()
}

/// Returns the codes of each of the eight bars.
fn bars(params: &PatternParams<'_>, format: Format) -> [Codes; 8] {
    let picture = Image::draw(params, &strip(format, 32));
    let codes = array::from_fn(|bar| picture.at(bar * 4, 0));

    picture.assert_is(|x, _| codes[x / 4]);
    codes
}

fn adjusted_bars(adjustments: Adjustments) -> [Codes; 8] {
    let params = PatternParams {
        adjustments,
        ..PatternParams::default()
    };
    bars(&params, Format::default())
}

/// Checks every colour of every pattern.
fn check_all_colors(format: Format, colorimetry: Colorimetry, adjustments: Adjustments) {
    for (pattern, width) in [
        (Pattern::Bars75, 16),
        (Pattern::Bars100, 16),
        (Pattern::BarsCsc, 16),
        (Pattern::GrayRamp, 256),
    ] {
        let params = PatternParams {
            pattern,
            colorimetry,
            adjustments,
            ..PatternParams::default()
        };

        expected::check(&params, &strip(format, width));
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
        let params = PatternParams {
            colorimetry: Colorimetry {
                encoding,
                ..Colorimetry::default()
            },
            ..PatternParams::default()
        };
        let codes = bars(&params, Format::default());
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

/// ITU-R BT.2100, table 9.
#[test]
fn deep_samples_have_the_standard_black_and_white() {
    for (fourcc, quantization, ends) in [
        ("Y10 ", Quantization::Limited, [64, 940]),
        ("Y12 ", Quantization::Limited, [256, 3760]),
        ("RG10", Quantization::Full, [0, 1023]),
        ("Y12 ", Quantization::Full, [0, 4095]),
        ("Y16 ", Quantization::Full, [0, 65535]),
    ] {
        let params = PatternParams {
            pattern: Pattern::VerticalLines,
            colorimetry: Colorimetry {
                quantization,
                ..Colorimetry::default()
            },
            ..PatternParams::default()
        };
        let frame = Frame::draw(&params, &v4l2::packed(fourcc, 2, 2));

        assert_eq!(frame.planes[0][..4], ends.map(u16::to_le_bytes).concat());
    }
}

#[test]
fn bars_have_the_hues_of_the_hexagon() {
    for (hue_range, hues) in [
        (HueRange::To180, [0, 30, 90, 60, 150, 0, 120, 0]),
        (HueRange::To256, [0, 43, 128, 85, 213, 0, 171, 0]),
    ] {
        let params = PatternParams {
            colorimetry: Colorimetry {
                hue_range,
                ..Colorimetry::default()
            },
            ..PatternParams::default()
        };
        let codes = bars(&params, v4l2::format("HSV3"));

        assert_eq!(codes.map(|[hue, ..]| hue), hues);
        assert_eq!(
            [codes[0], codes[5], codes[7]],
            [[0, 0, 191], [0, 255, 191], [0; 3]]
        );
    }
}

#[test]
fn rgb_and_hsv_are_usually_full_range() {
    for definition in v4l2::DEFINITIONS.iter() {
        let usual = Colorimetry::usual_for(v4l2::format(definition.fourcc));
        let has_luma = matches!(definition.model, Model::YCbCr | Model::Gray);

        assert_eq!(usual.quantization == Quantization::Limited, has_luma);
    }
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
    #![proptest_config(support::config(1000))]

    #[test]
    fn controls_combine_by_their_formulas(
        format in arbitrary::format(ANY),
        colorimetry in arbitrary::colorimetry(),
        adjustments in arbitrary::adjustments(),
    ) {
        check_all_colors(format, colorimetry, adjustments);
    }
}
