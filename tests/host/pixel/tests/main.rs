// SPDX-License-Identifier: GPL-2.0

//! Tests of the `pixel` crate, through its public interface.

// What the tests measure with.
mod arbitrary;
mod frame;
mod framebuffer;
mod reference;
mod smooth;
mod v4l2;

mod caption;
mod color;
mod composed;
mod composition;
mod conversion;
mod converted;
mod drawing;
mod ffmpeg;
mod flips;
mod layout;
mod motion;
mod noise;
mod patterns;
mod rect;
mod surface;
mod swscale;
mod text;
