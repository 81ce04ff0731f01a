// SPDX-License-Identifier: GPL-2.0

//! What a node is, and its one input or output.

use kernel::prelude::*;

use super::{
    Call,
    Operations, //
};
use crate::{
    bindings,
    fill_name, //
};

impl<T: Operations> Call<'_, T> {
    pub(super) fn query_capabilities(&self, raw: &mut bindings::v4l2_capability) -> Result {
        self.node.device.describe(raw);
        Ok(())
    }

    pub(super) fn list_inputs(&self, raw: &mut bindings::v4l2_input) -> Result {
        self.set_connector(raw.index)?;
        fill_name(&mut raw.name, c"Webcam 0");
        raw.type_ = bindings::V4L2_INPUT_TYPE_CAMERA;
        Ok(())
    }

    pub(super) fn list_outputs(&self, raw: &mut bindings::v4l2_output) -> Result {
        self.set_connector(raw.index)?;
        fill_name(&mut raw.name, c"Output 0");
        raw.type_ = bindings::V4L2_OUTPUT_TYPE_ANALOG;
        Ok(())
    }

    pub(super) fn get_connector(&self, index: &mut u32) -> Result {
        *index = 0;
        Ok(())
    }

    pub(super) fn set_connector(&self, index: u32) -> Result {
        (index == 0).then_some(()).ok_or(EINVAL)
    }
}
