// SPDX-License-Identifier: GPL-2.0

//! A camera's end of the loop.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::time::Time;

use super::{
    fifo::{
        Cursor,
        Fifo,
        ReaderClock, //
    },
    Frame,
    Loopback,
    Mode,
    ReaderCursor, //
};
use crate::instrument::{
    millis_to_nanos,
    ClockSettings, //
};

/// Takes a camera stream's frames from the loop, for as long as its input is looped.
pub(crate) struct Reader {
    loopback: Arc<Loopback>,
    camera: usize,
    id: u64,
}

impl Reader {
    pub(crate) fn new(loopback: Arc<Loopback>, camera: usize) -> Result<Self> {
        let mut state = loopback.state.lock();
        state.last_reader = state.last_reader.wrapping_add(1);
        let id = state.last_reader;
        let mode = state.camera(camera).ok_or(ENODEV)?.mode;

        let others = state.cursors.iter().filter(|entry| entry.camera == camera);
        let slowest = others
            .map(|entry| entry.cursor.rewound())
            .max_by_key(|cursor| state.fifo.unseen(cursor));
        let entry = ReaderCursor {
            camera,
            reader: Some(id),
            cursor: slowest
                .filter(|_| mode == Mode::EveryFrame)
                .unwrap_or(state.fifo.cursor(mode)),
        };
        state.cursors.push(entry, GFP_KERNEL)?;
        state
            .cursors
            .retain(|entry| entry.camera != camera || entry.reader.is_some());

        loopback.handle.send_readers(state.readers());
        drop(state);
        Ok(Self {
            loopback,
            camera,
            id,
        })
    }

    /// Calls `step` with the FIFO, this reader's cursor, and whether its camera holds the last
    /// frame.
    fn with_cursor<R>(
        &self,
        step: impl FnOnce(&Fifo<Arc<Frame>>, &mut Cursor, bool) -> Option<R>,
    ) -> Option<R> {
        let state = &mut *self.loopback.state.lock();
        let holds_last = state.holds_last_frame(self.camera);
        let mut cursors = state.cursors.iter_mut();
        let entry = cursors.find(|entry| entry.reader == Some(self.id))?;
        step(&state.fifo, &mut entry.cursor, holds_last)
    }

    pub(crate) fn takes_every_frame(&self) -> bool {
        self.with_cursor(|_, cursor, _| Some(cursor.mode())) == Some(Mode::EveryFrame)
    }

    /// Answers `FrameHandler::ready_at`.
    pub(crate) fn ready_at(
        &self,
        due: Option<Time>,
        settings: &ClockSettings,
        now: Time,
    ) -> Option<Time> {
        let clock = due.map(|due| ReaderClock {
            due: due.0,
            interval: settings.interval.nanos(),
            patience: millis_to_nanos(settings.patience_ms),
        });
        self.with_cursor(|fifo, cursor, _| fifo.ready_at(cursor, clock, now.0))
            .map(Time)
    }

    /// Returns the next frame, if there is any. An unpaced stream says when its buffer was queued.
    pub(crate) fn take(&self, queued_at: Option<Time>) -> Option<Arc<Frame>> {
        let frame = self.with_cursor(|fifo, cursor, holds_last| {
            queued_at.inspect(|time| fifo.skip_superseded(cursor, time.0));
            let frame = fifo.take(cursor, holds_last, Time::now().0);
            if cursor.mode() == Mode::EveryFrame {
                self.loopback.clock.wake();
            }
            frame.cloned()
        });
        self.loopback.drop_unneeded();
        frame
    }

    /// Records how many of the frames taken are still to be dequeued.
    pub(crate) fn set_undequeued(&self, count: u32) {
        self.with_cursor(|_, cursor, _| {
            cursor.set_undequeued(count.into());
            Some(())
        });
    }
}

impl Drop for Reader {
    fn drop(&mut self) {
        let mut state = self.loopback.state.lock();
        let of_camera = |entry: &&ReaderCursor| entry.camera == self.camera;
        let is_last = state.cursors.iter().filter(of_camera).count() == 1;

        state.cursors.retain(|entry| {
            if entry.reader != Some(self.id) {
                return true;
            }
            (entry.reader, entry.cursor) = (None, entry.cursor.rewound());
            is_last && entry.cursor.mode() == Mode::EveryFrame
        });
        self.loopback.handle.send_readers(state.readers());
        drop(state);

        self.loopback.drop_unneeded();
        self.loopback.clock.wake();
    }
}
