// SPDX-License-Identifier: GPL-2.0

//! What a video or radio device carries besides pictures: timecodes, the data of the vertical
//! blanking interval, a radio signal and an EDID.
//!
//! The crate makes no kernel calls and never allocates, so the same files build on the host. Every
//! signal is a pure function of its settings and of the number of a frame or a sample.

#![forbid(unsafe_code)]
#![deny(missing_docs, unreachable_pub)]

pub mod edid;
pub mod fm;
mod sine;
pub mod timecode;
pub mod vbi;
