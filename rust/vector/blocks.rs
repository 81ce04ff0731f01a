// SPDX-License-Identifier: GPL-2.0

//! Square blocks of samples, as a codec stores them.

/// Blocks of `SIDE` samples each way, which is 8 or 16.
///
/// In a *plane* they lie side by side. *Packed*, each has its rows end to end.
#[derive(Clone, Copy, Debug)]
pub struct Blocks<const SIDE: usize> {
    /// The distance between rows of the plane.
    pub stride: usize,
    /// The distance between packed blocks.
    pub pitch: usize,
    /// How many blocks lie in the same rows before the first. It only guides prefetching.
    pub column: usize,
}

impl<const SIDE: usize> Blocks<SIDE> {
    /// Returns how many lie wholly inside both slices, and within one stride.
    pub(crate) fn count(self, plane: &[u8], packed: &[u8]) -> usize {
        const { assert!(SIDE == 8 || SIDE == 16) };
        let above_last_row = self.stride.saturating_mul(const { SIDE - 1 });
        let last_row = plane.len().saturating_sub(above_last_row).min(self.stride);
        let slack = packed.len().checked_sub(const { SIDE * SIDE });
        let more = slack.and_then(|slack| slack.checked_div(self.pitch));
        let in_row = last_row.checked_div(SIDE).unwrap_or(0);

        more.map_or(0, |more| more.saturating_add(1).min(in_row))
    }

    /// Returns the offset from the first block to what it prefetches of the next `SIDE` rows.
    #[cfg(target_arch = "x86_64")]
    pub(crate) fn below(self) -> usize {
        let in_rows = self.column.wrapping_mul(const { SIDE - 1 });

        self.stride.wrapping_add(in_rows).wrapping_mul(SIDE)
    }
}
