// SPDX-License-Identifier: GPL-2.0

//! The decoded pictures, and the rules by which they refer to each other.
//!
//! Without B-frames there is one slot, and each picture is decoded over the one before. With
//! them, reference pictures take slots 0 and 1 in turn, and B-frames take slot 2.

use super::{
    reader::Reader,
    slice::{
        self,
        SliceHeader, //
    },
    sps::Sps,
    Fault,
    Sequence, //
};
use crate::{
    macroblock::Prediction,
    transfer,
    Error,
    Layout,
    PictureType,
    Sink, //
};
use core::ops::DerefMut;

const B_SLOT: usize = 2;

/// The latest reference picture of an unbroken chain from a key frame.
#[derive(Clone, Copy)]
struct Chain {
    frame_num: u32,
    order: u32,
    /// How far before it, in picture order, the picture lies that the next B-frame must follow.
    gap: u32,
}

impl Chain {
    /// Returns the chain after a picture, if that is the next one and is displayed where the
    /// output queue will put it.
    fn extend(chain: Option<Self>, header: &SliceHeader, sps: &Sps) -> Result<Self, Fault> {
        let reference = |gap| Self {
            frame_num: header.frame_num,
            order: header.order,
            gap,
        };
        if header.picture_type == PictureType::Key {
            return Ok(reference(0));
        }

        let chain = chain.ok_or(Fault::MissingReference)?;
        let frames = distance(chain.frame_num, header.frame_num, sps.frame_num_bits);
        Fault::MissingReference.unless(frames == 1)?;

        // Orders wrap around, and one up to half the range ahead is later (8.2.1.1).
        let bits = sps.order_bits.unwrap_or(0);
        if header.picture_type.is_reference() {
            let gap = distance(chain.order, header.order, bits);
            let is_later = sps.order_bits.is_none() || (1..=(1 << bits) / 2).contains(&gap);
            Fault::ReferenceStructure.unless(is_later)?;
            Ok(reference(gap))
        } else {
            let gap = distance(header.order, chain.order, bits);
            let is_between = sps.sequence.reorders && (1..chain.gap).contains(&gap);
            Fault::ReferenceStructure.unless(is_between)?;
            Ok(Self { gap, ..chain })
        }
    }
}

/// Returns the steps between two values of a counter that has `bits`, at most 16, and wraps around.
fn distance(from: u32, to: u32, bits: u32) -> u32 {
    to.wrapping_sub(from) & !(u32::MAX << bits)
}

pub(super) struct Pictures<S> {
    pub(super) sequence: Sequence,
    /// A scratch row, and then the slots.
    storage: S,
    chain: Option<Chain>,
    /// The slot of the latest reference picture.
    latest: usize,
}

impl<S: DerefMut<Target = [u8]>> Pictures<S> {
    pub(super) fn new(sequence: Sequence, storage: S) -> Result<Self, Error> {
        if storage.len() < sequence.storage_len() {
            return Err(Error::StorageTooSmall);
        }
        Ok(Self {
            sequence,
            storage,
            chain: None,
            latest: 0,
        })
    }

    /// Makes every picture fail until the next key frame.
    pub(super) fn forget_references(&mut self) {
        self.chain = None;
    }

    /// Decodes the data of a slice, and returns the slot of the picture.
    pub(super) fn decode(
        &mut self,
        reader: &mut Reader<'_>,
        header: &SliceHeader,
        sps: &Sps,
    ) -> Result<usize, Fault> {
        let chain = Chain::extend(self.chain, header, sps)?;
        let (grid, picture_type) = (self.sequence.grid, header.picture_type);
        let slots = self.storage.get_mut(grid.stride()..).unwrap_or_default();
        let mut slots = slots.chunks_exact_mut(grid.picture_len());
        let mut next_slot = || slots.next().ok_or(Fault::MissingReference);

        let (slot, picture, prediction) = if !self.sequence.reorders {
            (0, next_slot()?, None)
        } else {
            let (first, second) = (next_slot()?, next_slot()?);
            if !picture_type.is_reference() {
                (B_SLOT, next_slot()?, Some(Prediction::Mean(first, second)))
            } else if self.latest == 0 {
                (1, second, Some(Prediction::Copy(first)))
            } else {
                (0, first, Some(Prediction::Copy(second)))
            }
        };
        slice::decode(reader, picture_type, grid, picture, prediction)?;

        self.chain = Some(chain);
        if picture_type.is_reference() {
            self.latest = slot;
        }
        Ok(slot)
    }

    pub(super) fn export(
        &mut self,
        slot: usize,
        sink: &mut dyn Sink,
        layout: &Layout,
    ) -> Result<(), Error> {
        let grid = self.sequence.grid;
        let (scratch, slots) = transfer::split(&mut self.storage, grid.stride())?;
        let picture = slots.chunks_exact(grid.picture_len()).nth(slot);
        let picture = picture.ok_or(Error::StorageTooSmall)?;

        transfer::export(picture, grid, scratch, sink, layout)
    }
}
