// SPDX-License-Identifier: GPL-2.0

//! What arrives at the inputs: their sources, and their simulated troubles.

use kernel::prelude::*;
use kernel_ext::errno::{
    ENOLCK,
    ENOLINK, //
};
use media::connector::{
    Condition,
    Signalling,
    Standard,
    Status,
    Timings, //
};
use pixel::Aspect;

use super::{
    tuner::FIRST_STATION,
    Port,
    Role,
    State, //
};
use crate::{
    instrument::Source,
    loopback::{
        self,
        Scaling, //
    }, //
};

/// In vivid's order.
pub(crate) const STANDARDS: [(Standard, &CStr); 15] = [
    (Standard(0x1000), c"NTSC-M"),
    (Standard(0x2000), c"NTSC-M-JP"),
    (Standard(0x8000), c"NTSC-M-KR"),
    (Standard(0x4000), c"NTSC-443"),
    (Standard(0xf), c"PAL-BGH"),
    (Standard(0x10), c"PAL-I"),
    (Standard(0xe0), c"PAL-DK"),
    (Standard(0x100), c"PAL-M"),
    (Standard(0x200), c"PAL-N"),
    (Standard(0x400), c"PAL-Nc"),
    (Standard(0x800), c"PAL-60"),
    (Standard(0xd_0000), c"SECAM-BGH"),
    (Standard(0x32_0000), c"SECAM-DK"),
    (Standard(0x40_0000), c"SECAM-L"),
    (Standard(0x80_0000), c"SECAM-Lc"),
];

/// The state of a simulated signal, in the order of vivid's menus.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SignalMode {
    /// It is whatever the receiver is set for.
    Current,
    NoSignal,
    NoLock,
    OutOfRange,
    /// It is [`SimulatedSignal::choice`].
    Selected,
    /// Each query finds another.
    Cycling,
}

/// What a cable leads to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum SignalSource {
    Generator,
    Nothing,
    /// The device's output while that sends a matching signal, and otherwise the generator.
    Output,
}

/// What the inputs of one kind are supplied with.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct SimulatedSignal {
    pub(crate) mode: SignalMode,
    /// An index of [`STANDARDS`], or of [`Timings::preset`].
    pub(crate) choice: usize,
    pub(crate) source: SignalSource,
}

#[derive(Clone, Copy)]
pub(crate) struct InputSettings {
    pub(crate) analogue: SimulatedSignal,
    pub(crate) digital: SimulatedSignal,
    pub(crate) loops_webcam: bool,
    pub(crate) loop_mode: loopback::Mode,
    pub(crate) holds_last_frame: bool,
    pub(crate) scaling: Scaling,
    pub(crate) analogue_aspect: Aspect,
    pub(crate) digital_aspect: Aspect,
    pub(crate) max_edid_blocks: usize,
    pub(super) frequency: u32,
    /// How many queries have found a [`SignalMode::Cycling`] signal.
    queries: usize,
}

impl Default for InputSettings {
    fn default() -> Self {
        let supply = SimulatedSignal {
            mode: SignalMode::Current,
            choice: 0,
            source: SignalSource::Output,
        };
        Self {
            analogue: supply,
            digital: supply,
            loops_webcam: false,
            loop_mode: loopback::Mode::default(),
            holds_last_frame: false,
            scaling: Scaling::default(),
            analogue_aspect: Aspect::Ratio4x3,
            digital_aspect: Aspect::Source,
            max_edid_blocks: 2,
            frequency: FIRST_STATION,
            queries: 0,
        }
    }
}

impl InputSettings {
    pub(super) fn is_looped(&self, kind: Signalling) -> bool {
        match kind {
            Signalling::Free => self.loops_webcam,
            Signalling::Broadcast => false,
            Signalling::Analogue => self.analogue.source == SignalSource::Output,
            Signalling::Digital => self.digital.source == SignalSource::Output,
        }
    }

    /// Returns the next of the items that `item` lists.
    fn cycle<T>(&mut self, item: impl Fn(usize) -> Option<T>) -> Option<T> {
        if item(self.queries).is_none() {
            self.queries = 0;
        }
        let found = item(self.queries);
        self.queries = self.queries.wrapping_add(1);
        found
    }
}

fn standard(index: usize) -> Option<Standard> {
    STANDARDS.get(index).map(|row| row.0)
}

impl State {
    fn mode(&self, kind: Signalling) -> SignalMode {
        let InputSettings {
            analogue, digital, ..
        } = self.reception;
        match kind {
            Signalling::Free => SignalMode::Current,
            Signalling::Analogue if analogue.source == SignalSource::Nothing => {
                SignalMode::NoSignal
            }
            // A source sends nothing to a sink without an EDID.
            Signalling::Digital
                if digital.source == SignalSource::Nothing || self.edid.is_empty() =>
            {
                SignalMode::NoSignal
            }
            Signalling::Digital => digital.mode,
            _ => analogue.mode,
        }
    }

    pub(super) fn status(&self, kind: Signalling) -> Status {
        let InputSettings {
            analogue, digital, ..
        } = self.reception;
        let is_expected = || match kind {
            Signalling::Digital => {
                Timings::preset(digital.choice).is_ok_and(|sent| sent.matches(&self.timings))
            }
            _ => standard(analogue.choice).is_some_and(|sent| sent.0 & self.standard.0 != 0),
        };

        match self.mode(kind) {
            SignalMode::NoSignal => Condition::NoSignal.into(),
            SignalMode::NoLock | SignalMode::OutOfRange => Condition::NoHorizontalLock.into(),
            SignalMode::Selected if !is_expected() => Condition::NoSync.into(),
            _ if kind == Signalling::Broadcast => self.reception.tuning_status(),
            _ => Status::empty(),
        }
    }

    pub(super) fn detect_standard(&mut self, kind: Signalling) -> Option<Standard> {
        match self.mode(kind) {
            _ if self
                .status(kind)
                .contains_any(Condition::NoSignal | Condition::NoHorizontalLock) =>
            {
                None
            }
            SignalMode::Selected => standard(self.reception.analogue.choice),
            SignalMode::Cycling => self.reception.cycle(standard),
            _ => Some(self.standard),
        }
    }

    pub(super) fn detect_timings(&mut self) -> Result<Timings> {
        match self.mode(Signalling::Digital) {
            SignalMode::Current => Ok(self.timings),
            SignalMode::NoSignal => Err(ENOLINK),
            SignalMode::NoLock => Err(ENOLCK),
            SignalMode::OutOfRange => Err(ERANGE),
            SignalMode::Selected => Timings::preset(self.reception.digital.choice),
            SignalMode::Cycling => self
                .reception
                .cycle(|index| Timings::preset(index).ok())
                .ok_or(ENOLINK),
        }
    }
}

impl Port {
    /// Makes a change, and tells applications of each input whose source is now another.
    pub(crate) fn change_reception(&self, change: impl FnOnce(&mut InputSettings)) -> Result {
        let mut state = self.state.lock();
        let before = state.reception;
        let mut after = before;
        change(&mut after);

        self.configure_loop(&after, self.kind(&state))?;
        state.reception = after;
        drop(state);

        self.announce(|kind| match kind {
            Signalling::Free => false,
            Signalling::Digital => before.digital != after.digital,
            _ => before.analogue != after.analogue,
        });
        Ok(())
    }

    /// Tells the loop what a camera wants of it, with an input of the kind `selected`.
    pub(super) fn configure_loop(&self, reception: &InputSettings, selected: Signalling) -> Result {
        let looped = self
            .connectors
            .iter()
            .filter(|kind| reception.is_looped(**kind));
        let camera = loopback::Camera {
            inputs: looped.fold(0, |bits, kind| bits | (1 << *kind as u8)),
            // The producer must not wait for a camera that shows something else.
            mode: match reception.is_looped(selected) {
                true => reception.loop_mode,
                false => loopback::Mode::Live,
            },
            holds_last_frame: reception.holds_last_frame,
            clock: self.remote(Role::Video).clock.clone(),
        };
        self.loopback.configure(self.camera, camera)
    }

    /// Sends `V4L2_EVENT_SOURCE_CHANGE` on each node, for each input of some kinds.
    pub(super) fn announce(&self, has_changed: impl Fn(Signalling) -> bool) {
        let changed = self
            .connectors
            .iter()
            .enumerate()
            .filter(|(_, kind)| has_changed(**kind));
        changed.for_each(|(input, _)| self.announce_change_of(input));
    }

    fn announce_change_of(&self, input: usize) {
        for remote in &self.remotes {
            remote.handle.send_source_change(input as u32);
        }
    }
}

impl Source for Port {
    fn announce_change(&self) {
        let selected = self.state.lock().selected;
        self.announce_change_of(selected);
    }
}
