// SPDX-License-Identifier: GPL-2.0

//! The memory of a plane, of whichever kind.

use kernel::{
    device::Device,
    prelude::*,
    sync::Arc, //
};
use media::{
    buffer::{
        Direction,
        Location,
        PlaneInfo, //
    },
    memory::{
        Budget,
        ImportedDmaBuf,
        Pages,
        PinnedPages,
        Region, //
    }, //
};

/// A reference to the memory of a plane. Dropping the last one may sleep.
#[derive(Clone, Default)]
pub(crate) enum PlaneMemory {
    /// The application has not supplied any.
    #[default]
    Absent,
    Own(Arc<Pages>),
    Pinned(Arc<PinnedPages>),
    Imported(Arc<ImportedDmaBuf>),
}

impl PlaneMemory {
    /// Pins or imports the memory that the calling process names.
    ///
    /// This waits for page faults and for fences, which can last as long as the process likes.
    pub(crate) fn import(
        plane: &PlaneInfo,
        direction: Direction,
        device: &Device,
        budget: &Budget,
    ) -> Result<Self> {
        let length = plane.length as usize;

        Ok(match plane.location {
            Location::Address(address) => {
                let pinned = PinnedPages::new(address, length, direction, budget)?;
                Self::Pinned(Arc::new(pinned, GFP_KERNEL_ACCOUNT)?)
            }
            Location::Descriptor(fd) => {
                let length = (length > 0).then_some(length);
                let imported = ImportedDmaBuf::new(fd, length, direction, device, budget)?;
                Self::Imported(Arc::new(imported, GFP_KERNEL_ACCOUNT)?)
            }
            _ => return Err(EINVAL),
        })
    }

    pub(crate) fn region(&self) -> Result<&Region> {
        match self {
            Self::Absent => Err(EINVAL),
            Self::Own(pages) => Ok(pages),
            Self::Pinned(pages) => Ok(pages),
            Self::Imported(buffer) => Ok(buffer),
        }
    }

    /// Returns the number of bytes, as far as the API can express it.
    pub(crate) fn length(&self) -> u32 {
        let size = self.region().map_or(0, Region::size);
        size.try_into().unwrap_or(u32::MAX)
    }

    /// Returns the memory, if the queue allocated it.
    pub(crate) fn own(&self) -> Option<&Arc<Pages>> {
        match self {
            Self::Own(pages) => Some(pages),
            _ => None,
        }
    }

    /// Returns what is left once the application has its memory back.
    pub(crate) fn returned(&self) -> Self {
        self.own().cloned().map_or(Self::Absent, Self::Own)
    }
}
