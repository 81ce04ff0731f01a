// SPDX-License-Identifier: GPL-2.0

//! Formats: those on offer, the one in force with its crop and compose rectangles, and colour.

mod active;
mod coding;
mod colors;
mod crop;
mod files;
mod fourcc;
mod h264;
pub(crate) mod h264_color;
mod list;
mod negotiation;
mod picture;
pub(crate) mod rates;
mod signal;
mod state;
mod video;
mod webcam;

pub(crate) use self::{
    coding::{
        Coding,
        H264, //
    },
    colors::Colors,
    crop::Cropped,
    files::{
        FileFormat,
        Rate, //
    },
    fourcc::Fourcc,
    h264::{
        new_encoder,
        raw_layout,
        to_h264_interval,
        to_h264_size, //
    },
    list::FormatList,
    picture::{
        from_pixel_size,
        or,
        round_size,
        to_pixel_rect,
        to_pixel_size,
        Picture,
        DEFAULT_SIZE,
        MAX_SIZE,
        MIN_SIZE, //
    },
    signal::Signal,
    state::{
        FormatState,
        Role, //
    },
    video::{
        Place,
        ScalerCaps,
        VideoFormat, //
    },
    webcam::{
        every_format,
        WebcamDefaults,
        WebcamMode,
        WebcamModes, //
    }, //
};
