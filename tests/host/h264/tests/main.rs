// SPDX-License-Identifier: GPL-2.0

//! Tests of the `h264` crate, through its public interface.

// What the tests measure with.
mod assembler;
mod ffmpeg;

mod conformance;
mod damage;
mod decoding;
mod encoding;
mod foreign;
mod format;
mod layouts;
mod misuse;
mod subset;
