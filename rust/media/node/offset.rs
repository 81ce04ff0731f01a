// SPDX-License-Identifier: GPL-2.0

//! The `mmap` offset of a plane.

use kernel::{
    page::PAGE_SHIFT,
    prelude::*, //
};

use super::Kind;
use crate::{
    buffer::Direction,
    planes::MAX_PLANES, //
};

/// The page offsets that each queue of a node has. The last still fits a 32-bit `off_t`.
const PAGES_PER_QUEUE: usize = (1 << 30) >> PAGE_SHIFT;

/// Names one plane among all those of a node.
#[derive(Clone, Copy)]
pub(super) struct PlaneAddress {
    pub(super) direction: Direction,
    pub(super) index: u32,
    pub(super) plane: usize,
}

impl PlaneAddress {
    pub(super) fn from_page_offset(kind: Kind, offset: usize) -> Result<Self> {
        let (queue, within) = (offset / PAGES_PER_QUEUE, offset % PAGES_PER_QUEUE);
        Ok(Self {
            direction: *kind.directions().get(queue).ok_or(EINVAL)?,
            index: (within / MAX_PLANES).try_into()?,
            plane: within % MAX_PLANES,
        })
    }

    /// Returns the offset in bytes.
    #[expect(
        clippy::arithmetic_side_effects,
        reason = "the plane exists, so its numbers are small"
    )]
    pub(super) fn offset(self, kind: Kind) -> u32 {
        let queue = kind.directions().iter().position(|d| *d == self.direction);
        let within = self.index as usize * MAX_PLANES + self.plane;
        ((queue.unwrap_or(0) * PAGES_PER_QUEUE + within) << PAGE_SHIFT) as u32
    }
}
