// SPDX-License-Identifier: GPL-2.0

//! Reads rows of the source, and unpacks those whose format is not plain.

use super::window::Window;
use crate::{
    memory::Scratch,
    packing::{
        Packing,
        Unpacked, //
    },
    Colorimetry,
    Error,
    FrameSource, //
    Layout,
};

/// Reads a window as if it were in [`Format::unpacked`](crate::Format::unpacked).
pub(super) struct Reader<'a> {
    window: &'a Window<'a>,
    picture: &'a mut dyn FrameSource,
    packing: Option<Packing>,
    /// A row before it is unpacked, and then the other half of its Bayer cells.
    packed: &'a mut [u8],
}

impl<'a> Reader<'a> {
    /// Returns the most bytes that [`Self::new`] takes from scratch memory.
    pub(super) fn scratch_len(layout: &Layout) -> usize {
        let format = layout.format();

        usize::from(!format.is_plain())
            .saturating_mul(2)
            .saturating_mul(format.max_bytes_for(layout.width()))
    }

    pub(super) fn new(
        window: &'a Window<'a>,
        colorimetry: Colorimetry,
        picture: &'a mut dyn FrameSource,
        scratch: &mut Scratch<'a>,
    ) -> Result<Self, Error> {
        let packing = Packing::new(window.layout.format(), colorimetry);
        let len = packing.map_or(0, |packing| {
            packing.pixel_len().saturating_mul(window.columns().len())
        });

        Ok(Self {
            window,
            picture,
            packing,
            packed: scratch.take(len.saturating_mul(2))?,
        })
    }

    /// Fills `bytes` with row `y` of plane number `index`.
    pub(super) fn read(&mut self, index: usize, y: usize, bytes: &mut [u8]) -> Result<(), Error> {
        let window = self.window;
        let Some(packing) = &self.packing else {
            return window.read(self.picture, index, y, bytes);
        };
        let (plane, _) = window.layout.placement(index)?;
        let stored = window.stored_row(plane, y);
        let (row, partner) = self.packed.split_at_mut(self.packed.len() / 2);
        let mut places = bytes.chunks_exact_mut(size_of::<Unpacked>());

        window.read_stored(self.picture, index, stored, row)?;
        if window.layout.format().is_bayer() {
            window.read_stored(self.picture, index, stored ^ 1, partner)?;
        }
        packing.unpack_row(row, partner, stored, |pixel| {
            if let Some(place) = places.next() {
                place.copy_from_slice(&pixel);
            }
        });
        Ok(())
    }
}
