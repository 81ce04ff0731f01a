// SPDX-License-Identifier: GPL-2.0

//! The pictures that conversions make, against references in floating point.

use pixel::{
    Colorimetry,
    Conversion,
    Flips,
    Format,
    Layout, //
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        ANY,
        PLAIN, //
    },
    frame::{
        Frame,
        Image, //
    },
    reference,
    smooth,
    v4l2::{
        self,
        Definition,
        ALPHA,
        DEFINITIONS, //
    }, //
};

/// On the way to RGB, blue magnifies the rounding of luma and chroma more than threefold.
const SMOOTH_TOLERANCE: f64 = 4.0;

/// Any upright conversion that changes no colours.
fn same_coding() -> impl Strategy<Value = Conversion> {
    arbitrary::conversion(PLAIN)
        .prop_filter("a change of model", |conversion| {
            conversion.source.format().is_rgb() == conversion.target.format().is_rgb()
        })
        .prop_map(|conversion| Conversion {
            target_colorimetry: conversion.source_colorimetry,
            flips: Flips::default(),
            ..conversion
        })
}

/// Returns the two samples around `point` with their weights. Lengths are in pixels.
fn neighbours(point: f64, side: usize, block: usize) -> [(usize, f64); 2] {
    let last = side / block - 1;
    let place = (point / block as f64 - 0.5).clamp(0.0, last as f64);
    let before = place as usize;

    [
        (before * block, 1.0 - place.fract()),
        ((before + 1).min(last) * block, place.fract()),
    ]
}

/// Returns the samples in the `width` around `point`, each with its share. Lengths are in pixels.
fn covered(point: f64, width: f64, block: usize) -> Vec<(usize, f64)> {
    let (start, end) = (point - width / 2.0, point + width / 2.0);
    let overlap = |at: usize| end.min((at + block) as f64) - start.max(at as f64);

    (start as usize / block * block..(end - 1e-6).ceil() as usize)
        .step_by(block)
        .map(|at| (at, overlap(at) / width))
        .collect()
}

/// Returns one component of a pixel of the target, by the textbook's bilinear interpolation, or by
/// area where that would skip pixels.
fn scaled(source: &Image, conversion: &Conversion, component: usize, x: usize, y: usize) -> f64 {
    let [from, to] = [conversion.source, conversion.target].map(|l| Definition::of(l.format()));
    let (crop, size) = (conversion.crop, conversion.target.size());
    let (centre, block) = (to.centre(component, x, y), from.block(component));
    let along = |centre: f64, from: u32, to: u32, block: usize, target_block: usize| {
        if from == to && block > target_block {
            return vec![(centre as usize, 1.0)];
        }
        let ratio = f64::from(from) / f64::from(to);

        if ratio > 2.0 {
            return covered(centre * ratio, target_block as f64 * ratio, block);
        }
        neighbours(centre * ratio, from as usize, block).to_vec()
    };

    if to.is_gray() && component > 0 {
        return 128.0;
    }

    let mut sum = 0.0;
    for (y, down) in along(
        centre.1,
        crop.height,
        size.height,
        block.1,
        to.block(component).1,
    ) {
        for (x, across) in along(
            centre.0,
            crop.width,
            size.width,
            block.0,
            to.block(component).0,
        ) {
            let codes = source.at(crop.left as usize + x, crop.top as usize + y);
            sum += across * down * f64::from(codes[component]);
        }
    }
    sum
}

/// Checks a conversion of noise, at the same size, against the equations of the standards.
fn check_colors(conversion: &Conversion) {
    let (from, to) = (conversion.source.format(), conversion.target.format());
    let source = Frame::noise(&conversion.source, 1);
    let image = source.unpack();
    let exact = |x, y| {
        let (before, after) = (conversion.source_colorimetry, conversion.target_colorimetry);
        reference::recode(image.at(x, y), (from, before), (to, after))
    };
    let definition = Definition::of(to);
    // The matrix errs by 0.1, rounding by 0.5, and the mean of a block is rounded again.
    let tolerance = if definition.subsampling() == (1, 1) {
        0.6
    } else {
        1.1
    };

    source
        .convert(conversion)
        .unpack()
        .assert_is_near(tolerance, |x, y| {
            [0, 1, 2].map(|component| {
                let (across, down) = definition.block(component);
                let (left, top) = (x - x % across, y - y % down);
                let block = (0..across * down).map(|n| exact(left + n % across, top + n / across));

                block.map(|codes| codes[component]).sum::<f64>() / (across * down) as f64
            })
        });
}

#[test]
fn colors_follow_the_standards_between_all_plain_formats() {
    let formats = v4l2::formats(PLAIN);
    let layouts = formats.into_iter().map(|f| even_layout(f, (18, 4)));

    for source in layouts.clone() {
        for target in layouts.clone() {
            check_colors(&Conversion::new(source, target));
        }
    }
}

#[test]
fn colors_follow_the_standards_between_all_colorimetries() {
    let sides = || {
        ["NV12", "VUYA", "GREY", "RGB3"]
            .into_iter()
            .flat_map(|fourcc| {
                let layout = v4l2::packed(fourcc, 18, 6);
                reference::colorimetries()
                    .into_iter()
                    .map(move |c| (layout, c))
            })
    };

    for (source, source_colorimetry) in sides() {
        for (target, target_colorimetry) in sides() {
            check_colors(&Conversion {
                source_colorimetry,
                target_colorimetry,
                ..Conversion::new(source, target)
            });
        }
    }
}

#[test]
fn grays_stay_gray_and_the_ends_of_the_range_are_exact() {
    let [rgb, yuyv] = ["RGB3", "YUYV"].map(|fourcc| v4l2::packed(fourcc, 256, 1));
    let ramp = Frame::pack(&rgb, |_, x, _| x as u8);

    for colorimetry in reference::colorimetries() {
        let is_full = reference::is_full_range(yuyv.format(), colorimetry);
        let [black, white] = if is_full { [0, 255] } else { [16, 235] };
        let full = Colorimetry::usual_for(rgb.format());
        let meaning = |layout| if layout == rgb { full } else { colorimetry };
        let convert = |frame: &Frame, source, target| {
            frame.convert(&Conversion {
                source_colorimetry: meaning(source),
                target_colorimetry: meaning(target),
                ..Conversion::new(source, target)
            })
        };
        let there = convert(&ramp, rgb, yuyv);
        let back = convert(&there, yuyv, rgb).unpack().pixels;
        let there = there.unpack().pixels;

        assert!(there.iter().all(|codes| codes[1..] == [128, 128]));
        assert!(back.iter().all(|[r, g, b]| r == g && g == b));
        assert_eq!([there[0][0], there[255][0]], [black, white]);
        assert_eq!([back[0][0], back[255][0]], [0, 255]);
    }
}

#[test]
fn the_unused_byte_of_xbgr32_reads_as_opaque() {
    let [source, target] = ["RGB3", "XR24"].map(|fourcc| v4l2::packed(fourcc, 8, 2));
    let frame = Frame::noise(&source, 1).convert(&Conversion::new(source, target));

    assert!(frame.planes[0].chunks(4).all(|pixel| pixel[3] == 0xff));
}

#[test]
fn alpha_comes_from_the_source_if_it_has_any() {
    for definition in DEFINITIONS.iter() {
        let [source, target] = [definition.fourcc, "AR24"].map(|name| v4l2::packed(name, 2, 2));
        let frame = Frame::zeros(&source).convert(&Conversion {
            alpha: 0x5a,
            ..Conversion::new(source, target)
        });
        let alpha = if definition.bits(ALPHA) > 0 { 0 } else { 0x5a };

        assert_eq!(frame.sample(ALPHA, 1, 1), alpha, "{}", definition.fourcc);
    }
}

#[test]
fn positions_do_not_drift_between_16_and_3840_pixels() {
    let sizes = [(16, 16), (3840, 16), (16, 2160), (3838, 18), (18, 2158)];

    for from in sizes {
        for to in sizes {
            let [source, target] = [from, to].map(|(w, h)| v4l2::packed("NV12", w, h));
            check_scaling(&Conversion::new(source, target), 1);
        }
    }
}

#[test]
fn shrinking_skips_no_pixel() {
    let [source, target] = [48, 16].map(|side| v4l2::packed("GREY", side, side));
    let dots = Frame::pack(
        &source,
        |_, x, y| if (x % 3, y % 3) == (0, 0) { 180 } else { 0 },
    );

    let shrunk = dots.convert(&Conversion::new(source, target)).unpack();
    shrunk.assert_is(|_, _| [20, 128, 128]);
}

fn check_scaling(conversion: &Conversion, seed: u64) {
    let source = Frame::noise(&conversion.source, seed);
    let image = source.unpack();

    // Half a level each for the weight of a row, and for rounding down and across.
    source
        .convert(conversion)
        .unpack()
        .assert_is_near(1.5, |x, y| {
            [0, 1, 2].map(|component| scaled(&image, conversion, component, x, y))
        });
}

/// Returns a layout without padding, of a size that suits every format.
fn even_layout(format: Format, (width, height): (u32, u32)) -> Layout {
    v4l2::layout(format, width & !1, height & !1)
}

proptest! {
    #![proptest_config(support::config(500))]

    #[test]
    fn nothing_changes_when_nothing_is_to_change(
        layout in arbitrary::layout(ANY, 1..50u32, 1..50u32),
        colorimetry in arbitrary::colorimetry(),
        seed: u64,
    ) {
        let source = Frame::noise(&layout, seed);
        let target = source.convert(&Conversion {
            source_colorimetry: colorimetry,
            target_colorimetry: colorimetry,
            ..Conversion::new(layout, layout)
        });

        for region in v4l2::regions(&layout) {
            for start in (region.offset..region.end()).step_by(region.stride) {
                let [before, after] = [&source, &target].map(|f| &f.planes[region.memory][start..]);
                prop_assert_eq!(&before[..region.row_len], &after[..region.row_len]);
            }
        }
    }

    #[test]
    fn a_format_with_room_for_every_sample_loses_none(
        [from, to] in [PLAIN; 2].map(arbitrary::format).prop_filter("a loss", |pair| {
            let [from, to] = pair.map(Definition::of);
            let has_room = !to.is_gray() && to.subsampling() <= from.subsampling();

            from.is_rgb() == to.is_rgb() && (from.is_gray() || has_room)
        }),
        size in (2..50u32, 2..50u32),
        seed: u64,
    ) {
        let [source, target] = [from, to].map(|format| even_layout(format, size));
        let original = Frame::noise(&source, seed);
        let there = original.convert(&Conversion::new(source, target));
        let back = there.convert(&Conversion::new(target, source));
        let original = original.unpack();

        there.unpack().assert_is(|x, y| original.at(x, y));
        back.unpack().assert_is(|x, y| original.at(x, y));
    }

    #[test]
    fn a_crop_acts_like_a_picture_that_holds_nothing_else(
        conversion in arbitrary::conversion(PLAIN),
        seed: u64,
    ) {
        let Conversion { source, crop, target, .. } = conversion;
        let whole = Frame::noise(&source, seed);
        let image = whole.unpack();
        let layout = v4l2::layout(source.format(), crop.width, crop.height);
        let part = Frame::pack(&layout, |component, x, y| {
            image.at(crop.left as usize + x, crop.top as usize + y)[component]
        });
        let crop = Conversion::new(layout, target).crop;
        let expected = part.convert(&Conversion { source: layout, crop, ..conversion }).unpack();

        whole.convert(&conversion).unpack().assert_is(|x, y| expected.at(x, y));
    }

    #[test]
    fn scaling_is_bilinear_or_by_area(conversion in same_coding(), seed: u64) {
        check_scaling(&conversion, seed);
    }

    #[test]
    fn a_plain_color_survives_any_scale(conversion in same_coding(), codes: [u8; 3]) {
        let source = Frame::pack(&conversion.source, |component, _, _| codes[component]);
        let formats = [conversion.source.format(), conversion.target.format()];
        let is_gray = formats.into_iter().any(|format| Definition::of(format).is_gray());
        let expected = if is_gray { [codes[0], 128, 128] } else { codes };

        source.convert(&conversion).unpack().assert_is(|_, _| expected);
    }

    #[test]
    fn all_steps_together_keep_a_smooth_picture(
        conversion in arbitrary::conversion(PLAIN)
            .prop_filter("no chroma", |c| !Definition::of(c.source.format()).is_gray()),
    ) {
        let Conversion { crop, target, target_colorimetry, flips, .. } = conversion;
        let source = smooth::frame(&conversion.source, conversion.source_colorimetry);
        let definition = Definition::of(target.format());
        let place = |centre: f64, side: u32, is_flipped: bool, start: u32, len: u32| {
            let part = centre / f64::from(side);
            f64::from(start) + f64::from(len) * if is_flipped { 1.0 - part } else { part }
        };

        source.convert(&conversion).unpack().assert_is_near(SMOOTH_TOLERANCE, |x, y| {
            [0, 1, 2].map(|component| {
                let (x, y) = definition.centre(component, x, y);
                let color = smooth::color(
                    place(x, target.size().width, flips.horizontal, crop.left, crop.width),
                    place(y, target.size().height, flips.vertical, crop.top, crop.height),
                );
                reference::codes_for(color, target.format(), target_colorimetry)[component]
            })
        });
    }
}
