// SPDX-License-Identifier: GPL-2.0

//! Readers of every frame, against a model that only counts.

use proptest::{
    collection::vec,
    prelude::*, //
};

use crate::fifo::{
    Fifo,
    Mode,
    CAPACITY,
    WINDOW, //
};

/// The buffers of each reader. All their frames fit beside those that are unseen.
const BUFFERS: u64 = 8;

/// Beside these, a live reader takes no frame at all.
const READERS: usize = 2;

#[derive(Clone, Copy, Debug)]
enum Step {
    Send,
    /// The producer ends, with so many frames that are queued.
    Close(u64),
    Capture(usize),
    Dequeue(usize),
    /// The application stops its stream, and starts another.
    Restart(usize),
}

fn step() -> impl Strategy<Value = Step> {
    prop_oneof![
        4 => Just(Step::Send),
        1 => (0..3u64).prop_map(Step::Close),
        8 => (0..READERS).prop_map(Step::Capture),
        6 => (0..READERS).prop_map(Step::Dequeue),
        1 => (0..READERS).prop_map(Step::Restart),
    ]
}

proptest! {
    #![proptest_config(support::config(3000))]

    #[test]
    fn each_frame_is_dequeued_once_and_in_order(steps in vec(step(), 0..400)) {
        let mut fifo = Fifo::default();
        let mut cursors = [Mode::EveryFrame, Mode::EveryFrame, Mode::Live].map(|mode| fifo.cursor(mode));
        let (mut sent, mut captured, mut dequeued) = (0, [0; READERS], [0; READERS]);

        for step in steps {
            match step {
                Step::Send => {
                    let has_room = cursors.iter().all(|cursor| fifo.has_room(cursor, WINDOW));
                    prop_assert_eq!(has_room, captured.iter().all(|count| sent - count < WINDOW));
                    if has_room {
                        fifo.publish(sent, &mut cursors, 0);
                        sent += 1;
                    }
                }
                Step::Close(queued) => {
                    for _ in 0..queued.min(CAPACITY - (sent - dequeued[0].min(dequeued[1]))) {
                        fifo.publish(sent, &mut cursors, 0);
                        sent += 1;
                    }
                    fifo.end();
                }
                Step::Capture(reader) if captured[reader] - dequeued[reader] < BUFFERS => {
                    let cursor = &mut cursors[reader];
                    let is_ready = fifo.ready_at(cursor, None, 0).is_some();
                    prop_assert_eq!(is_ready, captured[reader] < sent);
                    if is_ready {
                        prop_assert_eq!(fifo.take(cursor, false, 0), Some(&captured[reader]));
                        captured[reader] += 1;
                        cursor.set_undequeued(captured[reader] - dequeued[reader]);
                    }
                }
                Step::Capture(_) => {}
                Step::Dequeue(reader) => dequeued[reader] = captured[reader].min(dequeued[reader] + 1),
                Step::Restart(reader) => {
                    cursors[reader].set_undequeued(captured[reader] - dequeued[reader]);
                    cursors[reader] = cursors[reader].rewound();
                    captured[reader] = dequeued[reader];
                }
            }
            while let Some(frame) = fifo.pop_unneeded(&mut cursors, false) {
                prop_assert!(dequeued.iter().all(|count| frame < *count));
            }
        }
    }
}

#[test]
fn want_of_memory_takes_only_what_has_been_captured() {
    let mut fifo = Fifo::default();
    let mut cursors = [fifo.cursor(Mode::EveryFrame)];
    fifo.publish('a', &mut cursors, 0);
    fifo.publish('b', &mut cursors, 0);
    assert_eq!(fifo.evict(&mut cursors, 0), None);

    for frame in ['a', 'b'] {
        assert_eq!(fifo.take(&mut cursors[0], false, 0), Some(&frame));
        assert_eq!(fifo.evict(&mut cursors, 0), Some(frame));
        assert_eq!(fifo.evict(&mut cursors, 0), None);
    }
    assert_eq!(fifo.unseen(&cursors[0].rewound()), 0);
}

#[test]
fn a_change_of_mode_keeps_the_place() {
    let mut fifo = Fifo::default();
    let mut cursors = [fifo.cursor(Mode::Live)];
    fifo.publish('a', &mut cursors, 0);
    fifo.publish('b', &mut cursors, 0);

    cursors[0].set_mode(Mode::EveryFrame);
    assert_eq!(cursors[0].mode(), Mode::EveryFrame);
    assert!(!fifo.has_room(&cursors[0], WINDOW));
    assert_eq!(fifo.take(&mut cursors[0], false, 0), Some(&'a'));
}
