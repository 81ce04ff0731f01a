// SPDX-License-Identifier: GPL-2.0

//! A producer and a reader in real time, on a clock that jumps from one event to the next.

use crate::fifo::{
    Cursor,
    Fifo,
    Mode,
    ReaderClock, //
};

pub(crate) const MILLISECOND: u64 = 1_000_000;
pub(crate) const SECOND: u64 = 1000 * MILLISECOND;

/// One of the reader's frames.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Capture {
    /// The producer's frame, or else it is the pattern.
    pub(crate) frame: Option<usize>,
    pub(crate) time: u64,
    /// Whether it came before it was due.
    pub(crate) is_extra: bool,
    /// How long after it was due it came.
    pub(crate) lateness: u64,
}

pub(crate) struct Run {
    /// When each frame was published.
    pub(crate) sent: Vec<u64>,
    pub(crate) captures: Vec<Capture>,
    /// The most frames that were kept at once.
    pub(crate) most_kept: usize,
}

impl Run {
    /// The reader starts at time 0. The producer goes right after its last frame.
    pub(crate) fn new(mode: Mode, interval: u64, sent: Vec<u64>) -> Self {
        Self::announced_at(None, mode, interval, sent)
    }

    pub(crate) fn announced_at(
        mut announced: Option<u64>,
        mode: Mode,
        interval: u64,
        mut sent: Vec<u64>,
    ) -> Self {
        sent.sort();
        let mut fifo = Fifo::<usize>::default();
        let mut cursors = [fifo.cursor(mode)];
        let (mut published, mut kept, mut most_kept) = (0, 0, 0);
        let (mut due, mut wakes_at, mut captures) = (0, 0, Vec::new());

        while wakes_at < sent.last().unwrap() + 2 * SECOND + 4 * interval {
            if let Some(now) = announced.take_if(|time| *time <= wakes_at) {
                fifo.announce(now);
            }
            if let Some(&now) = sent.get(published).filter(|time| **time <= wakes_at) {
                // As in the driver, only a reader that has seen all frames is woken.
                if fifo.unseen(&cursors[0]) == 0 {
                    wakes_at = now;
                }
                kept += usize::from(fifo.publish(published, &mut cursors, now).is_none());
                published += 1;
                if published == sent.len() {
                    fifo.end();
                }
            } else if let Some(capture) = step(&fifo, &mut cursors[0], interval, due, &mut wakes_at)
            {
                due += if capture.is_extra { 0 } else { interval };
                captures.push(capture);
            }

            while fifo.pop_unneeded(&mut cursors, false).is_some() {
                kept -= 1;
            }
            most_kept = most_kept.max(kept);
        }

        assert_eq!(kept, 0);
        Self {
            sent,
            captures,
            most_kept,
        }
    }

    /// Returns each frame that was seen, with its delay the first time.
    pub(crate) fn seen(&self) -> Vec<(usize, u64)> {
        let looped = self.captures.iter().filter_map(|capture| {
            let frame = capture.frame?;
            Some((frame, capture.time - self.sent[frame]))
        });
        let mut seen = Vec::from_iter(looped);
        seen.dedup_by_key(|seen| seen.0);
        seen
    }

    /// Returns whether all frames came in order, with the pattern before and after but not between.
    pub(crate) fn is_complete(&self) -> bool {
        let mut shown = Vec::from_iter(self.captures.iter().map(|capture| capture.frame));
        shown.dedup();
        let frames = (0..self.sent.len()).map(Some);

        shown
            .into_iter()
            .eq([None].into_iter().chain(frames).chain([None]))
    }

    pub(crate) fn extras(&self) -> usize {
        self.captures.iter().filter(|it| it.is_extra).count()
    }

    pub(crate) fn repeats(&self) -> usize {
        let looped = self.captures.iter().filter(|it| it.frame.is_some());
        looped.count() - self.seen().len()
    }

    /// Returns the longest delay of the frames from `first` on.
    pub(crate) fn longest_delay(&self, first: usize) -> u64 {
        let later = self.seen().into_iter().filter(|seen| seen.0 >= first);
        later.map(|seen| seen.1).max().unwrap()
    }
}

/// Has the reader take a frame, or else go back to sleep.
fn step(
    fifo: &Fifo<usize>,
    cursor: &mut Cursor,
    interval: u64,
    due: u64,
    wakes_at: &mut u64,
) -> Option<Capture> {
    let now = *wakes_at;
    let clock = ReaderClock {
        due,
        interval,
        patience: 100 * MILLISECOND,
    };
    *wakes_at = fifo.ready_at(cursor, Some(clock), now).unwrap().max(now);

    (*wakes_at == now).then(|| Capture {
        frame: fifo.take(cursor, false, now).copied(),
        time: now,
        is_extra: now < due,
        lateness: now.saturating_sub(due),
    })
}
