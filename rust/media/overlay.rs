// SPDX-License-Identifier: GPL-2.0

//! Video overlays and output overlays. Which of the two a node has follows from its kind.
//!
//! C header: [`include/uapi/linux/videodev2.h`](srctree/include/uapi/linux/videodev2.h)

mod clipping;

pub use self::clipping::Clipping;

use kernel::{
    impl_flags,
    prelude::*, //
};

use crate::{
    bindings,
    format::Format,
    geometry::{
        Rect,
        Size, //
    }, //
};

impl_flags!(
    /// A set of [`Capability`]s.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Capabilities(u32);

    /// A `V4L2_FBUF_CAP_*`. The header now defines the last two for user space alone.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Capability {
        /// The overlay leaves the framebuffer's memory alone.
        NonDestructive = bindings::V4L2_FBUF_CAP_EXTERNOVERLAY,
        /// [`Flag::ChromaKey`].
        ChromaKey = bindings::V4L2_FBUF_CAP_CHROMAKEY,
        /// [`Flag::SourceChromaKey`].
        SourceChromaKey = bindings::V4L2_FBUF_CAP_SRC_CHROMAKEY,
        /// [`Flag::LocalAlpha`].
        LocalAlpha = bindings::V4L2_FBUF_CAP_LOCAL_ALPHA,
        /// [`Flag::InvertedAlpha`].
        InvertedAlpha = bindings::V4L2_FBUF_CAP_LOCAL_INV_ALPHA,
        /// [`Flag::GlobalAlpha`].
        GlobalAlpha = bindings::V4L2_FBUF_CAP_GLOBAL_ALPHA,
        /// The window takes a list of clips. The node then reads what the V4L2 core would discard.
        ClipList = 0x4,
        /// The window takes a bitmap. This goes with [`Self::ClipList`].
        ClipBitmap = 0x8,
    }
);

impl_flags!(
    /// A set of [`Flag`]s.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Flags(u32);

    /// A `V4L2_FBUF_FLAG_*`.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub enum Flag {
        /// The overlay writes into the framebuffer.
        Primary = bindings::V4L2_FBUF_FLAG_PRIMARY,
        /// The window is tied to the framebuffer.
        Overlay = bindings::V4L2_FBUF_FLAG_OVERLAY,
        /// Video shows where the framebuffer has the key.
        ChromaKey = bindings::V4L2_FBUF_FLAG_CHROMAKEY,
        /// The framebuffer shows where the video has the key.
        SourceChromaKey = bindings::V4L2_FBUF_FLAG_SRC_CHROMAKEY,
        /// The framebuffer's alpha is its weight.
        LocalAlpha = bindings::V4L2_FBUF_FLAG_LOCAL_ALPHA,
        /// The framebuffer's alpha is the video's weight.
        InvertedAlpha = bindings::V4L2_FBUF_FLAG_LOCAL_INV_ALPHA,
        /// The window's alpha is the framebuffer's weight.
        GlobalAlpha = bindings::V4L2_FBUF_FLAG_GLOBAL_ALPHA,
    }
);

impl Flags {
    /// Fails with `EINVAL` for flags that are unknown, or that exclude each other.
    pub(crate) fn from_raw(raw: u32) -> Result<Self> {
        let flags = Self(raw);
        if raw & !Self::all_bits() != 0
            || flags.contains_all(Flag::ChromaKey | Flag::SourceChromaKey)
            || flags.contains_all(Flag::LocalAlpha | Flag::InvertedAlpha)
        {
            return Err(EINVAL);
        }
        Ok(flags)
    }
}

/// A `struct v4l2_framebuffer`, as `VIDIOC_G_FBUF` and `VIDIOC_S_FBUF` carry it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Framebuffer {
    /// How the overlay works.
    pub flags: Flags,
    /// The `smem_start` of the framebuffer. It is compared, and never used as an address.
    pub base: usize,
    /// The format of the framebuffer.
    pub format: Format,
}

/// A rectangle that may reach beyond any edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Area {
    /// The first column.
    pub left: i32,
    /// The first row.
    pub top: i32,
    /// The extent.
    pub size: Size,
}

impl Area {
    /// Returns where a pixel is from the area's corner, or the nearest position if it is outside.
    pub fn locate(self, x: u32, y: u32) -> (u32, u32) {
        let from = |position: u32, start: i32, len: u32| {
            let offset = i64::from(position).saturating_sub(start.into());
            offset.clamp(0, len.into()) as u32
        };
        (
            from(x, self.left, self.size.width),
            from(y, self.top, self.size.height),
        )
    }

    /// Returns the part that lies in a picture of the size `bounds`. It may be empty.
    pub fn within(self, bounds: Size) -> Rect {
        let cut = |start: i32, len: u32, bound: u32| {
            let inside = |edge: i64| edge.clamp(0, bound.into()) as u32;
            let first = inside(start.into());
            let end = inside(i64::from(start).saturating_add(len.into()));
            (first, end.saturating_sub(first))
        };
        let (left, width) = cut(self.left, self.size.width, bounds.width);
        let (top, height) = cut(self.top, self.size.height, bounds.height);

        Rect {
            left,
            top,
            size: Size::new(width, height),
        }
    }
}

/// What `struct v4l2_window` carries, less the [`Clipping`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Window {
    /// Where the overlay is.
    pub area: Area,
    /// The key colour, in the framebuffer's format.
    pub chroma_key: u32,
    /// The framebuffer's weight, for [`Flag::GlobalAlpha`].
    pub global_alpha: u8,
}

/// The overlay of a node. Functions are called concurrently.
pub trait Overlay: Send + Sync {
    /// Returns what it can do. The answer must not change.
    fn capabilities(&self) -> Capabilities;

    /// `VIDIOC_ENUM_FMT`: lists the `V4L2_PIX_FMT_*` codes that the framebuffer can have.
    fn pixel_formats(&self) -> &'static [u32];

    /// Answers `VIDIOC_G_FBUF`.
    fn framebuffer(&self) -> Result<Framebuffer>;

    /// Answers `VIDIOC_S_FBUF`. If the overlay is destructive, the caller is privileged.
    fn set_framebuffer(&self, requested: &Framebuffer) -> Result;

    /// `VIDIOC_G_FMT`: returns the current window.
    fn window(&self) -> Window;

    /// `VIDIOC_TRY_FMT`: returns the possible window that is nearest to `requested`.
    fn try_window(&self, requested: Window) -> Window;

    /// `VIDIOC_S_FMT`: applies the result of [`Self::try_window`], and returns it.
    fn set_window(&self, requested: Window, clipping: Clipping) -> Result<Window>;

    /// `VIDIOC_OVERLAY`: turns the overlay on or off.
    fn switch(&self, on: bool) -> Result;
}
