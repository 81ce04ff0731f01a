// SPDX-License-Identifier: GPL-2.0

//! The four ioctls that carry a `struct v4l2_buffer`. It is read and filled here alone.
//!
//! C header: [`include/uapi/linux/videodev2.h`](srctree/include/uapi/linux/videodev2.h)

use core::slice;

use kernel::prelude::*;

use super::{
    Call,
    Operations,
    WithArray, //
};
use crate::{
    bindings::{
        self,
        v4l2_buffer,
        v4l2_plane, //
    },
    buffer::{
        BufferInfo,
        Flag,
        Flags,
        Location,
        Memory,
        Metadata,
        PlaneInfo,
        Timecode,
        Timestamp, //
    },
    format::Field,
    node::{
        offset::PlaneAddress,
        Streaming, //
    }, //
};

impl<T: Operations> Call<'_, T> {
    pub(super) fn querybuf(&self, raw: WithArray<'_, v4l2_buffer>) -> Result {
        self.buffer_ioctl(raw, |queue, sent| {
            queue.query_buffer(sent.index, sent.planes.len())
        })
    }

    pub(super) fn prepare_buf(&self, raw: WithArray<'_, v4l2_buffer>) -> Result {
        self.buffer_ioctl(raw, |queue, sent| queue.prepare_buffer(self.caller, sent))
    }

    pub(super) fn qbuf(&self, raw: WithArray<'_, v4l2_buffer>) -> Result {
        self.buffer_ioctl(raw, |queue, sent| {
            let names_request = sent.flags.contains(Flag::RequestFd);
            if T::TAKES_REQUESTS && queue.support().requests && names_request {
                let request = self.request(sent.request)?;
                let _reservation = self.reserve_in_request()?;
                return queue.add_to_request(self.caller, sent, &request);
            }
            queue.queue_buffer(self.caller, sent)
        })
    }

    pub(super) fn dqbuf(&self, raw: WithArray<'_, v4l2_buffer>) -> Result {
        self.buffer_ioctl(raw, |queue, sent| {
            queue.dequeue_buffer(self.caller, sent.planes.len())
        })
    }

    /// Parses the argument, and fills it in with the result of `answer`.
    fn buffer_ioctl(
        &self,
        WithArray(raw): WithArray<'_, v4l2_buffer>,
        answer: impl FnOnce(&dyn Streaming, &BufferInfo) -> Result<BufferInfo>,
    ) -> Result {
        let direction = self.direction_of(raw.type_)?;
        let mut only_plane = [embedded_plane(raw)];
        let planes = match (self.node.multiplanar, raw.length) {
            (false, _) => &mut only_plane[..],
            (true, 0) => &mut [],
            // SAFETY: The type is the node's, and so multi-planar. By the invariant of `WithArray`,
            // `m.planes` is then the core's copy of that many planes.
            (true, count) => unsafe { slice::from_raw_parts_mut(raw.m.planes, count as usize) },
        };

        let mut sent = parse(raw, planes);
        if !T::KIND.is_video() {
            sent.metadata.field = Field::ANY;
        }
        let info = answer(self.state.queue(direction), &sent)?;

        for (plane, (raw, reply)) in planes.iter_mut().zip(info.planes.iter()).enumerate() {
            let address = PlaneAddress {
                direction,
                index: info.index,
                plane,
            };
            *raw = fill_plane(reply, info.memory, address.offset(T::KIND));
        }
        fill(raw, &info);
        if self.node.multiplanar {
            // For a 32-bit program, the core copies this many planes out of its array.
            raw.length = raw.length.min(info.planes.len() as u32);
        } else {
            embed_plane(raw, &only_plane[0]);
        }
        Ok(())
    }
}

/// Returns the plane that a single-planar buffer describes in its own fields.
fn embedded_plane(raw: &v4l2_buffer) -> v4l2_plane {
    let mut plane: v4l2_plane = pin_init::zeroed();
    plane.bytesused = raw.bytesused;
    plane.length = raw.length;
    // SAFETY: The unions are alike and initialised, and this integer covers all of each.
    plane.m.userptr = unsafe { raw.m.userptr };
    plane
}

fn embed_plane(raw: &mut v4l2_buffer, plane: &v4l2_plane) {
    raw.bytesused = plane.bytesused;
    raw.length = plane.length;
    // SAFETY: The unions are alike and initialised, and this integer covers all of each.
    raw.m.userptr = unsafe { plane.m.userptr };
}

fn parse(raw: &v4l2_buffer, planes: &[v4l2_plane]) -> BufferInfo {
    let memory = Memory::from_raw(raw.memory).ok();
    let flags = Flags::from_raw(raw.flags);
    let code = &raw.timecode;
    let timecode = (raw.flags & bindings::V4L2_BUF_FLAG_TIMECODE != 0).then_some(Timecode {
        rate: code.type_,
        flags: code.flags,
        time: [code.hours, code.minutes, code.seconds, code.frames],
        user_bits: code.userbits,
    });

    let planes = planes.iter().map(|plane| {
        // SAFETY: The union is initialised, and its members are integers.
        let (address, fd) = unsafe { (plane.m.userptr, plane.m.fd) };
        PlaneInfo {
            location: match memory {
                Some(Memory::UserPtr) => Location::Address(address),
                Some(Memory::DmaBuf) => Location::Descriptor(fd),
                _ => Location::Unstated,
            },
            length: plane.length,
            bytes_used: plane.bytesused,
            data_offset: plane.data_offset,
        }
    });

    BufferInfo {
        index: raw.index,
        memory,
        flags,
        // SAFETY: The union is initialised, and its members are integers.
        request: unsafe { raw.__bindgen_anon_1.request_fd },
        metadata: Metadata {
            sequence: raw.sequence,
            timestamp: Timestamp {
                seconds: raw.timestamp.tv_sec,
                micros: raw.timestamp.tv_usec,
            },
            field: Field(raw.field),
            timecode,
            flags: flags & (Flags::FRAME_TYPE | Flags::TIMESTAMP_SOURCE),
        },
        planes: planes.collect(),
    }
}

fn fill_plane(info: &PlaneInfo, memory: Option<Memory>, mmap_offset: u32) -> v4l2_plane {
    let mut raw: v4l2_plane = pin_init::zeroed();
    raw.bytesused = info.bytes_used;
    raw.length = info.length;
    raw.data_offset = info.data_offset;

    match info.location {
        Location::Address(address) => raw.m.userptr = address,
        Location::Descriptor(fd) => raw.m.fd = fd,
        Location::Unstated if memory == Some(Memory::Mmap) => raw.m.mem_offset = mmap_offset,
        Location::Unstated => {}
    }
    raw
}

/// Sets every field but the type and those that describe planes.
fn fill(raw: &mut v4l2_buffer, info: &BufferInfo) {
    let frame = &info.metadata;
    let flags = info.flags | (frame.flags & (Flags::FRAME_TYPE | Flags::TIMESTAMP_SOURCE));
    let has_timecode = crate::bits_if(frame.timecode.is_some(), bindings::V4L2_BUF_FLAG_TIMECODE);
    let code = frame.timecode.unwrap_or_default();
    let [hours, minutes, seconds, frames] = code.time;

    raw.index = info.index;
    raw.memory = info.memory.map_or(0, |memory| memory as u32);
    raw.flags = u32::from(flags) | has_timecode;
    raw.field = frame.field.0;
    raw.sequence = frame.sequence;
    raw.timestamp.tv_sec = frame.timestamp.seconds;
    raw.timestamp.tv_usec = frame.timestamp.micros;
    raw.timecode = bindings::v4l2_timecode {
        type_: code.rate,
        flags: code.flags,
        frames,
        seconds,
        minutes,
        hours,
        userbits: code.user_bits,
    };
    raw.bytesused = 0;
    raw.reserved2 = 0;
    raw.__bindgen_anon_1.request_fd = info.request;
}
