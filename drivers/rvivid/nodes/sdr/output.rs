// SPDX-License-Identifier: GPL-2.0

//! `sdr-out`: sends samples, which `sdr-cap` can receive.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    buffer::Direction,
    control::Control,
    format::{
        Format,
        PixelFormat, //
    },
    node,
    tuner::Tuners, //
};
use videobuf::{
    Driver,
    Output,
    Pacer,
    Queue,
    Stream, //
};

use super::{
    SdrFormat,
    SdrState,
    BUFFER_LEN, //
};
use crate::{
    loopback::DataFifo,
    nodes::{
        context::NodeConfig,
        streaming::{
            paced_node,
            Base,
            PacedNode, //
        }, //
    }, //
};

pub(crate) struct Broadcaster(Arc<SdrState>);

impl Driver for Broadcaster {
    type Side = Output;
    type Running = Pacer;

    fn format(&self) -> Format {
        self.0.format()
    }

    fn start(&mut self, stream: Stream<Output>) -> Result<Pacer> {
        let sdr = self.0.clone();
        let fifo = sdr.fifo.sender(sdr.tuning());

        Pacer::start(
            c"rvivid-sdr",
            &sdr.clock.clone().into(),
            stream,
            move |buffer, _| {
                if fifo.send(sdr.tuning(), &buffer, BUFFER_LEN).is_ok() {
                    buffer.finish();
                }
            },
        )
    }
}

#[pin_data]
pub(crate) struct SdrOut {
    base: Base,
    sdr: Arc<SdrState>,
    #[pin]
    queue: Queue<Broadcaster>,
}

impl SdrOut {
    pub(crate) fn new(config: NodeConfig, fifo: Arc<DataFifo<SdrFormat>>) -> Result<Arc<Self>> {
        let driver = Broadcaster(SdrState::new(c"DAC", config.remote.clock.clone(), fifo)?);
        let node = try_pin_init!(Self {
            base: Base::from(&config),
            sdr: driver.0.clone(),
            queue <- Queue::new(driver, config.queue),
        });
        Arc::pin_init(node, GFP_KERNEL)
    }
}

paced_node!(SdrOut, Broadcaster);

#[vtable]
impl node::Operations for SdrOut {
    const KIND: node::Kind = node::Kind::Sdr(Direction::Output);
    const TAKES_REQUESTS: bool = true;

    const CONTROLS: &'static [&'static [Control<Self>]] =
        &[Self::SAMPLE_CONTROLS, Self::STREAM_CONTROLS];

    fn queue(&self, _: Direction) -> &dyn node::Streaming {
        &self.queue
    }

    fn format(&self, _: Direction) -> Result<Format> {
        Ok(self.sdr.format())
    }

    fn try_format(&self, _: Direction, requested: &Format) -> Result<Format> {
        Ok(super::nearest_format(requested))
    }

    fn set_format(&self, _: Direction, requested: &Format) -> Result<Format> {
        self.queue
            .reconfigure(|_| Ok(self.sdr.set_format(requested)))
    }

    fn pixel_format(&self, _: Direction, index: usize) -> Result<PixelFormat> {
        super::pixel_format(index)
    }

    fn tuners(&self) -> Option<&dyn Tuners> {
        Some(&*self.sdr)
    }
}
