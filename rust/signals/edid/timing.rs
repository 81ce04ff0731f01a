// SPDX-License-Identifier: GPL-2.0

//! The standard and detailed timings of an EDID's base block.

use super::Block;

/// The aspect ratio of a standard timing.
pub(super) enum Aspect {
    R16x10,
    R4x3,
    R5x4,
    R16x9,
}

/// Encodes a VESA format at 60 Hz.
pub(super) const fn standard_timing(width: u16, aspect: Aspect) -> [u8; 2] {
    [(width / 8 - 31) as u8, (aspect as u8) << 6]
}

/// The parts of a line in pixels, or of a frame in lines.
pub(super) struct Axis {
    pub(super) active: u16,
    pub(super) front_porch: u16,
    pub(super) sync: u16,
    pub(super) back_porch: u16,
}

impl Axis {
    const fn extent(&self) -> [u8; 3] {
        pack(self.active, self.front_porch + self.sync + self.back_porch)
    }
}

/// A progressive format with positive sync pulses.
pub(super) struct Timing {
    pub(super) clock_khz: u32,
    pub(super) across: Axis,
    pub(super) down: Axis,
}

impl Timing {
    /// Returns the detailed timing descriptor, for a screen of this width and height.
    pub(super) const fn descriptor(&self, [width_mm, height_mm]: [u16; 2]) -> Block {
        const NO_BORDERS: [u8; 2] = [0, 0];
        const SEPARATE_POSITIVE_SYNCS: u8 = 0x1e;

        let Self { across, down, .. } = self;
        let low_bits = [
            across.front_porch as u8,
            across.sync as u8,
            ((down.front_porch << 4) | (down.sync & 0xf)) as u8,
        ];
        let high_bits = ((across.front_porch >> 8) << 6)
            | ((across.sync >> 8) << 4)
            | ((down.front_porch >> 4) << 2)
            | (down.sync >> 4);

        Block::new()
            .put(&((self.clock_khz / 10) as u16).to_le_bytes())
            .put(&across.extent())
            .put(&down.extent())
            .put(&low_bits)
            .put(&[high_bits as u8])
            .put(&pack(width_mm, height_mm))
            .put(&NO_BORDERS)
            .put(&[SEPARATE_POSITIVE_SYNCS])
    }
}

/// Packs two numbers of 12 bits: the low byte of each, then the rest of both.
const fn pack(a: u16, b: u16) -> [u8; 3] {
    [a as u8, b as u8, (((a >> 8) << 4) | (b >> 8)) as u8]
}
