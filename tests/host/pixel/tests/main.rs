// SPDX-License-Identifier: GPL-2.0

//! Tests of the `pixel` crate, through its public interface.

// What the tests measure with.
mod arbitrary;
mod definitions;
mod ffmpeg;
mod frame;
mod framebuffer;
mod light;
mod picture;
mod reference;
mod script;
mod smooth;
mod twin;
mod v4l2;

mod caption;
mod color;
mod colorspaces;
mod composed;
mod composition;
mod conversion;
mod converted;
mod drawing;
mod extras;
mod fields;
mod flips;
mod layout;
mod motion;
mod noise;
mod odd_sizes;
mod packed;
mod patterns;
mod playback;
mod shortcuts;
mod surface;
mod swscale;
mod text;
