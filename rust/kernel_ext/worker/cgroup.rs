// SPDX-License-Identifier: GPL-2.0

//! The cgroups of a worker's thread, and of the task that it works for.
//!
//! C header: [`include/linux/cgroup.h`](srctree/include/linux/cgroup.h)

use core::ptr;

use kernel::task::Task;

use crate::bindings;

/// A reference to the memory cgroup of the task that made it.
///
/// # Invariants
///
/// The pointer is null, or holds a reference.
pub(super) struct MemCgroup(*mut bindings::mem_cgroup);

impl MemCgroup {
    pub(super) fn current() -> Self {
        // SAFETY: The function can be called from any task.
        // INVARIANT: It returns null or a new reference.
        Self(unsafe { bindings::media_helper_memcg_get() })
    }

    /// Charges this cgroup for what the calling kernel thread allocates in `body`.
    pub(super) fn charging(&self, body: impl FnOnce()) {
        // SAFETY: By the invariant, the cgroup is held until it is replaced below.
        unsafe { bindings::media_helper_set_active_memcg(self.0) };
        body();
        // SAFETY: Null restores the default.
        unsafe { bindings::media_helper_set_active_memcg(ptr::null_mut()) };
    }
}

impl Drop for MemCgroup {
    fn drop(&mut self) {
        // SAFETY: By the invariant, the pointer is null or has a reference to give up.
        unsafe { bindings::media_helper_memcg_put(self.0) }
    }
}

/// Returns whether `task` is in all of the caller's cgroups.
pub(super) fn in_same_cgroups(task: &Task) -> bool {
    // SAFETY: The reference keeps the task valid.
    unsafe { bindings::media_helper_in_same_cgroups(task.as_ptr()) }
}

/// Moves `thread` into the caller's cgroups, if they let it in. This waits for RCU.
pub(super) fn attach(thread: &Task) {
    // SAFETY: The reference keeps the task valid. One that has exited is left alone.
    unsafe { bindings::media_helper_cgroups_attach(thread.as_ptr()) }
}

/// Returns whether the cgroup of `task` is frozen, or about to be.
pub(super) fn is_frozen(task: &Task) -> bool {
    // SAFETY: The reference keeps the task valid, and a task its cgroups, even after it has exited.
    unsafe { bindings::media_helper_cgroup_is_frozen(task.as_ptr()) }
}

/// Returns the `cpu.max` of each cgroup that limits `task`.
pub(super) fn cpu_limits(task: &Task) -> impl Iterator<Item = bindings::media_helper_cpu_max> + '_ {
    (0..).map_while(|index| {
        let mut max = pin_init::zeroed();
        // SAFETY: As in `is_frozen`; and `max` can be written.
        unsafe { bindings::media_helper_cpu_max(task.as_ptr(), index, &mut max) }.then_some(max)
    })
}
