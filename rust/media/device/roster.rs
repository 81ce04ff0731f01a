// SPDX-License-Identifier: GPL-2.0

//! The nodes of a device, and how many files they have open.

#![expect(clippy::arithmetic_side_effects, reason = "it counts open files")]

use kernel::prelude::*;

use crate::bindings;

/// A node, of whichever type.
///
/// # Invariants
///
/// `raw` is a node that has been registered, and is not unregistered while this exists.
/// `tell_queues` can be called with it.
pub(crate) struct Member {
    raw: *mut bindings::video_device,
    tell_queues: unsafe fn(*mut bindings::video_device, is_connected: bool),
}

// SAFETY: A node can be used from any task.
unsafe impl Send for Member {}

impl Member {
    /// # Safety
    ///
    /// The arguments meet the invariants of the type.
    pub(crate) unsafe fn new(
        raw: *mut bindings::video_device,
        tell_queues: unsafe fn(*mut bindings::video_device, bool),
    ) -> Self {
        Self { raw, tell_queues }
    }

    fn set_connected(&self, is_connected: bool) {
        // SAFETY: By the invariants.
        unsafe {
            bindings::v4l2_event_wake_all(self.raw);
            (self.tell_queues)(self.raw, is_connected);
        }
    }
}

#[derive(Default)]
pub(crate) struct Roster {
    members: KVec<Member>,
    has_lost_members: bool,
    /// The `V4L2_CAP_*` bits of all nodes together.
    capabilities: u32,
    open_files: usize,
}

impl Roster {
    /// Makes room for a node, so that [`Self::add`] cannot fail.
    pub(crate) fn expect(&mut self, capabilities: u32) -> Result {
        self.members.reserve(1, GFP_KERNEL)?;
        self.capabilities |= capabilities;
        Ok(())
    }

    pub(crate) fn add(&mut self, member: Member) {
        self.has_lost_members |= self.members.push_within_capacity(member).is_err();
    }

    pub(crate) fn remove(&mut self, raw: *mut bindings::video_device) {
        self.has_lost_members = true;
        self.members.retain(|member| member.raw != raw);
    }

    /// Returns whether every node that was ever added is still here.
    pub(super) fn is_complete(&self) -> bool {
        !self.has_lost_members
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = *mut bindings::video_device> + '_ {
        self.members.iter().map(|member| member.raw)
    }

    pub(super) fn capabilities(&self) -> u32 {
        self.capabilities
    }

    pub(super) fn file_opened(&mut self) {
        self.open_files += 1;
    }

    pub(super) fn file_closed(&mut self) {
        self.open_files -= 1;
    }

    pub(super) fn has_open_files(&self) -> bool {
        self.open_files > 0
    }

    /// Tells each node's queues, and wakes all that wait on it.
    pub(super) fn announce(&self, is_connected: bool) {
        for member in &self.members {
            member.set_connected(is_connected);
        }
    }
}
