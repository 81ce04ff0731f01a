// SPDX-License-Identifier: GPL-2.0

//! The pixel formats that a queue offers.

use kernel::prelude::*;
use media::{
    color::{
        Colorimetry,
        Colorspace, //
    },
    format::{
        fourcc,
        Format,
        PixelFormat, //
    },
    geometry::{
        Size,
        Sizes, //
    }, //
};

use super::{
    from_pixel_size,
    to_pixel_size,
    DEFAULT_SIZE,
    MAX_SIZE,
    MIN_SIZE, //
};

/// A list of pixel formats, of which the first is a queue's default.
#[derive(Clone, Copy)]
pub(crate) struct Catalog {
    multiplanar: bool,
    /// Without a list, it is the whole table.
    codes: Option<&'static [&'static [u8; 4]]>,
    /// What is assumed if an application states none.
    pub(super) colorspace: Colorspace,
    pub(super) default_size: Size,
    pub(super) largest: Size,
}

impl Catalog {
    pub(crate) fn of_all(multiplanar: bool) -> Self {
        Self {
            codes: None,
            ..Self::of(multiplanar, Colorspace::SRGB, &[])
        }
    }

    pub(crate) fn of(
        multiplanar: bool,
        colorspace: Colorspace,
        codes: &'static [&'static [u8; 4]],
    ) -> Self {
        Self {
            multiplanar,
            codes: Some(codes),
            colorspace,
            default_size: DEFAULT_SIZE,
            largest: MAX_SIZE,
        }
    }

    pub(crate) fn starting_at(self, default_size: Size) -> Self {
        Self {
            default_size,
            ..self
        }
    }

    /// Returns these formats, for a signal that has its own limit and colorspace.
    pub(crate) fn for_signal(self, largest: Size, colorspace: Colorspace) -> Self {
        Self {
            largest,
            colorspace,
            ..self
        }
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = pixel::Format> {
        let count = self.codes.map_or(pixel::Format::all().len(), <[_]>::len);
        let formats = (0..count).filter_map(move |index| match self.codes {
            Some(codes) => pixel::Format::from_fourcc(fourcc(codes.get(index)?)),
            None => pixel::Format::all().get(index).copied(),
        });
        formats.filter(move |format| self.multiplanar || format.memory_planes() == 1)
    }

    /// Returns the format with that code, or else the default.
    pub(crate) fn nearest(self, fourcc: u32) -> pixel::Format {
        let found = self.iter().find(|format| format.fourcc() == fourcc);
        found.or(self.iter().next()).unwrap_or_default()
    }

    pub(crate) fn get(self, index: usize) -> Result<pixel::Format> {
        self.iter().nth(index).ok_or(EINVAL)
    }

    /// Returns the colorimetry of `wish`, with a colorspace that video can have.
    pub(crate) fn stated_colorimetry(self, wish: &Format) -> Colorimetry {
        let mut stated = wish.colorimetry.with_jpeg_expanded();
        if [Colorspace::DEFAULT, Colorspace::BT878].contains(&stated.colorspace) {
            stated.colorspace = self.colorspace;
        }
        stated
    }

    /// Answers `VIDIOC_ENUM_FMT`.
    pub(crate) fn describe(self, index: usize) -> Result<PixelFormat> {
        Ok(PixelFormat::new(self.get(index)?.fourcc()))
    }

    /// Answers `VIDIOC_ENUM_FRAMESIZES` for a queue that takes any size.
    pub(crate) fn sizes(self, fourcc: u32, index: usize) -> Result<Sizes> {
        let step = to_pixel_size(Size::new(1, 1)).round_for(self.nearest(fourcc));
        let sizes = Sizes::Stepwise {
            min: MIN_SIZE,
            max: MAX_SIZE,
            step: from_pixel_size(step),
        };
        (index == 0).then_some(sizes).ok_or(EINVAL)
    }
}
