// SPDX-License-Identifier: GPL-2.0

//! `meta-out`: each buffer sets the camera's brightness, contrast, saturation and hue.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    buffer::Direction,
    connector::Connectors,
    control::{
        id,
        Control, //
    },
    format::{
        fourcc,
        Format, //
    },
    node, //
};
use videobuf::{
    Buffer,
    Driver,
    Output,
    Pacer,
    Payload,
    Queue,
    Stream, //
};

use crate::{
    input::{
        Port,
        Role, //
    },
    nodes::{
        context::NodeConfig,
        streaming::{
            paced_node,
            Base,
            PacedNode, //
        }, //
    }, //
};

/// Each has 16 bits in a buffer. Only the last has a sign.
const CONTROLS: [u32; 4] = [id::BRIGHTNESS, id::CONTRAST, id::SATURATION, id::HUE];
const LEN: usize = 2 * CONTROLS.len();

#[derive(Clone)]
pub(crate) struct Adjuster {
    port: Arc<Port>,
    camera: node::Handle,
}

fn adjust(camera: &node::Handle, buffer: &Buffer<Output>) -> Result {
    for (offset, control) in (0..).step_by(2).zip(CONTROLS) {
        let mut bytes = [0; 2];
        buffer.read(0, offset, &mut bytes)?;
        let value = match control {
            id::HUE => i16::from_ne_bytes(bytes).into(),
            _ => u16::from_ne_bytes(bytes).into(),
        };
        camera.set_control(control, value)?;
    }
    Ok(())
}

impl Driver for Adjuster {
    type Side = Output;
    type Running = Pacer;

    fn format(&self) -> Format {
        Format::of_data(fourcc(b"VIVD"), LEN as u32)
    }

    fn lock_format(&mut self) -> Result {
        self.port.hold(Role::Meta);
        Ok(())
    }

    fn unlock_format(&mut self) {
        self.port.let_go(Role::Meta);
    }

    fn buf_out_validate(&self, payload: &Payload<'_>) -> Result {
        (payload.size() >= LEN).then_some(()).ok_or(EINVAL)
    }

    fn start(&mut self, stream: Stream<Output>) -> Result<Pacer> {
        let camera = self.camera.clone();
        Pacer::start(
            c"rvivid-meta",
            &self.port.pace(Role::Meta),
            stream,
            move |buffer, _| {
                if adjust(&camera, &buffer).is_ok() {
                    buffer.finish();
                }
            },
        )
    }
}

#[pin_data]
pub(crate) struct MetaOut {
    base: Base,
    adjuster: Adjuster,
    #[pin]
    queue: Queue<Adjuster>,
}

impl MetaOut {
    pub(crate) fn new(config: NodeConfig, port: Arc<Port>, inputs: &Port) -> Result<Arc<Self>> {
        let camera = inputs.remote(Role::Video).handle.clone();
        let driver = Adjuster { port, camera };
        let node = try_pin_init!(Self {
            base: Base::from(&config),
            adjuster: driver.clone(),
            queue <- Queue::new(driver, config.queue),
        });
        Arc::pin_init(node, GFP_KERNEL)
    }
}

paced_node!(MetaOut, Adjuster);

#[vtable]
impl node::Operations for MetaOut {
    const KIND: node::Kind = node::Kind::Meta(Direction::Output);
    const TAKES_REQUESTS: bool = true;

    const CONTROLS: &'static [&'static [Control<Self>]] =
        &[Self::SAMPLE_CONTROLS, Self::STREAM_CONTROLS];

    fn queue(&self, _: Direction) -> &dyn node::Streaming {
        &self.queue
    }

    fn format(&self, _: Direction) -> Result<Format> {
        Ok(self.adjuster.format())
    }

    fn connectors(&self) -> Option<&dyn Connectors> {
        Some(&*self.adjuster.port)
    }
}
