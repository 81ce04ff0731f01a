// SPDX-License-Identifier: GPL-2.0

//! The frame stamp: a sequence number, as black and white cells along the bottom of the picture.
//!
//! `Documentation/stamp.rst` defines the format. Recordings and readers outlive a release, so any
//! change to it needs a new version.

use core::ops::Range;

use crate::Size;

/// Cells of known colour, from which a reader learns the levels of white and black.
const MARKER: u8 = 0b1010;
const VERSION: u8 = 1;

/// The number of cells in a band, which spans the picture.
const CELLS: u32 = u32::BITS;
/// The picture is this many bands high.
const BANDS_PER_PICTURE: u32 = 16;

/// The bits that identify one frame.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stamp {
    sequence: u32,
    /// The marker, the version and the checksum.
    trailer: u32,
}

impl Stamp {
    pub(crate) fn new(sequence: u32) -> Self {
        let tag = (MARKER << 4) | VERSION;
        let [a, b, c, d] = sequence.to_be_bytes();

        Self {
            sequence,
            trailer: (u32::from(tag) << 24) | crc24(&[a, b, c, d, tag]),
        }
    }

    /// Returns the bands from top to bottom. They adjoin, and the last ends with the picture.
    ///
    /// In a picture smaller than 32x16, some bands or cells are empty.
    pub(crate) fn bands(&self, size: Size) -> [Band; 2] {
        let band = |index, bits| Band {
            rows: share(size.height, index, BANDS_PER_PICTURE),
            width: size.width,
            bits,
        };

        [
            band(BANDS_PER_PICTURE - 2, self.sequence),
            band(BANDS_PER_PICTURE - 1, self.trailer),
        ]
    }
}

/// Rows of the picture that are all alike.
#[derive(Clone, Debug)]
pub(crate) struct Band {
    pub(crate) rows: Range<u32>,
    width: u32,
    bits: u32,
}

impl Band {
    /// Returns the cells from left to right. They adjoin, and cover the whole width.
    pub(crate) fn cells(&self) -> impl Iterator<Item = Cell> {
        let Self { width, bits, .. } = *self;

        (0..CELLS).map(move |index| Cell {
            columns: share(width, index, CELLS),
            is_white: bits.rotate_left(index) >> (CELLS - 1) != 0,
        })
    }
}

/// One bit of a [`Band`]: white or black.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub(crate) columns: Range<u32>,
    pub(crate) is_white: bool,
}

/// Cuts `0..length` into `parts`, and returns one of them.
fn share(length: u32, index: u32, parts: u32) -> Range<u32> {
    let edge = |index: u32| {
        let scaled = u64::from(length).saturating_mul(index.into());

        scaled.checked_div(parts.into()).unwrap_or(0) as u32
    };

    edge(index)..edge(index.saturating_add(1))
}

/// The CRC-24 of OpenPGP (RFC 4880, section 6.1).
fn crc24(bytes: &[u8]) -> u32 {
    const INITIAL: u32 = 0xb7_04ce;
    const POLYNOMIAL: u32 = 0x186_4cfb;

    bytes.iter().fold(INITIAL, |crc, &byte| {
        (0..u8::BITS).fold(crc ^ (u32::from(byte) << 16), |crc, _| {
            (crc << 1) ^ if crc & (1 << 23) != 0 { POLYNOMIAL } else { 0 }
        })
    })
}
