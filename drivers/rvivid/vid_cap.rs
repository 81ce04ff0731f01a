// SPDX-License-Identifier: GPL-2.0

//! `vid-cap`: a webcam that shows test patterns.

mod controls;
mod look;
mod modes;
mod sensor;

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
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
    node, //
};
use videobuf::{
    Driver,
    Patience,
    Queue, //
};

use self::{
    look::Look,
    sensor::Sensor, //
};
use crate::{
    config::NodeConfig,
    faults::Faults,
    loopback::Loop,
    paced::PacedNode,
    picture::Catalog, //
};

#[pin_data]
pub(crate) struct VidCap {
    catalog: Catalog,
    look: Arc<Mutex<Look>>,
    faults: Faults,
    patience: Patience,
    link: Arc<Loop>,
    #[pin]
    queue: Queue<Sensor>,
}

impl VidCap {
    pub(crate) fn new(config: NodeConfig, link: Arc<Loop>) -> Result<Arc<Self>> {
        let catalog = Catalog::of_all(config.multiplanar);
        let look = Arc::pin_init(new_mutex!(Look::default()), GFP_KERNEL)?;
        let faults = Faults::new()?;
        let sensor = Sensor::new(catalog, look.clone(), faults.clone(), link.clone())?;

        let node = try_pin_init!(Self {
            catalog,
            look,
            faults,
            patience: sensor.pace.patience.clone(),
            link,
            queue <- Queue::new(sensor, config.queue),
        });
        Arc::pin_init(node, GFP_KERNEL)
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
