// SPDX-License-Identifier: GPL-2.0

//! Faults on command, so that applications can test their error paths.

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use kernel_ext::debugfs::Content;
use media::node::Kind;
use videobuf::{
    Faults,
    FrameFault,
    Step, //
};

use super::script::{
    self,
    Action,
    Rule, //
};
use crate::{
    input::Port,
    remote::Remote,
    text::Text, //
};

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
struct State {
    rules: KVec<Rule>,
    pending: PendingFaults,
    latest_frame: u64,
}

/// The faults of one node.
#[pin_data]
pub(crate) struct Injector {
    node: (&'static str, Kind),
    remote: Remote,
    /// The inputs whose source can change.
    inputs: Option<Arc<Port>>,
    #[pin]
    state: Mutex<State>,
}

impl Injector {
    pub(crate) fn new(
        node: (&'static str, Kind),
        remote: Remote,
        inputs: Option<Arc<Port>>,
    ) -> Result<Arc<Self>> {
        let injector = pin_init!(Self {
            node,
            remote,
            inputs,
            state <- new_mutex!(State::default(), "rvivid::faults"),
        });
        Arc::pin_init(injector, GFP_KERNEL)
    }

    pub(crate) fn requested(&self, change: impl FnOnce(&mut PendingFaults)) -> Result {
        change(&mut self.state.lock().pending);
        Ok(())
    }

    pub(crate) fn latest_frame(&self) -> u64 {
        self.state.lock().latest_frame
    }
}

impl Faults for Injector {
    fn allow(&self, step: Step) -> Result {
        let mut state = self.state.lock();
        if state.pending.take_failure(step) {
            return Err(EINVAL);
        }
        let found = state
            .rules
            .iter()
            .position(|rule| matches!(rule, Rule::Fail(at, _) if *at == step));
        match found.map(|index| state.rules.remove(index)) {
            Some(Ok(Rule::Fail(_, error))) => Err(error),
            _ => Ok(()),
        }
    }

    fn at_frame(&self, frame: u64) -> FrameFault {
        let (mut fault, mut unplugs) = (FrameFault::default(), false);
        let mut state = self.state.lock();
        state.latest_frame = frame;

        for rule in &state.rules {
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
        let percent = state.pending.dropped_percent;
        drop(state);

        fault.is_dropped |= percent > 0
            && (self.remote.clock.settings().random(frame) >> 32) % 100 < percent.into();
        if let Some(inputs) = self.inputs.as_ref().filter(|_| fault.changes_source) {
            inputs.announce_change_of_selected();
        }
        if unplugs {
            self.remote.handle.disconnect_device();
            fault.is_dropped = true;
        }
        fault
    }

    fn damages_buffer(&self) -> bool {
        core::mem::take(&mut self.state.lock().pending.damages_next)
    }
}

/// The file `script`.
impl Content for Injector {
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
            self.state
                .lock()
                .rules
                .iter()
                .try_for_each(|rule| rule.show(text))
        })
    }

    fn store(&self, text: &[u8], is_first: bool) -> Result {
        let rules = &mut self.state.lock().rules;
        *rules = script::parse(if is_first { &[] } else { rules }, text, self.node)?;
        Ok(())
    }
}
