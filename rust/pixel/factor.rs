// SPDX-License-Identifier: GPL-2.0

//! Subsampling along one axis.
//!
//! objtool does not know that the panic for a division by zero never returns, and warns about it.
//! So the crate divides only by what the compiler can tell from zero, such as a [`Factor`].

use core::ops::{
    Div,
    Rem, //
};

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

    pub(crate) fn round_down(self, value: u32) -> u32 {
        value / self * self as u32
    }

    pub(crate) fn round_up(self, value: u32) -> u32 {
        self.round_down(value + self as u32 - 1)
    }
}

impl Div<Factor> for u32 {
    type Output = Self;

    fn div(self, factor: Factor) -> Self {
        match factor {
            Factor::One => self,
            Factor::Two => self / 2,
        }
    }
}

impl Div<Factor> for usize {
    type Output = Self;

    fn div(self, factor: Factor) -> Self {
        match factor {
            Factor::One => self,
            Factor::Two => self / 2,
        }
    }
}

impl Rem<Factor> for usize {
    type Output = Self;

    fn rem(self, factor: Factor) -> Self {
        match factor {
            Factor::One => 0,
            Factor::Two => self % 2,
        }
    }
}
