// SPDX-License-Identifier: GPL-2.0

//! What the output overlay and the video overlay share.

use fbdev::Mode;
use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    geometry::{
        Rect,
        Size, //
    },
    overlay::{
        Area,
        Capabilities,
        Capability,
        Clipping,
        Flag,
        Flags,
        Window, //
    }, //
};
use pixel::{
    Blend,
    FramebufferFormat,
    Key,
    LocalAlpha,
    OverlayBlend, //
};

use crate::format::{
    to_pixel_rect,
    Picture,
    DEFAULT_SIZE, //
};

/// Returns what an overlay that leaves the framebuffer alone can do.
pub(crate) fn blending() -> Capabilities {
    Capability::NonDestructive
        | Capability::ChromaKey
        | Capability::SourceChromaKey
        | Capability::LocalAlpha
        | Capability::InvertedAlpha
        | Capability::GlobalAlpha
}

/// Returns what the older API adds.
pub(crate) fn clipping() -> Capabilities {
    Capability::ClipList | Capability::ClipBitmap
}

pub(crate) fn surface_format(mode: &Mode) -> Result<FramebufferFormat> {
    FramebufferFormat::from_fourcc(mode.depth.fourcc()).ok_or(EINVAL)
}

/// Moves `area` until it at least touches a picture of the size `bounds`.
pub(crate) fn touching(area: Area, bounds: Size) -> Area {
    let place = |start: i32, len: u32, bound: u32| {
        i64::from(start)
            .min(bound.into())
            .max(i64::from(len).wrapping_neg()) as i32
    };
    Area {
        left: place(area.left, area.size.width, bounds.width),
        top: place(area.top, area.size.height, bounds.height),
        size: area.size,
    }
}

/// What an application has asked of an overlay. Each frame is made from a copy.
#[derive(Clone)]
pub(crate) struct OverlaySettings {
    pub(crate) is_on: bool,
    pub(crate) flags: Flags,
    /// It suited the framebuffer when it was set, but the mode can have changed since.
    pub(crate) window: Window,
    pub(crate) clipping: Arc<Clipping>,
}

impl OverlaySettings {
    pub(crate) fn new(flags: Flags) -> Result<Self> {
        Ok(Self {
            is_on: false,
            flags,
            window: Window {
                area: Area {
                    size: DEFAULT_SIZE,
                    ..Area::default()
                },
                chroma_key: 0,
                global_alpha: u8::MAX,
            },
            clipping: Arc::new(Clipping::default(), GFP_KERNEL)?,
        })
    }

    pub(crate) fn blend(&self) -> Blend {
        let has = |flag| self.flags.contains(flag);
        let key = self.window.chroma_key;

        Blend {
            key: (has(Flag::ChromaKey).then_some(Key::Framebuffer(key)))
                .or(has(Flag::SourceChromaKey).then_some(Key::Video(key))),
            local_alpha: (has(Flag::LocalAlpha).then_some(LocalAlpha::Plain))
                .or(has(Flag::InvertedAlpha).then_some(LocalAlpha::Inverted)),
            global_alpha: has(Flag::GlobalAlpha).then_some(self.window.global_alpha),
        }
    }

    /// Describes blending the part `source` of the framebuffer over `video`, at `corner`.
    pub(crate) fn composition(
        &self,
        video: &Picture,
        mode: &Mode,
        source: Rect,
        corner: (i32, i32),
    ) -> Result<OverlayBlend> {
        Ok(OverlayBlend {
            video: video.layout,
            colorimetry: video.coding(),
            format: surface_format(mode)?,
            bytes_per_line: mode.bytes_per_line(),
            source: to_pixel_rect(source),
            left: corner.0,
            top: corner.1,
            blend: self.blend(),
        })
    }
}

/// The clipping of a window, which is given in the framebuffer's coordinates.
pub(crate) struct WindowMask<'a> {
    pub(crate) clipping: &'a Clipping,
    pub(crate) window: Area,
}

impl pixel::Mask for WindowMask<'_> {
    fn row(&self, left: u32, top: u32, shown: &mut [bool]) {
        let in_window = self.window.locate(left, top);
        self.clipping.row((left, top), in_window, shown);
    }

    fn shows_all(&self) -> bool {
        self.clipping.is_empty()
    }
}
