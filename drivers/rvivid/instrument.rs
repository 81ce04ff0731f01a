// SPDX-License-Identifier: GPL-2.0

//! The test instrument: frame clocks that can be stepped, and faults on command.

mod controls;
mod faults;
mod script;

pub(crate) use self::{
    controls::instrument_controls,
    faults::Injector, //
};
