// SPDX-License-Identifier: GPL-2.0

//! The closed captions of the test signal (CTA-608).

use super::text::{
    self,
    FrameTime, //
};
use crate::timecode::Rate;

/// Each field sends its message once in this many frames.
const PERIOD: u64 = 30;

const RESUME_CAPTION_LOADING: [u8; 2] = [0x14, 0x20];
const ERASE_NON_DISPLAYED_MEMORY: [u8; 2] = [0x14, 0x2e];
const END_OF_CAPTION: [u8; 2] = [0x14, 0x2f];
/// Moves to row 13, column 8: centred, and clear of the frame stamp.
const PREAMBLE_ADDRESS_CODE: [u8; 2] = [0x13, 0x74];
const NULL_PAIR: [u8; 2] = [0, 0];

/// Starts a packet of extended data: the name of the current programme.
const START_PROGRAMME_NAME: [u8; 2] = [0x01, 0x03];
const END_OF_PACKET: u8 = 0x0f;

/// Returns the two bytes of a field.
pub(super) fn pair(frame: u64, field: usize) -> [u8; 2] {
    let index = (frame % PERIOD) as usize;
    let pair = match field {
        0 => caption(frame, index),
        _ => programme_name(index),
    };

    pair.unwrap_or(NULL_PAIR).map(text::with_parity)
}

/// Loads a pop-on caption, then shows it. Each command is sent twice, as decoders expect.
fn caption(frame: u64, index: usize) -> Option<[u8; 2]> {
    let text: [u8; 16] = text::format(format_args!("rvivid {}", FrameTime(frame, Rate::Fps30)));

    match index {
        0 | 1 => Some(RESUME_CAPTION_LOADING),
        2 | 3 => Some(ERASE_NON_DISPLAYED_MEMORY),
        4 | 5 => Some(PREAMBLE_ADDRESS_CODE),
        6..14 => text.chunks(2).nth(index.checked_sub(6)?)?.try_into().ok(),
        14 | 15 => Some(END_OF_CAPTION),
        _ => None,
    }
}

fn programme_name(index: usize) -> Option<[u8; 2]> {
    let body = [START_PROGRAMME_NAME, *b"rv", *b"iv", *b"id"];
    // The 7-bit sum of a whole packet is zero.
    let bytes = body.as_flattened().iter();
    let sum = bytes.fold(END_OF_PACKET, |sum, &byte| sum.wrapping_add(byte));

    body.into_iter()
        .chain([[END_OF_PACKET, sum.wrapping_neg() & 0x7f]])
        .nth(index)
}
