// SPDX-License-Identifier: GPL-2.0

//! Bytes that end at a page which cannot be touched, so that an overrun ends the tests.

use std::{
    ops::{
        Deref,
        DerefMut, //
    },
    ptr,
    slice, //
};

/// A multiple of every page size.
const GUARD_LEN: usize = 64 << 10;

const PROT_NONE: i32 = 0;
const PROT_READ_WRITE: i32 = 3;
const MAP_PRIVATE_ANONYMOUS: i32 = 0x22;

extern "C" {
    fn mmap(at: *mut u8, len: usize, protection: i32, flags: i32, fd: i32, offset: i64) -> *mut u8;
    fn mprotect(at: *mut u8, len: usize, protection: i32) -> i32;
    fn munmap(at: *mut u8, len: usize) -> i32;
}

/// Owns a mapping of `open` usable bytes, of which it shows the last `len`, and guard pages.
pub(crate) struct Guarded {
    mapping: *mut u8,
    open: usize,
    len: usize,
}

impl Guarded {
    pub(crate) fn new(bytes: &[u8]) -> Self {
        let (len, open) = (bytes.len(), bytes.len().next_multiple_of(GUARD_LEN));
        let (anywhere, flags) = (ptr::null_mut(), MAP_PRIVATE_ANONYMOUS);

        // SAFETY: A new mapping replaces no other, and only its own protection is changed.
        let mapping = unsafe {
            let mapping = mmap(anywhere, open + GUARD_LEN, PROT_NONE, flags, -1, 0);
            assert_ne!(mapping as isize, -1);
            assert_eq!(mprotect(mapping, open, PROT_READ_WRITE), 0);
            mapping
        };
        let mut guarded = Self { mapping, open, len };

        guarded.copy_from_slice(bytes);
        guarded
    }

    fn start(&self) -> *mut u8 {
        self.mapping.wrapping_add(self.open - self.len)
    }
}

impl Deref for Guarded {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: The bytes are in the open part of the mapping, which lives as long as `self`.
        unsafe { slice::from_raw_parts(self.start(), self.len) }
    }
}

impl DerefMut for Guarded {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: As in `deref`, and nothing else refers to them.
        unsafe { slice::from_raw_parts_mut(self.start(), self.len) }
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        // SAFETY: The mapping is ours, and no longer borrowed.
        unsafe { munmap(self.mapping, self.open + GUARD_LEN) };
    }
}
