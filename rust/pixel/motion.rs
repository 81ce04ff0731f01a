// SPDX-License-Identifier: GPL-2.0

//! How far a pattern has scrolled at a given time.

use core::ffi::CStr;

/// The time that the slowest movement takes for one picture. All of them repeat after it.
const PERIOD_NS: u64 = 16_000_000_000;

/// The movement of a pattern along one axis. Forward is to the right, or down.
///
/// The discriminants are the values of vivid's movement menus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Movement {
    /// One picture backward in 4 seconds.
    BackwardFast,
    /// One picture backward in 8 seconds.
    Backward,
    /// One picture backward in 16 seconds.
    BackwardSlow,
    /// No movement.
    #[default]
    Still,
    /// One picture forward in 16 seconds.
    ForwardSlow,
    /// One picture forward in 8 seconds.
    Forward,
    /// One picture forward in 4 seconds.
    ForwardFast,
}

impl Movement {
    /// Every movement, in menu order.
    pub const ALL: [Self; 7] = [
        Self::BackwardFast,
        Self::Backward,
        Self::BackwardSlow,
        Self::Still,
        Self::ForwardSlow,
        Self::Forward,
        Self::ForwardFast,
    ];

    /// The items of vivid's "Horizontal Movement" menu.
    pub const HORIZONTAL_MENU: [&'static CStr; 7] = [
        c"Move Left Fast",
        c"Move Left",
        c"Move Left Slow",
        c"No Movement",
        c"Move Right Slow",
        c"Move Right",
        c"Move Right Fast",
    ];

    /// The items of vivid's "Vertical Movement" menu.
    pub const VERTICAL_MENU: [&'static CStr; 7] = [
        c"Move Up Fast",
        c"Move Up",
        c"Move Up Slow",
        c"No Movement",
        c"Move Down Slow",
        c"Move Down",
        c"Move Down Fast",
    ];

    /// Looks up a value of either menu.
    pub fn from_menu_index(index: u32) -> Option<Self> {
        Self::ALL.get(index as usize).copied()
    }

    /// Returns how many pixels forward the pattern lies, in `0..side`.
    ///
    /// It moves two pixels at a time, so that subsampled chroma shifts exactly with luma.
    pub(crate) fn shift(self, side: usize, time_ns: u64) -> usize {
        let (is_forward, laps) = match self {
            Self::BackwardFast => (false, 4),
            Self::Backward => (false, 2),
            Self::BackwardSlow => (false, 1),
            Self::Still => return 0,
            Self::ForwardSlow => (true, 1),
            Self::Forward => (true, 2),
            Self::ForwardFast => (true, 4),
        };
        let phase = (time_ns % PERIOD_NS).saturating_mul(laps) % PERIOD_NS;
        let distance = (phase.saturating_mul(side as u64) / PERIOD_NS) as usize & !1;

        if is_forward || distance == 0 {
            distance
        } else {
            side.saturating_sub(distance)
        }
    }
}

/// The movement of a pattern, which wraps around at the edges. The default is still.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Motion {
    /// Left or right.
    pub horizontal: Movement,
    /// Up or down.
    pub vertical: Movement,
}
