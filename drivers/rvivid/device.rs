// SPDX-License-Identifier: GPL-2.0

//! One device, and its nodes.

use kernel::{
    prelude::*,
    str::CString,
    sync::Arc, //
};
use media::{
    debugfs::{
        File,
        Folder, //
    },
    device,
    framebuffer,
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
    display,
    loopback::Loop,
    vid_cap::{
        VidCap,
        Viewfinder, //
    },
    vid_out::VidOut,
    LocalModule, //
};

/// Fields are dropped in order, so the parent goes last.
pub(crate) struct Device {
    nodes: KVec<node::Registration>,
    framebuffer: Option<framebuffer::Registration>,
    snapshot: Option<File<Viewfinder>>,
    parent: device::Registration,
}

impl Device {
    /// `debug` is the module's folder in debugfs.
    pub(crate) fn new(number: usize, config: &DeviceConfig, debug: &Arc<Folder>) -> Result<Self> {
        let name = CString::try_from_fmt(fmt!("rvivid-{number:03}"))?;
        let mut device = Self {
            nodes: KVec::new(),
            framebuffer: None,
            snapshot: None,
            parent: device::Registration::new(c"rvivid", &name)?,
        };

        let has_screen = config.node_types.contains(NodeType::Framebuffer);
        let shared = NodeConfig {
            multiplanar: config.multiplanar,
            queue: videobuf::Config {
                budget: Budget::new(config.max_memory_mb as usize)?,
                max_buffers: config.max_buffers,
                cache_hints: config.cache_hints,
                legacy: config.legacy,
            },
            link: Loop::new()?,
            screen: has_screen
                .then(|| display::new_screen(number))
                .transpose()?,
        };

        for kind in config.node_types.iter() {
            let added = device.add(kind, config, shared.clone(), debug);
            added.inspect_err(|error| {
                pr_err!("cannot add {} to {}: {:?}\n", kind.name(), &*name, error);
            })?;
        }
        Ok(device)
    }

    fn add(
        &mut self,
        kind: NodeType,
        config: &DeviceConfig,
        shared: NodeConfig,
        debug: &Arc<Folder>,
    ) -> Result {
        use node::Registration as Node;

        let parent = &self.parent;
        let name = CString::try_from_fmt(fmt!("{}-{}", parent.name(), kind.name()))?;
        let at = |number| node::Config {
            name: &name,
            multiplanar: config.multiplanar,
            number,
        };

        let node = match kind {
            NodeType::VidCap => {
                let camera = VidCap::new(shared)?;
                if let Some(viewfinder) = camera.viewfinder() {
                    let folder = Folder::new(parent.name(), Some(debug.clone()))?;
                    self.snapshot =
                        Some(File::new::<LocalModule>(c"display.ppm", folder, viewfinder));
                }
                Node::new(parent, at(config.vid_cap_nr), camera)
            }
            NodeType::VidOut => Node::new(parent, at(config.vid_out_nr), VidOut::new(shared)?),
            NodeType::Convert => {
                Node::per_file(parent, at(None), move |e| Convert::new(&shared, e))
            }
            NodeType::Encode => Node::per_file(parent, at(None), move |e| Encode::new(&shared, e)),
            NodeType::Decode => Node::per_file(parent, at(None), move |e| Decode::new(&shared, e)),
            NodeType::Framebuffer => {
                let screen = shared.screen.ok_or(EINVAL)?;
                self.framebuffer = Some(framebuffer::Registration::new::<LocalModule>(
                    parent, screen,
                )?);
                return Ok(());
            }
        };
        Ok(self.nodes.push(node?, GFP_KERNEL)?)
    }
}
