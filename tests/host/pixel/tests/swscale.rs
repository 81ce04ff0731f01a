// SPDX-License-Identifier: GPL-2.0

//! Conversions against those of FFmpeg's scaler.

use std::{
    fs,
    path::Path,
    process, //
};

use pixel::{
    Colorimetry,
    Conversion,
    Encoding,
    Layout,
    Quantization, //
};

use crate::{
    ffmpeg::{
        ffmpeg,
        options,
        raw_input,
        ONE_FRAME, //
    },
    frame::plain_conversion,
    reference,
    smooth,
    v4l2::{
        self,
        Definition,
        DEFINITIONS, //
    }, //
};

const TOLERANCE: u8 = 2;

/// Bilinear, without the scaler's shortcuts in arithmetic.
const ACCURATE: &str = "flags=bilinear+accurate_rnd+full_chroma_int+full_chroma_inp";

/// Has one run of FFmpeg do `conversions`, which share their source, and compares every byte.
///
/// `name` keeps the files of one test apart from those of another.
fn compare(name: &str, conversions: &[Conversion]) {
    let Conversion {
        source,
        source_colorimetry,
        ..
    } = conversions[0];
    let from = Definition::of(source.format());
    let frame = smooth::frame(&source, source_colorimetry);
    let file = |index| format!("{name}-{}-{index}.raw", process::id());
    let mut arguments = format!("-y -filter_threads 1 {}", raw_input(from, source.size()));

    for (index, conversion) in conversions.iter().enumerate() {
        let size = conversion.target.size();

        arguments += &format!(
            " -vf scale={}:{}:{ACCURATE}:{}:{},format={} {ONE_FRAME} {}",
            size.width,
            size.height,
            options("in", source_colorimetry),
            options("out", conversion.target_colorimetry),
            Definition::of(conversion.target.format()).ffmpeg_name,
            file(index),
        );
    }
    ffmpeg(&arguments, &frame.planes.concat());

    for (index, conversion) in conversions.iter().enumerate() {
        let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(file(index));
        let theirs = fs::read(&path).unwrap();
        let ours = frame.convert(conversion).planes.concat();
        let worst = ours.iter().zip(&theirs).map(|(a, b)| a.abs_diff(*b)).max();

        fs::remove_file(path).unwrap();
        assert_eq!(ours.len(), theirs.len());
        assert!(
            worst <= Some(TOLERANCE),
            "off by {worst:?} in {conversion:?}"
        );
    }
}

/// Returns a layout with a colorimetry that FFmpeg knows: its gray is always full range.
fn side(definition: &Definition, width: u32, height: u32) -> (Layout, Colorimetry) {
    let colorimetry = Colorimetry {
        encoding: Encoding::Bt601,
        quantization: if definition.is_gray() {
            Quantization::Full
        } else {
            Quantization::Limited
        },
    };

    (v4l2::packed(definition.fourcc, width, height), colorimetry)
}

fn between(
    (source, source_colorimetry): (Layout, Colorimetry),
    (target, target_colorimetry): (Layout, Colorimetry),
) -> Conversion {
    Conversion {
        source_colorimetry,
        target_colorimetry,
        ..plain_conversion(source, target)
    }
}

#[test]
fn it_agrees_between_all_formats() {
    for from in &DEFINITIONS {
        let convert = |to| between(side(from, 320, 180), side(to, 320, 180));

        compare("formats", &DEFINITIONS.each_ref().map(convert));
    }
}

#[test]
fn it_agrees_between_all_colorimetries() {
    let sides = |[packed, planar]: [&str; 2]| {
        let layout = |fourcc| v4l2::packed(fourcc, 320, 180);
        let layouts = [packed, planar].map(layout).into_iter().cycle();
        let rgb = (layout("RGB3"), Colorimetry::default());

        layouts.zip(reference::colorimetries()).chain([rgb])
    };

    for from in sides(["YUYV", "NV12"]) {
        let conversions = sides(["UYVY", "YU12"]).map(|to| between(from, to));

        compare("colorimetries", &conversions.collect::<Vec<_>>());
    }
}

#[test]
fn it_agrees_on_scaling() {
    for fourcc in ["NV12", "RGB3"] {
        let definition = Definition::of(v4l2::format(fourcc));
        let convert =
            |(width, height)| between(side(definition, 320, 180), side(definition, width, height));

        compare(
            "scaling",
            &[(640, 360), (160, 90), (426, 128), (250, 480)].map(convert),
        );
    }
}
