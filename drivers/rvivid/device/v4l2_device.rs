// SPDX-License-Identifier: GPL-2.0

//! What applications see as one device: an identity, its nodes and their media graph.

use kernel::{
    fmt,
    prelude::*,
    str::CString,
    sync::Arc, //
};
use kernel_ext::deferred_release::DeferredRelease;
use media::{
    device::{
        self,
        Identity, //
    },
    graph,
    memory::Budget,
    node, //
};

use crate::config::{
    DeviceConfig,
    DeviceProfile,
    Names, //
};

pub(super) struct V4l2Device {
    graph: Option<graph::Registration>,
    /// Each node with its short name, such as `vid-cap`.
    pub(super) nodes: KVec<(CString, node::Registration)>,
    pub(super) parent: device::Registration,
    pub(super) profile: &'static DeviceProfile,
    bus: CString,
}

impl V4l2Device {
    pub(super) fn new(
        profile: &'static DeviceProfile,
        number: u32,
        config: &DeviceConfig,
        budget: Budget,
        deferred_release: Arc<DeferredRelease>,
    ) -> Result<Self> {
        let (driver, names, suffix) = (profile.driver, profile.names, profile.suffix);
        let bus = match names {
            Names::Plain if number == 0 => driver.to_cstring()?,
            _ => CString::try_from_fmt(fmt!("{driver}-{number:03}"))?,
        };
        let card = match config.label.as_deref() {
            Some(label) if suffix.is_empty() => label,
            _ if names == Names::Numbered => &bus,
            _ => driver,
        };

        let identity = Identity {
            name: &CString::try_from_fmt(fmt!("rvivid-{number:03}{suffix}"))?,
            driver,
            card,
            bus: &bus,
        };
        let parent = device::Registration::with_identity(identity, budget, deferred_release)?;
        Ok(Self {
            graph: None,
            nodes: KVec::new(),
            parent,
            profile,
            bus,
        })
    }

    /// Returns the name in sysfs of the node with this short name.
    pub(super) fn full_name(&self, short_name: &CStr) -> Result<CString> {
        match self.profile.names {
            Names::Plain => Ok(self.profile.driver.to_cstring()?),
            _ => CString::try_from_fmt(fmt!("{}-{short_name}", &*self.bus)),
        }
    }

    /// Registers the media node, after which no node can be added.
    pub(super) fn finish(&mut self) -> Result {
        if cfg!(CONFIG_MEDIA_CONTROLLER) && !self.nodes.is_empty() {
            let nodes = self.nodes.iter().map(|(_, node)| node);
            self.graph = Some(graph::Registration::new(&self.parent, nodes)?);
        }
        Ok(())
    }

    pub(super) fn list(&self, text: &mut dyn fmt::Write) -> fmt::Result {
        for (short_name, node) in &self.nodes {
            text.write_fmt(fmt!("{} {}\n", &**short_name, node))?;
        }
        self.graph.iter().try_for_each(|graph| {
            let (suffix, number) = (self.profile.suffix, graph.number());
            text.write_fmt(fmt!("media{suffix} /dev/media{number}\n"))
        })
    }
}
