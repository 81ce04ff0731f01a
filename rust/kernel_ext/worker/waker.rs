// SPDX-License-Identifier: GPL-2.0

//! Wakes a worker, and tells it which task it works for.

use core::mem;

use kernel::{
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{
            Atomic,
            Relaxed,
            Release, //
        },
        new_spinlock,
        Arc,
        SpinLock, //
    },
    task::Task, //
};

use super::cgroup;

struct Tasks {
    thread: ARef<Task>,
    /// The task that the thread works for, which may have exited.
    user: ARef<Task>,
}

/// Wakes a [`Worker`](super::Worker). It can also be used while no worker exists.
#[pin_data]
pub struct Waker {
    pub(super) is_woken: Atomic<i32>,
    /// The calls of [`Self::without_pause`] that are in progress.
    pub(super) lock_waiters: Atomic<i32>,
    #[pin]
    tasks: SpinLock<Option<Tasks>>,
}

impl Waker {
    /// Makes a waker with no worker.
    pub fn new() -> Result<Arc<Self>> {
        let waker = pin_init!(Self {
            is_woken: Atomic::new(0),
            lock_waiters: Atomic::new(0),
            tasks <- new_spinlock!(None),
        });
        Arc::pin_init(waker, GFP_KERNEL_ACCOUNT)
    }

    /// Has the worker's function called again, soon.
    pub fn wake(&self) {
        self.is_woken.store(1, Release);
        self.wake_thread();
    }

    /// Keeps the worker from waiting for its quota in the middle of a call, while `body` runs.
    ///
    /// It is for taking a lock that the worker may hold. The worker makes up for the time later.
    pub fn without_pause<R>(&self, body: impl FnOnce() -> R) -> R {
        self.lock_waiters.add(1, Relaxed);
        self.wake_thread();
        let result = body();
        self.lock_waiters.add(-1, Relaxed);
        result
    }

    /// Has the worker's processor time charged to the calling task from now on.
    ///
    /// A change of cgroups takes `cgroup_mutex`, and waits for an RCU grace period.
    pub fn charge_to_caller(&self) {
        let (thread, _former) = match &mut *self.tasks.lock() {
            Some(Tasks { thread, user }) => (
                (!cgroup::in_same_cgroups(thread)).then(|| thread.clone()),
                mem::replace(user, caller()),
            ),
            None => return,
        };
        if let Some(thread) = thread {
            // The thread leaves a freezing cgroup by itself, in `leave_frozen_cgroup`.
            if !cgroup::is_frozen(&thread) {
                cgroup::attach(&thread);
            }
            self.wake();
        }
    }

    pub(super) fn user(&self) -> Option<ARef<Task>> {
        Some(self.tasks.lock().as_ref()?.user.clone())
    }

    pub(super) fn set_thread(&self, thread: Option<ARef<Task>>) {
        let user = caller();
        let tasks = thread.map(|thread| Tasks { thread, user });
        // The old references are dropped after the lock is released.
        let _old = mem::replace(&mut *self.tasks.lock(), tasks);
    }

    fn wake_thread(&self) {
        if let Some(tasks) = &*self.tasks.lock() {
            tasks.thread.wake_up();
        }
    }
}

fn caller() -> ARef<Task> {
    ARef::from(&**current!())
}
