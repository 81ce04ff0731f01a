// SPDX-License-Identifier: GPL-2.0

//! What one open file has asked the converter to do.

use kernel::prelude::*;
use media::{
    buffer::Direction,
    color::{
        Colorimetry,
        Colorspace,
        Quantization, //
    },
    format::Format,
    geometry::Size, //
};
use pixel::{
    Conversion,
    Flips,
    Scan, //
};

use crate::format::{
    to_pixel_rect,
    unless_default,
    Cropped,
    FormatList,
    Picture, //
};

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    output_formats: FormatList,
    capture_formats: FormatList,
    pub(super) source: Cropped,
    /// Only its layout counts. The rest follows from the source and from `asked`.
    target: Picture,
    /// The colorimetry that the application wants of the result. `DEFAULT` means the source's.
    asked: Colorimetry,
    pub(super) flips: Flips,
    /// Whether another colorspace or transfer function can be asked for.
    pub(super) converts_colorspace: bool,
    pub(super) delay_ns: u64,
}

/// Returns the size of `picture`, less any lines that do not make whole chroma samples in a field.
fn whole_fields(picture: &Picture) -> Size {
    picture.limits().nearest(picture.size().into()).size
}

impl Settings {
    pub(super) fn new([output_formats, capture_formats]: [FormatList; 2]) -> Result<Self> {
        let picture = Picture::new(output_formats)?;
        Ok(Self {
            output_formats,
            capture_formats,
            source: Cropped::whole(picture),
            target: picture,
            asked: Colorimetry::default(),
            flips: Flips::default(),
            converts_colorspace: true,
            delay_ns: 0,
        })
    }

    /// Returns the quantization of the result if the application asks for none.
    fn inherited_range(&self) -> Quantization {
        let source = self.source.picture();
        let is_grey = self.target.layout.format().is_grey();

        // Grey never gets `DEFAULT`, as applications disagree about what that means.
        match (source.is_rgb() == self.target.is_rgb(), is_grey) {
            (true, false) => source.colorimetry.quantization,
            (true, true) => source.colorimetry.effective_quantization(false),
            // The range of RGB says nothing of the range that suits Y'CbCr.
            (false, false) => Quantization::DEFAULT,
            (false, true) => Quantization::FULL,
        }
    }

    /// Returns the format of the result. Its colorimetry is the source's, but for what
    /// [`Self::conversion`] can change.
    fn target(&self) -> Picture {
        let (source, mut asked) = (self.source.picture(), self.asked);
        let inherited = source.colorimetry;

        // Raw samples have no known primaries.
        if [asked.colorspace, inherited.colorspace].contains(&Colorspace::RAW)
            || !self.converts_colorspace
        {
            (asked.colorspace, asked.transfer) = Default::default();
        }
        if self.target.is_rgb() {
            asked.quantization = Quantization::DEFAULT;
        }

        let target = Picture {
            layout: self.target.layout,
            field: source.field,
            colorimetry: Colorimetry {
                colorspace: unless_default(asked.colorspace, inherited.colorspace),
                transfer: unless_default(asked.transfer, inherited.transfer),
                encoding: unless_default(asked.encoding, inherited.encoding),
                quantization: unless_default(asked.quantization, self.inherited_range()),
            },
        };
        target.with_valid_encoding()
    }

    pub(super) fn formats(&self, direction: Direction) -> FormatList {
        match direction {
            Direction::Output => self.output_formats,
            Direction::Capture => self.capture_formats,
        }
    }

    pub(super) fn format(&self, direction: Direction) -> Format {
        match direction {
            Direction::Output => self.source.picture().to_format(),
            Direction::Capture => self.target().to_format(),
        }
    }

    pub(super) fn set_format(
        &mut self,
        direction: Direction,
        requested: &Format,
    ) -> Result<Format> {
        let formats = self.formats(direction);
        if direction == Direction::Output {
            let before = self.source.picture();
            let size = whole_fields(&before.for_output(formats, requested)?);
            let source = before.for_output(formats, &Format { size, ..*requested })?;
            self.source = Cropped::whole(source.with_grey_at_full_range());
            return Ok(self.format(direction));
        }

        let before = self.target();
        let size = whole_fields(&before.with_layout(formats, requested, requested.size)?);
        self.target = self.target.with_layout(formats, requested, size)?;
        self.asked = match requested.colorimetry.colorspace {
            _ if !requested.asks_for_colorimetry => Colorimetry::default(),
            Colorspace::DEFAULT => requested.colorimetry,
            _ => formats.stated_colorimetry(requested),
        };
        Ok(Format {
            asks_for_colorimetry: requested.asks_for_colorimetry,
            ..self.format(direction)
        })
    }

    pub(super) fn conversion(&self) -> Conversion {
        let (source, target) = (self.source.picture(), self.target());
        let keeps_height = self.source.crop().size.height == target.size().height;
        let has_whole_fields = whole_fields(&target) == target.size();
        // Flipping a whole frame is exact, so it needs no fields. And the source can become
        // interlaced after the result has got a size that does not suit fields.
        let scan = match has_whole_fields && !(self.flips.vertical && keeps_height) {
            true => source.scan(),
            false => Scan::Progressive,
        };

        Conversion {
            source_scan: scan,
            target_scan: scan,
            source_colorimetry: source.pixel_colorimetry(),
            crop: to_pixel_rect(self.source.crop()),
            target_colorimetry: target.pixel_colorimetry(),
            flips: self.flips,
            converts_colorspace: true,
            ..Conversion::new(source.layout, target.layout)
        }
    }
}
