// SPDX-License-Identifier: GPL-2.0

//! What can be wrong with a stream.

/// Why a picture could not be decoded. Damage can pass for any of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A buffer holds something other than zeros, but no NAL unit.
    NoStartCode,
    /// A NAL unit ends early. So does the first of several slices.
    Truncated,
    /// A syntax element is out of range, or a NAL unit goes on after its end.
    Malformed,
    /// The picture does not use the latest SPS and PPS, or there are none.
    MissingParameterSet,
    /// A reference picture since the last key frame was lost or not decoded.
    MissingReference,
    /// The picture is wider or higher than [`Size::MAX`](crate::Size::MAX).
    TooLarge,
    /// The samples are not 4:2:0 with 8 bits.
    SampleFormat,
    /// The stream is interlaced.
    Interlaced,
    /// The stream uses arithmetic coding.
    Cabac,
    /// The stream uses weighted prediction.
    WeightedPrediction,
    /// The deblocking filter is on.
    Deblocking,
    /// The stream has slice groups, data partitions, or redundant or switching slices.
    SliceStructure,
    /// The pictures refer to each other, or are ordered, in a way that the encoder's never are.
    ReferenceStructure,
    /// A macroblock is neither `I_PCM` nor skipped.
    MacroblockType,
}

impl Fault {
    /// Returns the cause, for a log line.
    pub fn message(self) -> &'static str {
        match self {
            Self::NoStartCode => "no Annex B start code in the buffer",
            Self::Truncated => "data ends early, or the picture has several slices",
            Self::Malformed => "invalid syntax",
            Self::MissingParameterSet => "missing SPS or PPS",
            Self::MissingReference => "missing reference picture; waiting for a key frame",
            Self::TooLarge => "pictures larger than 3840x2160 are not supported",
            Self::SampleFormat => "only 8-bit 4:2:0 is supported",
            Self::Interlaced => "interlaced video is not supported",
            Self::Cabac => "CABAC is not supported",
            Self::WeightedPrediction => "weighted prediction is not supported",
            Self::Deblocking => "the deblocking filter is not supported",
            Self::SliceStructure => "only one I, P or B slice for each picture is supported",
            Self::ReferenceStructure => "this order of reference pictures is not supported",
            Self::MacroblockType => "only I_PCM and skipped macroblocks are supported",
        }
    }

    /// Whether it names a part of H.264 that is outside the subset.
    pub(super) fn is_unsupported_feature(self) -> bool {
        !matches!(
            self,
            Self::NoStartCode
                | Self::Truncated
                | Self::Malformed
                | Self::MissingParameterSet
                | Self::MissingReference
        )
    }

    /// Fails with this fault unless `condition` holds.
    #[inline]
    pub(super) fn unless(self, condition: bool) -> Result<(), Self> {
        if condition {
            Ok(())
        } else {
            Err(self)
        }
    }
}
