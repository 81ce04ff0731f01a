// SPDX-License-Identifier: GPL-2.0

//! Gives the H.264 decoder any buffers, with drains and seeks between them.

#![no_main]

libfuzzer_sys::fuzz_target!(|script: &[u8]| h264_harness::script::run(script));
