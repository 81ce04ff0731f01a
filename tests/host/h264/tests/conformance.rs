// SPDX-License-Identifier: GPL-2.0

//! FFmpeg reads the encoder's streams bit for bit, and our decoder agrees with it.

use h264::{
    Colorimetry,
    Config,
    FrameInterval,
    Matrix,
    PictureType,
    Primaries,
    Size,
    Transfer, //
};
use h264_harness::{
    frame::{
        moving_clip,
        size,
        Frame, //
    },
    player::{
        decode,
        intact,
        Player, //
    },
    recorder::{
        config,
        encode,
        join,
        Recorder,
        Unit, //
    }, //
};

use crate::ffmpeg;

const SIZE: Size = size(80, 48);

fn assert_lossless(units: &[Unit], clip: &[Frame]) {
    ffmpeg::assert_decodes(&join(units), clip);
    assert_eq!(decode(units), intact(clip));
}

/// Checks the types in display order, as the encoder reports them and as FFmpeg finds them.
fn assert_types(units: &[Unit], expected: &str) {
    let mut reported = vec!['?'; units.len()];
    for unit in units {
        reported[unit.tag] = match unit.picture_type {
            PictureType::Key => 'I',
            PictureType::Predicted => 'P',
            PictureType::Bidirectional => 'B',
        };
    }
    assert_eq!(String::from_iter(reported), expected);

    let found = ffmpeg::probe(&join(units), "frame=key_frame,pict_type").concat();
    let with_key_flags = expected.replace('I', "1I").replace('P', "0P");
    assert_eq!(found, with_key_flags.replace('B', "0B"));
}

/// Encodes a frame for each letter of `plot`. `!` forces a key frame, and `|` drains.
fn assert_plot(gop_size: u32, b_frames: u8, plot: &str) {
    let types = plot.replace(['!', '|'], "");
    let clip = moving_clip(SIZE, types.len() as u32);
    let mut frames = clip.chunks(1);
    let mut recorder = Recorder::new(config(SIZE, gop_size, b_frames));

    for action in plot.chars() {
        match action {
            '!' => recorder.encoder.force_key_frame(),
            '|' => {
                recorder.drain();
                assert_eq!(recorder.units.len() + frames.len(), clip.len());
            }
            _ => recorder.push(frames.next().unwrap()),
        }
    }

    let units = recorder.finish();
    assert_lossless(&units, &clip);
    assert_types(&units, &types);
}

#[test]
fn each_number_of_b_frames() {
    assert_plot(10, 0, "IPPPPPPPPPIPPPP");
    assert_plot(10, 1, "IBPBPBPBPPIBPBP");
    assert_plot(10, 2, "IBBPBBPBBPIBBPP");
    assert_plot(10, 3, "IBBBPBBBPPIBBBP");
}

#[test]
fn short_and_endless_groups() {
    assert_plot(1, 2, "IIII");
    assert_plot(2, 3, "IPIPI");
    assert_plot(3, 3, "IBPIBPIP");
    assert_plot(0, 3, &format!("I{}", "BBBP".repeat(20)));
}

#[test]
fn forced_key_frames_close_the_run_and_restart_the_group() {
    assert_plot(4, 0, "!IP!I!IPPPIP");
    assert_plot(7, 3, "IBBP!IBP!IP!I!IBBBPBPIP");
}

#[test]
fn drains_in_mid_group_lose_nothing_and_add_no_key_frame() {
    assert_plot(12, 3, "|I|P|BP||BBP|BBBP|PIBP!|IP");
}

#[test]
fn sizes_that_need_cropping() {
    let sizes = [(16, 16), (18, 30), (30, 18), (34, 32), (48, 46), (854, 482)];
    for (index, (width, height)) in sizes.into_iter().enumerate() {
        let clip = moving_clip(size(width, height), 5);
        assert_lossless(&encode(&clip, 0, index as u8 % 4), &clip);
    }
}

#[test]
fn the_largest_size() {
    let first = Frame::from_fn(Size::MAX, |part, x, y| (part as u32 + x + y * 3) as u8);
    let mut clip = vec![first; 3];
    *clip[2].bytes.last_mut().unwrap() ^= 1;
    assert_lossless(&encode(&clip, 0, 1), &clip);
}

#[test]
fn samples_that_look_like_start_codes() {
    let size = size(176, 144);
    let rare_zeros: Vec<u8> = (0..24).collect();
    let palettes = [&[0, 1][..], &[0, 0, 0, 1, 2, 3, 4], &[0, 3], &rare_zeros];
    let mut clip: Vec<_> = [0, 1, 0, 3, 0, 0].map(|v| Frame::flat(size, v)).into();
    clip.extend((0..16).map(|seed| Frame::noise(size, palettes[seed as usize % 4], seed)));

    for b_frames in [0, 2] {
        assert_lossless(&encode(&clip, 7, b_frames), &clip);
    }
}

#[test]
fn one_start_code_at_each_place_in_a_macroblock() {
    // A second macroblock follows a zero byte of its own type, so one more zero makes a pair.
    for (size, zeros) in [(Size::MIN, 2), (size(32, 16), 1)] {
        let ones = Frame::flat(size, 1);
        let with_zeros = |start| {
            let mut frame = ones.clone();
            frame.bytes[start..start + zeros].fill(0);
            frame
        };
        let clip: Vec<_> = (0..=ones.bytes.len() - zeros).map(with_zeros).collect();
        assert_lossless(&encode(&clip, 1, 0), &clip);
    }
}

#[test]
fn frame_num_and_picture_order_wrap_around() {
    // With one B-frame, `frame_num` wraps after 2¹⁷ frames.
    let frame = |time: u32| Frame::flat(Size::MIN, (time / 251) as u8);
    let clip: Vec<_> = (0..(1 << 17) + 9).map(frame).collect();
    assert_lossless(&encode(&clip, 0, 1), &clip);
}

#[test]
fn streams_can_be_joined() {
    let clips = [moving_clip(SIZE, 6), moving_clip(size(34, 50), 5)];
    let stream = clips.each_ref().map(|clip| join(&encode(clip, 0, 2)));
    ffmpeg::assert_decodes(&stream.concat(), &clips.concat());
}

#[test]
fn the_stream_states_its_rate_and_colours() {
    let colorimetry = Colorimetry {
        primaries: Primaries::BT709,
        transfer: Transfer::SRGB,
        matrix: Matrix::BT601,
        full_range: true,
    };
    let mut recorder = Recorder::new(Config {
        interval: FrameInterval {
            numerator: 1001,
            denominator: 30000,
        },
        colorimetry,
        ..config(SIZE, 0, 2)
    });
    recorder.push(&moving_clip(SIZE, 30));
    let units = recorder.finish();

    let found = |entries| ffmpeg::probe(&join(&units), entries).join(" ");
    assert_eq!(
        found("stream=color_range,color_space,color_transfer,color_primaries"),
        "pc smpte170m iec61966-2-1 bt709"
    );
    assert_eq!(found("stream=profile,has_b_frames,level"), "High 1 10");
    assert_eq!(found("frame=duration_time"), ["0.033367"; 30].join(" "));

    let mut player = Player::default();
    player.play(&units);
    assert_eq!(player.sequences[0].1.colorimetry(), colorimetry);
}
