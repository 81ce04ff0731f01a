// SPDX-License-Identifier: GPL-2.0

//! One device, and its nodes.

#[cfg(CONFIG_CONFIGFS_FS)]
pub(crate) mod configfs;
mod module_state;
mod node_numbers;
mod parts;
mod v4l2_device;

pub(crate) use self::{
    module_state::ModuleState,
    node_numbers::NodeNumbers, //
};

use kernel::{
    fmt,
    prelude::*,
    str::CString,
    sync::Arc, //
};
use kernel_ext::debugfs::{
    Content,
    File,
    Folder, //
};
use media::{
    control::Overrides,
    node, //
};
use videobuf::Monitor;

use self::{
    module_state::DeviceNumber,
    parts::Parts,
    v4l2_device::{
        Guise,
        V4l2Device, //
    }, //
};
use crate::{
    config::{
        DeviceConfig,
        NodeType, //
    },
    nodes::{
        Convert,
        Decode,
        Encode,
        MetaCap,
        MetaOut,
        NodeConfig,
        SdrCap,
        SdrOut,
        VbiCap,
        VbiOut,
        VidCap,
        VidOut, //
    },
    text::Text, //
};

/// The file `state` of a node.
struct State(Arc<Monitor>);

impl Content for State {
    type Bytes = Text;

    const USUAL_LEN: usize = 4000;

    fn make(&self) -> Result<Text> {
        Text::of(|text| self.0.report(text))
    }
}

/// Dropping it unplugs it. Fields are dropped in order, so its number is free last.
pub(crate) struct Device {
    snapshot: Option<File>,
    files: KVec<(File, File)>,
    debug: Arc<Folder>,
    framebuffer: Option<fbdev::Registration>,
    v4l2_devices: KVec<V4l2Device>,
    name: CString,
    _number: DeviceNumber,
}

impl Device {
    pub(crate) fn new(
        module: &Arc<ModuleState>,
        config: &DeviceConfig,
        mut node_numbers: NodeNumbers,
    ) -> Result<Self> {
        config.log_absent_nodes();
        let number = module.take_number()?;
        let (value, parts) = (number.value, Parts::new(number.value, config)?);
        let name = CString::try_from_fmt(fmt!("rvivid-{value:03}"))?;
        let mut device = Self {
            snapshot: None,
            files: KVec::new(),
            debug: Folder::new(&name, Some(module.debug.clone()))?,
            framebuffer: None,
            v4l2_devices: KVec::with_capacity(Guise::ALL.len(), GFP_KERNEL)?,
            name,
            _number: number,
        };

        for guise in Guise::ALL {
            let nodes = || {
                config
                    .nodes()
                    .filter(|node| Guise::of(node.0, config) == guise)
            };
            if nodes().next().is_none() {
                continue;
            }
            let mut v4l2_device = V4l2Device::new(
                guise,
                value,
                config,
                parts.budget.clone(),
                module.store.clone(),
            )?;
            let mut added = nodes().try_for_each(|(kind, index)| {
                node_numbers.release(kind);
                device
                    .add(&mut v4l2_device, kind, index, &parts)
                    .inspect_err(|error| {
                        pr_err!(
                            "cannot add {} to rvivid-{value:03}: {:?}\n",
                            kind.name(),
                            error
                        );
                    })
            });
            added = added.and_then(|()| v4l2_device.finish());
            // Even after a failure, so that the framebuffer goes before its parent.
            device.v4l2_devices.push(v4l2_device, GFP_KERNEL)?;
            added?;
        }
        Ok(device)
    }

    pub(crate) fn name(&self) -> &CStr {
        &self.name
    }

    /// Writes a line for each file in `/dev`.
    pub(crate) fn list(&self, text: &mut dyn fmt::Write) -> fmt::Result {
        self.v4l2_devices
            .iter()
            .try_for_each(|v4l2_device| v4l2_device.list(text))?;
        self.framebuffer
            .iter()
            .try_for_each(|screen| text.write_fmt(fmt!("framebuffer /dev/fb{}\n", screen.number())))
    }

    fn add(
        &mut self,
        v4l2_device: &mut V4l2Device,
        kind: NodeType,
        index: usize,
        parts: &Parts<'_>,
    ) -> Result {
        if let (NodeType::Framebuffer, Some(screen)) = (kind, parts.screen.clone()) {
            self.framebuffer = Some(fbdev::Registration::new(&v4l2_device.parent, screen)?);
            return Ok(());
        }

        let short = match index {
            0 => CString::try_from_fmt(fmt!("{}", kind.name()))?,
            _ => CString::try_from_fmt(fmt!("{}-{index}", kind.name()))?,
        };
        let (folder, monitor) = (
            Folder::new(&short, Some(self.debug.clone()))?,
            Monitor::new()?,
        );
        let own = parts.for_node(kind, index, monitor.clone())?;
        let files = (
            File::new(c"script", folder.clone(), own.faults.clone()),
            File::new(c"state", folder, Arc::new(State(monitor), GFP_KERNEL)?),
        );
        self.files.push(files, GFP_KERNEL)?;

        let (name, handle) = (v4l2_device.full_name(&short)?, own.remote.handle.clone());
        let config = node::Config {
            name: &name,
            multiplanar: own.multiplanar,
            number: parts
                .config
                .node_number(kind)
                .map(|first| first.saturating_add(index as u8)),
            handle: Some(&handle),
            priorities: parts.priorities(kind, index),
            controls: Overrides {
                omitted: &[],
                defaults: if parts.config.is_vivid {
                    &[
                        (media::control::id::ALPHA_COMPONENT, 0),
                        (crate::controls::SVIDEO_SOURCE, 0),
                        (crate::controls::HDMI_SOURCE, 0),
                    ]
                } else {
                    &[]
                },
            },
        };
        let node = self.register(v4l2_device, config, (kind, index), own, parts)?;
        v4l2_device.add(short, node)
    }

    fn register(
        &mut self,
        v4l2_device: &V4l2Device,
        config: node::Config<'_>,
        (kind, index): (NodeType, usize),
        own: NodeConfig,
        parts: &Parts<'_>,
    ) -> Result<node::Registration> {
        use node::Registration as Node;

        let (parent, inputs, outputs) = (
            &v4l2_device.parent,
            parts.inputs(index)?,
            parts.outputs.clone(),
        );
        let (vbi, sdr) = (parts.vbi.clone(), parts.sdr.clone());
        let offer = parts.config.node_types().vbi_offer(kind);

        match kind {
            NodeType::VidCap => {
                let camera = VidCap::new(own, inputs)?;
                if let Some(renderer) = camera.renderer() {
                    self.snapshot = Some(File::new(c"display.ppm", self.debug.clone(), renderer));
                }
                Node::new(parent, config, camera)
            }
            NodeType::VidOut => Node::new(parent, config, VidOut::new(own, outputs)?),
            NodeType::VbiCap => Node::new(parent, config, VbiCap::new(own, inputs, offer, vbi)?),
            NodeType::VbiOut => Node::new(parent, config, VbiOut::new(own, outputs, offer, vbi)?),
            NodeType::SdrCap => Node::new(parent, config, SdrCap::new(own, sdr)?),
            NodeType::SdrOut => Node::new(parent, config, SdrOut::new(own, sdr)?),
            NodeType::MetaCap => Node::new(parent, config, MetaCap::new(own, inputs)?),
            NodeType::MetaOut => Node::new(parent, config, MetaOut::new(own, outputs, &inputs)?),
            NodeType::Convert => Node::per_file(parent, config, move |e| Convert::new(&own, e)),
            NodeType::Encode => Node::per_file(parent, config, move |e| Encode::new(&own, e)),
            NodeType::Decode => Node::per_file(parent, config, move |e| Decode::new(&own, e)),
            NodeType::Framebuffer => Err(EINVAL),
        }
    }
}
