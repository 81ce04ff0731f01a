// SPDX-License-Identifier: GPL-2.0

//! `vid-out`: an output that takes one buffer for each frame interval, and feeds the loop.

mod checksum;
mod osd;

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    buffer::Direction,
    clock::{
        Interval,
        Intervals, //
    },
    control::Control,
    format::{
        Format,
        PixelFormat, //
    },
    geometry::{
        Size,
        Sizes, //
    },
    node,
    overlay::Overlay, //
};
use videobuf::{
    Driver,
    Output,
    Pace,
    Pacer,
    Patience,
    Queue,
    Stream, //
};

use self::{
    checksum::Checksum,
    osd::Osd, //
};
use crate::{
    config::NodeConfig,
    controls,
    faults::Faults,
    loopback::{
        Feed,
        Loop, //
    },
    paced::{
        PacedDriver,
        PacedNode, //
    },
    picture::{
        Catalog,
        Picture, //
    }, //
    rates,
};

pub(crate) struct Transmitter {
    picture: Picture,
    pace: Pace,
    checksum: Arc<Checksum>,
    faults: Faults,
    link: Arc<Loop>,
    osd: Option<Arc<Osd>>,
}

impl PacedDriver for Transmitter {
    fn pace(&mut self) -> &mut Pace {
        &mut self.pace
    }
}

impl Driver for Transmitter {
    type Side = Output;
    type Running = Pacer;

    fn format(&self) -> Format {
        self.picture.to_format()
    }

    fn start(&mut self, stream: Stream<Output>) -> Result<Pacer> {
        let (format, checksum, faults) =
            (self.format(), self.checksum.clone(), self.faults.clone());
        let mut feed = Feed::new(self.link.clone(), self.picture);
        let (osd, mut scratch) = (self.osd.clone(), KVVec::new());

        Pacer::start(c"rvivid-out", &self.pace, stream, move |buffer, _| {
            // A frame that the loop has no memory for has still been sent.
            let _ = feed.send(|frame| {
                frame.copy_from(&buffer)?;
                let (picture, planes) = frame.parts();
                osd.iter()
                    .try_for_each(|osd| osd.draw(picture, planes, &mut scratch))
            });
            if checksum.update(&buffer, &format).is_ok() {
                faults.finish(buffer);
            }
        })
    }
}

#[pin_data]
pub(crate) struct VidOut {
    catalog: Catalog,
    checksum: Arc<Checksum>,
    faults: Faults,
    patience: Patience,
    osd: Option<Arc<Osd>>,
    #[pin]
    queue: Queue<Transmitter>,
}

impl VidOut {
    pub(crate) fn new(config: NodeConfig) -> Result<Arc<Self>> {
        let catalog = Catalog::of_all(config.multiplanar);
        let osd = config
            .screen
            .map(|screen| Osd::new(screen, config.queue.legacy));
        let transmitter = Transmitter {
            picture: Picture::new(catalog)?,
            pace: Pace::new(rates::DEFAULT_INTERVAL)?,
            checksum: Arc::new(Checksum::new(), GFP_KERNEL)?,
            faults: Faults::new()?,
            link: config.link,
            osd: osd.transpose()?,
        };

        let node = try_pin_init!(Self {
            catalog,
            checksum: transmitter.checksum.clone(),
            faults: transmitter.faults.clone(),
            patience: transmitter.pace.patience.clone(),
            osd: transmitter.osd.clone(),
            queue <- Queue::new(transmitter, config.queue),
        });
        Arc::pin_init(node, GFP_KERNEL)
    }
}

impl PacedNode for VidOut {
    type Driver = Transmitter;

    /// A late frame is a repeated one, which the application should see in `sequence`.
    const DEFAULT_PATIENCE_MS: u32 = 0;

    fn parts(&self) -> (&Queue<Transmitter>, &Faults, &Patience) {
        (&self.queue, &self.faults, &self.patience)
    }
}

#[vtable]
impl node::Operations for VidOut {
    const KIND: node::Kind = node::Kind::Output;

    const CONTROLS: &'static [Control<Self>] = &[
        controls::heading(),
        Self::ERROR_FLAG_BUTTON,
        Self::FATAL_ERROR_BUTTON,
        Self::PATIENCE_CONTROL,
        Control::boolean(
            controls::COMPUTE_CHECKSUM,
            c"Compute Frame Checksum",
            false,
            |node, on| {
                node.checksum.enable(on != 0);
                Ok(())
            },
        ),
        Control::reading(
            controls::FRAME_CHECKSUM,
            c"Frame Checksum",
            u32::MAX as i64,
            |node| node.checksum.latest().into(),
        ),
    ];

    fn queue(&self, _: Direction) -> &dyn node::Streaming {
        &self.queue
    }

    fn overlay(&self) -> Option<&dyn Overlay> {
        Some(self.osd.as_deref()?)
    }

    fn format(&self, _: Direction) -> Result<Format> {
        Ok(self.queue.lock()?.driver().format())
    }

    fn try_format(&self, _: Direction, wish: &Format) -> Result<Format> {
        let present = self.queue.lock()?.driver().picture;
        Ok(present.as_sent(self.catalog, wish)?.to_format())
    }

    fn set_format(&self, _: Direction, wish: &Format) -> Result<Format> {
        self.queue.reconfigure(|transmitter| {
            transmitter.picture = transmitter.picture.as_sent(self.catalog, wish)?;
            Ok(transmitter.format())
        })
    }

    fn pixel_format(&self, _: Direction, index: usize) -> Result<PixelFormat> {
        self.catalog.describe(index)
    }

    fn sizes(&self, _: Direction, fourcc: u32, index: usize) -> Result<Sizes> {
        self.catalog.sizes(fourcc, index)
    }

    fn intervals(&self, _: Direction, _: Size, index: usize) -> Result<Intervals> {
        rates::intervals(index)
    }

    fn interval(&self, _: Direction) -> Result<Interval> {
        self.paced_interval()
    }

    fn set_interval(&self, _: Direction, wish: Option<Interval>) -> Result<Interval> {
        self.set_paced_interval(rates::nearest_interval(wish))
    }
}
