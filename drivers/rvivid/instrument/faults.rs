// SPDX-License-Identifier: GPL-2.0

//! Faults on command, so that applications can test their error paths.

use kernel::prelude::*;
use kernel_ext::debugfs::Content;
use media::planes::MAX_PLANES;
use videobuf::{
    Buffer,
    Hooks,
    Side, //
};

use super::{
    frame_fault::{
        FrameFault,
        Step,
        Truncation, //
    },
    script::{
        self,
        Action,
        Rule, //
    },
    Instrument, //
};
use crate::text::Text;

/// What the controls have asked for.
#[derive(Default)]
pub(crate) struct PendingFaults {
    pub(crate) damages_next: bool,
    pub(crate) dropped_percent: u8,
    /// A bit for each [`Step`] that is to fail once.
    failing_steps: u8,
}

impl PendingFaults {
    pub(crate) fn fail_next(&mut self, step: Step) {
        self.failing_steps |= 1 << step as u8;
    }

    fn take_failure(&mut self, step: Step) -> bool {
        let others = self.failing_steps & !(1 << step as u8);
        core::mem::replace(&mut self.failing_steps, others) != others
    }
}

#[derive(Default)]
pub(super) struct Faults {
    rules: KVec<Rule>,
    pending: PendingFaults,
    latest_frame: u64,
}

impl Instrument {
    pub(super) fn arm(&self, change: impl FnOnce(&mut PendingFaults)) -> Result {
        change(&mut self.faults.lock().pending);
        Ok(())
    }

    pub(crate) fn latest_frame(&self) -> u64 {
        self.faults.lock().latest_frame
    }

    /// Returns the error that `step` is to give, if any.
    fn allow(&self, step: Step) -> Result {
        let mut faults = self.faults.lock();
        if faults.pending.take_failure(step) {
            return Err(EINVAL);
        }
        let found = faults
            .rules
            .iter()
            .position(|rule| matches!(rule, Rule::Fail(at, _) if *at == step));
        match found.map(|index| faults.rules.remove(index)) {
            Some(Ok(Rule::Fail(_, error))) => Err(error),
            _ => Ok(()),
        }
    }

    /// Is asked once for each frame of a stream, from 0, whether or not that has a buffer.
    pub(super) fn fault_at(&self, frame: u64) -> FrameFault {
        let (mut fault, mut unplugs) = (FrameFault::default(), false);
        let mut faults = self.faults.lock();
        faults.latest_frame = frame;

        for rule in &faults.rules {
            match *rule {
                Rule::At(frames, action) if frames.contain(frame) => match action {
                    Action::Drop => fault.is_dropped = true,
                    Action::Error => fault.is_damaged = true,
                    Action::Short(truncation) => fault.truncation = Some(truncation),
                    Action::Stall { millis } => {
                        fault.stall = u64::from(millis).saturating_mul(1_000_000)
                    }
                    Action::Dead => fault.is_fatal = true,
                    Action::SourceChange => fault.changes_source = true,
                    Action::Unplug => unplugs = true,
                },
                _ => {}
            }
        }
        let percent = faults.pending.dropped_percent;
        drop(faults);

        fault.is_dropped |=
            percent > 0 && (self.clock.settings().random(frame) >> 32) % 100 < percent.into();
        if let Some(source) = self.source.as_ref().filter(|_| fault.changes_source) {
            source.announce_change();
        }
        if unplugs {
            self.handle.disconnect_device();
            fault.is_dropped = true;
        }
        fault
    }

    /// Has `fill` make a frame, which then gets the `ERROR` flag or loses data if that is asked for.
    pub(super) fn inject<S: Side>(
        &self,
        fault: &FrameFault,
        buffer: &mut Buffer<S>,
        fill: impl FnOnce(&mut Buffer<S>) -> Result,
    ) -> Result {
        if core::mem::take(&mut self.faults.lock().pending.damages_next) || fault.is_damaged {
            buffer.mark_damaged();
        }
        let result = fill(buffer);
        for plane in 0..MAX_PLANES {
            let len = match (fault.truncation, buffer.payload(plane)) {
                (None, _) | (_, 0) => continue,
                (Some(Truncation::Half), len) => len / 2,
                (Some(Truncation::Bytes(most)), len) => len.min(most as usize),
            };
            buffer.set_payload(plane, len)?;
        }
        result
    }
}

impl Hooks for Instrument {
    fn queue_setup(&self) -> Result {
        self.allow(Step::Allocate)
    }

    fn buf_prepare(&self) -> Result {
        self.allow(Step::Prepare)
    }

    fn req_validate(&self) -> Result {
        self.allow(Step::Validate)
    }

    fn prepare_streaming(&self) -> Result {
        self.allow(Step::Start)
    }
}

/// The file `script`.
impl Content for Instrument {
    type Bytes = Text;

    const USUAL_LEN: usize = 4000;
    const MAX_STORED: usize = 4096;

    fn refuse_length(len: usize) -> Error {
        let most = Self::MAX_STORED;
        pr_err!("script is {} bytes, but must be at most {}\n", len, most);
        EINVAL
    }

    fn make(&self) -> Result<Text> {
        Text::of(|text| {
            self.faults
                .lock()
                .rules
                .iter()
                .try_for_each(|rule| rule.show(text))
        })
    }

    fn store(&self, text: &[u8], is_first: bool) -> Result {
        let rules = &mut self.faults.lock().rules;
        *rules = script::parse(if is_first { &[] } else { rules }, text, self.node)?;
        Ok(())
    }
}
