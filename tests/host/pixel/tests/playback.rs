// SPDX-License-Identifier: GPL-2.0

//! Byte layouts and colours as FFmpeg reads and writes them.

use pixel::{
    Colorimetry,
    Layout,
    Pattern,
    PatternParams,
    Primaries,
    Quantization,
    Size,
    Transfer, //
};

use crate::{
    arbitrary::Lines,
    expected::ExpectedFrame,
    ffmpeg::{
        colorimetries,
        known,
        options,
        run,
        usual,
        Job, //
    },
    frame::Frame,
    reference,
    v4l2::{
        self,
        Definition,
        ALPHA, //
    }, //
};

/// Makes the scaler repeat chroma rather than filter it, and round with care.
const EXACT: &str = "flags=neighbor+accurate_rnd+full_chroma_int+bitexact";

/// FFmpeg has no option for a stride, but padded rows are those of a wider picture, cropped.
#[test]
fn it_finds_every_sample_where_v4l2_puts_it() {
    let (width, padded_width, height) = (150, 176, 136);
    let lines = Lines(vec![b"one".to_vec(), b"and two".to_vec()]);
    let params = PatternParams {
        pattern: Pattern::Squares,
        ..PatternParams::default()
    };
    let definitions = known(Definition::is_plain);
    let mut expected = Vec::new();

    let jobs = definitions.iter().map(|definition| {
        let wide = v4l2::packed(definition.fourcc, padded_width, height);
        let strides: Vec<_> = wide.planes().iter().map(|p| p.bytes_per_line).collect();
        let layout = Layout::new(wide.format(), Size { width, height }, &strides).unwrap();
        let frame = lines.over(params, |params| Frame::draw(params, &layout));
        let pixels = frame.unpack().pixels;

        let (planar, components): (_, &[usize]) = match definition {
            _ if definition.is_rgb() => ("gbrp", &[1, 2, 0]),
            _ if definition.is_gray() => ("gray", &[0]),
            _ => ("yuv444p", &[0, 1, 2]),
        };
        let filters = format!("scale={EXACT},format={planar},crop={width}:{height}:0:0");
        let plane = |&component: &usize| pixels.iter().map(move |codes| codes[component]);

        expected.push(Vec::from_iter(components.iter().flat_map(plane)));
        Job::of_size(&frame, wide.size(), &filters)
    });

    for ((found, expected), definition) in
        run("samples", jobs).iter().zip(expected).zip(definitions)
    {
        assert!(*found == expected, "{}", definition.fourcc);
    }
}

#[test]
fn its_own_bars_have_the_same_bytes() {
    let params = PatternParams {
        pattern: Pattern::Bars100,
        ..PatternParams::default()
    };
    let definitions = known(|d| d.block(1) != (1, 1) && !d.ffmpeg_name.contains(','));
    let jobs = definitions.iter().map(|definition| {
        let filters = format!("scale={EXACT},format={}", definition.ffmpeg_name);

        Job::generated("pal100bars=s=64x16", filters)
    });

    for (theirs, definition) in run("bars", jobs).into_iter().zip(definitions) {
        let ours = Frame::draw(&params, &v4l2::packed(definition.fourcc, 64, 16));

        assert_eq!(ours.planes.concat(), theirs, "{}", definition.fourcc);
    }
}

/// A picture of eight by eight cells, with the filters that make RGBA of it.
struct Chart {
    params: PatternParams<'static>,
    layout: Layout,
    filters: String,
}

impl Chart {
    const CELL: usize = 8;
    const SIDE: usize = 8 * Self::CELL;

    fn new(fourcc: &str, pattern: Pattern, colorimetry: Colorimetry, filters: String) -> Self {
        Self {
            params: PatternParams {
                pattern,
                colorimetry,
                alpha: 0x5a,
                ..PatternParams::default()
            },
            layout: v4l2::packed(fourcc, Self::SIDE as u32, Self::SIDE as u32),
            filters,
        }
    }

    fn scaled(fourcc: &str, pattern: Pattern, colorimetry: Colorimetry) -> Self {
        let filters = format!("scale={EXACT}:{},format=rgba", options("in", colorimetry));

        Self::new(fourcc, pattern, colorimetry, filters)
    }

    /// Compares the middle of each cell with the pattern as it is in sRGB.
    fn check(&self, rgba: &[u8]) {
        let definition = Definition::of(self.layout.format());
        let srgb = PatternParams {
            colorimetry: Colorimetry::default(),
            ..self.params
        };
        let model = ExpectedFrame::new(&srgb, &self.layout);
        let bits = (0..3).map(|c| definition.bits(c)).filter(|bits| *bits > 0);
        let tolerance = 1.5 + f64::from(256 >> bits.min().unwrap());
        let middles = (Self::CELL / 2..Self::SIDE).step_by(Self::CELL);

        assert_eq!(rgba.len(), Self::SIDE * Self::SIDE * 4);
        for (x, y) in middles
            .clone()
            .flat_map(|x| middles.clone().map(move |y| (x, y)))
        {
            let [r, g, b, alpha] = rgba[(y * Self::SIDE + x) * 4..][..4].try_into().unwrap();
            let mut exact = model.paint(x, y).color.map(|level| 255.0 * level);

            if definition.is_gray() {
                exact = [0.299 * exact[0] + 0.587 * exact[1] + 0.114 * exact[2]; 3];
            }
            assert!(
                reference::is_near([r, g, b], exact, tolerance),
                "{} through {}: {:?} is not {exact:?}",
                definition.fourcc,
                self.filters,
                [r, g, b],
            );
            if definition.bits(ALPHA) == 8 {
                assert_eq!(alpha, self.params.alpha, "{}", definition.fourcc);
            }
        }
    }
}

fn check_charts(test: &str, charts: &[Chart]) {
    let job = |chart: &Chart| Job::new(&Frame::draw(&chart.params, &chart.layout), &chart.filters);

    for (rgba, chart) in run(test, charts.iter().map(job)).iter().zip(charts) {
        chart.check(rgba);
    }
}

#[test]
fn it_decodes_every_format_that_it_knows_to_the_right_picture() {
    let charts = known(|_| true).into_iter().flat_map(|definition| {
        [Pattern::Squares, Pattern::BarsCsc]
            .map(|pattern| Chart::scaled(definition.fourcc, pattern, usual(definition)))
    });

    check_charts("formats", &Vec::from_iter(charts));
}

#[test]
fn it_decodes_bars_to_their_colors_in_every_colorimetry() {
    // Chroma is computed alike for every format, so the colorimetries take them in turn.
    let fourccs = ["YUYV", "UYVY", "NV12", "YU12"].into_iter().cycle();
    let chart = |(fourcc, colorimetry)| Chart::scaled(fourcc, Pattern::Bars75, colorimetry);

    check_charts(
        "colorimetries",
        &Vec::from_iter(fourccs.zip(colorimetries()).map(chart)),
    );
}

/// zimg has other curves, those of displays, for the transfer functions that are left out.
#[test]
fn zimg_brings_the_csc_bars_of_each_colorspace_back_to_srgb() {
    let primaries = [
        (Primaries::Bt709, "bt709"),
        (Primaries::Smpte170m, "smpte170m"),
        (Primaries::Smpte240m, "smpte240m"),
        (Primaries::Bt2020, "bt2020"),
        (Primaries::DciP3, "smpte431"),
        (Primaries::SystemM, "bt470m"),
        (Primaries::SystemBg, "bt470bg"),
    ];
    let chart = |(primaries, name), (transfer, curve)| {
        let colorimetry = Colorimetry {
            primaries,
            transfer,
            quantization: Quantization::Full,
            ..Colorimetry::default()
        };
        let filters = format!(
            "format=rgb48le,format=gbrp16le,\
             zscale=pin={name}:tin={curve}:p=bt709:t=iec61966-2-1:npl=100:agamma=0,\
             format=gbrp16le,scale={EXACT},format=rgba"
        );

        Chart::new("RG16", Pattern::BarsCsc, colorimetry, filters)
    };
    let transfers = [
        (Transfer::Srgb, "iec61966-2-1"),
        (Transfer::Linear, "linear"),
        (Transfer::Smpte2084, "smpte2084"),
    ];

    check_charts(
        "zimg",
        &primaries
            .map(|p| transfers.map(|t| chart(p, t)))
            .into_iter()
            .flatten()
            .collect::<Vec<_>>(),
    );
}
