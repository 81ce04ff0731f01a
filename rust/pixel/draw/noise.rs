// SPDX-License-Identifier: GPL-2.0

//! Repeatable noise that costs only a copy for each row.
//!
//! Each frame has a fresh strip of random grays, a few thousand pixels longer than a row, and each
//! row shows a different window of it. All of it follows from the frame number.
//!
//! Neighbouring pixels and frames are thus independent, but rows of one frame overlap at an offset,
//! which a dictionary compressor can find.

/// The pixels between the starts of two windows: whole blocks in every format.
const WINDOW_STEP: usize = 2;

/// Enough windows that even a small picture holds every level about equally often.
const MIN_WINDOWS: usize = 4096;

/// Returns value number `counter` of the SplitMix64 sequence that starts from `seed`.
fn random(seed: u64, counter: u64) -> u64 {
    let x = seed.wrapping_add(counter.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let x = (x ^ (x >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let x = (x ^ (x >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    x ^ (x >> 31)
}

/// Returns the number of windows: a power of two, and at least one for each row.
fn windows(height: usize) -> usize {
    height.next_power_of_two().max(MIN_WINDOWS)
}

/// Returns the pixels in the strip of a picture.
pub(super) fn strip_len(width: usize, height: usize) -> usize {
    width.saturating_add(WINDOW_STEP.saturating_mul(windows(height)))
}

/// The noise of one frame.
#[derive(Clone, Copy)]
pub(super) struct Noise {
    seed: u64,
    windows: usize,
}

impl Noise {
    pub(super) fn new(frame: u64, height: usize) -> Self {
        Self {
            seed: random(0, frame),
            windows: windows(height),
        }
    }

    /// Fills the strip with evenly distributed palette indices.
    pub(super) fn paint(&self, strip: &mut [u8]) {
        for (indices, counter) in strip.chunks_mut(size_of::<u64>()).zip(0..) {
            for (index, byte) in indices
                .iter_mut()
                .zip(random(self.seed, counter).to_le_bytes())
            {
                *index = byte;
            }
        }
    }

    /// Returns the pixel of the strip at which line `y` of the frame starts.
    ///
    /// No two lines share one, except in a single field of more than 2048 rows.
    pub(super) fn window(&self, y: usize) -> usize {
        let mask = (self.windows as u64).saturating_sub(1);
        let half = self.windows.trailing_zeros() / 2;

        // Each step can be undone modulo a power of two, so the whole is a permutation.
        let mut window = y as u64;
        for key in [self.seed, self.seed >> 16, self.seed >> 32] {
            window = (window ^ key).wrapping_mul(0x9e37_79b1) & mask;
            window ^= window >> half;
        }
        (window as usize).saturating_mul(WINDOW_STEP)
    }
}
