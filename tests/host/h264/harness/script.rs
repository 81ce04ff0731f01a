// SPDX-License-Identifier: GPL-2.0

//! Any bytes, read as what a client does to the decoder.
//!
//! A script is coded data, cut into buffers by marks. A mark is [`MARK`] and a byte that says what
//! happens after the buffer. So a plain stream is a script too.

use std::sync::LazyLock;

use crate::{
    frame::{
        moving_clip,
        size, //
    },
    player::{
        intact,
        Picture,
        Player, //
    },
    recorder::{
        encode,
        Unit, //
    }, //
};

const MARK: &[u8] = b"CUT";
const DRAIN: u8 = b'd';
const SEEK: u8 = b's';
const GO_ON: u8 = b'-';

static GOOD_STREAM: LazyLock<(Vec<Unit>, Vec<Picture>)> = LazyLock::new(|| {
    let clip = moving_clip(size(16, 16), 3);
    (encode(&clip, 0, 1), intact(&clip))
});

/// Returns a script that feeds each access unit in a buffer of its own.
pub fn from_units(units: &[Unit]) -> Vec<u8> {
    let marked = |unit: &Unit| [&unit.bytes, MARK, &[GO_ON]].concat();
    units.iter().flat_map(marked).collect()
}

/// Runs a script. Panics if the decoder breaks a promise, or cannot decode a good stream after it.
pub fn run(mut script: &[u8]) {
    let mut player = Player::default();

    while let Some(end) = script.windows(MARK.len()).position(|bytes| bytes == MARK) {
        player.feed(&script[..end], usize::MAX);
        script = &script[end + MARK.len()..];
        match script.first() {
            Some(&DRAIN) => drop(player.drain()),
            Some(&SEEK) => player.decoder.reset(),
            _ => {}
        }
        script = script.get(1..).unwrap_or_default();
    }
    player.feed(script, usize::MAX);

    let (units, expected) = &*GOOD_STREAM;
    player.play(units);
    assert!(player.drain().ends_with(expected), "no recovery");
}
