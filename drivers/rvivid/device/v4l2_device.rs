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
    NodeType, //
};

/// Whose names a board has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Guise {
    Own,
    Vivid,
    Vim2m,
}

impl Guise {
    pub(super) const ALL: [Self; 3] = [Self::Vivid, Self::Vim2m, Self::Own];

    pub(super) fn of(kind: NodeType, config: &DeviceConfig) -> Self {
        match (config.is_vivid, kind) {
            (false, _) | (_, NodeType::Encode | NodeType::Decode) => Self::Own,
            (true, NodeType::Convert) => Self::Vim2m,
            (true, _) => Self::Vivid,
        }
    }
}

/// Fields are dropped in order, so the parent goes last.
pub(super) struct V4l2Device {
    graph: Option<graph::Registration>,
    /// Each with its short name, such as `vid-cap`.
    nodes: KVec<(CString, node::Registration)>,
    pub(super) parent: device::Registration,
    guise: Guise,
    bus: CString,
    /// What its media node is listed as.
    media_name: &'static str,
}

impl V4l2Device {
    pub(super) fn new(
        guise: Guise,
        number: u32,
        config: &DeviceConfig,
        budget: Budget,
        store: Arc<DeferredRelease>,
    ) -> Result<Self> {
        let (driver, suffix, media_name) = match (guise, config.is_vivid) {
            (Guise::Own, false) => (c"rvivid", "", "media"),
            (Guise::Own, true) => (c"rvivid", "-codecs", "media-codecs"),
            (Guise::Vivid, _) => (c"vivid", "", "media"),
            (Guise::Vim2m, _) => (c"vim2m", "-convert", "media-convert"),
        };
        let bus = match guise {
            Guise::Vim2m if number == 0 => driver.to_cstring()?,
            _ => CString::try_from_fmt(fmt!("{driver}-{number:03}"))?,
        };
        let card = if guise == Guise::Own { &bus } else { driver };

        let identity = Identity {
            name: &CString::try_from_fmt(fmt!("rvivid-{number:03}{suffix}"))?,
            driver,
            card: config
                .label
                .as_deref()
                .filter(|_| suffix.is_empty())
                .unwrap_or(card),
            bus: &bus,
        };
        let parent = device::Registration::with_identity(identity, budget, store)?;
        Ok(Self {
            graph: None,
            nodes: KVec::new(),
            parent,
            guise,
            bus,
            media_name,
        })
    }

    /// Returns the name in sysfs of the node with this short name.
    pub(super) fn full_name(&self, short: &CStr) -> Result<CString> {
        match self.guise {
            Guise::Vim2m => Ok(c"vim2m".to_cstring()?),
            _ => CString::try_from_fmt(fmt!("{}-{short}", &*self.bus)),
        }
    }

    pub(super) fn add(&mut self, short: CString, node: node::Registration) -> Result {
        Ok(self.nodes.push((short, node), GFP_KERNEL)?)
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
        for (short, node) in &self.nodes {
            text.write_fmt(fmt!("{} {}\n", &**short, node))?;
        }
        self.graph.iter().try_for_each(|graph| {
            text.write_fmt(fmt!("{} /dev/media{}\n", self.media_name, graph.number()))
        })
    }
}
