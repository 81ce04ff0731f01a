// SPDX-License-Identifier: GPL-2.0

//! The compressed formats of the webcam.

use media::{
    format::{
        fourcc,
        Format,
        PlaneFormat, //
    },
    planes::PerPlane, //
};

use super::{
    h264::to_h264_size,
    picture::Picture, //
};

pub(crate) const H264: u32 = fourcc(b"H264");

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Compression {
    Jpeg,
    H264,
}

impl Compression {
    pub(crate) const ALL: [Self; 2] = [Self::Jpeg, Self::H264];

    pub(crate) fn of(code: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|it| it.fourcc() == code)
    }

    pub(crate) fn fourcc(self) -> u32 {
        match self {
            Self::Jpeg => fourcc(b"MJPG"),
            Self::H264 => H264,
        }
    }

    /// Returns the pixel format that the encoder reads, as a format to request.
    pub(crate) fn raw_format(self) -> Format {
        Format {
            fourcc: match self {
                Self::Jpeg => fourcc(b"YUYV"),
                Self::H264 => fourcc(b"NV12"),
            },
            ..Format::default()
        }
    }

    /// Returns the format of buffers that hold any such `picture`.
    pub(crate) fn describe(self, picture: &Picture) -> Format {
        let size = picture.size();
        let bytes = match self {
            Self::Jpeg => jpeg::max_len(size.width, size.height),
            Self::H264 => h264::max_access_unit_len(to_h264_size(size)),
        };
        Format {
            fourcc: self.fourcc(),
            planes: PerPlane::one(PlaneFormat {
                bytes_per_line: 0,
                size: bytes as u32,
            }),
            ..picture.to_format()
        }
    }
}
