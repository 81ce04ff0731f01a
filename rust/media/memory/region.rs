// SPDX-License-Identifier: GPL-2.0

//! Bounded access to memory that others may change.

use kernel::prelude::*;
use kernel_ext::worker::pause;

use crate::bindings;

/// A long copy calls [`pause`] after so many bytes. A slice is copied in one go.
const CHUNK: usize = 1 << 20;

/// A range of the kernel's address space that is shared with user space.
///
/// # Invariants
///
/// For as long as the region exists, `len` bytes from `start` are mapped, and writable if
/// `writable` says so. No Rust reference points into them.
pub struct Region {
    start: *mut u8,
    len: usize,
    writable: bool,
}

// SAFETY: The mapping is valid in every task.
unsafe impl Send for Region {}

// SAFETY: The memory is touched only by copy routines in C or assembly, which tolerate races.
unsafe impl Sync for Region {}

impl Region {
    /// # Safety
    ///
    /// The arguments meet the invariants of the type.
    pub(super) unsafe fn new(start: *mut u8, len: usize, writable: bool) -> Self {
        Self {
            start,
            len,
            writable,
        }
    }

    /// Returns the number of bytes.
    pub fn size(&self) -> usize {
        self.len
    }

    /// Returns the address of `len` bytes at `offset`, or `EINVAL` if they are not all inside.
    fn source(&self, offset: usize, len: usize) -> Result<*mut c_void> {
        match offset.checked_add(len) {
            Some(end) if end <= self.len => Ok(self.start.wrapping_add(offset).cast()),
            _ => Err(EINVAL),
        }
    }

    fn destination(&self, offset: usize, len: usize) -> Result<*mut c_void> {
        if !self.writable {
            return Err(EACCES);
        }
        self.source(offset, len)
    }

    /// Fills `bytes` from `offset`. May sleep.
    pub fn read(&self, offset: usize, bytes: &mut [u8]) -> Result {
        let source = self.source(offset, bytes.len())?;
        // SAFETY: The source is mapped, and by the invariants does not overlap the slice.
        unsafe { copy(source.cast(), bytes.as_mut_ptr(), bytes.len()) };
        Ok(())
    }

    /// Copies `bytes` to `offset`. May sleep.
    pub fn write(&self, offset: usize, bytes: &[u8]) -> Result {
        let destination = self.destination(offset, bytes.len())?;
        // SAFETY: The destination is writable, and by the invariants does not overlap the slice.
        unsafe { copy(bytes.as_ptr(), destination.cast(), bytes.len()) };
        Ok(())
    }

    /// Writes `count` copies of `row` end to end, from `offset`. May sleep.
    pub fn repeat(&self, offset: usize, row: &[u8], count: usize) -> Result {
        let len = row.len().checked_mul(count).ok_or(EINVAL)?;
        let mut to = self.destination(offset, len)?.cast::<u8>();
        let per_chunk = CHUNK.checked_div(row.len()).unwrap_or(count).max(1);

        for first in (0..count).step_by(per_chunk) {
            let rows = per_chunk.min(count.saturating_sub(first));
            // SAFETY: `to` moves on by a row for each of the `count`, which are all writable, and
            // by the invariants do not overlap the slice.
            unsafe {
                let done = vector::repeat(row, to, rows);
                for index in 0..rows {
                    if index >= done {
                        copy(row.as_ptr(), to, row.len());
                    }
                    to = to.add(row.len());
                }
            }
            pause();
        }
        Ok(())
    }

    /// Copies `len` bytes from `offset` in `source` to the start of this region. May sleep.
    pub fn copy_from(&self, source: &Self, offset: usize, len: usize) -> Result {
        let (to, from) = (self.destination(0, len)?, source.source(offset, len)?);
        in_chunks(len, |done, count| {
            // SAFETY: The chunk is inside both regions, and this one is writable. The function
            // allows for their being the same memory.
            unsafe {
                bindings::media_helper_memmove(to.byte_add(done), from.byte_add(done), count)
            };
            0
        })
    }

    /// Copies `len` bytes from `offset` to the calling process.
    pub fn copy_to_user(&self, offset: usize, to: UserPtr, len: usize) -> Result {
        let source = self.source(offset, len)?;
        in_chunks(len, |done, count| {
            let to = to.wrapping_byte_add(done).as_mut_ptr();
            // SAFETY: The chunk is inside the region. The function checks the user's address.
            unsafe { bindings::copy_to_user(to, source.byte_add(done), count) }
        })
    }

    /// Copies `len` bytes from the calling process to `offset`.
    pub fn copy_from_user(&self, offset: usize, from: UserPtr, len: usize) -> Result {
        let destination = self.destination(offset, len)?;
        in_chunks(len, |done, count| {
            let from = from.wrapping_byte_add(done).as_const_ptr();
            // SAFETY: The chunk is inside the region, which is writable. The function checks the
            // user's address.
            unsafe { bindings::copy_from_user(destination.byte_add(done), from, count) }
        })
    }

    /// Makes what was written elsewhere visible here, on processors whose caches alias.
    pub fn invalidate_caches(&self) {
        // SAFETY: The range is mapped.
        unsafe { bindings::media_helper_invalidate_vmap(self.start.cast(), self.cache_len()) }
    }

    /// Makes what was written here visible elsewhere, on processors whose caches alias.
    pub fn flush_caches(&self) {
        // SAFETY: The range is mapped.
        unsafe { bindings::media_helper_flush_vmap(self.start.cast(), self.cache_len()) }
    }

    fn cache_len(&self) -> c_int {
        self.len.try_into().unwrap_or(c_int::MAX)
    }
}

/// Copies `len` bytes, and then calls [`pause`].
///
/// # Safety
///
/// `len` bytes can be read at `from` and written at `to`, and the two do not overlap.
unsafe fn copy(from: *const u8, to: *mut u8, len: usize) {
    // SAFETY: Each function gets a part of the caller's ranges, as `done` is at most `len`.
    unsafe {
        let done = vector::copy(from, to, len);
        let rest = len.saturating_sub(done);
        bindings::media_helper_memcpy(to.add(done).cast(), from.add(done).cast(), rest);
    }
    pause();
}

/// Calls `copy` with the start and the length of each chunk. It returns the bytes not copied.
fn in_chunks(len: usize, copy: impl Fn(usize, usize) -> usize) -> Result {
    for done in (0..len).step_by(CHUNK) {
        if copy(done, CHUNK.min(len.saturating_sub(done))) != 0 {
            return Err(EFAULT);
        }
        pause();
    }
    Ok(())
}
