// SPDX-License-Identifier: GPL-2.0

//! `vid-cap`: a camera that shows test patterns, or what the output sends.

mod color_controls;
mod compressor;
mod input_controls;
mod overlay_renderer;
mod pattern;
mod picture_controls;
mod snapshot;
mod source;
mod stream;
mod timecode;
mod video_overlay;

pub(crate) use self::overlay_renderer::OverlayRenderer;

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
    source::Source,
    stream::Sensor,
    video_overlay::VideoOverlay, //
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
use crate::input::{
    video_operations,
    Port,
    PortFile, //
};

/// The node, or one of its open files.
pub(crate) struct VidCap {
    base: Base,
    port: Arc<Port>,
    source: Arc<Source>,
    video_overlay: Option<Arc<VideoOverlay>>,
    /// With several readers each file has its own, and the node's stays unused.
    queue: Arc<Queue<Sensor>>,
    queue_config: videobuf::Config,
    file: Option<PortFile>,
}

impl VidCap {
    pub(crate) fn new(config: NodeConfig, port: Arc<Port>) -> Result<Arc<Self>> {
        let (base, source) = (Base::from(&config), Source::new(port.clone())?);
        let video_overlay = config.screen.map(|screen| {
            VideoOverlay::new(OverlayRenderer::new(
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
            video_overlay: video_overlay.transpose()?,
            queue_config: config.queue,
            file: None,
        };
        Ok(Arc::new(node, GFP_KERNEL)?)
    }

    /// Returns what makes the picture of the display, if the device has a framebuffer.
    pub(crate) fn renderer(&self) -> Option<Arc<OverlayRenderer>> {
        Some(self.video_overlay.as_ref()?.renderer.clone())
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
                node.renderer().ok_or(ENODEV)?.screen.clear()
            })
            .only_if(|node| node.video_overlay.is_some())],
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
                video_overlay: self.video_overlay.clone(),
                queue,
                queue_config: self.queue_config.clone(),
                file,
            };
            Ok(Arc::new(file, GFP_KERNEL_ACCOUNT)?)
        }

        fn overlay(&self) -> Option<&dyn Overlay> {
            Some(self.video_overlay.as_deref()?)
        }

        fn tuners(&self) -> Option<&dyn Tuners> {
            self.port.tuners()
        }
    }
}
