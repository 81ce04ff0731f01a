// SPDX-License-Identifier: GPL-2.0

//! Inputs and outputs: their connectors, standards and timings, the EDID, and the TV tuner.

mod connectors;
mod inputs;
mod settings;
mod tuner;

pub(crate) use self::{
    connectors::{
        ConnectorNames,
        Connectors, //
    },
    inputs::{
        InputState,
        Inputs, //
    },
    settings::{
        InputSettings,
        SignalMode,
        SignalSource,
        STANDARDS, //
    }, //
};
