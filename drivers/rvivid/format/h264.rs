// SPDX-License-Identifier: GPL-2.0

//! How V4L2's terms map to those of the `h264` crate, for the codecs and the webcam alike.

use kernel::prelude::*;
use media::{
    clock::Interval,
    format::fourcc,
    geometry::Size,
    memory::{
        Budget,
        Scratch, //
    }, //
};

use super::picture::Picture;

const NV12: u32 = fourcc(b"NV12");
const YU12: u32 = fourcc(b"YU12");
const NV12M: u32 = fourcc(b"NM12");
const YU12M: u32 = fourcc(b"YM12");

pub(crate) fn raw_layout(picture: &Picture) -> Result<h264::Layout> {
    let height = picture.size().height;
    let format = picture.to_format();

    match (
        format.fourcc,
        &*format.planes.map(|plane| plane.bytes_per_line),
    ) {
        (NV12, &[stride]) => Ok(h264::Layout::nv12(stride, height)),
        (YU12, &[stride]) => Ok(h264::Layout::yu12(stride, height)),
        (NV12M, &[luma, chroma]) => Ok(h264::Layout::nv12m([luma, chroma])),
        (YU12M, &[luma, cb, cr]) => Ok(h264::Layout::yu12m([luma, cb, cr])),
        _ => Err(EINVAL),
    }
}

pub(crate) fn to_h264_interval(interval: Interval) -> h264::FrameInterval {
    // The stream has one bit less for the denominator. At most one second, it is the larger.
    let shift = interval.denominator() >> 31;
    h264::FrameInterval {
        numerator: interval.numerator() >> shift,
        denominator: interval.denominator() >> shift,
    }
}

pub(crate) fn to_h264_size(Size { width, height }: Size) -> h264::Size {
    h264::Size { width, height }
}

/// Makes an encoder whose memory counts against `budget`. A `T` goes along with each picture.
pub(crate) fn new_encoder<T: Copy>(
    config: h264::Config,
    budget: &Budget,
) -> Result<h264::Encoder<Scratch, T>> {
    let storage = Scratch::new(config.storage_len().map_err(|_| EINVAL)?, budget)?;
    h264::Encoder::new(config, storage).map_err(|_| EINVAL)
}
