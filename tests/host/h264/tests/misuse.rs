// SPDX-License-Identifier: GPL-2.0

//! Bad settings, calls out of turn, and buffers that fail.

use h264::{
    Config,
    Decoder,
    Encoder,
    Error,
    Fault,
    Layout,
    Size,
    Step, //
};
use h264_harness::{
    frame::{
        moving_clip,
        size, //
    },
    memory::Buffer,
    player::{
        intact,
        Player, //
    },
    recorder::{
        config,
        encode,
        Recorder, //
    }, //
};
use proptest::prelude::*;

/// A key frame of this size takes several calls to read or write.
const SIZE: Size = size(192, 128);

fn packed() -> Layout {
    Layout::yu12(SIZE.width, SIZE.height)
}

#[test]
fn settings_out_of_range_are_refused() {
    let changes: [fn(&mut Config); 9] = [
        |config| config.size.width = 14,
        |config| config.size.width = 33,
        |config| config.size.width = 3842,
        |config| config.size.height = 0,
        |config| config.size.height = u32::MAX,
        |config| config.b_frames = 4,
        |config| config.interval.numerator = 0,
        |config| config.interval.denominator = 0,
        |config| config.interval.denominator = 1 << 31,
    ];
    for change in changes {
        let mut config = Config::new(SIZE);
        change(&mut config);
        let error = Encoder::<_, ()>::new(config, Vec::new()).err();
        assert_eq!(error, Some(Error::InvalidConfig), "{config:?}");
    }
}

#[test]
fn short_storage_is_refused() {
    let config = Config::new(SIZE);
    let encoder = Encoder::<_, ()>::new(config, vec![0; config.storage_len().unwrap() - 1]);
    assert_eq!(encoder.err(), Some(Error::StorageTooSmall));

    let decoder = Decoder::<_, ()>::new(vec![0; h264::WINDOW_LEN - 1]);
    assert_eq!(decoder.err(), Some(Error::StorageTooSmall));
}

#[test]
fn the_encoder_refuses_calls_out_of_turn() {
    let frame = &mut &moving_clip(SIZE, 1)[0].bytes[..];
    let mut encoder = Recorder::new(Config::new(SIZE)).encoder;

    assert_eq!(encoder.pull(&mut &mut [][..]), Err(Error::WrongState));
    assert_eq!(encoder.push(frame, &packed(), 0), Ok(()));
    assert_eq!(encoder.push(frame, &packed(), 1), Err(Error::WrongState));
}

#[test]
fn the_decoder_repeats_a_step_until_it_is_answered() {
    let stream = &mut &encode(&moving_clip(SIZE, 1), 0, 0)[0].bytes[..];
    let mut decoder = Player::default().decoder;
    let nowhere = &mut Buffer::new(Vec::new());

    assert_eq!(decoder.step(&mut &[][..]), Ok(Step::NeedInput));
    assert_eq!(decoder.start(Vec::new()), Err(Error::WrongState));
    assert_eq!(decoder.pull(nowhere, &packed()), Err(Error::WrongState));
    assert_eq!(decoder.feed(stream.len(), 0), Ok(()));
    assert_eq!(decoder.feed(stream.len(), 1), Err(Error::WrongState));

    let Ok(Step::Sequence(sequence)) = decoder.step(stream) else {
        panic!("no sequence");
    };
    let len = sequence.storage_len();
    assert_eq!(decoder.start(vec![0; len - 1]), Err(Error::StorageTooSmall));
    assert_eq!(decoder.step(stream), Ok(Step::Sequence(sequence)));

    decoder.reset();
    assert_eq!(decoder.step(&mut &[][..]), Ok(Step::Sequence(sequence)));
    assert_eq!(decoder.start(vec![0; len]), Ok(()));
    assert_eq!(decoder.feed(stream.len(), 2), Ok(()));
    assert_eq!(decoder.step(stream), Ok(Step::Output));
    assert_eq!(decoder.pull(nowhere, &packed()), Err(Error::OutOfBounds));
    assert_eq!(decoder.step(stream), Ok(Step::Output));
}

#[test]
fn a_failed_push_changes_nothing() {
    let clip = moving_clip(SIZE, 9);
    for b_frames in 0..=Config::MAX_B_FRAMES {
        let mut recorder = Recorder::new(config(SIZE, 7, b_frames));
        for frame in clip.chunks(1) {
            let mut other = Buffer::single(vec![7; frame[0].bytes.len()]).failing_after(10);
            let result = recorder.encoder.push(&mut other, &packed(), 99);
            assert_eq!(result, Err(Error::Aborted));
            recorder.push(frame);
        }
        assert_eq!(recorder.finish(), encode(&clip, 7, b_frames));
    }
}

#[test]
fn a_failed_pull_can_be_tried_again() {
    let clip = moving_clip(SIZE, 1);
    let expected = encode(&clip, 0, 0);
    let len = expected[0].bytes.len();
    let mut recorder = Recorder::new(Config::new(SIZE));
    let encoder = &mut recorder.encoder;
    encoder.push(&mut &clip[0].bytes[..], &packed(), 0).unwrap();

    let mut short = Buffer::single(vec![0; len - 1]);
    let mut impatient = Buffer::single(vec![0; len]).failing_after(1);
    assert_eq!(encoder.pull(&mut short), Err(Error::OutOfBounds));
    assert_eq!(encoder.pull(&mut impatient), Err(Error::Aborted));
    assert_eq!(recorder.finish(), expected);
}

#[test]
fn a_source_that_gives_up_cuts_the_picture_short() {
    let clip = moving_clip(SIZE, 3);
    let units = encode(&clip, 2, 0);
    let mut player = Player::default();

    let buffer = Buffer::single(units[0].bytes.clone()).failing_after(1);
    assert_eq!(player.feed_buffer(buffer, 0), Err(Error::Aborted));
    player.play(&units[1..]);

    let mut expected = intact(&clip);
    expected[0].1 = Err(Fault::Truncated);
    expected[1].1 = Err(Fault::MissingReference);
    assert_eq!(player.drain(), expected);
}

proptest! {
    #![proptest_config(support::config(200))]

    #[test]
    fn rows_beyond_the_buffer_are_an_error(
        stride in prop_oneof![1000u32.., Just(u32::MAX)],
        (left, top) in (any::<u32>(), prop_oneof![any::<u32>(), Just(u32::MAX)]),
    ) {
        let layout = Layout::nv12(stride, top);
        let cropped = layout.cropped(left, top);
        let mut encoder = Recorder::new(Config::new(Size::MIN)).encoder;

        // A second crop can take the offset past the highest number.
        for layout in [layout, cropped, cropped.cropped(left, top)] {
            let result = encoder.push(&mut &[0; 384][..], &layout, 0);
            prop_assert_eq!(result, Err(Error::OutOfBounds));
        }
    }
}
