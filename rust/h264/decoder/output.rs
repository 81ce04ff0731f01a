// SPDX-License-Identifier: GPL-2.0

//! Putting pictures in display order.
//!
//! In the subset, B-frames come in display order, and are shown before the reference picture that
//! was coded before them. So it is enough to hold back each reference picture until the next.
//! That takes only the NAL unit header, and works as well for pictures that failed.

pub(super) struct OutputQueue<P> {
    /// Goes out before `held`.
    ready: Option<P>,
    held: Option<P>,
    held_is_due: bool,
}

impl<P: Copy> OutputQueue<P> {
    pub(super) fn new() -> Self {
        Self {
            ready: None,
            held: None,
            held_is_due: false,
        }
    }

    /// Adds a picture, when none is due.
    pub(super) fn add(&mut self, picture: P, hold: bool) {
        self.held_is_due = false;
        self.ready = if hold {
            self.held.replace(picture)
        } else {
            Some(picture)
        };
    }

    /// Makes the picture that is held back due.
    pub(super) fn flush(&mut self) {
        self.held_is_due = true;
    }

    pub(super) fn due(&self) -> Option<P> {
        self.ready.or(self.held.filter(|_| self.held_is_due))
    }

    /// Removes the picture that is due.
    pub(super) fn advance(&mut self) {
        if self.ready.take().is_none() && self.held_is_due {
            self.held = None;
        }
    }
}
