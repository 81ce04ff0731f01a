// SPDX-License-Identifier: GPL-2.0

//! The kernel's built-in font.
//!
//! C header: [`include/linux/font.h`](srctree/include/linux/font.h)

use crate::bindings;

/// Returns the 256 glyphs of the VGA font, each 16 rows of one byte.
pub fn vga_8x16() -> &'static [u8; 256 * 16] {
    // SAFETY: The description is a constant of the kernel, as are the glyphs that it points to.
    unsafe { &*bindings::font_vga_8x16.data.cast() }
}
