// SPDX-License-Identifier: GPL-2.0

//! What a user can choose about a device.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::framebuffer::Screen;

use crate::loopback::Loop;

/// A kind of node. The value is its bit in `node_types`: vivid's, where vivid has such a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NodeType {
    VidCap = 1 << 0,
    VidOut = 1 << 8,
    Framebuffer = 1 << 16,
    Convert = 1 << 24,
    Encode = 1 << 25,
    Decode = 1 << 26,
}

impl NodeType {
    /// In the order of registration. Browsers take the first node of a device for its camera.
    pub(crate) const ALL: [Self; 6] = [
        Self::VidCap,
        Self::VidOut,
        Self::Convert,
        Self::Encode,
        Self::Decode,
        Self::Framebuffer,
    ];

    pub(crate) fn name(self) -> &'static CStr {
        match self {
            Self::VidCap => c"vid-cap",
            Self::VidOut => c"vid-out",
            Self::Framebuffer => c"framebuffer",
            Self::Convert => c"convert",
            Self::Encode => c"encode",
            Self::Decode => c"decode",
        }
    }
}

/// A set of [`NodeType`]s that is not empty.
#[derive(Clone, Copy)]
pub(crate) struct NodeTypes(u32);

impl NodeTypes {
    pub(crate) fn all_bits() -> u32 {
        NodeType::ALL.into_iter().map(|kind| kind as u32).sum()
    }

    pub(crate) fn from_bits(bits: u32) -> Option<Self> {
        (bits != 0 && bits & !Self::all_bits() == 0).then_some(Self(bits))
    }

    pub(crate) fn contains(self, kind: NodeType) -> bool {
        self.0 & kind as u32 != 0
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = NodeType> {
        let kinds = NodeType::ALL.into_iter();
        kinds.filter(move |kind| self.contains(*kind))
    }
}

/// The choices for one device. `Documentation/parameters.rst` explains each.
pub(crate) struct DeviceConfig {
    pub(crate) node_types: NodeTypes,
    pub(crate) multiplanar: bool,
    pub(crate) legacy: bool,
    pub(crate) cache_hints: bool,
    pub(crate) vid_cap_nr: Option<u8>,
    pub(crate) vid_out_nr: Option<u8>,
    pub(crate) max_buffers: u32,
    pub(crate) max_memory_mb: u32,
}

/// What each node of a device is built from.
#[derive(Clone)]
pub(crate) struct NodeConfig {
    pub(crate) multiplanar: bool,
    pub(crate) queue: videobuf::Config,
    pub(crate) link: Arc<Loop>,
    pub(crate) screen: Option<Arc<Screen>>,
}
