// SPDX-License-Identifier: GPL-2.0

//! The kinds of node.

mod codec;
mod context;
mod convert;
mod meta;
mod overlay;
mod sample_controls;
mod sdr;
mod streaming;
mod vbi;
mod vid_cap;
mod vid_out;

pub(crate) use self::{
    codec::{
        Decode,
        Encode, //
    },
    context::NodeConfig,
    convert::Convert,
    meta::{
        MetaCap,
        MetaOut, //
    },
    sdr::{
        SdrCap,
        SdrFormat,
        SdrOut, //
    },
    streaming::PacedNode,
    vbi::{
        VbiCap,
        VbiFormat,
        VbiOut, //
    },
    vid_cap::VidCap,
    vid_out::VidOut, //
};
