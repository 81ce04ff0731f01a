// SPDX-License-Identifier: GPL-2.0

//! The metadata nodes.

mod capture;
mod output;

pub(crate) use self::{
    capture::MetaCap,
    output::MetaOut, //
};
