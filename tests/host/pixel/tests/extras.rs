// SPDX-License-Identifier: GPL-2.0

//! The border, the square, the black bars, the timing codes and the place of the stamp.

use pixel::{
    Aspect,
    Colorimetry,
    Extras,
    Flips,
    Format,
    Framing,
    Layout,
    Parity,
    Pattern,
    PatternParams,
    Rect,
    Scan,
    Size, //
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        ANY, //
    },
    expected::ExpectedFrame,
    frame::Frame,
    picture::{
        self,
        Paint, //
    },
    v4l2::{
        self,
        Definition, //
    }, //
};

const GREEN: [f64; 3] = [0.0, 1.0, 0.0];
const NTSC: (u32, u32) = (11, 10);
const PAL: (u32, u32) = (54, 59);

fn params(pattern: Pattern, extras: Extras) -> PatternParams<'static> {
    PatternParams {
        pattern,
        extras,
        ..PatternParams::default()
    }
}

/// Returns whether a pixel is in the rectangle with this left, top, width and height.
fn is_in([left, top, width, height]: [usize; 4], x: usize, y: usize) -> bool {
    (left..left + width).contains(&x) && (top..top + height).contains(&y)
}

/// Checks a white picture with its border and its square, on black.
fn check_shapes(
    params: PatternParams<'_>,
    layout: &Layout,
    picture: [usize; 4],
    square: [usize; 4],
) {
    let [left, top, width, height] = picture;
    let params = PatternParams {
        pattern: Pattern::White,
        extras: Extras {
            border: true,
            square: true,
            ..params.extras
        },
        ..params
    };

    picture::assert_shows(&Frame::draw(&params, layout), &params, |x, y| {
        if !is_in(picture, x, y) {
            Paint::BLACK
        } else if is_in(square, x, y) || !is_in([left + 2, top + 2, width - 4, height - 4], x, y) {
            Paint::of(GREEN)
        } else {
            Paint::WHITE
        }
    });
}

#[test]
fn aspect_menu_has_the_values_and_names_of_vivid() {
    let names = Aspect::MENU.map(|name| name.to_str().unwrap());

    assert_eq!(
        names,
        [
            "Source Width x Height",
            "4x3",
            "14x9",
            "16x9",
            "16x9 Anamorphic"
        ]
    );
    assert_eq!(Aspect::ALL.map(|aspect| aspect as u32), [0, 1, 2, 3, 4]);
}

#[test]
fn border_and_square_are_green_in_every_format() {
    for &format in Format::all() {
        let layout = v4l2::layout(format, 40, 24);

        check_shapes(
            PatternParams::default(),
            &layout,
            [0, 0, 40, 24],
            [12, 4, 16, 16],
        );
    }
}

#[test]
fn on_green_they_are_red() {
    let params = params(
        Pattern::Green,
        Extras {
            square: true,
            ..Extras::default()
        },
    );
    let frame = Frame::draw(&params, &v4l2::packed("RGB3", 40, 24));

    picture::assert_shows(&frame, &params, |x, y| {
        Paint::of(if is_in([12, 4, 16, 16], x, y) {
            [1.0, 0.0, 0.0]
        } else {
            GREEN
        })
    });
}

/// The television cases are the rectangles that vivid draws.
#[test]
fn picture_and_square_have_their_shapes_on_any_pixels() {
    #[rustfmt::skip]
    let cases = [
        (720, 576, PAL,    Aspect::Ratio4x3,       [0, 0, 720, 576],  [216, 131, 288, 314]),
        (720, 576, PAL,    Aspect::Ratio14x9,      [0, 35, 720, 506], [216, 131, 288, 314]),
        (720, 576, PAL,    Aspect::Ratio16x9,      [0, 67, 720, 442], [216, 131, 288, 314]),
        (720, 576, PAL,    Aspect::Anamorphic16x9, [0, 0, 720, 576],  [252, 131, 216, 314]),
        (720, 480, NTSC,   Aspect::Ratio14x9,      [0, 30, 720, 420], [216, 109, 288, 261]),
        (720, 480, NTSC,   Aspect::Ratio16x9,      [0, 56, 720, 368], [216, 109, 288, 261]),
        (160, 90,  (1, 1), Aspect::Ratio4x3,       [20, 0, 120, 90],  [48, 13, 64, 64]),
        (160, 120, (0, 0), Aspect::Ratio16x9,      [0, 15, 160, 90],  [48, 28, 64, 64]),
    ];

    for (width, height, pixel_aspect, picture_aspect, picture, square) in cases {
        let extras = Extras {
            pixel_aspect,
            picture_aspect,
            ..Extras::default()
        };
        let layout = v4l2::packed("GREY", width, height);

        check_shapes(params(Pattern::White, extras), &layout, picture, square);
    }
}

#[test]
fn the_square_is_cropped_scaled_and_flipped_with_the_pattern() {
    let layout = v4l2::packed("NV12", 64, 32);
    let source = Size {
        width: 40,
        height: 24,
    };
    let crop = Rect {
        left: 0,
        top: 0,
        width: 20,
        height: 12,
    };
    let compose = Rect {
        left: 10,
        top: 4,
        width: 40,
        height: 24,
    };

    // The square is symmetric, and the crop is taken after the flip.
    for is_flipped in [false, true] {
        let params = PatternParams {
            framing: Some(Framing {
                source,
                crop,
                compose,
            }),
            flips: Flips {
                horizontal: is_flipped,
                vertical: is_flipped,
            },
            ..params(
                Pattern::White,
                Extras {
                    square: true,
                    ..Extras::default()
                },
            )
        };

        picture::assert_shows(&Frame::draw(&params, &layout), &params, |x, y| match () {
            () if is_in([34, 12, 16, 16], x, y) => Paint::of(GREEN),
            () if is_in([10, 4, 40, 24], x, y) => Paint::WHITE,
            () => Paint::BLACK,
        });
    }
}

#[test]
fn what_is_not_filled_is_black() {
    for (fill_percent, lines) in [(0, 0), (1, 0), (25, 10), (99, 39), (100, 40), (255, 40)] {
        let params = params(
            Pattern::White,
            Extras {
                fill_percent,
                ..Extras::default()
            },
        );
        let frame = Frame::draw(&params, &v4l2::packed("YUYV", 4, 40));

        picture::assert_shows(&frame, &params, |_, y| {
            if y < lines {
                Paint::WHITE
            } else {
                Paint::BLACK
            }
        });
    }
}

/// ITU-R BT.656, table 3.
#[test]
fn timing_codes_name_the_field_and_the_end() {
    let (first, second) = ([0x80, 0x9d], [0xc7, 0xda]);
    let layout = v4l2::packed("UYVY", 24, 2);

    for (scan, rows) in [
        (Scan::Progressive, [first, first]),
        (Scan::Single(Parity::Top), [first, first]),
        (Scan::Single(Parity::Bottom), [second, second]),
        (Scan::Interleaved(Parity::Top), [first, second]),
        (Scan::Interleaved(Parity::Bottom), [second, first]),
    ] {
        let bare = PatternParams {
            scan,
            ..PatternParams::default()
        };
        let extras = Extras {
            sav: true,
            eav: true,
            ..Extras::default()
        };
        let mut expected = Frame::draw(&bare, &layout).planes;

        for (row, [start, end]) in expected[0].chunks_mut(48).zip(rows) {
            row[16..20].copy_from_slice(&[0xff, 0, 0, start]);
            row[32..36].copy_from_slice(&[0xff, 0, 0, end]);
        }
        assert_eq!(
            Frame::draw(&PatternParams { extras, ..bare }, &layout).planes,
            expected
        );
    }
}

#[test]
fn the_guard_band_starts_each_row_of_plain_rgb_only() {
    for &format in Format::all() {
        let definition = Definition::of(format);
        let layout = v4l2::packed(definition.fourcc, 8, 2);
        let extras = Extras {
            guard_band: true,
            ..Extras::default()
        };
        let mut expected = Frame::draw(&PatternParams::default(), &layout);

        if definition.is_rgb() && definition.is_plain() {
            for (component, x, y) in definition.samples(Size {
                width: 4,
                height: 2,
            }) {
                expected.set_sample(component, x, y, [0xab, 0x55, 0xab][component]);
            }
        }
        assert_eq!(
            Frame::draw(&params(Pattern::Bars75, extras), &layout).planes,
            expected.planes
        );
    }
}

proptest! {
    #![proptest_config(support::config(500))]

    #[test]
    fn no_extra_leaves_the_compose_rectangle(
        (params, layout) in arbitrary::framed(arbitrary::layout(ANY, 1..60u32, 1..40u32)),
        extras in arbitrary::extras(),
    ) {
        let [bare, marked] = [params, PatternParams { extras, ..params }].map(|s| Frame::draw(&s, &layout));
        let compose = params.framing.map_or(Rect::covering(layout.size()), |f| f.compose);
        let rect = [compose.left, compose.top, compose.width, compose.height].map(|n| n as usize);
        let [bare, marked] = [bare, marked].map(|frame| frame.woven(params.scan));

        for (component, x, y) in Definition::of(layout.format()).samples(layout.size()) {
            if !is_in(rect, x, y) {
                prop_assert_eq!(marked.sample(component, x, y), bare.sample(component, x, y));
            }
        }
    }

    /// The tests of the stamp's reader check the bits; these check where they go.
    #[test]
    fn the_stamp_covers_the_bottom_eighth_whatever_the_scene(
        (params, layout) in arbitrary::framed(arbitrary::layout(ANY, Just(64), Just(64))),
        stamp: u32,
    ) {
        prop_assume!(params.pattern != Pattern::Noise);
        let stamp = Some(stamp);
        let colorimetry = Colorimetry::usual_for(v4l2::format("RGB3"));
        let simplest = PatternParams { stamp, colorimetry, ..PatternParams::default() };
        let cells = Frame::draw(&simplest, &v4l2::packed("RGB3", 64, 64));
        let model = ExpectedFrame::new(&params, &layout);
        let frame = Frame::draw(&PatternParams { stamp, ..params }, &layout);

        picture::assert_shows(&frame, &params, |x, line| {
            match line >> u32::from(matches!(params.scan, Scan::Single(_))) {
                ..56 => model.paint(x, line),
                y if cells.sample(0, x, y) == 255 => Paint::WHITE,
                _ => Paint::BLACK,
            }
        });
    }
}
