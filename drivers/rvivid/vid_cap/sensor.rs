// SPDX-License-Identifier: GPL-2.0

//! The webcam's stream, and the settings that it is started with.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    color::{
        Colorimetry,
        Colorspace,
        Quantization, //
    },
    format::Format, //
};
use videobuf::{
    Capture,
    Driver,
    Pace,
    Pacer,
    Stream, //
};

use super::{
    modes,
    Source, //
};
use crate::{
    access::Writer,
    faults::Faults,
    paced::PacedDriver,
    picture::{
        Catalog,
        Picture, //
    }, //
    rates::DEFAULT_INTERVAL,
};

pub(crate) struct Sensor {
    pub(super) picture: Picture,
    pub(super) pace: Pace,
    pub(super) stamps_exposure: bool,
    /// The colour controls, in which `DEFAULT` can stand for another value with each pixel format.
    colors: Colorimetry,
    source: Arc<Source>,
    faults: Faults,
}

impl Sensor {
    pub(super) fn new(catalog: Catalog, source: Arc<Source>, faults: Faults) -> Result<Self> {
        let colors = Colorimetry::of(Colorspace::SRGB);
        Ok(Self {
            picture: colored(Picture::new(catalog)?, colors),
            pace: Pace::new(DEFAULT_INTERVAL)?,
            stamps_exposure: false,
            colors,
            source,
            faults,
        })
    }

    pub(super) fn nearest(&self, catalog: Catalog, wish: &Format) -> Result<Picture> {
        let size = modes::nearest_size(wish.size);
        let picture = self.picture.laid_out(catalog, wish, size)?;
        Ok(colored(picture, self.colors))
    }

    pub(super) fn change_colors(&mut self, change: impl FnOnce(&mut Colorimetry)) {
        change(&mut self.colors);
        self.picture = colored(self.picture, self.colors);
    }
}

/// States the colorimetry in full, as applications disagree about the defaults.
fn colored(picture: Picture, colors: Colorimetry) -> Picture {
    let picture = Picture {
        colorimetry: colors,
        ..picture
    };
    let colors = picture.with_grey_at_full_range().colorimetry;
    let colorimetry = Colorimetry {
        colorspace: colors.colorspace,
        transfer: colors.effective_transfer(),
        encoding: colors.effective_encoding(),
        quantization: match picture.is_rgb() {
            true => Quantization::FULL,
            false => colors.effective_quantization(false),
        },
    };
    Picture {
        colorimetry,
        ..picture
    }
}

impl PacedDriver for Sensor {
    fn pace(&mut self) -> &mut Pace {
        &mut self.pace
    }
}

impl Driver for Sensor {
    type Side = Capture;
    type Running = Pacer;

    fn format(&self) -> Format {
        self.picture.to_format()
    }

    fn start(&mut self, stream: Stream<Capture>) -> Result<Pacer> {
        let (picture, source, faults) = (self.picture, self.source.clone(), self.faults.clone());
        let scratch_len = pixel::scratch_len(&picture.layout);
        let mut scratch = KVVec::zeroed(scratch_len, GFP_KERNEL_ACCOUNT)?;

        Pacer::start(
            c"rvivid-cap",
            &self.pace,
            stream,
            move |mut buffer, tick| {
                let moment = (tick.frame, tick.elapsed);
                let filled = source.fill(moment, &picture, &mut scratch, &mut Writer(&mut buffer));
                if let Ok(timecode) = filled {
                    buffer.metadata_mut().timecode = timecode;
                    faults.finish(buffer);
                }
            },
        )
    }

    fn stamps_exposure(&self) -> bool {
        self.stamps_exposure
    }
}
