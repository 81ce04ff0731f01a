// SPDX-License-Identifier: GPL-2.0

//! Writes scripts for the fuzzer to start from into the folder that the argument names.

use std::{
    env,
    fs,
    io,
    path::PathBuf, //
};

use h264::Config;
use h264_harness::{
    frame::{
        moving_clip,
        size,
        Frame, //
    },
    recorder::encode,
    script, //
};

fn main() -> io::Result<()> {
    let folder = PathBuf::from(env::args_os().nth(1).ok_or(io::ErrorKind::InvalidInput)?);
    let low_values = |seed: u32| Frame::noise(size(16, 18), &[0, 0, 1, 3, 4], seed / 2);
    let clips = [
        ("still", vec![Frame::flat(size(16, 16), 128); 7]),
        ("moving", moving_clip(size(30, 16), 7)),
        ("escaped", (0..7).map(low_values).collect()),
    ];

    for (name, clip) in clips {
        for b_frames in 0..=Config::MAX_B_FRAMES {
            let script = script::from_units(&encode(&clip, 6, b_frames));
            fs::write(folder.join(format!("{name}-{b_frames}")), script)?;
        }
    }
    Ok(())
}
