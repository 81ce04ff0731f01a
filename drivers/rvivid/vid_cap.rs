// SPDX-License-Identifier: GPL-2.0

//! `vid-cap`: a camera that shows test patterns, or what the output sends.

mod color_controls;
mod compressor;
mod input_controls;
mod look;
mod picture_controls;
mod preview;
mod sensor;
mod snapshot;
mod source;
mod timecode;
mod viewfinder;

pub(crate) use self::viewfinder::Viewfinder;

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    control::{
        Control,
        Shape, //
    },
    overlay::Overlay,
    tuner::Tuners, //
};
use videobuf::Queue;

use self::{
    preview::Preview,
    sensor::Sensor,
    source::Source, //
};
use crate::{
    node_config::NodeConfig,
    overlay,
    paced::{
        paced_node,
        Base,
        PacedNode, //
    },
    port::{
        video_operations,
        Port,
        PortFile, //
    }, //
};

/// The node, or one of its open files.
pub(crate) struct VidCap {
    base: Base,
    port: Arc<Port>,
    source: Arc<Source>,
    preview: Option<Arc<Preview>>,
    /// With several readers each file has its own, and the node's stays unused.
    queue: Arc<Queue<Sensor>>,
    queue_config: videobuf::Config,
    file: Option<PortFile>,
}

impl VidCap {
    pub(crate) fn new(config: NodeConfig, port: Arc<Port>) -> Result<Arc<Self>> {
        let (base, source) = (Base::from(&config), Source::new(port.clone())?);
        let preview = config.screen.map(|screen| {
            Preview::new(Viewfinder::new(
                screen,
                source.clone(),
                config.queue.legacy,
            )?)
        });
        let shared = videobuf::Config {
            monitor: config.queue.monitor.clone().filter(|_| port.readers == 1),
            ..config.queue.clone()
        };

        let node = Self {
            base,
            port,
            queue: Sensor::new_queue(source.clone(), None, shared)?,
            source,
            preview: preview.transpose()?,
            queue_config: config.queue,
            file: None,
        };
        Ok(Arc::new(node, GFP_KERNEL)?)
    }

    /// Returns what makes the picture of the display, if the device has a framebuffer.
    pub(crate) fn viewfinder(&self) -> Option<Arc<Viewfinder>> {
        Some(self.preview.as_ref()?.viewfinder.clone())
    }
}

paced_node!(
    VidCap,
    Sensor,
    fn pixel_array(&self) -> Shape {
        self.port.pixel_array()
    }
);

video_operations! {
    impl VidCap {
        const KIND: node::Kind = node::Kind::Capture;

        const CONTROLS: &'static [&'static [Control<Self>]] = &[
            Self::SAMPLE_CONTROLS,
            Self::STREAM_CONTROLS,
            picture_controls::TABLE,
            color_controls::TABLE,
            input_controls::TABLE,
            &[overlay::clear_button::<Self>(|node, _| {
                node.viewfinder().ok_or(ENODEV)?.screen.clear()
            })
            .only_if(|node| node.preview.is_some())],
        ];

        fn open(&self, id: node::FileId) -> Result<Arc<Self>> {
            let (queue, file) = match self.port.readers {
                1 => (self.queue.clone(), None),
                _ => (
                    Sensor::new_queue(self.source.clone(), Some(id), self.queue_config.clone())?,
                    Some(PortFile::new(self.port.clone(), id)?),
                ),
            };
            let file = Self {
                base: self.base.clone(),
                port: self.port.clone(),
                source: self.source.clone(),
                preview: self.preview.clone(),
                queue,
                queue_config: self.queue_config.clone(),
                file,
            };
            Ok(Arc::new(file, GFP_KERNEL_ACCOUNT)?)
        }

        fn overlay(&self) -> Option<&dyn Overlay> {
            Some(self.preview.as_deref()?)
        }

        fn tuners(&self) -> Option<&dyn Tuners> {
            self.port.tuners()
        }
    }
}
