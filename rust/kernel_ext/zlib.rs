// SPDX-License-Identifier: GPL-2.0

//! zlib's checksum.
//!
//! C header: [`include/linux/zutil.h`](srctree/include/linux/zutil.h)

use crate::bindings;

/// Adds `bytes` to an Adler-32 (RFC 1950). The initial `sum` is 1.
pub fn adler32(sum: u32, bytes: &[u8]) -> u32 {
    bytes.chunks(u32::MAX as usize).fold(sum, |sum, chunk| {
        // SAFETY: The function reads the bytes of the chunk.
        unsafe { bindings::media_helper_adler32(sum, chunk.as_ptr(), chunk.len() as u32) }
    })
}
