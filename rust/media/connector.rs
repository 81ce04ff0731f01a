// SPDX-License-Identifier: GPL-2.0

//! The inputs or the outputs of a node, and the signals on them.
//!
//! C header: [`include/uapi/linux/videodev2.h`](srctree/include/uapi/linux/videodev2.h)

mod standard;
mod timings;

pub use self::{
    standard::Standard,
    timings::Timings, //
};

use kernel::{
    impl_flags,
    prelude::*,
    str::CString, //
};

use crate::bindings;

/// How a connector's signal is described.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signalling {
    /// By the format alone, as with a webcam.
    Free,
    /// By a [`Standard`].
    Analogue,
    /// By a [`Standard`], behind tuner 0.
    Broadcast,
    /// By [`Timings`].
    Digital,
}

impl Signalling {
    /// Returns whether the signal has a [`Standard`].
    pub fn has_standard(self) -> bool {
        matches!(self, Self::Analogue | Self::Broadcast)
    }
}

impl_flags!(
    /// A set of [`Condition`]s.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub struct Status(u32);

    /// A `V4L2_IN_ST_*`.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Condition {
        /// Nothing is received.
        NoSignal = bindings::V4L2_IN_ST_NO_SIGNAL,
        /// The signal is too weak for colour.
        ColorKill = bindings::V4L2_IN_ST_COLOR_KILL,
        /// The receiver cannot follow the lines.
        NoHorizontalLock = bindings::V4L2_IN_ST_NO_H_LOCK,
        /// The signal is not the one that the receiver is set for.
        NoSync = bindings::V4L2_IN_ST_NO_SYNC,
    }
);

/// The bytes in a block of an EDID.
pub(crate) const EDID_BLOCK: usize = 128;

/// Returns whether `edid` has no HDMI physical address, or one that can exist.
pub fn has_valid_physical_address(edid: &[u8]) -> bool {
    let (len, none) = (edid.len().try_into().unwrap_or(0), core::ptr::null_mut());
    // SAFETY: The first function reads no more than `len` bytes. All results are optional.
    unsafe {
        let address = bindings::v4l2_get_edid_phys_addr(edid.as_ptr(), len, none);
        bindings::v4l2_phys_addr_validate(address, none.cast(), none.cast()) == 0
    }
}

/// The inputs (`struct v4l2_input`) or the outputs (`struct v4l2_output`) of a node. Functions are
/// called concurrently.
///
/// Functions for standards and timings fail with `ENODATA` while the selected connector has none.
pub trait Connectors: Send + Sync {
    /// `VIDIOC_ENUMINPUT` or `VIDIOC_ENUMOUTPUT`: lists the connectors, which must not change.
    /// Fails with `EINVAL` past the last.
    fn signalling(&self, index: usize) -> Result<Signalling>;

    /// Returns the name of a connector.
    fn name(&self, index: usize) -> Result<CString>;

    /// `VIDIOC_G_INPUT` or `VIDIOC_G_OUTPUT`: returns the connector in use.
    fn selected(&self) -> usize;

    /// `VIDIOC_S_INPUT` or `VIDIOC_S_OUTPUT`: changes to a connector that exists.
    fn select(&self, index: usize) -> Result;

    /// `VIDIOC_G_STD`: returns the current standard.
    fn standard(&self) -> Result<Standard>;

    /// `VIDIOC_S_STD`: changes the standard.
    fn set_standard(&self, standard: Standard) -> Result;

    /// `VIDIOC_G_DV_TIMINGS`: returns the current timings.
    fn timings(&self) -> Result<Timings>;

    /// `VIDIOC_S_DV_TIMINGS`: changes the timings.
    fn set_timings(&self, timings: Timings) -> Result;

    /// `VIDIOC_G_EDID`: returns the whole EDID of a digital connector.
    fn edid(&self) -> Result<KVec<u8>>;
}

/// What inputs have beyond [`Connectors`]: the signal that they receive.
pub trait Receiver: Send + Sync {
    /// Called after `VIDIOC_S_INPUT` has succeeded.
    fn input_selected(&self) -> Result;

    /// `VIDIOC_ENUMINPUT`: returns the `status` of an input.
    fn status(&self, index: usize) -> Status;

    /// `VIDIOC_QUERYSTD`: returns the standard that is received, if there is a signal.
    fn detect_standard(&self) -> Result<Option<Standard>>;

    /// `VIDIOC_QUERY_DV_TIMINGS`: returns the received timings, or `ENOLINK`, `ENOLCK` or `ERANGE`.
    fn detect_timings(&self) -> Result<Timings>;

    /// Returns the most blocks that [`Self::set_edid`] takes.
    fn max_edid_blocks(&self) -> usize;

    /// `VIDIOC_S_EDID`: replaces the EDID of a digital input with whole blocks, or with none.
    fn set_edid(&self, edid: &[u8]) -> Result;
}
