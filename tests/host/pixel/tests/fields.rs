// SPDX-License-Identifier: GPL-2.0

//! Fields, and the compose rectangle of a conversion, against whole progressive pictures.

use pixel::{
    Conversion,
    Motion,
    Movement,
    Parity,
    Pattern,
    PatternParams, //
    Rect,
    Scan,
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        PLAIN, //
    },
    expected::SECOND,
    frame::{
        Frame,
        Image, //
    },
    reference,
    v4l2::{
        self,
        Definition,
        ALPHA, //
    }, //
};

const BOTH: [Parity; 2] = [Parity::Top, Parity::Bottom];

#[test]
fn the_later_field_has_moved_on() {
    let layout = v4l2::packed("GREY", 800, 4);
    let edges = |scan| {
        let params = PatternParams {
            pattern: Pattern::Bars100,
            motion: Motion {
                horizontal: Movement::ForwardFast,
                vertical: Movement::Still,
            },
            scan,
            time_ns: SECOND,
            field_interval_ns: SECOND / 50,
            ..PatternParams::default()
        };
        let image = Image::draw(&params, &layout);

        [0, 1, 2, 3].map(|y| (0..800).position(|x| image.at(x, y)[0] == 235).unwrap())
    };

    assert_eq!(edges(Scan::Progressive), [200; 4]);
    assert_eq!(edges(Scan::Single(Parity::Bottom)), [200; 4]);
    assert_eq!(edges(Scan::Interleaved(Parity::Top)), [200, 204, 200, 204]);
    assert_eq!(
        edges(Scan::Interleaved(Parity::Bottom)),
        [204, 200, 204, 200]
    );
    assert_eq!(edges(Scan::Sequential(Parity::Top)), [200, 200, 204, 204]);
    assert_eq!(
        edges(Scan::Sequential(Parity::Bottom)),
        [200, 200, 204, 204]
    );
}

/// Copies out a part of a progressive picture, alpha included.
fn cut(frame: &Frame, rect: Rect) -> Frame {
    let format = frame.layout.format();
    let (left, top) = (rect.left as usize, rect.top as usize);
    let mut part = Frame::zeros(&v4l2::layout(format, rect.width, rect.height));

    for (component, x, y) in Definition::of(format).samples(part.layout.size()) {
        for component in [component, ALPHA] {
            part.set_sample(component, x, y, frame.sample(component, left + x, top + y));
        }
    }
    part
}

/// Returns a part of a picture or, unless it is too low to have two, one field of that.
fn window(frame: &Frame, scan: Scan, rect: Rect, field: Option<Parity>) -> Frame {
    let part = cut(&frame.woven(scan), rect);
    let (_, down) = Definition::of(frame.layout.format()).subsampling();
    let height = rect.height / 2 / down * down;

    match field {
        Some(field) if height > 0 => part.select(height, |y, _| 2 * y + field as usize),
        _ => part,
    }
}

/// Returns the fields of the source and the target that the documentation pairs.
fn passes(conversion: &Conversion) -> Vec<(Option<Parity>, Option<Parity>)> {
    match (conversion.source_scan, conversion.target_scan) {
        (Scan::Single(_), Scan::Progressive | Scan::Single(_)) => vec![(None, None)],
        (Scan::Single(field), _) => vec![(None, Some(field))],
        (_, Scan::Single(field)) => vec![(Some(field), None)],
        (Scan::Progressive, _) | (_, Scan::Progressive) => vec![(None, None)],
        _ => BOTH.map(|field| (Some(field), Some(field))).to_vec(),
    }
}

fn assert_black_around(target: &Frame, conversion: &Conversion, field: Option<Parity>) {
    let Rect {
        left,
        top,
        width,
        height,
    } = conversion.compose;
    let format = target.layout.format();
    let definition = Definition::of(format);
    let black = reference::codes_for([0.0; 3], format, conversion.target_colorimetry);
    let alpha = u32::from(conversion.alpha) >> (8 - definition.bits(ALPHA));
    let whole = Rect::covering(target.layout.size());
    let picture = window(target, conversion.target_scan, whole, field);
    let image = picture.unpack();

    for (index, codes) in image.pixels.iter().enumerate() {
        let (x, y) = (index % image.width, index / image.width);
        let line = (y as u32) << u32::from(field.is_some());

        if !(left..left + width).contains(&(x as u32)) || !(top..top + height).contains(&line) {
            assert_eq!(codes.map(f64::from), black, "at ({x}, {y})");
            assert_eq!(picture.sample(ALPHA, x, y), alpha);
        }
    }
}

proptest! {
    #![proptest_config(support::config(1000))]

    #[test]
    fn each_field_is_converted_as_a_picture_by_itself_and_the_rest_is_black(
        conversion in arbitrary::elaborate(arbitrary::conversion(PLAIN)),
        seed: u64,
    ) {
        let source = Frame::noise(&conversion.source, seed);
        let target = source.convert(&conversion);

        for (from, to) in passes(&conversion) {
            let from = window(&source, conversion.source_scan, conversion.crop, from);
            let found = window(&target, conversion.target_scan, conversion.compose, to);
            let expected = from.convert(&Conversion {
                source_colorimetry: conversion.source_colorimetry,
                target_colorimetry: conversion.target_colorimetry,
                converts_colorspace: conversion.converts_colorspace,
                flips: conversion.flips,
                alpha: conversion.alpha,
                ..Conversion::new(from.layout, found.layout)
            });
            let samples = cut(&expected, Rect::covering(found.layout.size()));

            prop_assert!(found.planes == samples.planes);
            assert_black_around(&target, &conversion, to);
        }
    }
}
