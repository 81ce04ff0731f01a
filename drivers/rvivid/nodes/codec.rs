// SPDX-License-Identifier: GPL-2.0

//! The H.264 nodes, and what they share: their formats and controls.

mod decode;
mod encode;

pub(crate) use self::{
    decode::Decode,
    encode::Encode, //
};

use h264::PictureType;
use media::{
    buffer::{
        Flag,
        Flags,
        Metadata, //
    },
    color::{
        Colorimetry,
        Colorspace, //
    },
    control::{
        id,
        Control, //
    },
    format::{
        Field,
        Format,
        PlaneFormat, //
    },
    geometry::Size,
    planes::PerPlane, //
};

use super::context::NodeContext;
use crate::{
    controls::ignore,
    format::{
        to_h264_size,
        FormatList,
        DEFAULT_SIZE,
        H264,
        MAX_SIZE, //
    }, //
};

fn raw_formats(node: &NodeContext) -> FormatList {
    // FFmpeg takes sRGB to mean that the samples are RGB.
    let codes = &[b"NV12", b"YU12", b"NM12", b"YM12"];
    FormatList::of(Colorspace::SMPTE170M, DEFAULT_SIZE, codes)
        .with_multiplanar(node.device.multiplanar)
}

/// Rounds up to whole macroblocks.
fn coded_size(size: Size) -> Size {
    let round = |side: u32| side.next_multiple_of(16);
    Size::new(round(size.width), round(size.height))
}

/// Describes coded buffers that hold any picture of `size`, or about `sizeimage` bytes if more.
fn coded_format(size: Size, colorimetry: Colorimetry, sizeimage: u32) -> Format {
    let worst_case = |size| h264::max_access_unit_len(to_h264_size(size)) as u32;

    Format {
        fourcc: H264,
        size,
        field: Field::NONE,
        colorimetry,
        asks_for_colorimetry: false,
        planes: PerPlane::one(PlaneFormat {
            bytes_per_line: 0,
            size: sizeimage.min(worst_case(MAX_SIZE)).max(worst_case(size)),
        }),
    }
}

/// Returns the `sizeimage` that an application asks for.
fn requested_sizeimage(requested: &Format) -> u32 {
    requested.planes.first().map_or(0, |plane| plane.size)
}

/// Returns the metadata of a result: its input's, with the type of the coded picture.
fn result_metadata(input: Metadata, picture_type: Option<PictureType>) -> Metadata {
    let frame_type = picture_type.map_or(Flags::empty(), |picture_type| match picture_type {
        PictureType::Key => Flag::KeyFrame.into(),
        PictureType::Predicted => Flag::PFrame.into(),
        PictureType::Bidirectional => Flag::BFrame.into(),
    });

    Metadata {
        field: Field::NONE,
        flags: (input.flags & Flags::TIMESTAMP_SOURCE) | frame_type,
        ..input
    }
}

/// Declares the one profile that allows every sample value in an uncompressed macroblock.
const fn profile_control<T>() -> Control<T> {
    let high = id::H264_PROFILE_HIGH;
    Control::standard_menu(id::H264_PROFILE, 1 << high, high as i32, ignore)
}

const fn level_control<T>() -> Control<T> {
    let highest = id::H264_LEVEL_6_2;
    let offered = !(u64::MAX << highest << 1);
    Control::standard_menu(id::H264_LEVEL, offered, highest as i32, ignore)
}
