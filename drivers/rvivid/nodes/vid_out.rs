// SPDX-License-Identifier: GPL-2.0

//! `vid-out`: an output that feeds the loop.

mod checksum;
mod output_overlay;
mod stream;

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    connector::Signalling,
    control::{
        id,
        Control, //
    },
    overlay::Overlay, //
};
use videobuf::Queue;

use self::{
    checksum::Checksum,
    output_overlay::OutputOverlay,
    stream::Transmitter, //
};
use super::{
    context::NodeConfig,
    overlay,
    streaming::{
        paced_node,
        Base,
        PacedNode, //
    }, //
};
use crate::{
    controls,
    input::{
        video_operations,
        Port,
        PortFile, //
    }, //
};

/// The node, or one of its open files.
pub(crate) struct VidOut {
    base: Base,
    port: Arc<Port>,
    checksum: Arc<Checksum>,
    output_overlay: Option<Arc<OutputOverlay>>,
    queue: Arc<Queue<Transmitter>>,
    file: Option<PortFile>,
}

impl VidOut {
    pub(crate) fn new(config: NodeConfig, port: Arc<Port>) -> Result<Arc<Self>> {
        let base = Base::from(&config);
        let transmitter = Transmitter {
            port,
            checksum: Arc::new(Checksum::new(), GFP_KERNEL)?,
            output_overlay: config
                .screen
                .map(|screen| OutputOverlay::new(screen, config.queue.legacy))
                .transpose()?,
        };

        let node = Self {
            base,
            port: transmitter.port.clone(),
            checksum: transmitter.checksum.clone(),
            output_overlay: transmitter.output_overlay.clone(),
            queue: Arc::pin_init(Queue::new(transmitter, config.queue), GFP_KERNEL)?,
            file: None,
        };
        Ok(Arc::new(node, GFP_KERNEL)?)
    }
}

/// Declares a control that shows which HDMI outputs have a sink.
const fn sink_status(id: u32) -> Control<VidOut> {
    Control::<VidOut>::standard_status(id, |node| node.port.plugged_bits())
        .only_if(|node| node.port.has(|kind| kind == Signalling::Digital))
}

const OWN_CONTROLS: &[Control<VidOut>] = &[
    Control::<VidOut>::boolean(
        controls::COMPUTE_CHECKSUM,
        c"Compute Frame Checksum",
        false,
        |node, on| {
            node.checksum.enable(on != 0);
            Ok(())
        },
    ),
    Control::<VidOut>::reading(
        controls::FRAME_CHECKSUM,
        c"Frame Checksum",
        u32::MAX as i64,
        |node| node.checksum.latest().into(),
    ),
    Control::<VidOut>::boolean(
        controls::OUTPUT_CROP,
        c"Enable Output Cropping",
        true,
        |node, on| node.port.change_scaler(|can| can.part_of_buffer = on != 0),
    )
    .only_if(|node| node.port.has_scaler_controls),
    Control::<VidOut>::boolean(
        controls::OUTPUT_COMPOSE,
        c"Enable Output Composing",
        true,
        |node, on| node.port.change_scaler(|can| can.part_of_signal = on != 0),
    )
    .only_if(|node| node.port.has_scaler_controls),
    Control::<VidOut>::boolean(
        controls::OUTPUT_SCALE,
        c"Enable Output Scaler",
        true,
        |node, on| node.port.change_scaler(|can| can.scaling = on != 0),
    )
    .only_if(|node| node.port.has_scaler_controls),
    overlay::clear_button::<VidOut>(|node, _| {
        node.output_overlay.as_ref().ok_or(ENODEV)?.screen.clear()
    })
    .only_if(|node| node.output_overlay.is_some()),
    sink_status(id::DV_TX_HOTPLUG),
    sink_status(id::DV_TX_RXSENSE),
    sink_status(id::DV_TX_EDID_PRESENT),
];

paced_node!(VidOut, Transmitter);

video_operations! {
    impl VidOut {
        const KIND: node::Kind = node::Kind::Output;

        const CONTROLS: &'static [&'static [Control<Self>]] =
            &[Self::SAMPLE_CONTROLS, Self::STREAM_CONTROLS, OWN_CONTROLS];

        fn open(&self, id: node::FileId) -> Result<Arc<Self>> {
            let file = Self {
                base: self.base.clone(),
                port: self.port.clone(),
                checksum: self.checksum.clone(),
                output_overlay: self.output_overlay.clone(),
                queue: self.queue.clone(),
                file: Some(PortFile::new(self.port.clone(), id)?),
            };
            Ok(Arc::new(file, GFP_KERNEL_ACCOUNT)?)
        }

        fn check_write(&self) -> Result {
            self.file.as_ref().map_or(Ok(()), PortFile::check_write)
        }

        fn readers(&self) -> u32 {
            self.port.loopback.readers()
        }

        fn overlay(&self) -> Option<&dyn Overlay> {
            Some(self.output_overlay.as_deref()?)
        }
    }
}
