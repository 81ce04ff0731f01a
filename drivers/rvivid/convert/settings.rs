// SPDX-License-Identifier: GPL-2.0

//! What one open file has asked the converter to do.

use kernel::prelude::*;
use media::{
    buffer::Direction,
    color::{
        Encoding,
        Quantization, //
    },
    format::Format, //
};
use pixel::{
    Conversion,
    Flips, //
};

use crate::{
    crop::Cropped,
    picture::{
        to_pixel_rect,
        Catalog,
        Picture, //
    }, //
};

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub(super) source: Cropped,
    /// Only its layout counts. The rest follows from the source and from `asked`.
    target: Picture,
    /// The colorimetry that the application wants of the result. `DEFAULT` is that of the source.
    asked: (Encoding, Quantization),
    pub(super) flips: Flips,
    pub(super) delay_ns: u64,
}

impl Settings {
    pub(super) fn new(catalog: Catalog) -> Result<Self> {
        let picture = Picture::new(catalog)?;
        Ok(Self {
            source: Cropped::whole(picture),
            target: picture,
            asked: Default::default(),
            flips: Flips::default(),
            delay_ns: 0,
        })
    }

    fn target(&self) -> Picture {
        let source = self.source.picture();
        let mut target = Picture {
            layout: self.target.layout,
            ..source
        };

        // The range of RGB says nothing of the range that suits Y'CbCr.
        if source.is_rgb() != target.is_rgb() {
            target.colorimetry.quantization = Quantization::DEFAULT;
        }
        let (encoding, quantization) = self.asked;
        if !target.is_rgb() && encoding != Encoding::DEFAULT {
            target.colorimetry.encoding = encoding;
        }
        if !target.is_rgb() && quantization != Quantization::DEFAULT {
            target.colorimetry.quantization = quantization;
        }
        target.with_known_coding()
    }

    pub(super) fn format(&self, direction: Direction) -> Format {
        match direction {
            Direction::Output => self.source.picture().to_format(),
            Direction::Capture => self.target().to_format(),
        }
    }

    pub(super) fn set_format(
        &mut self,
        catalog: Catalog,
        direction: Direction,
        wish: &Format,
    ) -> Result<Format> {
        if direction == Direction::Output {
            let source = self.source.picture().as_sent(catalog, wish)?;
            self.source = Cropped::whole(source.with_known_coding());
            return Ok(self.format(direction));
        }

        self.target = self.target.laid_out(catalog, wish, wish.size)?;
        self.asked = match wish.asks_for_colorimetry {
            true => (wish.colorimetry.encoding, wish.colorimetry.quantization),
            false => Default::default(),
        };
        Ok(Format {
            asks_for_colorimetry: wish.asks_for_colorimetry,
            ..self.format(direction)
        })
    }

    pub(super) fn conversion(&self) -> Conversion {
        let (source, target) = (self.source.picture(), self.target());
        Conversion {
            source: source.layout,
            source_colorimetry: source.coding(),
            crop: to_pixel_rect(self.source.crop()),
            target: target.layout,
            target_colorimetry: target.coding(),
            flips: self.flips,
        }
    }
}
