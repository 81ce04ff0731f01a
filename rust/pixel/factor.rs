// SPDX-License-Identifier: GPL-2.0

//! Subsampling along one axis.
//!
//! objtool does not know that the panic for a division by zero never returns, and warns about it.
//! So the crate divides only by what the compiler knows is not zero, such as a [`Factor`].

/// One or two. Dividing by it is at most a shift, and cannot panic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Factor {
    One = 1,
    Two = 2,
}

impl Factor {
    pub(crate) const fn get(self) -> usize {
        self as usize
    }

    /// Divides, rounding down: the whole blocks in `pixels`, or the block that holds that pixel.
    pub(crate) fn divide(self, pixels: usize) -> usize {
        match self {
            Self::One => pixels,
            Self::Two => pixels / 2,
        }
    }

    /// Divides, rounding up: the blocks needed to hold `pixels`.
    pub(crate) fn cover(self, pixels: usize) -> usize {
        self.divide(pixels.saturating_add((self == Self::Two).into()))
    }

    /// Returns whether `pixel` is the first of its block.
    pub(crate) fn is_first(self, pixel: usize) -> bool {
        self == Self::One || pixel % 2 == 0
    }

    /// Returns whether `pixel` is the last of its block.
    pub(crate) fn is_last(self, pixel: usize) -> bool {
        self == Self::One || pixel % 2 == 1
    }

    pub(crate) fn round_down(self, value: u32) -> u32 {
        value & !u32::from(self == Self::Two)
    }

    pub(crate) fn round_up(self, value: u32) -> u32 {
        self.round_down(value.saturating_add((self == Self::Two).into()))
    }
}
