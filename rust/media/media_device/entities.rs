// SPDX-License-Identifier: GPL-2.0

//! The entities, links and interfaces that stand for video nodes.
//!
//! The V4L2 core could make them for a capture or output node, but does not survive a failed
//! allocation there.
//!
//! C header: [`include/media/media-entity.h`](srctree/include/media/media-entity.h)

use core::ptr::NonNull;

use kernel::{
    error::to_result,
    prelude::*,
    str::CString,
    types::Opaque, //
};

use super::MediaDevice;
use crate::{
    bindings::{
        self,
        MEDIA_PAD_FL_SINK as SINK,
        MEDIA_PAD_FL_SOURCE as SOURCE, //
    },
    buffer::Direction, //
};

const FIXED_LINK: u32 = bindings::MEDIA_LNK_FL_ENABLED | bindings::MEDIA_LNK_FL_IMMUTABLE;

/// # Invariants
///
/// It is in a box. `raw` is not registered, or is registered with a media device that outlives it.
struct Entity {
    raw: Opaque<bindings::media_entity>,
    pads: Opaque<[bindings::media_pad; 2]>,
    name: CString,
}

impl Drop for Entity {
    fn drop(&mut self) {
        // SAFETY: By the invariant. This does nothing to an entity that is not registered.
        unsafe { bindings::media_device_unregister_entity(self.raw.get()) }
    }
}

/// # Invariants
///
/// The pointer is to an interface that nothing else frees, of a media device that outlives it.
struct Interface(NonNull<bindings::media_intf_devnode>);

impl Drop for Interface {
    fn drop(&mut self) {
        // SAFETY: By the invariant. This works before and after `media_device_unregister()`.
        unsafe { bindings::media_devnode_remove(self.0.as_ptr()) }
    }
}

/// A video node, as the media controller describes it.
pub(crate) struct VideoNode<'a> {
    pub(crate) name: &'a CStr,
    pub(crate) minor: u32,
    /// The function of its main entity, and the type of its interface.
    pub(crate) types: (u32, u32),
    pub(crate) directions: &'a [Direction],
}

/// The entities and interfaces of a [`MediaDevice`], which drops them before its own cleanup.
#[derive(Default)]
pub(crate) struct Entities {
    /// One for each node.
    interfaces: KVec<Option<Interface>>,
    entities: KVec<KBox<Entity>>,
}

impl Entities {
    /// Adds `node` to `mdev`, whose contents these are.
    pub(crate) fn add(&mut self, mdev: &MediaDevice, node: &VideoNode<'_>) -> Result {
        let ((function, interface_type), minor) = (node.types, node.minor);
        let mut add = |suffix: &str, function, pads: &[u32]| {
            let name = CString::try_from_fmt(fmt!("{}{suffix}", node.name))?;
            self.add_entity(mdev, name, function, pads, minor)
        };

        let ends = match node.directions {
            [Direction::Capture] => [Some(add("", function, &[SINK])?), None],
            [Direction::Output] => [Some(add("", function, &[SOURCE])?), None],
            _ => {
                let source = add("-source", bindings::MEDIA_ENT_F_IO_V4L, &[SOURCE])?;
                let processor = add("-proc", function, &[SINK, SOURCE])?;
                let sink = add("-sink", bindings::MEDIA_ENT_F_IO_V4L, &[SINK])?;
                for (from, pad, to) in [(source, 0, processor), (processor, 1, sink)] {
                    // SAFETY: Both are registered, and have these pads.
                    to_result(unsafe {
                        bindings::media_create_pad_link(from, pad, to, 0, FIXED_LINK)
                    })?;
                }
                [Some(source), Some(sink)]
            }
        };

        let major = bindings::VIDEO_MAJOR;
        // SAFETY: `mdev` is initialised.
        let raw = unsafe {
            bindings::media_devnode_create(mdev.as_raw(), interface_type, 0, major, minor)
        };
        // INVARIANT: It has just been made.
        let interface = Interface(NonNull::new(raw).ok_or(ENOMEM)?);
        for end in ends.into_iter().flatten() {
            // SAFETY: The entity is registered with `mdev`, as is the interface.
            let link =
                unsafe { bindings::media_create_intf_link(end, &raw mut (*raw).intf, FIXED_LINK) };
            NonNull::new(link).ok_or(ENOMEM)?;
        }
        Ok(self.interfaces.push(Some(interface), GFP_KERNEL)?)
    }

    /// Returns a registered entity, which lasts as long as `self`.
    fn add_entity(
        &mut self,
        mdev: &MediaDevice,
        name: CString,
        function: u32,
        pads: &[u32],
        minor: u32,
    ) -> Result<*mut bindings::media_entity> {
        let entity = Entity {
            raw: Opaque::zeroed(),
            pads: Opaque::zeroed(),
            name,
        };
        // INVARIANT: It is in a box, and not registered.
        self.entities
            .push(KBox::new(entity, GFP_KERNEL)?, GFP_KERNEL)?;
        let entity = self.entities.last().ok_or(EINVAL)?;
        let raw = entity.raw.get();

        // SAFETY: Nothing else knows the entity yet. Its name and its pads last as long as it does,
        // and no more pads are counted than it has.
        unsafe {
            let count = pads.len().min(2) as u16;
            for (pad, flags) in (*entity.pads.get()).iter_mut().zip(pads) {
                pad.flags = *flags as c_ulong;
            }
            (*raw).name = entity.name.as_char_ptr();
            (*raw).function = function;
            let number = (*raw).info.dev.as_mut();
            (number.major, number.minor) = (bindings::VIDEO_MAJOR, minor);
            let first_pad = entity.pads.get().cast();
            to_result(bindings::media_entity_pads_init(raw, count, first_pad))?;

            // A failed registration can leave the entity pointing to `mdev`.
            to_result(bindings::media_device_register_entity(mdev.as_raw(), raw))
                .inspect_err(|_| (*raw).graph_obj.mdev = core::ptr::null_mut())?;
        }
        Ok(raw)
    }

    /// Gives each node its interface, which the V4L2 core frees once `v4l2_device::mdev` is set.
    ///
    /// # Safety
    ///
    /// `nodes` are those that were added, in that order, with `None` for each mem-to-mem node. They
    /// are registered, and their device is about to set that field.
    pub(crate) unsafe fn transfer_interfaces(
        &mut self,
        nodes: impl Iterator<Item = Option<*mut bindings::video_device>>,
    ) {
        for (node, slot) in nodes.zip(self.interfaces.iter_mut()) {
            if let Some((node, interface)) = node.and_then(|node| Some((node, slot.take()?))) {
                // SAFETY: The node is registered, and only its release reads this field.
                unsafe { (*node).intf_devnode = interface.0.as_ptr() };
                core::mem::forget(interface);
            }
        }
    }
}
