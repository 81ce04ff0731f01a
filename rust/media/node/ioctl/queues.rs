// SPDX-License-Identifier: GPL-2.0

//! The ioctls that set up, start and stop a queue.
//!
//! C header: [`include/uapi/linux/videodev2.h`](srctree/include/uapi/linux/videodev2.h)

use kernel::prelude::*;

use super::{
    Call,
    Operations, //
};
use crate::{
    bindings,
    bits_if,
    buffer::Memory,
    format::Format,
    memory::ExportFlags,
    node::{
        Kind,
        Method,
        QueueCapabilities, //
    },
    planes::PerPlane, //
};

const NON_COHERENT: u32 = bindings::V4L2_MEMORY_FLAG_NON_COHERENT;

/// Parses the `memory` and `flags` that an application sent. A flag that does not apply is ignored.
fn parse_method(support: QueueCapabilities, memory: u32, flags: u32) -> Result<Method> {
    let memory = Memory::from_raw(memory)?;
    let takes_hints = support.cache_hints && memory == Memory::Mmap;
    Ok(Method {
        memory,
        non_coherent: takes_hints && flags & NON_COHERENT != 0,
    })
}

/// Returns the `V4L2_BUF_CAP_*` bits.
fn capabilities(support: QueueCapabilities) -> u32 {
    bindings::V4L2_BUF_CAP_SUPPORTS_MMAP
        | bindings::V4L2_BUF_CAP_SUPPORTS_USERPTR
        | bindings::V4L2_BUF_CAP_SUPPORTS_DMABUF
        | bindings::V4L2_BUF_CAP_SUPPORTS_MAX_NUM_BUFFERS
        | bindings::V4L2_BUF_CAP_SUPPORTS_REMOVE_BUFS
        | bits_if(support.requests, bindings::V4L2_BUF_CAP_SUPPORTS_REQUESTS)
        | bits_if(
            support.orphans,
            bindings::V4L2_BUF_CAP_SUPPORTS_ORPHANED_BUFS,
        )
        | bits_if(
            support.cache_hints,
            bindings::V4L2_BUF_CAP_SUPPORTS_MMAP_CACHE_HINTS,
        )
}

impl<T: Operations> Call<'_, T> {
    pub(super) fn reqbufs(&self, raw: &mut bindings::v4l2_requestbuffers) -> Result {
        let queue = self.queue(raw.type_)?;
        let support = queue.support();
        let method = parse_method(support, raw.memory, raw.flags.into())?;

        raw.count = queue.request_buffers(self.caller, method, raw.count)?;
        raw.capabilities = capabilities(support);
        raw.flags = bits_if(method.non_coherent, NON_COHERENT) as u8;
        Ok(())
    }

    pub(super) fn create_bufs(&self, raw: &mut bindings::v4l2_create_buffers) -> Result {
        let queue = self.queue(raw.format.type_)?;
        let support = queue.support();
        let method = parse_method(support, raw.memory, raw.flags)?;
        let sizes = match T::KIND {
            Kind::Vbi(_) => PerPlane::one(self.vbi_buffer_size(&raw.format)?),
            _ => Format::from_raw(&raw.format).planes.map(|plane| plane.size),
        };

        let created = queue.create_buffers(self.caller, method, raw.count, sizes)?;
        raw.index = created.start;
        raw.count = created.len() as u32;
        raw.capabilities = capabilities(support);
        raw.flags = bits_if(method.non_coherent, NON_COHERENT);
        raw.max_num_buffers = support.max_buffers;
        Ok(())
    }

    pub(super) fn remove_bufs(&self, raw: &mut bindings::v4l2_remove_buffers) -> Result {
        // v4l2-compliance tries every type that has a format, and skips one only on `ENOTTY`.
        if self.overlay_of(raw.type_).is_ok() {
            return Err(ENOTTY);
        }
        let queue = self.queue(raw.type_)?;
        queue.remove_buffers(self.caller, raw.index, raw.count)
    }

    pub(super) fn expbuf(&self, raw: &mut bindings::v4l2_exportbuffer) -> Result {
        let queue = self.queue(raw.type_)?;
        let flags = ExportFlags::from_raw(raw.flags)?;
        raw.fd = queue.export_buffer(self.caller, raw.index, raw.plane as usize, flags)? as i32;
        Ok(())
    }

    pub(super) fn streamon(&self, buffer_type: u32) -> Result {
        self.queue(buffer_type)?.stream_on(self.caller)
    }

    pub(super) fn streamoff(&self, buffer_type: u32) -> Result {
        self.queue(buffer_type)?.stream_off(self.caller)
    }
}
