// SPDX-License-Identifier: GPL-2.0

//! Encoder and decoder commands. No flag or argument is supported, so the reply has none.
//!
//! C header: [`include/uapi/linux/videodev2.h`](srctree/include/uapi/linux/videodev2.h)

use kernel::prelude::*;

use super::{
    Call,
    Operations, //
};
use crate::{
    bindings,
    node::Command, //
};

fn encoder_command(raw: &mut bindings::v4l2_encoder_cmd) -> Result<Command> {
    *raw = bindings::v4l2_encoder_cmd {
        cmd: raw.cmd,
        ..pin_init::zeroed()
    };
    match raw.cmd {
        bindings::V4L2_ENC_CMD_START => Ok(Command::Start),
        bindings::V4L2_ENC_CMD_STOP => Ok(Command::Stop),
        _ => Err(EINVAL),
    }
}

fn decoder_command(raw: &mut bindings::v4l2_decoder_cmd) -> Result<Command> {
    *raw = bindings::v4l2_decoder_cmd {
        cmd: raw.cmd,
        ..pin_init::zeroed()
    };
    match raw.cmd {
        bindings::V4L2_DEC_CMD_START => Ok(Command::Start),
        bindings::V4L2_DEC_CMD_STOP => Ok(Command::Stop),
        _ => Err(EINVAL),
    }
}

impl<T: Operations> Call<'_, T> {
    pub(super) fn try_encoder_cmd(&self, raw: &mut bindings::v4l2_encoder_cmd) -> Result {
        encoder_command(raw).map(drop)
    }

    pub(super) fn encoder_cmd(&self, raw: &mut bindings::v4l2_encoder_cmd) -> Result {
        self.state.command(encoder_command(raw)?)
    }

    pub(super) fn try_decoder_cmd(&self, raw: &mut bindings::v4l2_decoder_cmd) -> Result {
        decoder_command(raw).map(drop)
    }

    pub(super) fn decoder_cmd(&self, raw: &mut bindings::v4l2_decoder_cmd) -> Result {
        self.state.command(decoder_command(raw)?)
    }
}
