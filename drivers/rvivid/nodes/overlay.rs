// SPDX-License-Identifier: GPL-2.0

//! What the output overlay and the video overlay share.

use fbdev::Mode;
use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::time::Time;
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

/// Returns the capabilities of an overlay that does not write to the framebuffer.
pub(super) fn blending_caps() -> Capabilities {
    Capability::NonDestructive
        | Capability::ChromaKey
        | Capability::SourceChromaKey
        | Capability::LocalAlpha
        | Capability::InvertedAlpha
        | Capability::GlobalAlpha
}

/// Returns the capabilities that only the older API has.
pub(super) fn clipping_caps() -> Capabilities {
    Capability::ClipList | Capability::ClipBitmap
}

pub(super) fn framebuffer_format(mode: &Mode) -> Result<FramebufferFormat> {
    FramebufferFormat::from_fourcc(mode.depth.fourcc()).ok_or(EINVAL)
}

pub(super) fn at_origin(size: Size) -> Area {
    Area {
        size,
        ..Area::default()
    }
}

/// Moves `area` until it at least touches a picture of the size `bounds`.
pub(super) fn moved_to_touch(area: Area, bounds: Size) -> Area {
    let clamp = |start: i32, len: u32, bound: u32| {
        i64::from(start)
            .min(bound.into())
            .max(i64::from(len).wrapping_neg()) as i32
    };
    Area {
        left: clamp(area.left, area.size.width, bounds.width),
        top: clamp(area.top, area.size.height, bounds.height),
        size: area.size,
    }
}

/// What an application has asked of an overlay. Each frame is made from a copy.
#[derive(Clone)]
pub(super) struct OverlaySettings {
    /// When the overlay was turned on. `None` while it is off.
    pub(super) on_since: Option<Time>,
    pub(super) flags: Flags,
    /// The window suited the framebuffer when it was set, but the mode can have changed since.
    pub(super) window: Window,
    pub(super) clipping: Arc<Clipping>,
}

impl OverlaySettings {
    pub(super) fn new(flags: Flags) -> Result<Self> {
        Ok(Self {
            on_since: None,
            flags,
            window: Window {
                area: at_origin(DEFAULT_SIZE),
                chroma_key: 0,
                global_alpha: u8::MAX,
            },
            clipping: Arc::new(Clipping::default(), GFP_KERNEL)?,
        })
    }

    pub(super) fn switch(&mut self, on: bool) {
        self.on_since = on.then(|| self.on_since.unwrap_or_else(Time::now));
    }

    /// Returns the clipping of a window at this position in the framebuffer.
    pub(super) fn mask(&self, window: Area) -> WindowMask<'_> {
        WindowMask {
            clipping: &self.clipping,
            window,
        }
    }

    pub(super) fn blend(&self) -> Blend {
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
    pub(super) fn overlay_blend(
        &self,
        video: &Picture,
        mode: &Mode,
        source: Rect,
        corner: (i32, i32),
    ) -> Result<OverlayBlend> {
        Ok(OverlayBlend {
            video: video.layout,
            colorimetry: video.pixel_colorimetry(),
            format: framebuffer_format(mode)?,
            bytes_per_line: mode.bytes_per_line(),
            source: to_pixel_rect(source),
            left: corner.0,
            top: corner.1,
            blend: self.blend(),
        })
    }
}

pub(super) struct WindowMask<'a> {
    clipping: &'a Clipping,
    window: Area,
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
