// SPDX-License-Identifier: GPL-2.0

//! Streams from x264, which lie outside the subset.

use h264::{
    Fault,
    Size, //
};
use h264_harness::{
    frame::size,
    player::{
        intact,
        Player, //
    }, //
};

use crate::{
    decoding::two_groups,
    ffmpeg, //
};

const FRAMES: usize = 5;

/// Checks that the size is announced, that each picture fails, the first for `cause`, and that
/// the decoder is none the worse for it.
fn assert_refused_at(size: &str, options: &str, visible: Size, cause: Fault) {
    let mut player = Player::default();
    let packets = ffmpeg::packets(&ffmpeg::x264(size, FRAMES, options));
    for (tag, packet) in packets.iter().enumerate() {
        player.feed(packet, tag);
    }

    assert_eq!(player.decoder.take_unsupported(), Some(cause), "{options}");

    let mut pictures = player.drain();
    assert_eq!(player.sequences[0].1.visible().size, visible, "{options}");
    assert_eq!(pictures[0], (0, Err(cause)), "{options}");

    pictures.sort_by_key(|&(tag, _)| tag);
    let failed = pictures.iter().map(|(tag, frame)| (*tag, frame.is_err()));
    assert!(failed.eq((0..FRAMES).map(|tag| (tag, true))), "{options}");

    let (clip, units) = two_groups();
    player.play(&units);
    assert_eq!(player.drain(), intact(&clip), "{options}");
    assert_eq!(player.decoder.take_unsupported(), None, "{options}");
}

fn assert_refused(options: &str, cause: Fault) {
    assert_refused_at("100x60", options, size(100, 60), cause);
}

#[test]
fn each_coding_tool_is_named() {
    assert_refused("", Fault::Cabac);
    assert_refused("-coder cavlc", Fault::WeightedPrediction);
    assert_refused("-profile:v baseline", Fault::Deblocking);
    assert_refused("-preset ultrafast", Fault::MacroblockType);
    assert_refused("-flags +ildct -weightp none", Fault::Interlaced);
}

#[test]
fn lossless_streams_are_refused_too() {
    assert_refused("-qp 0", Fault::Cabac);
    assert_refused("-qp 0 -preset ultrafast", Fault::MacroblockType);
}

/// At a given bit rate, this preset writes the very PPS that our encoder does.
#[test]
fn the_first_picture_shows_a_stream_to_be_unsupported_even_after_one_of_ours() {
    let stream = ffmpeg::x264("100x60", 1, "-preset ultrafast -b:v 200k");
    let mut player = Player::default();
    player.play(&two_groups().1);
    player.feed(&stream, 0);
    assert_eq!(
        player.decoder.take_unsupported(),
        Some(Fault::MacroblockType)
    );
}

#[test]
fn other_sample_formats_still_announce_their_size() {
    for format in ["yuv420p10le", "yuv422p", "yuv444p", "gray"] {
        assert_refused(&format!("-pix_fmt {format}"), Fault::SampleFormat);
    }
}

#[test]
fn a_picture_of_several_slices_fails_once() {
    assert_refused("-preset ultrafast -slices 3", Fault::MacroblockType);
}

#[test]
fn buffering_parameters_are_passed_over() {
    let options = "-b:v 200k -maxrate 200k -bufsize 400k -nal-hrd cbr";
    assert_refused(options, Fault::Cabac);
}

#[test]
fn a_picture_that_is_too_large_announces_the_limit() {
    assert_refused_at("3856x32", "", size(3840, 32), Fault::TooLarge);
    assert_refused_at("32x2176", "", size(32, 2160), Fault::TooLarge);
}
