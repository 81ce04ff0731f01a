// SPDX-License-Identifier: GPL-2.0

//! Memory that an application lends as a dma-buf: `V4L2_MEMORY_DMABUF`.
//!
//! C header: [`include/linux/dma-buf.h`](srctree/include/linux/dma-buf.h)

use core::ops::Deref;

use kernel::{
    device::Device,
    error::{
        from_err_ptr,
        to_result, //
    },
    page::PAGE_SIZE,
    prelude::*,
    sync::aref::ARef, //
};

use super::{
    budget::PlaneCharge,
    Budget,
    Region, //
};
use crate::{
    bindings::{
        self,
        dma_data_direction, //
    },
    buffer::Direction, //
};

/// # Invariants
///
/// The pointer holds a reference to a dma-buf.
struct DmaBufRef(*mut bindings::dma_buf);

impl Drop for DmaBufRef {
    fn drop(&mut self) {
        // SAFETY: By the invariant, there is a reference to give up.
        unsafe { bindings::dma_buf_put(self.0) }
    }
}

/// Keeps a dma-buf's memory from moving. Some exporters pin at the attachment, others on request.
///
/// # Invariants
///
/// `raw` is from `media_helper_dma_buf_pin`, for `buffer` and `_device`.
struct Attachment {
    raw: *mut bindings::dma_buf_attachment,
    buffer: DmaBufRef,
    _device: ARef<Device>,
    _charge: PlaneCharge,
}

impl Attachment {
    fn new(buffer: DmaBufRef, device: &Device, budget: &Budget) -> Result<Self> {
        // SAFETY: The dma-buf is valid, and its size and operations never change.
        let (size, is_movable) = unsafe { ((*buffer.0).size, (*(*buffer.0).ops).pin.is_some()) };
        // The dma-buf core forbids letting applications pin without a limit.
        let pinned_bytes = if is_movable { size } else { 0 };
        let charge = budget.charge(pinned_bytes.div_ceil(PAGE_SIZE))?;

        // `Device` is a transparent wrapper.
        let raw_device = core::ptr::from_ref(device).cast_mut().cast();
        // SAFETY: The dma-buf and the device are valid, and none of the dma-buf's locks is held.
        let raw = unsafe { bindings::media_helper_dma_buf_pin(buffer.0, raw_device) };
        let raw = from_err_ptr(raw).map_err(|error| match error {
            ENOMEM | EINTR | ERESTARTSYS => error,
            // Exporters refuse with various errors, but V4L2 specifies `EINVAL`.
            _ => EINVAL,
        })?;

        // INVARIANT: It has just been pinned.
        Ok(Self {
            raw,
            buffer,
            _device: device.into(),
            _charge: charge,
        })
    }
}

impl Drop for Attachment {
    fn drop(&mut self) {
        // SAFETY: By the invariant, there is a pin to give up.
        unsafe { bindings::media_helper_dma_buf_unpin(self.raw) }
    }
}

/// # Invariants
///
/// `map` is a kernel mapping of all of the attached dma-buf.
struct Mapping {
    map: bindings::iosys_map,
    attachment: Attachment,
}

impl Mapping {
    fn new(attachment: Attachment) -> Result<Self> {
        let mut map = pin_init::zeroed();
        // SAFETY: The dma-buf is valid, and its reservation lock is not held.
        to_result(unsafe { bindings::dma_buf_vmap_unlocked(attachment.buffer.0, &mut map) })?;
        // INVARIANT: It has just been mapped.
        Ok(Self { map, attachment })
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: By the invariant, this is a mapping of that dma-buf.
        unsafe { bindings::dma_buf_vunmap_unlocked(self.attachment.buffer.0, &mut self.map) }
    }
}

/// A `struct dma_buf` that is pinned, and open to the CPU, until this is dropped.
///
/// # Invariants
///
/// CPU access to the dma-buf has begun, in the direction `access`.
pub struct ImportedDmaBuf {
    region: Region,
    access: dma_data_direction,
    mapping: Mapping,
}

// SAFETY: The dma-buf functions can be called from any task.
unsafe impl Send for ImportedDmaBuf {}

// SAFETY: A shared reference gives access to the region alone, which is `Sync`.
unsafe impl Sync for ImportedDmaBuf {}

impl ImportedDmaBuf {
    /// Imports `len` bytes, or else all, of the dma-buf that the calling process has as `fd`.
    ///
    /// Waits, interruptibly, for the devices that still work on it. Fails with `EINVAL` if `fd` is
    /// not a dma-buf of that size which `device` can pin in ordinary memory. One that its exporter
    /// pins only on request counts against `budget`.
    pub fn new(
        fd: i32,
        len: Option<usize>,
        direction: Direction,
        device: &Device,
        budget: &Budget,
    ) -> Result<Self> {
        // SAFETY: The function checks the descriptor.
        let raw = from_err_ptr(unsafe { bindings::dma_buf_get(fd) }).map_err(|_| EINVAL)?;
        // INVARIANT: It returned a new reference.
        let buffer = DmaBufRef(raw);

        // SAFETY: The dma-buf is valid, and its size never changes.
        let size = unsafe { (*raw).size };
        let len = len.unwrap_or(size);
        if len > size {
            return Err(EINVAL);
        }

        let mapping = Mapping::new(Attachment::new(buffer, device, budget)?)?;
        if mapping.map.is_iomem {
            return Err(EINVAL);
        }

        // SAFETY: The function only chooses a constant.
        let access = unsafe { bindings::media_helper_cpu_access(direction == Direction::Capture) };
        // SAFETY: The dma-buf is valid, and none of its locks is held.
        to_result(unsafe { bindings::media_helper_begin_cpu_access(raw, access) })?;

        // SAFETY: This is ordinary memory, so `vaddr` is the member in use. It maps `size` bytes,
        // for reading and writing, which stay pinned until `self` is dropped.
        let region = unsafe {
            let start = mapping.map.__bindgen_anon_1.vaddr;
            Region::new(start.cast(), len, direction == Direction::Capture)
        };
        // INVARIANT: Access has just begun.
        Ok(Self {
            region,
            access,
            mapping,
        })
    }
}

impl Deref for ImportedDmaBuf {
    type Target = Region;

    fn deref(&self) -> &Region {
        &self.region
    }
}

impl Drop for ImportedDmaBuf {
    fn drop(&mut self) {
        let buffer = self.mapping.attachment.buffer.0;
        // SAFETY: By the invariant, access has begun. Nothing could be done about a failure.
        unsafe { bindings::dma_buf_end_cpu_access(buffer, self.access) };
    }
}
