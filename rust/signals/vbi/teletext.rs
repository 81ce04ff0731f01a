// SPDX-License-Identifier: GPL-2.0

//! The teletext page of the test signal (ETSI EN 300 706).

use super::text::{
    self,
    FrameTime, //
};
use crate::timecode::Rate;

pub(super) const FIRST_LINE: u32 = 7;
pub(super) const LAST_LINE: u32 = 22;

const COLUMNS: usize = 40;
const LAST_ROW: u8 = 23;

const MAGAZINE: u8 = 1;
const PAGE: u8 = 0x00;
/// A page that nobody can select. Its header tells a decoder that the page before is complete.
const FILLER_PAGE: u8 = 0xff;

const YELLOW_TEXT: char = '\x03';
/// Mosaics in a colour are this plus its bits: 1 for red, 2 for green and 4 for blue.
const MOSAICS: u8 = 0x10;
const FULL_BLOCK: u8 = 0x7f;

/// Returns the packet on a line from [`FIRST_LINE`] to [`LAST_LINE`].
pub(super) fn packet(frame: u64, field: usize, line: u32) -> impl Iterator<Item = u8> {
    let lines_before = if field == 0 {
        0
    } else {
        LAST_LINE + 1 - FIRST_LINE
    };
    let (row, body) = match line.saturating_sub(FIRST_LINE).saturating_add(lines_before) as u8 {
        0 => (0, header(frame, PAGE)),
        row @ 1..=LAST_ROW => (row, page_row(frame, row).map(text::with_parity)),
        _ => (0, header(frame, FILLER_PAGE)),
    };

    hamming_pair((row << 3) | MAGAZINE).into_iter().chain(body)
}

fn header(frame: u64, page: u8) -> [u8; COLUMNS] {
    // The subcode and the control bits are zero: one English page, always sent whole.
    let address = [page, 0, 0, 0].map(hamming_pair);
    let clock = FrameTime(frame, Rate::Fps25);
    let mut row =
        text::format(format_args!("{:8}{:24}{clock}", "", "rvivid 100")).map(text::with_parity);

    for (slot, &byte) in row.iter_mut().zip(address.as_flattened()) {
        *slot = byte;
    }
    row
}

fn page_row(frame: u64, row: u8) -> [u8; COLUMNS] {
    match row {
        2 => text::format(format_args!("{YELLOW_TEXT}rvivid teletext test page")),
        4 => text::format(format_args!(" frame {frame:06}")),
        6..=21 => color_bars(),
        _ => [b' '; COLUMNS],
    }
}

fn color_bars() -> [u8; COLUMNS] {
    let white_to_blue = [7, 3, 6, 2, 5, 1, 4];
    let mut row = [b' '; COLUMNS];

    for (bar, color) in row.chunks_exact_mut(5).zip(white_to_blue) {
        if let [attribute, blocks @ ..] = bar {
            *attribute = MOSAICS | color;
            blocks.fill(FULL_BLOCK);
        }
    }
    row
}

/// Protects a byte as two of Hamming 8/4 (section 8.2), the low half first.
fn hamming_pair(byte: u8) -> [u8; 2] {
    [byte, byte >> 4].map(|half| {
        let [d1, d2, d3, d4] = [0, 1, 2, 3].map(|bit| (half >> bit) & 1);
        let (p1, p2, p3) = (1 ^ d1 ^ d3 ^ d4, 1 ^ d1 ^ d2 ^ d4, 1 ^ d1 ^ d2 ^ d3);
        let p4 = 1 ^ p1 ^ d1 ^ p2 ^ d2 ^ p3 ^ d3 ^ d4;

        [d4, p4, d3, p3, d2, p2, d1, p1]
            .into_iter()
            .fold(0, |code, bit| (code << 1) | bit)
    })
}
