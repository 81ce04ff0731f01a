// SPDX-License-Identifier: GPL-2.0

//! Running FFmpeg, an independent program, and naming formats and colours as it does.

use std::{
    fs,
    path::Path,
    process::{
        self,
        Command, //
    }, //
};

use pixel::{
    Colorimetry,
    Encoding,
    Quantization,
    Size, //
};

use crate::{
    frame::Frame,
    reference,
    v4l2::{
        self,
        Definition,
        DEFINITIONS, //
    }, //
};

/// One picture for FFmpeg to read and pass through filters.
pub(crate) struct Job {
    /// The arguments that open the picture. `FILE` stands for a file that holds `bytes`.
    input: String,
    bytes: Vec<u8>,
    filters: String,
}

impl Job {
    pub(crate) fn new(frame: &Frame, filters: &str) -> Self {
        Self::of_size(frame, frame.layout.size(), filters)
    }

    pub(crate) fn of_size(frame: &Frame, Size { width, height }: Size, filters: &str) -> Self {
        let name = Definition::of(frame.layout.format()).ffmpeg_name;
        let (name, reorder) = name.split_once(',').unwrap_or((name, "null"));

        Self {
            input: format!("-f rawvideo -pix_fmt {name} -s {width}x{height} -i FILE"),
            bytes: frame.planes.concat(),
            filters: format!("{reorder},{filters}"),
        }
    }

    /// Has FFmpeg make the picture itself, with a `source` filter.
    pub(crate) fn generated(source: &str, filters: String) -> Self {
        Self {
            input: format!("-f lavfi -i {source}"),
            bytes: Vec::new(),
            filters,
        }
    }
}

/// Does all jobs in one run, as FFmpeg is slow to start. `test` keeps files apart.
pub(crate) fn run(test: &str, jobs: impl Iterator<Item = Job>) -> Vec<Vec<u8>> {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("{test}-{}", process::id()));
    let mut inputs = String::from("-v error -y -filter_threads 1");
    let mut outputs = Vec::new();

    fs::create_dir_all(&folder).unwrap();
    for (index, job) in jobs.enumerate() {
        let Job {
            input,
            bytes,
            filters,
        } = job;

        fs::write(folder.join(format!("in-{index}")), bytes).unwrap();
        inputs += &format!(" {}", input.replace("FILE", &format!("in-{index}")));
        outputs.push(format!(
            "-map {index} -vf {filters} -frames:v 1 -f rawvideo out-{index}"
        ));
    }

    let arguments = format!("{inputs} {}", outputs.join(" "));
    support::process::output(
        Command::new("ffmpeg")
            .args(arguments.split(' '))
            .current_dir(&folder),
        &[],
    );

    let read = |index| fs::read(folder.join(format!("out-{index}"))).unwrap();
    let results = Vec::from_iter((0..outputs.len()).map(read));

    assert!(!results.is_empty());
    fs::remove_dir_all(&folder).unwrap();
    results
}

/// Returns the formats that FFmpeg knows, and that are `wanted`.
pub(crate) fn known(wanted: impl Fn(&Definition) -> bool) -> Vec<&'static Definition> {
    Vec::from_iter(
        DEFINITIONS
            .iter()
            .filter(|d| !d.ffmpeg_name.is_empty() && wanted(d)),
    )
}

/// Returns the usual colorimetry, but for gray, which FFmpeg takes to be full range.
pub(crate) fn usual(definition: &Definition) -> Colorimetry {
    let mut colorimetry = Colorimetry::usual_for(v4l2::format(definition.fourcc));

    if definition.is_gray() {
        colorimetry.quantization = Quantization::Full;
    }
    colorimetry
}

/// Returns the colorimetries that FFmpeg's scaler knows.
pub(crate) fn colorimetries() -> Vec<Colorimetry> {
    let mut all = reference::colorimetries();

    all.retain(|colorimetry| matrix(colorimetry.encoding).is_some());
    all
}

fn matrix(encoding: Encoding) -> Option<&'static str> {
    match encoding {
        Encoding::Bt601 => Some("bt601"),
        Encoding::Bt709 => Some("bt709"),
        Encoding::Bt2020 => Some("bt2020"),
        Encoding::Smpte240m => Some("smpte240m"),
        _ => None,
    }
}

/// Returns the options that tell the scaler the colorimetry of one `side`: `in` or `out`.
pub(crate) fn options(side: &str, colorimetry: Colorimetry) -> String {
    let matrix = matrix(colorimetry.encoding).unwrap();
    let range = match colorimetry.quantization {
        Quantization::Limited => "limited",
        Quantization::Full => "full",
    };

    format!("{side}_color_matrix={matrix}:{side}_range={range}")
}
