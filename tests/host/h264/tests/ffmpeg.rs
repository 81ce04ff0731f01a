// SPDX-License-Identifier: GPL-2.0

//! Running FFmpeg, the independent implementation.

use h264_harness::frame::Frame;
use support::process;

/// Reads a stream from standard input, and treats whatever is not to the letter as an error.
const INPUT: &str = "-err_detect +bitstream+buffer+careful+compliant+aggressive+explode \
                     -probesize 100M -f h264 -i -";

/// Runs a command that is split at spaces, and returns its output. A warning is a failure.
fn run(program: &str, arguments: &str, input: &[u8]) -> Vec<u8> {
    process::filter(program, &format!("-v warning {arguments}"), input)
}

/// Checks that FFmpeg decodes `stream` to exactly `clip`.
pub(crate) fn assert_decodes(stream: &[u8], clip: &[Frame]) {
    let output = "-fps_mode passthrough -noautoscale -f rawvideo -";
    let decoded = run("ffmpeg", &format!("{INPUT} {output}"), stream);
    let mut rest = &decoded[..];

    for (index, frame) in clip.iter().enumerate() {
        rest = rest
            .strip_prefix(&frame.bytes[..])
            .unwrap_or_else(|| panic!("frame {index} ({frame:?}) differs or is missing"));
    }
    assert_eq!(rest.len(), 0, "bytes after the last frame");
}

/// Returns the values that `ffprobe` finds for `entries`, in its own order.
pub(crate) fn probe(stream: &[u8], entries: &str) -> Vec<String> {
    let format = "-of default=noprint_wrappers=1:nokey=1";
    let arguments = format!("{INPUT} -show_entries {entries} {format}");
    let text = String::from_utf8(run("ffprobe", &arguments, stream)).unwrap();
    text.lines().map(String::from).collect()
}

/// Cuts a stream into access units, as FFmpeg's parser does.
pub(crate) fn packets(mut stream: &[u8]) -> Vec<Vec<u8>> {
    let lens = probe(stream, "packet=size");
    let cut = |len: &String| {
        let packet;
        (packet, stream) = stream.split_at(len.parse().unwrap());
        packet.to_vec()
    };
    lens.iter().map(cut).collect()
}

/// Passes a stream through bitstream filters.
pub(crate) fn filter(stream: &[u8], filters: &str) -> Vec<u8> {
    let output = format!("-c copy -bsf:v setts=ts=N,{filters} -f h264 -");
    run("ffmpeg", &format!("{INPUT} {output}"), stream)
}

/// Returns `count` frames of a moving picture, as x264 codes them with `options`.
pub(crate) fn x264(size: &str, count: usize, options: &str) -> Vec<u8> {
    let input = format!("-f lavfi -i testsrc2=size={size} -frames:v {count}");
    let output = format!("-c:v libx264 -threads 1 {options} -f h264 -");
    run("ffmpeg", &format!("{input} {output}"), &[])
}
