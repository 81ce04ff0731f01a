// SPDX-License-Identifier: GPL-2.0

//! The memory of buffers.
//!
//! User space can write to that memory at any time, so it is never lent out as a slice. Each kind
//! dereferences to a [`Region`], which copies in and out.

mod allocation;
mod budget;
mod export;
mod import;
mod mapping;
mod pages;
mod pinned;
mod region;

pub use self::{
    allocation::Scratch,
    budget::Budget,
    export::ExportFlags,
    import::ImportedDmaBuf,
    mapping::{
        MappingRef,
        NewMapping, //
    },
    pages::Pages,
    pinned::PinnedPages,
    region::Region, //
};

pub(crate) use self::budget::SUBSCRIPTION_BYTES;
