// SPDX-License-Identifier: GPL-2.0

//! The size and the pixel format of a framebuffer.
//!
//! C header: [`include/uapi/linux/fb.h`](srctree/include/uapi/linux/fb.h)

use kernel::prelude::*;
use media::{
    format::fourcc,
    geometry::Size, //
};

use crate::bindings;

/// The pixel format of a framebuffer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Depth {
    /// 16 bits with no alpha.
    Rgb565,
    /// 16 bits, of which one is alpha.
    Argb1555,
    /// 32 bits.
    Argb8888,
}

impl Depth {
    /// The `V4L2_PIX_FMT_*` code of each depth.
    pub const FOURCCS: [u32; 3] = [
        Self::Rgb565.fourcc(),
        Self::Argb1555.fourcc(),
        Self::Argb8888.fourcc(),
    ];

    /// Returns the `V4L2_PIX_FMT_*` code.
    pub const fn fourcc(self) -> u32 {
        fourcc(match self {
            Self::Rgb565 => b"RGBP",
            Self::Argb1555 => b"AR15",
            Self::Argb8888 => b"AR24",
        })
    }

    /// Returns the bits of blue, green, red and alpha, which lie in that order from bit 0 up.
    fn bits(self) -> [u32; 4] {
        match self {
            Self::Rgb565 => [5, 6, 5, 0],
            Self::Argb1555 => [5, 5, 5, 1],
            Self::Argb8888 => [8; 4],
        }
    }

    pub(super) fn bits_per_pixel(self) -> u32 {
        self.bits().iter().sum()
    }
}

/// The size and the depth in a `struct fb_var_screeninfo`. Rows have no padding.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    /// The size.
    pub size: Size,
    /// The pixel format.
    pub depth: Depth,
}

impl Mode {
    /// The smallest size.
    pub const MIN_SIZE: Size = Size::new(16, 16);

    /// The largest size.
    pub const MAX_SIZE: Size = Size::new(1920, 1080);

    pub(super) const MAX_LINE_BYTES: usize = Self::MAX_SIZE.width as usize * 4;
    pub(super) const MAX_BYTES: usize = Self::MAX_LINE_BYTES * Self::MAX_SIZE.height as usize;

    /// Returns the distance between rows.
    pub fn bytes_per_line(&self) -> u32 {
        let bytes_per_pixel = self.depth.bits_per_pixel() / 8;
        self.size.width.saturating_mul(bytes_per_pixel)
    }

    pub(super) fn bytes(&self) -> u32 {
        self.bytes_per_line().saturating_mul(self.size.height)
    }

    pub(super) fn clamped(self) -> Self {
        Self {
            size: self.size.clamp(Self::MIN_SIZE, Self::MAX_SIZE),
            ..self
        }
    }

    /// Rounds values up, as `fb_check_var` must. Fails with `EINVAL` for one that is too large.
    pub(super) fn from_var(requested: &bindings::fb_var_screeninfo) -> Result<Self> {
        let depth = match (requested.bits_per_pixel, requested.green.length) {
            (33.., _) => return Err(EINVAL),
            (17.., _) => Depth::Argb8888,
            (15, _) | (_, 5) => Depth::Argb1555,
            _ => Depth::Rgb565,
        };
        if requested.xres > Self::MAX_SIZE.width || requested.yres > Self::MAX_SIZE.height {
            return Err(EINVAL);
        }
        let size = Size::new(requested.xres, requested.yres);
        Ok(Self { size, depth }.clamped())
    }

    /// Sets every field but `activate`.
    pub(super) fn fill_var(&self, var: &mut bindings::fb_var_screeninfo) {
        *var = bindings::fb_var_screeninfo {
            xres: self.size.width,
            yres: self.size.height,
            xres_virtual: self.size.width,
            yres_virtual: self.size.height,
            bits_per_pixel: self.depth.bits_per_pixel(),
            activate: var.activate,
            ..pin_init::zeroed()
        };

        let fields = [&mut var.blue, &mut var.green, &mut var.red, &mut var.transp];
        let mut offset = 0;
        for (field, length) in fields.into_iter().zip(self.depth.bits()) {
            if length > 0 {
                (field.offset, field.length) = (offset, length);
            }
            offset = u32::saturating_add(offset, length);
        }
    }
}
