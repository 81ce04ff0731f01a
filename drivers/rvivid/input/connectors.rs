// SPDX-License-Identifier: GPL-2.0

//! Choosing a connector, its standard or its timings; and the EDID.

use kernel::{
    prelude::*,
    str::CString, //
};
use kernel_ext::errno::ENODATA;
use media::{
    buffer::Direction,
    connector::{
        self,
        Connectors,
        Signalling,
        Standard,
        Status,
        Timings, //
    }, //
};

use super::{
    Port,
    Role,
    State, //
};
use crate::{
    format::Signal,
    loopback::Mode, //
};

/// How inputs and outputs are told apart.
#[derive(Clone, Copy)]
pub(crate) enum ConnectorNames {
    /// As in `HDMI 3`.
    ByIndex,
    /// As in `HDMI 000-0`, the first of its kind on device 0.
    ByDevice,
}

fn copy_of(bytes: &[u8]) -> Result<KVec<u8>> {
    let mut copy = KVec::new();
    copy.extend_from_slice(bytes, GFP_KERNEL)?;
    Ok(copy)
}

impl Port {
    /// Makes a choice. If `is_new` finds that buffers depend on it, there must be none.
    fn change_signal(
        &self,
        is_new: impl FnOnce(&State) -> Result<bool>,
        choose: impl FnOnce(&mut State),
    ) -> Result {
        let mut state = self.state.lock();
        let is_new = is_new(&state)?;
        if is_new {
            state.check_idle(None)?;
        }

        choose(&mut state);
        let signal = self.signal(&state);
        self.change_formats(&mut state, |format| {
            format.video.signal = signal;
            match is_new {
                true => self.reset_format(format, signal, format.video.to_format().fourcc),
                false => Ok(()),
            }
        })?;
        if is_new {
            state.files.forget_formats();
        }
        if state.reception.loop_mode != Mode::Live {
            self.configure_loop(&state.reception, self.kind(&state))?;
        }
        drop(state);

        self.remote(Role::Video).handle.refresh_controls();
        Ok(())
    }

    pub(crate) fn set_reduced_rate(&self, on: bool) -> Result {
        let mut state = self.state.lock();
        state.timings = state.timings.with_reduced_rate(on);
        state.reduces_rate = on;
        let signal = self.signal(&state);
        self.change_formats(&mut state, |format| {
            format.video.signal = signal;
            Ok(())
        })
    }

    /// Returns a bit for each HDMI connector, if there is an EDID.
    pub(crate) fn plugged_bits(&self) -> i64 {
        let digital = self
            .connectors
            .iter()
            .filter(|kind| **kind == Signalling::Digital);
        let has_edid = !self.state.lock().edid.is_empty();
        digital.fold(0, |bits, _| (bits << 1) | i64::from(has_edid))
    }
}

impl State {
    fn analogue(&self) -> Result<Standard> {
        match self.format.video.signal {
            Signal::Analogue(standard) => Ok(standard),
            _ => Err(ENODATA),
        }
    }

    fn digital(&self) -> Result<Timings> {
        match self.format.video.signal {
            Signal::Digital(timings) => Ok(timings),
            _ => Err(ENODATA),
        }
    }
}

impl Connectors for Port {
    fn signalling(&self, index: usize) -> Result<Signalling> {
        self.connectors.get(index).copied().ok_or(EINVAL)
    }

    fn name(&self, index: usize) -> Result<CString> {
        let kind = self.signalling(index)?;
        let name = match kind {
            Signalling::Free => "Webcam",
            Signalling::Broadcast => "TV",
            Signalling::Analogue => "S-Video",
            Signalling::Digital => "HDMI",
        };
        if let ConnectorNames::ByIndex = self.names {
            return CString::try_from_fmt(fmt!("{name} {index}"));
        }
        let earlier = self
            .connectors
            .iter()
            .take(index)
            .filter(|other| **other == kind);
        CString::try_from_fmt(fmt!("{name} {:03}-{}", self.number, earlier.count()))
    }

    fn status(&self, index: usize) -> Status {
        self.signalling(index)
            .map_or(Status::empty(), |kind| self.state.lock().status(kind))
    }

    fn selected(&self) -> usize {
        self.state.lock().selected
    }

    fn select(&self, index: usize) -> Result {
        self.change_signal(
            |state| Ok(state.selected != index),
            |state| state.selected = index,
        )
    }

    fn standard(&self) -> Result<Standard> {
        self.state.lock().analogue()
    }

    fn set_standard(&self, standard: Standard) -> Result {
        self.change_signal(
            |state| Ok(state.analogue()? != standard),
            |state| state.standard = standard,
        )
    }

    fn detect_standard(&self) -> Result<Option<Standard>> {
        let mut state = self.state.lock();
        state.analogue()?;
        let kind = self.kind(&state);
        Ok(state.detect_standard(kind))
    }

    fn timings(&self) -> Result<Timings> {
        self.state.lock().digital()
    }

    fn set_timings(&self, timings: Timings) -> Result {
        self.change_signal(
            |state| Ok(!state.digital()?.matches(&timings)),
            |state| {
                state.timings = match state.reduces_rate {
                    true => timings.with_reduced_rate(true),
                    false => timings,
                }
            },
        )
    }

    fn detect_timings(&self) -> Result<Timings> {
        let mut state = self.state.lock();
        state.digital()?;
        state.detect_timings()
    }

    fn edid(&self) -> Result<KVec<u8>> {
        copy_of(&self.state.lock().edid)
    }

    fn max_edid_blocks(&self) -> usize {
        self.state.lock().reception.max_edid_blocks
    }

    fn set_edid(&self, edid: &[u8]) -> Result {
        if self.direction == Direction::Output || !connector::has_valid_physical_address(edid) {
            return Err(EINVAL);
        }
        let (ours, theirs) = (copy_of(edid)?, copy_of(edid)?);

        let was_empty = core::mem::replace(&mut self.state.lock().edid, ours).is_empty();
        self.remote(Role::Video).handle.refresh_controls();
        self.announce(|kind| kind == Signalling::Digital && was_empty != edid.is_empty());

        if let Some(outputs) = &self.outputs {
            outputs.state.lock().edid = theirs;
            outputs.remote(Role::Video).handle.refresh_controls();
        }
        Ok(())
    }
}
