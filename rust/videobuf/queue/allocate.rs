// SPDX-License-Identifier: GPL-2.0

//! Creating and freeing buffers.

use core::ops::Range;

use kernel::prelude::*;
use kernel_ext::errno::ENOBUFS;
use media::{
    buffer::{
        Flag,
        Flags,
        Memory, //
    },
    memory::Budget,
    node::{
        FileId,
        Method, //
    },
    planes::PerPlane, //
};

use super::{
    Locked,
    Owner,
    Role, //
};
use crate::{
    buffer_data::{
        BufferData,
        BufferType, //
    },
    config::MIN_BUFFERS,
    states::StateError,
    Driver,
    Side, //
};

impl<D: Driver> Locked<'_, D> {
    pub(super) fn request(&mut self, file: FileId, method: Method, count: u32) -> Result<u32> {
        self.check_owner(file)?;
        if count > 0 && self.is_streaming() {
            return Err(EBUSY);
        }
        let all = self.buffers().indices();
        self.check_orphans(all)?;

        if count > 0 {
            self.queue.shared.call(|hooks| hooks.queue_setup())?;
            let granted = self.replace_all(method, count, false)?;
            self.set_owner(Owner::Streaming(file));
            return Ok(granted);
        }

        let selects = self.queue.config.legacy && method.memory == Memory::UserPtr;
        let was_busy = self.is_busy();
        self.reset();
        if selects && !was_busy {
            self.set_owner(Owner::Selected(file));
        }
        Ok(0)
    }

    pub(super) fn create(
        &mut self,
        file: FileId,
        method: Method,
        count: u32,
        sizes: &PerPlane<u32>,
    ) -> Result<Range<u32>> {
        let existing = self.buffers().count();
        if count == 0 {
            return Ok(existing..existing);
        }
        self.check_owner(file)?;
        self.queue.shared.call(|hooks| hooks.queue_setup())?;
        self.hold_format()?;

        let needed = self.plane_sizes();
        let fits = sizes.len() == needed.len() && sizes.iter().zip(&*needed).all(|(a, b)| a >= b);
        if !fits || self.method().is_some_and(|used| used != method) {
            return Err(EINVAL);
        }

        let room = self.buffers().find_room(count);
        if room.is_empty() {
            return Err(ENOBUFS);
        }
        let buffer_type = self.buffer_type(method);
        let first = self.new_buffer(buffer_type, sizes)?;
        self.buffers().insert(room.start, first.into())?;
        self.set_owner(Owner::Streaming(file));

        Ok(room.start
            ..self.add_while_possible(buffer_type, sizes, room.start.saturating_add(1)..room.end))
    }

    pub(super) fn remove(&mut self, file: FileId, first: u32, count: u32) -> Result {
        if count == 0 {
            return Ok(());
        }
        self.check_owner(file)?;

        let indices = first..first.checked_add(count).ok_or(EINVAL)?;
        if indices.end > self.buffers().indices().end {
            return Err(EINVAL);
        }
        for index in indices.clone() {
            self.buffers().check_removable(index)?;
        }
        self.check_orphans(indices.clone())?;
        self.free(indices);
        Ok(())
    }

    /// Stops the stream, frees all buffers, and opens the queue to any file.
    pub(super) fn reset(&mut self) {
        self.stop();
        let all = self.buffers().indices();
        self.free(all);
        self.set_owner(Owner::Free);
    }

    /// Gives a queue that is not streaming about `count` new buffers, in place of its old ones.
    pub(super) fn replace_all(
        &mut self,
        method: Method,
        count: u32,
        is_file_io: bool,
    ) -> Result<u32> {
        self.hold_format()?;
        let buffer_type = BufferType {
            is_file_io,
            ..self.buffer_type(method)
        };
        let sizes = self.plane_sizes();
        let config = &self.queue.config;
        let allocate = |budget: &Budget| -> Result<[_; MIN_BUFFERS as usize]> {
            Ok([
                BufferData::new(buffer_type, &sizes, budget)?,
                BufferData::new(buffer_type, &sizes, budget)?,
            ])
        };

        // The old buffers go only once the new ones are certain, or will fit in their place.
        let makes_room = self.freeing_makes_room(&sizes);
        let minimum = match config.allocate(!makes_room, allocate) {
            Err(ENOMEM) if makes_room => {
                self.reset();
                config.allocate(true, allocate)?
            }
            result => result?,
        };
        self.reset();

        for (index, data) in (0..).zip(minimum) {
            self.buffers().insert(index, data.into())?;
        }
        let further = MIN_BUFFERS..count.min(self.queue.config.max_buffers);
        Ok(self.add_while_possible(buffer_type, &sizes, further))
    }

    fn freeing_makes_room(&self, sizes: &PerPlane<u32>) -> bool {
        let buffers = self.buffers();
        let pages = buffers.all().flat_map(BufferData::own_pages);
        let unshared = pages.filter(|pages| !pages.is_shared());

        let freed: u64 = unshared.map(|pages| pages.size() as u64).sum();
        let each: u64 = sizes.iter().copied().map(u64::from).sum();
        freed >= each.saturating_mul(MIN_BUFFERS.into())
    }

    fn new_buffer(
        &self,
        buffer_type: BufferType,
        sizes: &PerPlane<u32>,
    ) -> Result<KBox<BufferData>> {
        let is_required = self.buffers().count() < MIN_BUFFERS;
        let config = &self.queue.config;
        config.allocate(is_required, |budget| {
            BufferData::new(buffer_type, sizes, budget)
        })
    }

    /// Returns the first of `indices` that did not get a buffer.
    fn add_while_possible(
        &self,
        buffer_type: BufferType,
        sizes: &PerPlane<u32>,
        indices: Range<u32>,
    ) -> u32 {
        let add = |index| -> Result {
            let data = self.new_buffer(buffer_type, sizes)?;
            Ok(self.buffers().insert(index, data.into())?)
        };
        let end = indices.end.max(indices.start);
        indices
            .into_iter()
            .find(|index| add(*index).is_err())
            .unwrap_or(end)
    }

    fn free(&self, indices: Range<u32>) {
        for index in indices {
            // Freed here, after the lock has been released.
            let _data: Result<_, StateError> = self.buffers().remove(index);
        }
    }

    /// In the older API, a buffer that is mapped or exported cannot be freed.
    fn check_orphans(&self, mut indices: Range<u32>) -> Result {
        let buffers = self.buffers();
        let is_shared = |index| buffers.data(index).is_ok_and(BufferData::is_shared);

        if self.queue.config.legacy && indices.any(is_shared) {
            return Err(EBUSY);
        }
        Ok(())
    }

    fn plane_sizes(&self) -> PerPlane<u32> {
        self.driver().format().planes.map(|plane| plane.size)
    }

    /// Returns how the present buffers were made.
    fn method(&self) -> Option<Method> {
        let buffers = self.buffers();
        let method = buffers.all().next()?.buffer_type.method;
        Some(method)
    }

    fn buffer_type(&self, method: Method) -> BufferType {
        let source = Flags::when(self.driver().timestamp_is_soe(), Flag::StartOfExposure);
        BufferType {
            direction: D::Side::DIRECTION,
            method,
            timestamps: match self.queue.role {
                Role::Alone => source | Flag::TimestampMonotonic,
                Role::Paired => Flag::TimestampCopy.into(),
            },
            cache_hints: self.queue.config.cache_hints && method.memory == Memory::Mmap,
            is_file_io: false,
        }
    }
}
