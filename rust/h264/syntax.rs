// SPDX-License-Identifier: GPL-2.0

//! The code points that both directions use.

/// How a picture is coded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PictureType {
    /// An IDR picture: decoding can start here.
    Key,
    /// A picture that may repeat parts of the reference picture before it.
    Predicted,
    /// A picture that may repeat the mean of the reference pictures on either side. It is coded
    /// after both, and is no reference itself.
    Bidirectional,
}

impl PictureType {
    pub(crate) fn is_reference(self) -> bool {
        self != Self::Bidirectional
    }

    /// Returns `slice_type`, modulo 5 (table 7-6).
    pub(crate) fn slice_type(self) -> u32 {
        match self {
            Self::Predicted => 0,
            Self::Bidirectional => 1,
            Self::Key => 2,
        }
    }

    /// Returns the `mb_type` of `I_PCM`. Intra types follow the inter types of the slice (tables
    /// 7-11, 7-13 and 7-14).
    pub(crate) const fn pcm_type(self) -> u32 {
        match self {
            Self::Key => 25,
            Self::Predicted => 5 + 25,
            Self::Bidirectional => 23 + 25,
        }
    }
}

/// Values of `nal_unit_type` (table 7-1).
pub(crate) mod unit {
    pub(crate) const SLICE: u8 = 1;
    pub(crate) const PARTITION_A: u8 = 2;
    pub(crate) const IDR_SLICE: u8 = 5;
    pub(crate) const SPS: u8 = 7;
    pub(crate) const PPS: u8 = 8;
    pub(crate) const END_OF_SEQUENCE: u8 = 10;
    pub(crate) const END_OF_STREAM: u8 = 11;
}

/// The first byte of a NAL unit.
#[derive(Clone, Copy)]
pub(crate) struct UnitHeader(pub(crate) u8);

impl UnitHeader {
    pub(crate) fn new(unit_type: u8, is_reference: bool) -> Self {
        Self(if is_reference { 0x60 } else { 0 } | unit_type)
    }

    pub(crate) fn unit_type(self) -> u8 {
        self.0 & 0x1f
    }

    pub(crate) fn is_reference(self) -> bool {
        self.0 & 0x60 != 0
    }

    /// Returns `forbidden_zero_bit`.
    pub(crate) fn is_damaged(self) -> bool {
        self.0 & 0x80 != 0
    }
}

/// The `disable_deblocking_filter_idc` that turns the filter off.
pub(crate) const DEBLOCKING_OFF: u32 = 1;

/// The encoder's `profile_idc`. The lower profiles forbid PCM samples of zero.
pub(crate) const PROFILE_HIGH: u32 = 100;

/// The encoder's width of `frame_num` and of `pic_order_cnt_lsb`.
pub(crate) const COUNTER_BITS: u32 = u16::BITS;
