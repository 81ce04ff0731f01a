// SPDX-License-Identifier: GPL-2.0

//! What the samples of a picture mean.
//!
//! In each type, the default value is V4L2's `DEFAULT`: whatever follows from the colorspace.
//!
//! C header: [`include/uapi/linux/videodev2.h`](srctree/include/uapi/linux/videodev2.h)

use crate::bindings;

/// Declares a C enum as a type that can also hold the values that later kernels add.
macro_rules! open_enum {
    ($(#[$doc:meta])* $name:ident { $($constant:ident = $value:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub struct $name(pub(crate) u32);

        impl $name {
            $(
                #[doc = concat!("`", stringify!($value), "`.")]
                pub const $constant: Self = Self(bindings::$value);
            )*
        }
    };
}
pub(crate) use open_enum;

open_enum! {
    /// The primaries and the white point: `enum v4l2_colorspace`.
    Colorspace {
        DEFAULT = V4L2_COLORSPACE_DEFAULT,
        SMPTE170M = V4L2_COLORSPACE_SMPTE170M,
        SMPTE240M = V4L2_COLORSPACE_SMPTE240M,
        REC709 = V4L2_COLORSPACE_REC709,
        BT878 = V4L2_COLORSPACE_BT878,
        SYSTEM_M = V4L2_COLORSPACE_470_SYSTEM_M,
        SYSTEM_BG = V4L2_COLORSPACE_470_SYSTEM_BG,
        JPEG = V4L2_COLORSPACE_JPEG,
        SRGB = V4L2_COLORSPACE_SRGB,
        OPRGB = V4L2_COLORSPACE_OPRGB,
        BT2020 = V4L2_COLORSPACE_BT2020,
        RAW = V4L2_COLORSPACE_RAW,
        DCI_P3 = V4L2_COLORSPACE_DCI_P3,
    }
}

open_enum! {
    /// The transfer function: `enum v4l2_xfer_func`.
    Transfer {
        DEFAULT = V4L2_XFER_FUNC_DEFAULT,
        REC709 = V4L2_XFER_FUNC_709,
        SRGB = V4L2_XFER_FUNC_SRGB,
        OPRGB = V4L2_XFER_FUNC_OPRGB,
        SMPTE240M = V4L2_XFER_FUNC_SMPTE240M,
        NONE = V4L2_XFER_FUNC_NONE,
        DCI_P3 = V4L2_XFER_FUNC_DCI_P3,
        SMPTE2084 = V4L2_XFER_FUNC_SMPTE2084,
    }
}

open_enum! {
    /// The matrix from R'G'B' to Y'CbCr, or the range of hue: `enum v4l2_ycbcr_encoding` or
    /// `enum v4l2_hsv_encoding`.
    Encoding {
        DEFAULT = V4L2_YCBCR_ENC_DEFAULT,
        BT601 = V4L2_YCBCR_ENC_601,
        REC709 = V4L2_YCBCR_ENC_709,
        XV601 = V4L2_YCBCR_ENC_XV601,
        XV709 = V4L2_YCBCR_ENC_XV709,
        BT2020 = V4L2_YCBCR_ENC_BT2020,
        BT2020_CONST_LUM = V4L2_YCBCR_ENC_BT2020_CONST_LUM,
        SMPTE240M = V4L2_YCBCR_ENC_SMPTE240M,
        HSV_180 = V4L2_HSV_ENC_180,
        HSV_256 = V4L2_HSV_ENC_256,
    }
}

open_enum! {
    /// The range of the codes: `enum v4l2_quantization`.
    Quantization {
        DEFAULT = V4L2_QUANTIZATION_DEFAULT,
        FULL = V4L2_QUANTIZATION_FULL_RANGE,
        LIMITED = V4L2_QUANTIZATION_LIM_RANGE,
    }
}

/// The four colour fields of a format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Colorimetry {
    /// The primaries.
    pub colorspace: Colorspace,
    /// The transfer function.
    pub transfer: Transfer,
    /// The matrix.
    pub encoding: Encoding,
    /// The range.
    pub quantization: Quantization,
}

impl Colorimetry {
    /// Returns `colorspace`, with `DEFAULT` in the other three fields.
    pub const fn of(colorspace: Colorspace) -> Self {
        Self {
            colorspace,
            transfer: Transfer::DEFAULT,
            encoding: Encoding::DEFAULT,
            quantization: Quantization::DEFAULT,
        }
    }

    /// Replaces `JPEG` with what it is short for: sRGB, and BT.601 in full range.
    ///
    /// v4l2-compliance allows that name only in the format of JPEG files.
    pub fn with_jpeg_expanded(self) -> Self {
        match self.colorspace {
            Colorspace::JPEG => Self {
                colorspace: Colorspace::SRGB,
                transfer: self.effective_transfer(),
                encoding: self.effective_encoding(),
                quantization: self.effective_quantization(false),
            },
            _ => self,
        }
    }

    /// Returns the actual transfer function, which is never `DEFAULT`.
    pub fn effective_transfer(&self) -> Transfer {
        match (self.transfer, self.colorspace) {
            (Transfer::DEFAULT, Colorspace::SRGB | Colorspace::JPEG) => Transfer::SRGB,
            (Transfer::DEFAULT, Colorspace::OPRGB) => Transfer::OPRGB,
            (Transfer::DEFAULT, Colorspace::SMPTE240M) => Transfer::SMPTE240M,
            (Transfer::DEFAULT, Colorspace::DCI_P3) => Transfer::DCI_P3,
            (Transfer::DEFAULT, Colorspace::RAW) => Transfer::NONE,
            (Transfer::DEFAULT, _) => Transfer::REC709,
            (stated, _) => stated,
        }
    }

    /// Returns the actual matrix, which is never `DEFAULT`.
    pub fn effective_encoding(&self) -> Encoding {
        match (self.encoding, self.colorspace) {
            (Encoding::DEFAULT, Colorspace::REC709 | Colorspace::DCI_P3) => Encoding::REC709,
            (Encoding::DEFAULT, Colorspace::BT2020) => Encoding::BT2020,
            (Encoding::DEFAULT, Colorspace::SMPTE240M) => Encoding::SMPTE240M,
            (Encoding::DEFAULT, _) => Encoding::BT601,
            (stated, _) => stated,
        }
    }

    /// Returns the actual range, which is never `DEFAULT`.
    pub fn effective_quantization(&self, is_rgb: bool) -> Quantization {
        match self.quantization {
            Quantization::DEFAULT if is_rgb || self.colorspace == Colorspace::JPEG => {
                Quantization::FULL
            }
            Quantization::DEFAULT => Quantization::LIMITED,
            stated => stated,
        }
    }
}
