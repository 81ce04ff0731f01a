// SPDX-License-Identifier: GPL-2.0

//! The kinds of node that a device can have.

use kernel::{
    fmt,
    prelude::*, //
};
use media::vbi;

use crate::text::{
    write_list,
    Token, //
};

/// A kind of node. The value is its bits in `node_types`: vivid's, where vivid has such a node.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NodeType {
    VidCap = 0x1,
    VbiCap = 0xc,
    SdrCap = 0x20,
    VidOut = 0x100,
    VbiOut = 0xc00,
    Framebuffer = 0x1_0000,
    MetaCap = 0x2_0000,
    MetaOut = 0x4_0000,
    Convert = 0x100_0000,
    Encode = 0x200_0000,
    Decode = 0x400_0000,
    SdrOut = 0x800_0000,
}

/// In the order of registration. Browsers take the first node of a device for its camera.
const TYPES: [(NodeType, &str); 12] = [
    (NodeType::VidCap, "vid-cap"),
    (NodeType::VidOut, "vid-out"),
    (NodeType::Convert, "convert"),
    (NodeType::Encode, "encode"),
    (NodeType::Decode, "decode"),
    (NodeType::VbiCap, "vbi-cap"),
    (NodeType::VbiOut, "vbi-out"),
    (NodeType::SdrCap, "sdr-cap"),
    (NodeType::SdrOut, "sdr-out"),
    (NodeType::MetaCap, "meta-cap"),
    (NodeType::MetaOut, "meta-out"),
    (NodeType::Framebuffer, "framebuffer"),
];

const VBI_HALVES: [(u32, &str); 4] = [
    (0x4, "raw-vbi-cap"),
    (0x8, "sliced-vbi-cap"),
    (0x400, "raw-vbi-out"),
    (0x800, "sliced-vbi-out"),
];
const RAW_VBI: u32 = 0x404;

/// What vivid has, and this driver has not. CEC has no bit in vivid.
const ABSENT: [(u32, &str); 4] = [
    (0x10, "radio-rx"),
    (0x1000, "radio-tx"),
    (0x8_0000, "touch-cap"),
    (1 << 31, "cec"),
];

fn present() -> impl Iterator<Item = (u32, &'static str)> {
    TYPES.into_iter().map(|(kind, name)| (kind as u32, name))
}

fn bits_of(names: impl IntoIterator<Item = (u32, &'static str)>) -> u32 {
    names.into_iter().fold(0, |all, (bits, _)| all | bits)
}

impl NodeType {
    pub(crate) fn name(self) -> &'static str {
        TYPES
            .iter()
            .find(|row| row.0 == self)
            .map_or("", |row| row.1)
    }

    pub(crate) fn has_capture_queue(self) -> bool {
        !matches!(
            self,
            Self::VidOut | Self::VbiOut | Self::SdrOut | Self::MetaOut
        )
    }

    /// Returns whether it sends `V4L2_EVENT_SOURCE_CHANGE`.
    pub(crate) fn has_source(self) -> bool {
        matches!(
            self,
            Self::VidCap | Self::VbiCap | Self::MetaCap | Self::Decode
        )
    }
}

/// Returns whether a device has a framebuffer if `node_types` is not given. It is a parameter of
/// the whole module, so that it holds for configfs too.
pub(crate) fn default_framebuffer() -> Result<bool> {
    let parameter = kernel_ext::text_parameter!(
        "default_framebuffer",
        "whether the default nodes include the framebuffer, 0 or 1 (default 1)"
    );
    let text = parameter.text().unwrap_or(b"1");
    Ok(Token::new("default_framebuffer", text).within(0..=1)? == 1)
}

/// A set of [`NodeType`]s.
#[derive(Clone, Copy)]
pub(crate) struct NodeTypes(u32);

impl NodeTypes {
    pub(super) fn all() -> Self {
        let all = Self(bits_of(present()));
        match cfg!(CONFIG_FB_DEVICE) {
            true => all,
            false => all.without(NodeType::Framebuffer),
        }
    }

    /// Reads names, `all` and sums of bits.
    pub(super) fn parse(token: Token<'_>) -> Result<Self> {
        let (ours, absent) = (Self::all().0, bits_of(ABSENT));
        let refuse = |word: Token<'_>| {
            word.refuse(fmt!(
                "all, names of nodes, or one or more of the bits in {ours:#x}"
            ))
        };

        let mut wanted = 0;
        for word in token.items(b"") {
            let groups = Iterator::chain(VBI_HALVES.into_iter(), [(ours, "all")]);
            let mut names = Iterator::chain(Iterator::chain(present(), groups), ABSENT);
            let named = names.find(|row| word.is(row.1)).map(|row| row.0);
            let sum = word.number().and_then(|sum| u32::try_from(sum).ok());
            let sum = sum.filter(|sum| sum & !(bits_of(present()) | absent) == 0 && sum >> 31 == 0);
            wanted |= named.or(sum).ok_or_else(|| refuse(word))?;
        }

        for (_, name) in ABSENT.iter().filter(|row| row.0 & wanted != 0) {
            pr_warn!("{name} is absent: this driver has no radio, touch or CEC\n");
        }
        if Self(wanted & !ours).contains(NodeType::Framebuffer) {
            pr_warn!("framebuffer is absent: this kernel lacks CONFIG_FB_DEVICE\n");
        }
        (wanted & ours != 0)
            .then_some(Self(wanted & ours))
            .ok_or_else(|| refuse(token))
    }

    pub(super) fn show(self, text: &mut dyn fmt::Write) -> fmt::Result {
        let name = |kind: NodeType| {
            let half = VBI_HALVES.iter().find(|row| row.0 == self.0 & kind as u32);
            half.map_or(kind.name(), |row| row.1)
        };
        write_list(text, self.iter().map(name))
    }

    pub(super) fn without(self, kind: NodeType) -> Self {
        Self(self.0 & !(kind as u32))
    }

    pub(crate) fn contains(self, kind: NodeType) -> bool {
        self.0 & kind as u32 != 0
    }

    /// Returns the buffer types of a VBI node.
    pub(crate) fn vbi_offer(self, kind: NodeType) -> vbi::Offer {
        let bits = self.0 & kind as u32;
        vbi::Offer {
            raw: bits & RAW_VBI != 0,
            sliced: bits & !RAW_VBI != 0,
        }
    }

    pub(crate) fn iter(self) -> impl Iterator<Item = NodeType> {
        TYPES
            .into_iter()
            .map(|row| row.0)
            .filter(move |kind| self.contains(*kind))
    }
}
