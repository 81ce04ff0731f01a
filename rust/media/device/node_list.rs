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
/// `set_queues_connected` can be called with it.
pub(crate) struct ListedNode {
    raw: *mut bindings::video_device,
    set_queues_connected: unsafe fn(*mut bindings::video_device, is_connected: bool),
}

// SAFETY: A node can be used from any task.
unsafe impl Send for ListedNode {}

impl ListedNode {
    /// # Safety
    ///
    /// The arguments meet the invariants of the type.
    pub(crate) unsafe fn new(
        raw: *mut bindings::video_device,
        set_queues_connected: unsafe fn(*mut bindings::video_device, bool),
    ) -> Self {
        Self {
            raw,
            set_queues_connected,
        }
    }

    fn set_connected(&self, is_connected: bool) {
        // SAFETY: By the invariants.
        unsafe {
            bindings::v4l2_event_wake_all(self.raw);
            (self.set_queues_connected)(self.raw, is_connected);
        }
    }
}

#[derive(Default)]
pub(crate) struct NodeList {
    nodes: KVec<ListedNode>,
    has_lost_nodes: bool,
    /// The `V4L2_CAP_*` bits of all nodes together.
    capabilities: u32,
    open_files: usize,
}

impl NodeList {
    /// Makes room for a node, so that [`Self::add`] cannot fail.
    pub(crate) fn reserve(&mut self, capabilities: u32) -> Result {
        self.nodes.reserve(1, GFP_KERNEL)?;
        self.capabilities |= capabilities;
        Ok(())
    }

    pub(crate) fn add(&mut self, node: ListedNode) {
        self.has_lost_nodes |= self.nodes.push_within_capacity(node).is_err();
    }

    pub(crate) fn remove(&mut self, raw: *mut bindings::video_device) {
        self.has_lost_nodes = true;
        self.nodes.retain(|node| node.raw != raw);
    }

    /// Returns whether every node that was ever added is still here.
    pub(super) fn is_complete(&self) -> bool {
        !self.has_lost_nodes
    }

    pub(super) fn nodes(&self) -> impl Iterator<Item = *mut bindings::video_device> + '_ {
        self.nodes.iter().map(|node| node.raw)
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
    pub(super) fn set_connected(&self, is_connected: bool) {
        for node in &self.nodes {
            node.set_connected(is_connected);
        }
    }
}
