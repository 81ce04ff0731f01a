// SPDX-License-Identifier: GPL-2.0

//! `vid-cap`: a webcam that shows test patterns.

mod controls;
mod look;
mod modes;
mod preview;
mod sensor;
mod source;
mod viewfinder;

pub(crate) use self::viewfinder::Viewfinder;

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
    Patience,
    Queue, //
};

use self::{
    look::Look,
    preview::Preview,
    sensor::Sensor,
    source::Source, //
};
use crate::{
    config::NodeConfig,
    faults::Faults,
    paced::PacedNode,
    picture::Catalog, //
};

#[pin_data]
pub(crate) struct VidCap {
    catalog: Catalog,
    source: Arc<Source>,
    faults: Faults,
    patience: Patience,
    preview: Option<Pin<KBox<Preview>>>,
    #[pin]
    queue: Queue<Sensor>,
}

impl VidCap {
    pub(crate) fn new(config: NodeConfig) -> Result<Arc<Self>> {
        let catalog = Catalog::of_all(config.multiplanar);
        let (source, faults) = (Source::new(config.link)?, Faults::new()?);
        let sensor = Sensor::new(catalog, source.clone(), faults.clone())?;
        let preview = config.screen.map(|screen| {
            Preview::new(Viewfinder::new(
                screen,
                source.clone(),
                config.queue.legacy,
            )?)
        });

        let node = try_pin_init!(Self {
            catalog,
            source,
            faults,
            patience: sensor.pace.patience.clone(),
            preview: preview.transpose()?,
            queue <- Queue::new(sensor, config.queue),
        });
        Arc::pin_init(node, GFP_KERNEL)
    }

    /// Returns what makes the picture of the display, if the device has a framebuffer.
    pub(crate) fn viewfinder(&self) -> Option<Arc<Viewfinder>> {
        Some(self.preview.as_ref()?.viewfinder.clone())
    }
}

impl PacedNode for VidCap {
    type Driver = Sensor;

    const DEFAULT_PATIENCE_MS: u32 = Patience::DEFAULT_MILLIS;

    fn parts(&self) -> (&Queue<Sensor>, &Faults, &Patience) {
        (&self.queue, &self.faults, &self.patience)
    }
}

#[vtable]
impl node::Operations for VidCap {
    const KIND: node::Kind = node::Kind::Capture;
    const CONTROLS: &'static [Control<Self>] = controls::TABLE;

    fn queue(&self, _: Direction) -> &dyn node::Streaming {
        &self.queue
    }

    fn overlay(&self) -> Option<&dyn Overlay> {
        Some(self.preview.as_deref()?)
    }

    fn format(&self, _: Direction) -> Result<Format> {
        Ok(self.queue.lock()?.driver().format())
    }

    fn try_format(&self, _: Direction, wish: &Format) -> Result<Format> {
        let locked = self.queue.lock()?;
        Ok(locked.driver().nearest(self.catalog, wish)?.to_format())
    }

    fn set_format(&self, _: Direction, wish: &Format) -> Result<Format> {
        self.queue.reconfigure(|sensor| {
            sensor.picture = sensor.nearest(self.catalog, wish)?;
            Ok(sensor.format())
        })
    }

    fn pixel_format(&self, _: Direction, index: usize) -> Result<PixelFormat> {
        self.catalog.describe(index)
    }

    fn sizes(&self, _: Direction, _fourcc: u32, index: usize) -> Result<Sizes> {
        let size = modes::SIZES.get(index).ok_or(EINVAL)?;
        Ok(Sizes::Discrete(*size))
    }

    fn intervals(&self, _: Direction, _: Size, index: usize) -> Result<Intervals> {
        let interval = modes::INTERVALS.get(index).ok_or(EINVAL)?;
        Ok(Intervals::Discrete(*interval))
    }

    fn interval(&self, _: Direction) -> Result<Interval> {
        self.paced_interval()
    }

    fn set_interval(&self, _: Direction, wish: Option<Interval>) -> Result<Interval> {
        self.set_paced_interval(modes::nearest_interval(wish))
    }
}
