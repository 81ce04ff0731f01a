// SPDX-License-Identifier: GPL-2.0

//! What the encoder skips, how large its output gets, and its controls.

use h264::{
    max_access_unit_len,
    Config,
    FrameInterval,
    PictureType,
    Size, //
};
use h264_harness::{
    frame::{
        frame_len,
        moving_clip,
        size,
        Frame, //
    },
    player::{
        decode,
        intact, //
    },
    recorder::{
        config,
        encode,
        Recorder,
        Unit, //
    }, //
};
use proptest::{
    collection::vec,
    prelude::*,
    sample::select, //
};

const SIZE: Size = size(64, 48);
const MACROBLOCK_LEN: usize = 384;

/// Holds for a few macroblocks that need no escapes.
fn stored_macroblocks(unit: &Unit) -> usize {
    unit.bytes.len() / MACROBLOCK_LEN
}

fn key_frames(units: &[Unit]) -> Vec<usize> {
    let is_key = |unit: &&Unit| unit.picture_type == PictureType::Key;
    units.iter().filter(is_key).map(|unit| unit.tag).collect()
}

#[test]
fn b_frames_follow_the_picture_after_them() {
    let units = encode(&moving_clip(SIZE, 10), 7, 2);
    let tags: Vec<_> = units.iter().map(|unit| unit.tag).collect();
    assert_eq!(tags, [0, 3, 1, 2, 6, 4, 5, 7, 9, 8]);
}

#[test]
fn any_changed_sample_costs_exactly_its_macroblock() {
    let still = Frame::flat(size(32, 32), 100);
    for index in 0..still.bytes.len() {
        let mut clip = vec![still.clone(); 4];
        clip[1].bytes[index] += 1;

        for (b_frames, expected) in [(0, [4, 1, 1, 0]), (2, [4, 0, 1, 0])] {
            let units = encode(&clip, 0, b_frames);
            let stored: Vec<_> = units.iter().map(stored_macroblocks).collect();
            assert_eq!(stored, expected, "sample {index}");
            assert_eq!(decode(&units), intact(&clip), "sample {index}");
        }
    }
}

#[test]
fn b_frames_skip_the_mean_rounded_up() {
    for (values, stored) in [
        ([10, 12, 13], 0),
        ([10, 11, 13], 12),
        ([255, 128, 0], 0),
        ([254, 255, 255], 0),
        ([10, 10, 20], 12),
    ] {
        let units = encode(&values.map(|value| Frame::flat(SIZE, value)), 0, 1);
        assert_eq!(stored_macroblocks(&units[2]), stored, "{values:?}");
    }
}

#[test]
fn zeros_come_close_to_the_bound() {
    for size in [Size::MIN, size(18, 18), size(1920, 1080)] {
        // These settings make the parameter sets long.
        let mut recorder = Recorder::new(Config {
            interval: FrameInterval {
                numerator: 1,
                denominator: 1,
            },
            ..config(size, 0, 1)
        });
        recorder.push(&[1, 0, 1, 1, 0].map(|value| Frame::flat(size, value)));
        recorder.encoder.force_key_frame();
        recorder.push(&[Frame::flat(size, 0)]);

        let bound = max_access_unit_len(size);
        let units = recorder.finish();
        for unit in units.iter().filter(|unit| [1, 4, 5].contains(&unit.tag)) {
            let close = bound - bound / 100 - 128..=bound;
            assert!(close.contains(&unit.bytes.len()), "{size:?} {}", unit.tag);
        }
    }
}

#[test]
fn a_new_gop_size_applies_to_the_group_in_progress() {
    let clip = moving_clip(SIZE, 18);
    let mut recorder = Recorder::new(config(SIZE, 30, 2));
    recorder.push(&clip[..6]);
    recorder.encoder.set_gop_size(3);
    recorder.push(&clip[6..11]);
    recorder.encoder.set_gop_size(7);
    recorder.push(&clip[11..]);

    let units = recorder.finish();
    assert_eq!(key_frames(&units), [0, 6, 9, 16]);
    assert_eq!(decode(&units), intact(&clip));
}

#[test]
fn levels_are_those_of_table_a_1() {
    for (width, height, rate, level) in [
        (176, 144, 15, 10),
        (176, 144, 30, 11),
        (352, 288, 30, 13),
        (720, 576, 25, 30),
        (1280, 720, 30, 31),
        (1280, 720, 60, 32),
        (1920, 1080, 30, 40),
        (1920, 1080, 60, 42),
        (3840, 2160, 30, 51),
        (3840, 2160, 60, 52),
        (3840, 2160, 120, 60),
        (3840, 2160, 1000, 62),
        // A side may not exceed the square root of eight times the level's frame size.
        (3840, 16, 1, 40),
    ] {
        let mut config = Config::new(size(width, height));
        config.interval.denominator = rate;
        assert_eq!(config.level_idc(), level, "{width}x{height} at {rate}");
    }
}

#[derive(Clone, Debug)]
enum Action {
    /// Pushes the frame before, with a run of samples from this position set to this value.
    Push(usize, usize, u8),
    ForceKeyFrame,
    SetGopSize(u32),
    Drain,
}

fn action() -> impl Strategy<Value = Action> {
    let value = select(vec![0, 0, 1, 2, 3, 4, 255]);
    prop_oneof![
        10 => (0..9999usize, 0..2000usize, value).prop_map(|(a, b, c)| Action::Push(a, b, c)),
        1 => Just(Action::ForceKeyFrame),
        1 => (0..9u32).prop_map(Action::SetGopSize),
        1 => Just(Action::Drain),
    ]
}

proptest! {
    #![proptest_config(support::config(500))]

    /// The recorder's buffers are of the worst-case size, so this tests the bound too.
    #[test]
    fn any_use_round_trips(
        (width, height) in (8..33u32, 8..33u32),
        b_frames in 0..=Config::MAX_B_FRAMES,
        actions in vec(action(), 0..30),
    ) {
        let size = size(width * 2, height * 2);
        let mut recorder = Recorder::new(config(size, 0, b_frames));
        let mut frame = Frame::flat(size, 0);
        let mut clip = Vec::new();

        for action in actions {
            match action {
                Action::Push(start, len, value) => {
                    let run = frame.bytes.iter_mut().skip(start % frame_len(size)).take(len);
                    run.for_each(|sample| *sample = value);
                    clip.push(frame.clone());
                    recorder.push(&clip[clip.len() - 1..]);
                }
                Action::ForceKeyFrame => recorder.encoder.force_key_frame(),
                Action::SetGopSize(gop_size) => recorder.encoder.set_gop_size(gop_size),
                Action::Drain => recorder.drain(),
            }
            prop_assert!(clip.len() - recorder.units.len() <= b_frames.into());
        }
        prop_assert_eq!(decode(&recorder.finish()), intact(&clip));
    }
}
