// SPDX-License-Identifier: GPL-2.0

//! When a context works, and when it must return a last buffer.
//!
//! A drain and a change of the source each end with a last buffer and a pause. They can overlap:
//! the change then comes first, and the drain goes on once the application has handled the change.
//!
//! This file makes no kernel calls, so that the host tests can build it.

/// A drain is in progress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Draining;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Phase {
    #[default]
    Running,
    /// So many of the queued inputs came before the stop command.
    Draining(u32),
    /// The inputs are used up, and the processor gives up what it held back.
    Flushing,
    /// Output was stopped during the drain, which now only lacks its last buffer.
    CutShort,
    Stopped,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum Change {
    #[default]
    None,
    /// The buffers of the old format still lack their last one.
    Closing,
    /// The application has yet to restart capture, or to send the start command.
    Waiting,
}

/// What a context is to do next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Action {
    /// Let the processor work.
    Work,
    /// Return a last buffer for the old format, and call [`Drain::closed_format`].
    CloseFormat,
    /// As [`InputAction::Finish`], without asking the processor.
    Finish,
    Idle,
}

/// What to do for a processor that wants input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum InputAction {
    /// Give it the next input if there is one, and call [`Drain::took_input`].
    Input,
    /// Flush it, and call [`Drain::flushed`].
    Flush,
    /// Return a last buffer, and call [`Drain::finished`].
    Finish,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Drain {
    is_decoder: bool,
    phase: Phase,
    change: Change,
    output_on: bool,
    capture_on: bool,
}

impl Drain {
    pub(crate) fn new(is_decoder: bool) -> Self {
        Self {
            is_decoder,
            ..Self::default()
        }
    }

    fn is_draining(&self) -> bool {
        !matches!(self.phase, Phase::Running | Phase::Stopped)
    }

    /// Returns whether a drain has produced its last buffer.
    pub(crate) fn is_stopped(&self) -> bool {
        self.phase == Phase::Stopped
    }

    /// The stop command, with `queued` inputs not yet taken.
    ///
    /// It has an effect only if both queues stream, or capture is off for a change of the source.
    pub(crate) fn stop(&mut self, queued: u32) -> Result<(), Draining> {
        if self.is_draining() {
            return Err(Draining);
        }
        let is_live = self.output_on && (self.capture_on || self.change != Change::None);
        if is_live && self.phase == Phase::Running {
            self.phase = Phase::Draining(queued);
        }
        Ok(())
    }

    /// The start command.
    pub(crate) fn start(&mut self) -> Result<(), Draining> {
        if self.change != Change::None {
            // With capture off, only its next stream ends the change.
            if self.capture_on {
                self.change = Change::None;
            }
        } else if self.is_draining() {
            return Err(Draining);
        } else {
            self.phase = Phase::Running;
        }
        Ok(())
    }

    pub(crate) fn output_started(&mut self) {
        self.output_on = true;
        self.phase = Phase::Running;
    }

    /// For a decoder this is a seek. A change of the source stays pending while capture streams.
    pub(crate) fn output_stopped(&mut self) {
        self.output_on = false;
        if !self.capture_on {
            self.change = Change::None;
        }
        if self.is_draining() {
            self.phase = match self.is_decoder {
                true => Phase::Running,
                false => Phase::CutShort,
            };
        }
    }

    pub(crate) fn capture_started(&mut self) {
        self.capture_on = true;
        self.change = Change::None;
    }

    /// This ends a drain, unless the application stops capture for a change of the source.
    pub(crate) fn capture_stopped(&mut self) {
        self.capture_on = false;
        match self.change {
            Change::None => self.phase = Phase::Running,
            Change::Closing | Change::Waiting => self.change = Change::Waiting,
        }
    }

    /// Returns whether the application is to get `EPIPE` after the last buffer that it was given.
    pub(crate) fn is_paused(&self) -> bool {
        self.is_stopped() || self.change == Change::Waiting
    }

    pub(crate) fn action(&self) -> Action {
        let can_work = self.output_on && (self.capture_on || self.is_decoder);
        match (self.change, self.phase) {
            (Change::Closing, _) => Action::CloseFormat,
            (_, Phase::CutShort) => Action::Finish,
            _ if can_work && !self.is_paused() => Action::Work,
            _ => Action::Idle,
        }
    }

    pub(crate) fn input_action(&self) -> InputAction {
        match self.phase {
            Phase::Draining(0) => InputAction::Flush,
            Phase::Flushing => InputAction::Finish,
            _ => InputAction::Input,
        }
    }

    pub(crate) fn took_input(&mut self) {
        if let Phase::Draining(queued) = &mut self.phase {
            *queued = queued.saturating_sub(1);
        }
    }

    pub(crate) fn flushed(&mut self) {
        self.phase = Phase::Flushing;
    }

    pub(crate) fn finished(&mut self) {
        self.phase = Phase::Stopped;
    }

    /// The processor has found a new format. A capture stream that `can_go_on` is left alone.
    pub(crate) fn source_changed(&mut self, can_go_on: bool) {
        self.change = match (self.capture_on, can_go_on) {
            (false, _) => Change::Waiting,
            (true, false) => Change::Closing,
            (true, true) => Change::None,
        };
    }

    /// The present input marks the end of the stream. A drain in progress keeps its own end.
    pub(crate) fn source_ended(&mut self) {
        if self.phase == Phase::Running {
            self.phase = Phase::Draining(0);
        }
    }

    pub(crate) fn closed_format(&mut self) {
        self.change = Change::Waiting;
    }
}
