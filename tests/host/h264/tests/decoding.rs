// SPDX-License-Identifier: GPL-2.0

//! Good streams: drain, seek, changes of size, and what parsers do to them on the way.

use h264::{
    Fault,
    Rect,
    Size, //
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
        encode,
        join,
        Unit, //
    }, //
};

use crate::{
    assembler::{
        nal_units,
        START_CODE, //
    },
    ffmpeg, //
};

const SIZE: Size = size(50, 34);

/// Two groups, coded in the order 0 3 1 2 6 4 5 and 7 10 8 9 13 11 12.
pub(crate) fn two_groups() -> (Vec<Frame>, Vec<Unit>) {
    let clip = moving_clip(SIZE, 14);
    let units = encode(&clip, 7, 2);
    (clip, units)
}

#[test]
fn the_sps_alone_announces_the_sequence() {
    for (b_frames, min_buffers) in [(0, 1), (3, 2)] {
        let units = encode(&moving_clip(SIZE, 1), 0, b_frames);
        let mut player = Player::default();
        player.feed(&[START_CODE, nal_units(&units[0].bytes)[0]].concat(), 0);

        let [(0, sequence)] = player.sequences[..] else {
            panic!("{:?}", player.sequences);
        };
        let visible = sequence.visible();
        assert_eq!((visible.left, visible.top, visible.size), (0, 0, SIZE));
        assert_eq!(sequence.coded_size(), size(64, 48));
        assert_eq!(sequence.min_buffers(), min_buffers);
        assert_eq!(player.drain(), []);
    }
}

#[test]
fn only_streams_with_b_frames_are_delayed() {
    for (b_frames, delay) in [(0, 0), (1, 1), (3, 1)] {
        let mut player = Player::default();
        let units = encode(&moving_clip(SIZE, 9), 6, b_frames);
        for (index, unit) in units.iter().enumerate() {
            player.feed(&unit.bytes, unit.tag);
            assert_eq!(player.pictures.len() + delay, index + 1);
        }
    }
}

#[test]
fn a_drain_anywhere_gives_what_was_fed_and_decoding_resumes() {
    let (clip, units) = two_groups();
    for cut in 0..=units.len() {
        let mut player = Player::default();
        for part in [&units[..cut], &units[cut..]] {
            let mut expected = intact(&clip);
            expected.retain(|(tag, _)| part.iter().any(|unit| unit.tag == *tag));
            player.play(part);
            assert_eq!(player.drain(), expected, "cut at {cut}");
            assert_eq!(player.drain(), []);
        }
    }
}

#[test]
fn a_seek_drops_what_precedes_the_next_key_frame() {
    let (clip, units) = two_groups();
    for from in 1..units.len() {
        for to in 0..=7usize {
            let mut player = Player::default();
            player.play(&units[..from]);
            player.pictures.clear();
            player.decoder.reset();
            player.play(&units[to..]);

            let key = to.next_multiple_of(7);
            let passed = |unit: &Unit| (unit.tag, Fault::MissingReference);
            let dropped: Vec<_> = units[to..key].iter().map(passed).collect();
            assert_eq!(player.drain(), intact(&clip)[key..], "{from} to {to}");
            assert_eq!(player.dropped, dropped);
            assert_eq!(player.sequences.len(), 1);
        }
    }
}

#[test]
fn a_seek_keeps_the_parameter_sets() {
    let (clip, mut units) = two_groups();
    units[7].bytes = [START_CODE, nal_units(&units[7].bytes)[2]].concat();

    let mut player = Player::default();
    player.play(&units[..1]);
    player.decoder.reset();
    player.play(&units[7..]);
    assert_eq!(player.drain(), intact(&clip)[7..]);
}

#[test]
fn pictures_before_the_first_sps_are_dropped() {
    let (clip, units) = two_groups();
    let mut player = Player::default();
    player.play(&units[5..]);

    assert_eq!(player.drain(), intact(&clip)[7..]);
    assert_eq!(
        player.dropped,
        [4, 5].map(|tag| (tag, Fault::MissingParameterSet))
    );
}

#[test]
fn a_new_sequence_comes_after_all_pictures_of_the_old() {
    // Larger, only another crop, only more reordering, and smaller.
    let parts = [
        (48, 32, 2),
        (96, 64, 0),
        (90, 62, 0),
        (90, 62, 3),
        (16, 16, 1),
    ];
    let mut player = Player::default();
    let mut expected = Vec::new();

    for (index, (width, height, b_frames)) in parts.into_iter().enumerate() {
        let clip = moving_clip(size(width, height), 6);
        player.play(&encode(&clip, 4, b_frames));
        expected.extend(intact(&clip));

        let (pictures_before, sequence) = player.sequences[index];
        assert_eq!(pictures_before, index * 6);
        assert_eq!(sequence.visible().size, size(width, height));
    }
    assert_eq!(player.sequences.len(), parts.len());
    assert_eq!(player.drain(), expected);
}

#[test]
fn one_buffer_may_hold_many_pictures_and_sequences() {
    let (first, units) = two_groups();
    let second = moving_clip(size(128, 96), 3);
    let mut player = Player::default();
    player.feed(&[join(&units), join(&encode(&second, 0, 0))].concat(), 77);

    let tagged = |frame| (77, Ok(frame));
    let expected: Vec<_> = first.into_iter().chain(second).map(tagged).collect();
    assert_eq!(player.drain(), expected);
}

#[test]
fn each_nal_unit_may_have_its_own_buffer() {
    let (clip, units) = two_groups();
    let mut player = Player::default();
    for unit in &units {
        for nal in nal_units(&unit.bytes) {
            player.feed(&[START_CODE, nal].concat(), unit.tag);
            player.feed(&[], 99);
            player.feed(&[0; 9], 99);
        }
    }
    assert_eq!(player.drain(), intact(&clip));
}

#[test]
fn start_codes_padding_and_other_units_make_no_difference() {
    const DELIMITER: &[u8] = &[0x09, 0xf0];
    const RECOVERY_POINT_SEI: &[u8] = &[0x06, 0x06, 0x01, 0xc4, 0x80];
    const FILLER: &[u8] = &[0x0c, 0xff, 0xff, 0x80];

    let (clip, plain) = two_groups();
    let [sps, pps, _] = nal_units(&plain[0].bytes)[..] else {
        panic!("a key frame is an SPS, a PPS and a slice");
    };

    // The longest padding takes each part of the headers across the end of the decoder's window.
    let paddings = (0..3).chain(h264::WINDOW_LEN - 100..h264::WINDOW_LEN);
    for padding in paddings {
        let mut units = plain.clone();
        for unit in &mut units {
            let own = nal_units(&unit.bytes);
            let nals = [
                &[DELIMITER, sps, pps, RECOVERY_POINT_SEI],
                &own[..],
                &[FILLER],
            ]
            .concat();
            let framed = nals.iter().map(|nal| [&[0, 0, 1], *nal].concat());
            let framed = framed.collect::<Vec<_>>().concat();
            unit.bytes = [vec![0; padding], framed, vec![0; padding % 5]].concat();
        }
        assert_eq!(decode(&units), intact(&clip), "{padding} zeros");
    }
}

#[test]
fn the_end_of_a_sequence_releases_the_last_picture() {
    let (clip, units) = two_groups();
    for unit_type in [10, 11] {
        let mut player = Player::default();
        player.play(&units);
        player.feed(&[0, 0, 1, unit_type], 99);
        assert_eq!(player.pictures, intact(&clip));

        // Only the end of the stream is reported, and only once.
        assert_eq!(player.decoder.take_end_of_stream(), unit_type == 11);
        assert!(!player.decoder.take_end_of_stream());
    }
}

#[test]
fn ffmpeg_may_rewrite_the_headers() {
    let (clip, mut units) = two_groups();
    let filters = "h264_metadata=aud=insert:sei_user_data=0123456789abcdef0123456789abcdef+text\
                   :sample_aspect_ratio=7/5:overscan_appropriate_flag=1:chroma_sample_loc_type=2\
                   :crop_left=6:crop_top=4";
    let packets = ffmpeg::packets(&ffmpeg::filter(&join(&units), filters));
    assert_eq!(packets.len(), units.len());
    for (unit, packet) in units.iter_mut().zip(packets) {
        unit.bytes = packet;
    }

    let visible = Rect {
        left: 6,
        top: 4,
        size: size(44, 30),
    };
    let cropped: Vec<_> = clip.iter().map(|frame| frame.cropped(visible)).collect();
    assert_eq!(decode(&units), intact(&cropped));
}
