// SPDX-License-Identifier: GPL-2.0

//! `vbi-out`: takes the blanking interval of each frame, which `vbi-cap` can receive.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    buffer::Direction,
    connector::Connectors,
    control::Control,
    format::Format,
    node,
    vbi::{
        Offer,
        Packet,
        Vbi, //
    }, //
};
use videobuf::{
    Driver,
    Output,
    Pacer,
    Payload,
    Queue,
    Stream, //
};

use super::{
    service_at,
    VbiFormat,
    VbiState, //
};
use crate::{
    input::{
        Port,
        Role, //
    },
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

pub(crate) struct Inserter(Arc<VbiState>);

impl Driver for Inserter {
    type Side = Output;
    type Running = Pacer;

    fn format(&self) -> Format {
        self.0.format()
    }

    fn lock_format(&mut self) -> Result {
        self.0.lock_format()
    }

    fn unlock_format(&mut self) {
        self.0.unlock_format();
    }

    /// Packets must be in order, and each on a line that the format has for its service.
    fn buf_out_validate(&self, payload: &Payload<'_>) -> Result {
        let form = self.0.form()?;
        if !form.is_sliced {
            return (payload.size() >= form.len()).then_some(()).ok_or(EINVAL);
        }

        let (lines, mut previous, mut bytes) = (self.0.lines(form.system), None, [0; Packet::LEN]);
        for offset in (0..payload.size().min(form.len())).step_by(Packet::LEN) {
            payload.read(offset, &mut bytes)?;
            let Packet {
                service,
                field,
                line,
                ..
            } = Packet::from_bytes(&bytes);
            // v4l2-compliance sends memory full of a filler, which no set of services could hold.
            if service == 0 || service > u16::MAX.into() {
                continue;
            }
            let is_in_order = previous.replace((field, line)) < Some((field, line));
            if !is_in_order || service != service_at(&lines, field as usize, line as usize).into() {
                return Err(EINVAL);
            }
        }
        Ok(())
    }

    fn start(&mut self, stream: Stream<Output>) -> Result<Pacer> {
        let form = self.0.form()?;
        let fifo = self.0.fifo.sender(form);

        Pacer::start(
            c"rvivid-vbi",
            &self.0.port.pace(Role::Vbi),
            stream,
            move |buffer, _| {
                if fifo.send(form, &buffer, form.len()).is_ok() {
                    buffer.finish();
                }
            },
        )
    }
}

#[pin_data]
pub(crate) struct VbiOut {
    base: Base,
    vbi: Arc<VbiState>,
    #[pin]
    queue: Queue<Inserter>,
}

impl VbiOut {
    pub(crate) fn new(
        config: NodeConfig,
        port: Arc<Port>,
        offer: Offer,
        fifo: Arc<DataFifo<VbiFormat>>,
    ) -> Result<Arc<Self>> {
        let driver = Inserter(VbiState::new(port, offer, fifo)?);
        let node = try_pin_init!(Self {
            base: Base::from(&config),
            vbi: driver.0.clone(),
            queue <- Queue::new(driver, config.queue),
        });
        Arc::pin_init(node, GFP_KERNEL)
    }
}

paced_node!(VbiOut, Inserter);

#[vtable]
impl node::Operations for VbiOut {
    const KIND: node::Kind = node::Kind::Vbi(Direction::Output);
    const TAKES_REQUESTS: bool = true;

    const CONTROLS: &'static [&'static [Control<Self>]] =
        &[Self::SAMPLE_CONTROLS, Self::STREAM_CONTROLS];

    fn queue(&self, _: Direction) -> &dyn node::Streaming {
        &self.queue
    }

    fn format(&self, _: Direction) -> Result<Format> {
        Ok(self.vbi.format())
    }

    fn vbi(&self) -> Option<&dyn Vbi> {
        Some(&*self.vbi)
    }

    fn connectors(&self) -> Option<&dyn Connectors> {
        Some(&*self.vbi.port)
    }
}
