// SPDX-License-Identifier: GPL-2.0

//! Interlacing: which lines belong to each field, and how a buffer stores the fields.

use crate::factor::Factor;

/// One of the two fields of a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Parity {
    /// Lines 0, 2, 4 and so on.
    Top,
    /// Lines 1, 3, 5 and so on.
    Bottom,
}

impl Parity {
    /// Returns the other field.
    pub fn opposite(self) -> Self {
        match self {
            Self::Top => Self::Bottom,
            Self::Bottom => Self::Top,
        }
    }

    fn of_line(line: usize) -> Self {
        match line % 2 {
            0 => Self::Top,
            _ => Self::Bottom,
        }
    }

    /// Returns the line of the frame that is line `y` of this field.
    pub(crate) fn line(self, y: usize) -> usize {
        y.saturating_mul(2).saturating_add(self as usize)
    }
}

/// The fields that a buffer holds, and their order: `enum v4l2_field`.
///
/// Every plane is divided alike, so a row of 4:2:0 chroma belongs to two lines of one field.
/// Rectangles in a buffer with two fields count the lines of the frame, wherever those are stored.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scan {
    /// A whole frame, taken at one time.
    #[default]
    Progressive,
    /// Only this field.
    Single(Parity),
    /// Both fields, in alternate rows. This one is the first in time.
    Interleaved(Parity),
    /// Both fields, each in half of every plane. This one is the first in time and in memory.
    Sequential(Parity),
}

impl Scan {
    /// Returns the number of fields in a buffer. A progressive frame counts as one.
    pub(crate) fn fields(self) -> Factor {
        match self {
            Self::Progressive | Self::Single(_) => Factor::One,
            Self::Interleaved(_) | Self::Sequential(_) => Factor::Two,
        }
    }

    /// Returns the lines of the frame for each row of the buffer.
    pub(crate) fn lines_per_row(self) -> Factor {
        match self {
            Self::Single(_) => Factor::Two,
            _ => Factor::One,
        }
    }

    /// Returns the field that is taken later than the other in the same buffer.
    pub(crate) fn later(self) -> Option<Parity> {
        match self {
            Self::Progressive | Self::Single(_) => None,
            Self::Interleaved(first) | Self::Sequential(first) => Some(first.opposite()),
        }
    }

    /// Returns the field of one of the `rows` of a plane, and which of that field's rows it is.
    pub(crate) fn locate(self, row: usize, rows: usize) -> (Option<Parity>, usize) {
        match self {
            Self::Progressive => (None, row),
            Self::Single(parity) => (Some(parity), row),
            Self::Interleaved(_) => (Some(Parity::of_line(row)), row / 2),
            Self::Sequential(first) => match row.checked_sub(rows / 2) {
                None => (Some(first), row),
                Some(row) => (Some(first.opposite()), row),
            },
        }
    }

    /// Maps row `y` of a plane with interleaved fields to the one of its `rows` that stores it.
    pub(crate) fn stored_row(self, y: usize, rows: usize) -> usize {
        match self {
            Self::Sequential(first) if Parity::of_line(y) == first => y / 2,
            Self::Sequential(_) => (rows / 2).saturating_add(y / 2),
            _ => y,
        }
    }
}
