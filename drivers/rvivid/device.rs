// SPDX-License-Identifier: GPL-2.0

//! One device, and its nodes.

use kernel::{
    prelude::*,
    str::CString,
    sync::Arc, //
};
use media::{
    device,
    memory::Budget,
    node, //
};

use crate::{
    codec::{
        Decode,
        Encode, //
    },
    config::{
        DeviceConfig,
        NodeConfig,
        NodeType, //
    },
    convert::Convert,
    loopback::Loop,
    vid_cap::VidCap,
    vid_out::VidOut, //
};

pub(crate) struct Device {
    /// Declared first, so that the nodes go before their parent.
    nodes: KVec<node::Registration>,
    parent: device::Registration,
    link: Arc<Loop>,
}

impl Device {
    pub(crate) fn new(number: usize, config: &DeviceConfig) -> Result<Self> {
        let name = CString::try_from_fmt(fmt!("rvivid-{number:03}"))?;
        let mut device = Self {
            nodes: KVec::new(),
            parent: device::Registration::new(c"rvivid", &name)?,
            link: Loop::new()?,
        };
        let shared = NodeConfig {
            multiplanar: config.multiplanar,
            queue: videobuf::Config {
                budget: Budget::new(config.max_memory_mb as usize)?,
                max_buffers: config.max_buffers,
                cache_hints: config.cache_hints,
                legacy: config.legacy,
            },
        };

        for kind in config.node_types.iter() {
            let node = device.register(kind, config, shared.clone());
            let node = node.inspect_err(|error| {
                pr_err!("cannot add {} to {}: {:?}\n", kind.name(), &*name, error);
            })?;
            device.nodes.push(node, GFP_KERNEL)?;
        }
        Ok(device)
    }

    fn register(
        &self,
        kind: NodeType,
        config: &DeviceConfig,
        shared: NodeConfig,
    ) -> Result<node::Registration> {
        use node::Registration as Node;

        let (parent, link) = (&self.parent, || self.link.clone());
        let name = CString::try_from_fmt(fmt!("{}-{}", parent.name(), kind.name()))?;
        let at = |number| node::Config {
            name: &name,
            multiplanar: config.multiplanar,
            number,
        };

        match kind {
            NodeType::VidCap => {
                Node::new(parent, at(config.vid_cap_nr), VidCap::new(shared, link())?)
            }
            NodeType::VidOut => {
                Node::new(parent, at(config.vid_out_nr), VidOut::new(shared, link())?)
            }
            NodeType::Convert => {
                Node::per_file(parent, at(None), move |e| Convert::new(&shared, e))
            }
            NodeType::Encode => Node::per_file(parent, at(None), move |e| Encode::new(&shared, e)),
            NodeType::Decode => Node::per_file(parent, at(None), move |e| Decode::new(&shared, e)),
        }
    }
}
