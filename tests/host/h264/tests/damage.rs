// SPDX-License-Identifier: GPL-2.0

//! Damaged streams: what fails, what does not, and that decoding recovers.

use h264::{
    Fault,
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
        Picture,
        Player, //
    },
    recorder::encode,
    script, //
};
use proptest::{
    collection::vec,
    prelude::*,
    sample::{
        select,
        Index, //
    }, //
};

use crate::{
    assembler::nal_units,
    decoding::two_groups, //
};

/// Returns the pictures of `clip`, of which those with the given tags lack a reference.
fn without_references(clip: &[Frame], tags: &[usize]) -> Vec<Picture> {
    let mut pictures = intact(clip);
    for &tag in tags {
        pictures[tag].1 = Err(Fault::MissingReference);
    }
    pictures
}

#[test]
fn a_cut_picture_takes_with_it_only_those_that_depend_on_it() {
    for (index, dependants) in [
        (0, &[1, 2, 3, 4, 5, 6][..]),
        (1, &[1, 2, 4, 5, 6]),
        (2, &[]),
        (4, &[4, 5]),
        (7, &[8, 9, 10, 11, 12, 13]),
    ] {
        let (clip, mut units) = two_groups();
        let mut expected = without_references(&clip, dependants);
        expected[units[index].tag].1 = Err(Fault::Truncated);

        units[index].bytes.truncate(200);
        assert_eq!(decode(&units), expected, "unit {index}");
    }
}

#[test]
fn a_cut_anywhere_in_a_slice_is_noticed() {
    let clip = [0, 1].map(|seed| Frame::noise(size(32, 16), &[0, 3, 9], seed));
    let [key, whole] = &encode(&clip, 0, 0)[..] else {
        panic!("two frames make two units");
    };

    for len in 5..whole.bytes.len() {
        // The slice ends with its buffer, or at the start code of the next picture.
        for next in [&[][..], &key.bytes, &key.bytes[1..]] {
            let mut player = Player::default();
            player.feed(&key.bytes, 0);
            player.feed(&[&whole.bytes[..len], next].concat(), 1);

            let pictures = player.drain();
            assert!(pictures[1].1.is_err(), "{len} bytes");
            let after = (!next.is_empty()).then(|| (1, Ok(clip[0].clone())));
            assert_eq!(pictures.get(2), after.as_ref(), "{len} bytes");
        }
    }
}

#[test]
fn a_lost_reference_picture_is_noticed() {
    let (clip, mut units) = two_groups();
    units.remove(1);

    let mut pictures = decode(&units);
    pictures.sort_by_key(|&(tag, _)| tag);
    let mut expected = without_references(&clip, &[1, 2, 4, 5, 6]);
    expected.retain(|&(tag, _)| tag != 3);
    assert_eq!(pictures, expected);
}

#[test]
fn a_lost_b_frame_harms_no_other() {
    let (clip, mut units) = two_groups();
    units.remove(2);

    let mut expected = intact(&clip);
    expected.retain(|&(tag, _)| tag != 1);
    assert_eq!(decode(&units), expected);
}

#[test]
fn b_frames_out_of_order_are_refused() {
    let (_, mut units) = two_groups();
    units.swap(2, 3);
    assert_eq!(decode(&units)[2], (1, Err(Fault::ReferenceStructure)));
}

#[test]
fn a_buffer_without_a_start_code_is_a_failed_picture() {
    let clip = moving_clip(Size::MIN, 4);
    let mut units = encode(&clip, 3, 0);
    units[1].bytes = b"no video".to_vec();

    let mut expected = without_references(&clip, &[2]);
    expected[1].1 = Err(Fault::NoStartCode);
    assert_eq!(decode(&units), expected);
}

#[test]
fn a_first_sps_that_is_cut_still_announces_a_sequence() {
    let (clip, mut units) = two_groups();
    let sps_end = 4 + nal_units(&units[0].bytes)[0].len();
    units[0].bytes.drain(12..sps_end);

    let mut player = Player::default();
    player.play(&units);
    assert_eq!(player.sequences[0].1.coded_size(), Size::MIN);

    let pictures = player.drain();
    assert!(pictures[..7].iter().all(|(_, frame)| frame.is_err()));
    assert_eq!(pictures[7..], intact(&clip)[7..]);
}

#[test]
fn damage_does_not_pass_for_an_unsupported_stream() {
    let clip = moving_clip(size(34, 16), 3);
    let units = encode(&clip, 0, 1);
    let mut mistaken = Vec::new();

    // The first 64 bytes hold all headers, and the type of a macroblock.
    for (index, at) in (0..units.len()).flat_map(|index| (0..64).map(move |at| (index, at))) {
        let bytes = &units[index].bytes;
        let Some((before, [byte, after @ ..])) = bytes.split_at_checked(at) else {
            continue;
        };
        let flips = (0..8).map(|bit| byte ^ (1 << bit));
        let changes = flips.chain([!byte, 0, 0xff]);
        let changed = changes.map(|byte| [before, &[byte], after].concat());

        for damaged in changed.chain([before.to_vec(), [before, after].concat()]) {
            let mut units = units.clone();
            units[index].bytes = damaged;

            let mut player = Player::default();
            player.play(&units);
            if let Some(fault) = player.decoder.take_unsupported() {
                mistaken.push((index, at, fault));
            }
        }
    }
    assert_eq!(mistaken, []);
}

/// Replaces `len` bytes at a position with others.
#[derive(Clone, Debug)]
struct Splice {
    unit: Index,
    position: usize,
    len: usize,
    bytes: Vec<u8>,
}

/// Favours the bytes that make start codes and unit headers.
fn bytes(max_len: usize) -> impl Strategy<Value = Vec<u8>> {
    let special = select(vec![0x00, 0x03, 0x01, 0x0a, 0x61, 0x65, 0x67, 0x68, 0x80]);
    let piece = prop_oneof![
        4 => any::<u8>().prop_map(|byte| vec![byte]),
        2 => special.clone().prop_map(|byte| vec![byte]),
        1 => special.prop_map(|header| vec![0, 0, 1, header]),
    ];
    vec(piece, 0..max_len).prop_map(|pieces| pieces.concat())
}

/// Favours the headers, since any value will do for a sample.
fn splice() -> impl Strategy<Value = Splice> {
    let position = prop_oneof![2 => 0..16usize, 2 => 0..64usize, 1 => 0..5000usize];
    let len = prop_oneof![4 => 0..3usize, 1 => 0..5000usize];
    (any::<Index>(), position, len, bytes(3)).prop_map(|(unit, position, len, bytes)| Splice {
        unit,
        position,
        len,
        bytes,
    })
}

proptest! {
    #![proptest_config(support::config(3000))]

    #[test]
    fn the_group_after_any_damage_is_intact(b_frames in 0..4u8, splices in vec(splice(), 1..5)) {
        let clip = moving_clip(size(34, 16), 10);
        let mut units = encode(&clip, 6, b_frames);
        for Splice { unit, position, len, bytes } in splices {
            let target = &mut units[unit.index(6)].bytes;
            let start = position % (target.len() + 1);
            target.splice(start..target.len().min(start + len), bytes);
        }
        prop_assert!(decode(&units).ends_with(&intact(&clip)[6..]));
    }

    #[test]
    fn decoding_recovers_after_any_bytes(bytes in bytes(100)) {
        script::run(&bytes);
    }
}

#[test]
fn decoding_recovers_after_any_flipped_bit() {
    let clip = [8, 8, 8, 9].map(|value| Frame::flat(Size::MIN, value));
    let script = script::from_units(&encode(&clip, 0, 2));
    for bit in 0..script.len() * 8 {
        let mut damaged = script.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        script::run(&damaged);
    }
}
