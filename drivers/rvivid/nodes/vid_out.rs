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
    format::Format,
    node::{
        FileId,
        Kind, //
    },
    overlay::Overlay, //
};
use videobuf::{
    Output,
    Stream, //
};

use self::{
    checksum::Checksum,
    output_overlay::OutputOverlay,
    stream::VidOutStream, //
};
use super::{
    context::NodeContext,
    streaming::{
        StreamingKind,
        StreamingNode, //
    }, //
};
use crate::{
    controls,
    format::{
        FormatState,
        Role, //
    },
    input::Connectors,
    instrument::{
        ClockMode,
        FrameHandler, //
    },
    loopback::Loopback, //
};

type Node = StreamingNode<VidOut>;

/// Declares a control that shows which HDMI outputs have a sink.
const fn sink_status(id: u32) -> Control<Node> {
    Control::<Node>::standard_status(id, |node| node.outputs.hotplug_bits())
        .only_if(|node| node.outputs.has(Signalling::Digital))
}

const OWN_CONTROLS: &[Control<Node>] = &[
    Control::<Node>::boolean(
        controls::COMPUTE_CHECKSUM,
        c"Compute Frame Checksum",
        false,
        |node, on| {
            node.checksum.enable(on != 0);
            Ok(())
        },
    ),
    Control::<Node>::volatile(
        controls::FRAME_CHECKSUM,
        c"Frame Checksum",
        u32::MAX as i64,
        |node| node.checksum.latest().into(),
    ),
    Node::scaler_control(
        controls::OUTPUT_CROP,
        c"Enable Output Cropping",
        |node, on| node.change_scaler(|caps| caps.part_of_buffer = on != 0),
    ),
    Node::scaler_control(
        controls::OUTPUT_COMPOSE,
        c"Enable Output Composing",
        |node, on| node.change_scaler(|caps| caps.part_of_signal = on != 0),
    ),
    Node::scaler_control(
        controls::OUTPUT_SCALE,
        c"Enable Output Scaler",
        |node, on| node.change_scaler(|caps| caps.scaling = on != 0),
    ),
    Node::CLEAR_FRAMEBUFFER,
    sink_status(id::DV_TX_HOTPLUG),
    sink_status(id::DV_TX_RXSENSE),
    sink_status(id::DV_TX_EDID_PRESENT),
];

pub(super) struct VidOut {
    outputs: Arc<Connectors>,
    format: Arc<FormatState>,
    loopback: Arc<Loopback>,
    checksum: Checksum,
    output_overlay: Option<Arc<OutputOverlay>>,
}

impl StreamingKind for VidOut {
    type Side = Output;

    const KIND: Kind = Kind::Output;
    const THREAD: &'static CStr = c"rvivid-out";
    const CONTROLS: &'static [&'static [Control<Node>]] = &[OWN_CONTROLS];

    fn new(context: &NodeContext) -> impl PinInit<Self, Error> {
        let (screen, legacy) = (context.screen(), context.queue.legacy);
        let overlay = screen.map(|screen| OutputOverlay::new(screen, legacy));
        Ok(Self {
            outputs: context.connectors()?.clone(),
            format: context.connectors()?.format.clone(),
            loopback: context.device.loopback.clone(),
            checksum: Checksum::new(),
            output_overlay: overlay.transpose()?,
        })
    }

    fn format(&self, _: Option<FileId>) -> Format {
        self.format.video(None).to_format()
    }

    fn queue_setup(&self) -> Result {
        self.loopback.expect_producer();
        Ok(())
    }

    fn start(self: Arc<Self>, stream: &Stream<Output>) -> Result<impl FrameHandler<Output>> {
        VidOutStream::new(self, stream)
    }

    fn flush(&self) -> bool {
        let mode = self.format.clock(Role::Video).settings().mode;
        self.loopback.flush() && mode != ClockMode::Stepped
    }

    fn overlay(&self) -> Option<&dyn Overlay> {
        Some(self.output_overlay.as_deref()?)
    }

    fn readers(&self) -> u32 {
        self.loopback.readers()
    }
}
