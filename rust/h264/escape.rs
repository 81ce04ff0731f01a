// SPDX-License-Identifier: GPL-2.0

//! Emulation prevention (7.4.1): after two zero bytes, a byte up to 3 gets a 3 put before it.
//!
//! Most video has no two zero bytes in a row, so the work lies in finding that out quickly.

use crate::macroblock::Samples;

/// `emulation_prevention_three_byte`.
pub(crate) const ESCAPE: u8 = 3;

/// How many zero bytes, up to two, the stream has just had.
#[derive(Clone, Copy, Default)]
pub(crate) struct Zeros(u8);

impl Zeros {
    /// Whether a byte up to [`ESCAPE`] would have a special meaning here.
    #[inline]
    pub(crate) fn is_pair(self) -> bool {
        self.0 >= 2
    }

    #[inline]
    pub(crate) fn note(&mut self, byte: u8) {
        self.0 = if byte == 0 { self.0.min(1) + 1 } else { 0 };
    }

    /// Notes all of `samples` if they surely hold no escape or start code, and need none.
    #[inline]
    pub(crate) fn pass(&mut self, samples: &Samples) -> bool {
        let [first, .., last] = *samples;
        let plain = !self.is_pair() && (self.0 == 0 || first != 0) && !has_zero_pair(samples);
        if plain {
            self.0 = u8::from(last == 0);
        }
        plain
    }
}

#[inline]
fn words(bytes: &[u8]) -> impl Iterator<Item = u64> + '_ {
    let word = |chunk: &[u8]| chunk.try_into().map_or(0, u64::from_ne_bytes);
    bytes.chunks_exact(8).map(word)
}

/// Only a zero byte both borrows when decremented and had its top bit clear.
#[inline]
fn has_zero_byte(words: impl Iterator<Item = u64>) -> bool {
    let borrows = |word: u64| word.wrapping_sub(0x0101_0101_0101_0101) & !word;
    words.fold(0, |all, word| all | borrows(word)) & 0x8080_8080_8080_8080 != 0
}

#[inline]
fn has_zero_pair(samples: &Samples) -> bool {
    // Limited-range video has no zero at all, and that is the cheaper test.
    if !has_zero_byte(words(samples)) {
        return false;
    }

    let [_, shifted @ ..] = samples;
    let [.., a, b, c, d, e, f, g, h] = *samples;
    has_zero_byte(words(samples).zip(words(shifted)).map(|(x, y)| x | y))
        || [a | b, b | c, c | d, d | e, e | f, f | g, g | h].contains(&0)
}
