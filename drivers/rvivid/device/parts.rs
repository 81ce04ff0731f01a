// SPDX-License-Identifier: GPL-2.0

//! What the nodes of a device share.

use fbdev::{
    Depth,
    Mode,
    Screen, //
};
use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    buffer::Direction,
    memory::Budget,
    node::Priorities, //
};
use videobuf::{
    Monitor,
    Requests, //
};

use crate::{
    config::{
        DeviceConfig,
        NodeType,
        Setting, //
    },
    format::DEFAULT_SIZE,
    input::{
        Port,
        Role, //
    },
    instrument::Injector,
    loopback::{
        DataFifo,
        Loopback, //
    },
    nodes::{
        NodeConfig,
        SdrFormat,
        VbiFormat, //
    },
    remote::Remote, //
};

pub(super) struct Parts<'a> {
    pub(super) config: &'a DeviceConfig,
    pub(super) budget: Budget,
    /// These keep the two ends of the loop from locking each other out.
    camera_reserve: Budget,
    output_reserve: Budget,
    pub(super) screen: Option<Arc<Screen>>,
    /// One for each camera. The first is that of the VBI and metadata nodes too.
    inputs: KVec<Arc<Port>>,
    pub(super) outputs: Arc<Port>,
    input_priorities: Priorities,
    output_priorities: Priorities,
    pub(super) vbi: Arc<DataFifo<VbiFormat>>,
    pub(super) sdr: Arc<DataFifo<SdrFormat>>,
}

impl<'a> Parts<'a> {
    pub(super) fn new(number: u32, config: &'a DeviceConfig) -> Result<Self> {
        let mebibytes = config.number(Setting::MaxMemory) as usize;
        let budget = Budget::new(mebibytes)?;
        let output_reserve = budget.with_own_pages(mebibytes)?;
        let loopback = Loopback::new(Remote::new()?, (budget.clone(), output_reserve.clone()))?;
        let outputs = Port::of_outputs(number, config, loopback)?;
        let mut inputs = KVec::new();
        for camera in 0..config.number(Setting::Cameras) as usize {
            inputs.push(Port::of_inputs(config, camera, &outputs)?, GFP_KERNEL)?;
        }

        let has_screen = config.node_types().contains(NodeType::Framebuffer);
        Ok(Self {
            config,
            camera_reserve: budget.with_own_pages(mebibytes)?,
            output_reserve,
            budget,
            screen: has_screen.then(|| new_screen(number)).transpose()?,
            inputs,
            outputs,
            input_priorities: Priorities::new()?,
            output_priorities: Priorities::new()?,
            vbi: DataFifo::new()?,
            sdr: DataFifo::new()?,
        })
    }

    pub(super) fn inputs(&self, camera: usize) -> Result<Arc<Port>> {
        self.inputs.get(camera).cloned().ok_or(EINVAL)
    }

    /// Returns the priorities of the node `index` of a type, if it shares its connectors.
    pub(super) fn priorities(&self, kind: NodeType, index: usize) -> Option<&Priorities> {
        use NodeType::*;

        match (kind, index) {
            (VidCap | VbiCap | MetaCap, 0) => Some(&self.input_priorities),
            (VidOut | VbiOut | MetaOut, _) => Some(&self.output_priorities),
            _ => None,
        }
    }

    /// Returns what the node `index` of a type is to be built from.
    pub(super) fn for_node(
        &self,
        kind: NodeType,
        index: usize,
        monitor: Arc<Monitor>,
    ) -> Result<NodeConfig> {
        let config = self.config;
        let (port, role) = match kind {
            NodeType::VidCap => (Some(self.inputs(index)?), Role::Video),
            NodeType::VbiCap => (Some(self.inputs(0)?), Role::Vbi),
            NodeType::MetaCap => (Some(self.inputs(0)?), Role::Meta),
            NodeType::VidOut => (Some(self.outputs.clone()), Role::Video),
            NodeType::VbiOut => (Some(self.outputs.clone()), Role::Vbi),
            NodeType::MetaOut => (Some(self.outputs.clone()), Role::Meta),
            _ => (None, Role::Video),
        };
        let remote = port
            .as_ref()
            .map_or_else(Remote::new, |port| Ok(port.remote(role).clone()))?;
        let faults = Injector::new(
            kind,
            remote.clone(),
            port.filter(|port| port.direction == Direction::Capture),
        )?;

        let requests = match (kind, config.number(Setting::Requests)) {
            _ if !cfg!(CONFIG_MEDIA_CONTROLLER) => Requests::Refused,
            (NodeType::Encode | NodeType::Decode, _) | (_, 0) => Requests::Refused,
            (NodeType::Convert, _) | (_, 1) => Requests::Allowed,
            _ => Requests::Required,
        };
        Ok(NodeConfig {
            multiplanar: config.is_multiplanar(),
            is_vivid: config.is_vivid,
            injects_errors: config.injects_errors(),
            queue: videobuf::Config {
                budget: self.budget.clone(),
                reserve: match kind {
                    NodeType::VidCap => Some(self.camera_reserve.clone()),
                    NodeType::VidOut => Some(self.output_reserve.clone()),
                    _ => None,
                },
                max_buffers: config.number(Setting::MaxBuffers) as u32,
                cache_hints: config.number(Setting::CacheHints) == 1,
                legacy: config.number(Setting::Legacy) == 1,
                requests,
                faults: Some(faults.clone()),
                monitor: Some(monitor),
            },
            remote,
            faults,
            screen: self.screen.clone().filter(|_| index == 0),
        })
    }
}

/// Makes the screen of the device with this number.
fn new_screen(number: u32) -> Result<Arc<Screen>> {
    // It fits a 32-bit program's pointer, and is where a PC has its firmware rather than memory.
    let base = 0xff00_0000 | ((number as usize) << 16);
    let mode = Mode {
        size: DEFAULT_SIZE,
        depth: Depth::Argb8888,
    };
    Screen::new(base, mode)
}
