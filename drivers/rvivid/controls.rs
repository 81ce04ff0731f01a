// SPDX-License-Identifier: GPL-2.0

//! The IDs of this driver's own controls. Where vivid has the same control, the ID is vivid's.

use kernel::prelude::*;
use media::control::Control;

const CLASS: u32 = 0x00f0_0000;
const VIVID: u32 = CLASS | 0xf000;
/// Far beyond the IDs that vivid uses.
const OWN: u32 = VIVID + 0x800;

pub(crate) const TEST_PATTERN: u32 = VIVID;
pub(crate) const OSD_TEXT_MODE: u32 = VIVID + 1;
pub(crate) const HORIZONTAL_MOVEMENT: u32 = VIVID + 2;
pub(crate) const VERTICAL_MOVEMENT: u32 = VIVID + 3;
pub(crate) const SENSOR_HFLIP: u32 = VIVID + 20;
pub(crate) const SENSOR_VFLIP: u32 = VIVID + 21;
pub(crate) const TIMESTAMP_SOURCE: u32 = VIVID + 24;
pub(crate) const COLORSPACE: u32 = VIVID + 25;
pub(crate) const YCBCR_ENCODING: u32 = VIVID + 27;
pub(crate) const QUANTIZATION: u32 = VIVID + 28;
pub(crate) const INJECT_ERROR_FLAG: u32 = VIVID + 66;
pub(crate) const INJECT_FATAL_ERROR: u32 = VIVID + 70;

pub(crate) const COMPUTE_CHECKSUM: u32 = OWN;
pub(crate) const FRAME_CHECKSUM: u32 = OWN + 1;
pub(crate) const JOB_DELAY: u32 = OWN + 2;
pub(crate) const PATIENCE: u32 = OWN + 3;
pub(crate) const LOOP_VIDEO: u32 = OWN + 4;

/// Declares the heading under which all of these are listed.
pub(crate) const fn heading<T>() -> Control<T> {
    Control::class(CLASS | 1, c"Vivid Controls")
}

/// Returns what the item of a menu stands for.
pub(crate) fn choose<T: Copy>(meanings: &[T], item: i32) -> Result<T> {
    meanings.get(usize::try_from(item)?).copied().ok_or(EINVAL)
}
