// SPDX-License-Identifier: GPL-2.0

//! What the manual promises a live reader.

use proptest::{
    collection::vec,
    prelude::*,
    sample::select, //
};

use crate::{
    fifo::{
        Fifo,
        Mode,
        ReaderClock,
        BACKLOG,
        DEPTH, //
    },
    simulation::{
        Run,
        MILLISECOND,
        SECOND, //
    }, //
};

const FRAMES: usize = 300;

/// In frames per 1001 seconds.
const RATES: [u64; 11] = [
    5005, 10_010, 15_015, 24_000, 24_024, 25_025, 30_000, 30_030, 50_050, 60_060, 120_120,
];

fn interval_of(rate: u64) -> u64 {
    1001 * SECOND / rate
}

/// Returns the interval of one end, and one that is no longer.
fn intervals() -> impl Strategy<Value = (u64, u64)> {
    (select(&RATES), select(&RATES), any::<bool>()).prop_map(|(a, b, are_equal)| {
        let b = if are_equal { a } else { b };
        (interval_of(a.min(b)), interval_of(a.max(b)))
    })
}

/// Returns the times of frames that keep exactly to a rate.
fn steady(interval: u64, phase: u64) -> Vec<u64> {
    Vec::from_iter((0..FRAMES as u64).map(|frame| SECOND + phase + frame * interval))
}

/// Returns each frame's jitter, in thousandths of the most. The extremes are the hardest.
fn jitters() -> impl Strategy<Value = Vec<i64>> {
    prop_oneof![
        vec(-1000..=1000i64, FRAMES),
        vec(select(&[-1000, 1000]), FRAMES),
    ]
}

fn jittered(times: Vec<u64>, jitters: &[i64], most: u64) -> Vec<u64> {
    let shifts = jitters.iter().map(|jitter| jitter * most as i64 / 1000);
    Vec::from_iter(
        times
            .iter()
            .zip(shifts)
            .map(|(time, shift)| time.wrapping_add_signed(shift)),
    )
}

#[test]
fn without_jitter_each_frame_comes_within_an_interval_at_every_phase() {
    for (index, producer) in RATES.map(interval_of).into_iter().enumerate() {
        for reader in RATES[index..].iter().copied().map(interval_of) {
            for phase in (0..64).map(|step| reader * step / 64) {
                let run = Run::new(Mode::Live, reader, steady(producer, phase));
                let case = format!("{producer} to {reader} at {phase}");

                assert!(run.is_complete(), "{case}");
                assert!(run.longest_delay(0) <= reader, "{case}");
                assert_eq!(run.extras(), 0, "{case}");
                assert!(producer != reader || run.repeats() == 0, "{case}");
            }
        }
    }
}

proptest! {
    #![proptest_config(support::config(3000))]

    #[test]
    fn half_an_interval_of_jitter_loses_no_frame(
        (producer, reader) in intervals(),
        phase in 0..SECOND,
        jitters in jitters(),
        percent in prop_oneof![0..=50u64, Just(50)],
    ) {
        let most = producer * percent / 100;
        let run = Run::new(Mode::Live, reader, jittered(steady(producer, phase), &jitters, most));

        prop_assert!(run.is_complete());
        prop_assert!(run.longest_delay(0) <= reader + (2 * most).min(reader));
    }

    #[test]
    fn mild_jitter_causes_one_repeat_or_extra_frame_at_most(
        rate in select(&RATES),
        phase in 0..SECOND,
        jitters in jitters(),
    ) {
        let interval = interval_of(rate);
        let sent = jittered(steady(interval, phase), &jitters, interval / 5);
        let run = Run::new(Mode::Live, interval, sent);

        // The first frame was early or late, which takes one of them to put right.
        prop_assert!(run.repeats() + run.extras() <= 1);
    }

    #[test]
    fn a_first_frame_that_is_late_leaves_no_delay(
        rate in select(&RATES[3..10]),
        phase in 0..SECOND,
        thousandths in 0..1000u64,
        is_announced: bool,
    ) {
        let interval = interval_of(rate);
        let on_time = steady(interval, phase);
        let begins = on_time[0] + thousandths * if is_announced { 100 * MILLISECOND } else { interval } / 1000;
        let sent = Vec::from_iter(on_time.iter().map(|time| begins.max(*time)));
        let run = Run::announced_at(is_announced.then_some(on_time[0]), Mode::Live, interval, sent);

        prop_assert!(run.is_complete());
        prop_assert!(run.longest_delay(70 * usize::from(!is_announced)) <= interval);
        prop_assert!(run.extras() <= usize::from(!is_announced));
    }

    #[test]
    fn a_clock_that_is_slightly_faster_loses_no_frame(phase in 0..SECOND, per_mille in 1..10u64) {
        let reader = interval_of(30_000);
        let run = Run::new(Mode::Live, reader, steady(reader - reader * per_mille / 1000, phase));

        prop_assert!(run.is_complete());
    }

    #[test]
    fn a_slower_reader_gets_evenly_spaced_frames_and_no_backlog(
        reader in select(&RATES[..9]).prop_map(interval_of),
        percent in 110..1500u64,
        phase in 0..SECOND,
    ) {
        let producer = reader * 100 / percent;
        let run = Run::new(Mode::Live, reader, steady(producer, phase));
        let seen = run.seen();
        let first_skip = seen.windows(2).position(|pair| pair[1].0 > pair[0].0 + 1).unwrap();
        // The last frame comes whatever its place.
        let settled = &seen[first_skip + 1..seen.len() - 2];

        for pair in settled.windows(2) {
            let distance = (pair[1].0 - pair[0].0) as u64 * producer;
            prop_assert!(distance.abs_diff(reader) <= producer);
            prop_assert!(pair[1].1 <= reader);
        }
        prop_assert!(first_skip <= 22);
        prop_assert_eq!(seen.last().unwrap().0, FRAMES - 1);
        prop_assert_eq!(run.repeats(), 0);
        prop_assert!(run.captures.iter().all(|it| it.lateness == 0));
        prop_assert!(producer < 6 * MILLISECOND || run.most_kept as u64 <= DEPTH);
        prop_assert!(producer < 6 * MILLISECOND || run.extras() == 0);
    }

    #[test]
    fn the_opening_burst_of_ffmpeg_is_delivered_and_leaves_no_delay(
        producer in select(&RATES[2..10]).prop_map(interval_of),
        reader in select(&RATES).prop_map(interval_of),
        phase in 0..SECOND,
        per_frame in 1..4 * MILLISECOND,
    ) {
        let (start, reader) = (SECOND + phase, reader.min(producer));
        let time = |frame: u64| start + (frame * per_frame).max((frame * producer).saturating_sub(SECOND / 2));
        let run = Run::new(Mode::Live, reader, Vec::from_iter((0..FRAMES as u64).map(time)));

        prop_assert!(run.is_complete());
        prop_assert!(run.longest_delay(FRAMES / 2) <= reader);
    }

    #[test]
    fn so_is_the_slower_burst_of_a_decoder_that_warms_up(
        rate in select(&RATES[3..8]),
        phase in 0..SECOND,
        pause in 40 * MILLISECOND..200 * MILLISECOND,
        gaps in vec(1..13 * MILLISECOND, FRAMES),
    ) {
        let interval = interval_of(rate);
        let mut sent = steady(interval, phase);
        sent[1] = sent[0] + pause;
        for frame in 2..FRAMES {
            sent[frame] = (sent[frame] - SECOND / 2).max(sent[frame - 1] + gaps[frame]);
        }
        let run = Run::new(Mode::Live, interval, sent);

        prop_assert!(run.is_complete());
        prop_assert!(run.longest_delay(FRAMES / 2) <= interval);
    }

    #[test]
    fn a_producer_that_stalls_and_catches_up_loses_nothing(
        rate in select(&RATES[3..10]),
        phase in 0..SECOND,
        stall in 0..550 * MILLISECOND,
        speed in prop_oneof![Just(1.2), 2.0..100.0],
    ) {
        let interval = interval_of(rate);
        let mut sent = steady(interval, phase);
        let resumes = sent[20] + stall;
        for (behind, time) in sent[20..].iter_mut().enumerate() {
            *time = (*time).max(resumes + (behind as f64 * interval as f64 / speed) as u64);
        }
        let run = Run::new(Mode::Live, interval, sent);

        prop_assert!(run.is_complete());
        prop_assert!(run.longest_delay(FRAMES - 20) <= interval);
        if stall <= 100 * MILLISECOND {
            prop_assert_eq!((run.repeats(), run.extras()), (0, 0));
        }
    }

    #[test]
    fn any_producer_leaves_the_reader_in_order_on_time_and_bounded(
        rate in select(&RATES),
        gaps in vec(prop_oneof![0..MILLISECOND, 0..50 * MILLISECOND, 0..SECOND], 1..FRAMES),
    ) {
        let interval = interval_of(rate);
        let sent = gaps.iter().scan(MILLISECOND, |time, gap| {
            *time += gap;
            Some(*time)
        });
        let run = Run::new(Mode::Live, interval, sent.collect());
        let frames = Vec::from_iter(run.seen().into_iter().map(|seen| seen.0));

        prop_assert!(frames.is_sorted());
        prop_assert_eq!(*frames.last().unwrap(), gaps.len() - 1);
        prop_assert!(run.most_kept as u64 <= BACKLOG);
        prop_assert!(run.longest_delay(0) <= 800 * MILLISECOND + 3 * interval);
        prop_assert!(run.captures.iter().all(|it| it.lateness <= interval + 100 * MILLISECOND));
    }

    #[test]
    fn latest_frame_is_the_last_one_sent_before_it_is_due(
        rate in select(&RATES),
        sent in vec(1..5 * SECOND, 1..FRAMES),
    ) {
        let run = Run::new(Mode::Latest, interval_of(rate), sent);

        for capture in run.captures.iter().filter(|it| it.time <= *run.sent.last().unwrap()) {
            prop_assert_eq!(capture.frame, run.sent.iter().rposition(|time| *time <= capture.time));
            prop_assert_eq!((capture.lateness, capture.is_extra), (0, false));
        }
        prop_assert_eq!(run.seen().last().unwrap().0, run.sent.len() - 1);
        prop_assert_eq!(run.most_kept, 1);
    }
}

/// Returns what a reader at 50 fps gets next, if it was away while frames came `gap` apart.
fn after_absence(frames: u64, gap: u64) -> Option<u64> {
    let mut fifo = Fifo::default();
    let mut cursors = [fifo.cursor(Mode::Live)];
    let clock = ReaderClock {
        due: 0,
        interval: 20 * MILLISECOND,
        patience: 60 * SECOND,
    };

    fifo.ready_at(&mut cursors[0], Some(clock), 0);
    for frame in 0..frames {
        fifo.publish(frame, &mut cursors, frame * gap);
    }
    fifo.take(&mut cursors[0], false, frames * gap).copied()
}

#[test]
fn a_reader_that_is_late_catches_up_on_what_there_is_room_for() {
    assert_eq!(after_absence(BACKLOG, 20 * MILLISECOND), Some(0));
    assert_eq!(after_absence(BACKLOG + 1, 20 * MILLISECOND), Some(BACKLOG));
    // Its own frames could not have held all of these.
    assert_eq!(after_absence(20, 10 * MILLISECOND), Some(19));
}

#[test]
fn only_a_reader_that_holds_it_sees_the_last_frame_again() {
    let mut fifo = Fifo::default();
    let mut cursors = [fifo.cursor(Mode::Live)];
    fifo.publish('a', &mut cursors, 0);
    assert_eq!(fifo.unseen(&fifo.cursor(Mode::Live)), 1);
    fifo.end();

    assert_eq!(fifo.unseen(&fifo.cursor(Mode::Live)), 0);
    assert_eq!(fifo.take(&mut cursors[0], false, 0), Some(&'a'));
    assert_eq!(fifo.take(&mut cursors[0], false, 0), None);
    assert_eq!(fifo.take(&mut cursors[0], true, 0), Some(&'a'));
    assert_eq!(fifo.pop_unneeded(&mut cursors, true), None);
    assert_eq!(fifo.pop_unneeded(&mut cursors, false), Some('a'));
}

#[test]
fn a_reader_with_no_rate_begins_with_the_latest_frame_that_there_was_when_it_asked() {
    let mut fifo = Fifo::default();
    let mut cursors = [Mode::Live, Mode::EveryFrame].map(|mode| fifo.cursor(mode));
    for (time, frame) in (0..).zip(['a', 'b', 'c']) {
        fifo.publish(frame, &mut cursors, time);
    }

    for (cursor, frame) in cursors.iter_mut().zip(['b', 'a']) {
        fifo.skip_superseded(cursor, 1);
        assert_eq!(fifo.take(cursor, false, 3), Some(&frame));
    }
}

#[test]
fn want_of_memory_takes_all_but_the_latest_frame() {
    let mut fifo = Fifo::default();
    let mut cursors = [fifo.cursor(Mode::Live)];
    for frame in ['a', 'b', 'c'] {
        fifo.publish(frame, &mut cursors, 0);
    }

    let evicted = [(); 3].map(|()| fifo.evict(&mut cursors, 0));
    assert_eq!(evicted, [Some('a'), Some('b'), None]);
    assert_eq!(fifo.take(&mut cursors[0], false, 0), Some(&'c'));
}
