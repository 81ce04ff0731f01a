// SPDX-License-Identifier: GPL-2.0

//! Byte layouts and colours as FFmpeg, an independent program, reads and writes them.

use std::{
    io::Write,
    process::{
        Command,
        Stdio, //
    },
    thread, //
};

use pixel::{
    Colorimetry,
    Encoding,
    Layout,
    Pattern,
    Quantization,
    Scene,
    Size, //
};

use crate::{
    arbitrary::Lines,
    frame::Frame,
    reference::{
        self,
        BARS, //
    },
    v4l2::{
        self,
        Definition,
        DEFINITIONS, //
    }, //
};

/// Makes the scaler repeat chroma rather than filter it, and round with care.
const EXACT: &str = "flags=neighbor+accurate_rnd+full_chroma_int+bitexact";

/// The arguments that end an output of one raw frame, but for its file name.
pub(crate) const ONE_FRAME: &str = "-frames:v 1 -f rawvideo";

/// Runs FFmpeg, with `arguments` split at spaces, and returns its standard output.
pub(crate) fn ffmpeg(arguments: &str, input: &[u8]) -> Vec<u8> {
    let mut child = Command::new("ffmpeg")
        .args(["-v", "error"])
        .args(arguments.split(' '))
        .current_dir(env!("CARGO_TARGET_TMPDIR"))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .expect("cannot start ffmpeg; use `scripts/toolchain run cargo test`");
    let mut stdin = child.stdin.take().unwrap();

    let output = thread::scope(|scope| {
        // If FFmpeg stops reading, its own message says more than a broken pipe does.
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });

    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && errors.is_empty(),
        "ffmpeg {arguments}: {errors}"
    );
    output.stdout
}

/// Returns the arguments that read a raw picture from standard input.
pub(crate) fn raw_input(definition: &Definition, Size { width, height }: Size) -> String {
    format!(
        "-f rawvideo -pix_fmt {} -s {width}x{height} -i -",
        definition.ffmpeg_name
    )
}

/// Has FFmpeg read `frame` as a picture of `size`, and pass it through `filters`.
fn convert(frame: &Frame, definition: &Definition, size: Size, filters: &str) -> Vec<u8> {
    let arguments = format!(
        "{} -vf {filters} {ONE_FRAME} -",
        raw_input(definition, size)
    );

    ffmpeg(&arguments, &frame.planes.concat())
}

/// FFmpeg has no option for a stride, but padded rows are those of a wider picture, cropped.
#[test]
fn it_finds_every_sample_where_v4l2_puts_it() {
    let (width, padded_width, height) = (150, 176, 136);
    let lines = Lines(vec![b"one".to_vec(), b"and two".to_vec()]);

    for definition in &DEFINITIONS {
        let wide = v4l2::packed(definition.fourcc, padded_width, height);
        let strides: Vec<_> = wide.planes().iter().map(|p| p.bytes_per_line).collect();
        let layout = Layout::new(wide.format(), Size { width, height }, &strides).unwrap();
        let frame = lines.over(Scene::default(), |scene| Frame::draw(scene, &layout));
        let pixels = frame.unpack().pixels;

        let (planar, components): (_, &[usize]) = match definition {
            _ if definition.is_rgb() => ("gbrp", &[1, 2, 0]),
            _ if definition.is_gray() => ("gray", &[0]),
            _ => ("yuv444p", &[0, 1, 2]),
        };
        let filters = format!("scale={EXACT},format={planar},crop={width}:{height}:0:0");
        let plane = |&component: &usize| pixels.iter().map(move |codes| codes[component]);
        let expected: Vec<_> = components.iter().flat_map(plane).collect();

        assert!(
            convert(&frame, definition, wide.size(), &filters) == expected,
            "{}",
            definition.fourcc
        );
    }
}

#[test]
fn its_own_bars_have_the_same_bytes() {
    let scene = Scene {
        pattern: Pattern::Bars100,
        ..Scene::default()
    };

    for definition in DEFINITIONS.iter().filter(|d| d.subsampling() != (1, 1)) {
        let name = definition.ffmpeg_name;
        let theirs = ffmpeg(
            &format!(
                "-f lavfi -i pal100bars=s=64x16 -vf scale={EXACT},format={name} {ONE_FRAME} -"
            ),
            &[],
        );
        let ours = Frame::draw(&scene, &v4l2::packed(definition.fourcc, 64, 16));

        assert_eq!(ours.planes.concat(), theirs, "{}", definition.fourcc);
    }
}

#[test]
fn it_decodes_bars_to_their_colors_in_every_colorimetry() {
    // Chroma is computed alike for every format, so each colorimetry takes a different one.
    let fourccs = ["YUYV", "UYVY", "NV12", "YU12"];

    for (fourcc, colorimetry) in fourccs.into_iter().zip(reference::colorimetries()) {
        let layout = v4l2::packed(fourcc, 64, 16);
        let scene = Scene {
            colorimetry,
            ..Scene::default()
        };
        let frame = Frame::draw(&scene, &layout);
        let filters = format!("scale={EXACT}:{},format=rgb24", options("in", colorimetry));
        let definition = Definition::of(layout.format());
        let rgb = convert(&frame, definition, layout.size(), &filters);

        assert_eq!(rgb.len(), 64 * 16 * 3);
        for (index, pixel) in rgb.chunks(3).enumerate() {
            let exact = BARS[index % 64 / 8].map(|level| level * 0.75 * 255.0);
            assert!(
                reference::is_near(pixel.try_into().unwrap(), exact, 2.0),
                "{fourcc}, {colorimetry:?}: {pixel:?} is not {exact:?}"
            );
        }
    }
}

/// Returns the options that tell the scaler the colorimetry of one `side`: `in` or `out`.
pub(crate) fn options(side: &str, colorimetry: Colorimetry) -> String {
    let matrix = match colorimetry.encoding {
        Encoding::Bt601 => "bt601",
        Encoding::Bt709 => "bt709",
    };
    let range = match colorimetry.quantization {
        Quantization::Limited => "limited",
        Quantization::Full => "full",
    };

    format!("{side}_color_matrix={matrix}:{side}_range={range}")
}
