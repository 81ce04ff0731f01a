// SPDX-License-Identifier: GPL-2.0

//! A kernel thread that calls a function at a deadline, or when it is woken.
//!
//! A thread, rather than a work item, can be given a priority and a processor by its user, delays
//! no other driver's work when a frame is slow, and can join the cgroup of the task that it works
//! for. Unlike a `vhost_task` it outlives that task, as a stream on a shared file does, and can
//! always be woken to let go of a lock.
//!
//! C header: [`include/linux/kthread.h`](srctree/include/linux/kthread.h)

mod cgroup;
mod throttle;
mod waker;

pub use self::waker::Waker;

use core::{
    cell::Cell,
    ptr::{
        self,
        NonNull, //
    }, //
};

use kernel::{
    error::from_err_ptr,
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{
            Atomic,
            Full, //
        },
        Arc, //
    },
    task::Task, //
};

use self::{
    cgroup::MemCgroup,
    throttle::Slice, //
};
use crate::{
    bindings,
    time::Time, //
};

/// Nothing tells a kernel thread of a change in `cgroup.freeze`, so it looks this often.
const FREEZE_POLL_NS: u64 = 1_000_000_000;
const THAW_POLL_NS: u64 = 100_000_000;

type Work = KBox<dyn FnMut() -> Option<Time> + Send>;

/// The state that only the thread uses.
struct ThreadState {
    waker: Arc<Waker>,
    memcg: MemCgroup,
    work: Cell<Option<Work>>,
    /// Present while a `cpu.max` limits the thread.
    slice: Cell<Option<Slice>>,
}

/// A running thread.
///
/// What it allocates is charged to the task that started it. So is its processor time, until
/// [`Waker::charge_to_caller`]. The thread keeps to that task's `cpu.max`, and sleeps while that
/// task is frozen.
///
/// Dropping it waits for the current call of its function, so that function must not own it, nor
/// take a lock under which it is dropped.
///
/// # Invariants
///
/// - `task` is a kernel thread that runs `run` and has not been stopped.
/// - `state` came from [`KBox::into_raw`], and once `spawn` has returned only that thread uses it.
pub struct Worker {
    task: ARef<Task>,
    state: *mut ThreadState,
    waker: Arc<Waker>,
}

// SAFETY: A thread can be stopped, and each part of `ThreadState` dropped, from any task.
unsafe impl Send for Worker {}

// SAFETY: A shared reference gives access to nothing.
unsafe impl Sync for Worker {}

impl Worker {
    /// Starts a thread, and calls `make_work` for its function once the thread is ready to run.
    ///
    /// The thread calls the function at once, at the time that the function returns, and at
    /// [`Waker::wake`]. It can also do so at other times, such as after a suspend.
    pub fn spawn<W: FnMut() -> Option<Time> + Send + 'static>(
        name: &CStr,
        waker: Arc<Waker>,
        make_work: impl FnOnce() -> W,
    ) -> Result<Self> {
        let work = KBox::new_uninit(GFP_KERNEL_ACCOUNT)?;
        let state = ThreadState {
            waker: waker.clone(),
            memcg: MemCgroup::current(),
            work: Cell::new(None),
            slice: Cell::new(None),
        };
        let state = KBox::into_raw(KBox::new(state, GFP_KERNEL_ACCOUNT)?);

        // SAFETY: `run` gets the pointer that it expects, which `drop` frees only once the thread
        // has ended. The format string takes one C string.
        let task = from_err_ptr(unsafe {
            bindings::kthread_create_on_node(
                Some(run),
                state.cast(),
                bindings::NUMA_NO_NODE,
                c"%s".as_char_ptr(),
                name.as_char_ptr(),
            )
        })
        // The limit on threads gives `EAGAIN`, which a caller would take for "no frame yet".
        .map_err(|error| if error == EAGAIN { ENOMEM } else { error })
        .and_then(|task| NonNull::new(task).ok_or(ENOMEM))
        // SAFETY: `state` came from `into_raw`, and no thread has it.
        .inspect_err(|_| drop(unsafe { KBox::from_raw(state) }))?;
        // SAFETY: `Task` wraps `task_struct`. A new thread cannot end before it is woken.
        let task = ARef::from(unsafe { task.cast::<Task>().as_ref() });

        if !cgroup::in_same_cgroups(&task) {
            // A thread sets its own affinity as it starts, which would undo a cpuset's.
            // SAFETY: It is a kernel thread, and not yet parked.
            unsafe { bindings::kthread_park(task.as_ptr()) };
            cgroup::attach(&task);
        }

        let work = KBox::write(work, make_work());
        // SAFETY: The thread has not been woken, or is parked before `run`. So nothing else uses
        // `state` yet. Unparking does nothing to a thread that is not parked.
        unsafe {
            (*state).work.set(Some(work));
            bindings::kthread_unpark(task.as_ptr());
        }
        waker.set_thread(Some(task.clone()));
        waker.wake();
        Ok(Self { task, state, waker })
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.waker.set_thread(None);
        // SAFETY: By the invariants, this is a kernel thread that has not been stopped.
        unsafe { bindings::media_helper_cgroups_thaw(self.task.as_ptr()) };
        // SAFETY: By the invariants, this is a kernel thread that has not been stopped.
        unsafe { bindings::kthread_stop(self.task.as_ptr()) };
        // SAFETY: By the invariants, `state` came from `into_raw`. Its only user has ended.
        drop(unsafe { KBox::from_raw(self.state) });
    }
}

/// Lets other tasks run, and in a worker waits until its quota allows more work.
///
/// Every copy to or from a buffer calls this. So does other long work, about once for each row.
#[inline]
pub fn pause() {
    // SAFETY: The caller may sleep.
    unsafe { bindings::media_helper_cond_resched() };
    // SAFETY: The function can be called from any task.
    let state = unsafe { bindings::media_helper_kthread_data(Some(run)) };
    // SAFETY: The pointer is null, or the `ThreadState` that `run` has for this thread's life.
    if let Some(state) = unsafe { state.cast::<ThreadState>().as_ref() } {
        state.wait_for_quota();
    }
}

impl ThreadState {
    /// Returns `false` at once if `flag` is set, or the thread is to stop or to be suspended.
    fn sleep_until(&self, flag: &Atomic<i32>, deadline: Option<Time>) -> bool {
        let deadline = deadline.and_then(|time| i64::try_from(time.0).ok());
        // SAFETY: Only a kernel thread has a `ThreadState`. The flag is read atomically.
        unsafe { bindings::media_helper_sleep_until(flag.as_ptr(), deadline.unwrap_or(i64::MAX)) }
    }

    /// Returns when the thread may go on, unless that is now.
    fn throttled_until(&self) -> Option<Time> {
        let (slice, now) = (self.slice.get()?, Time::now());
        if slice.covers(now) {
            return None;
        }
        let slice = slice.renewed(&*self.waker.user()?, now);
        self.slice.set(slice);
        slice.map(|slice| slice.start).filter(|start| now < *start)
    }

    fn wait_for_quota(&self) {
        while let Some(time) = self.throttled_until() {
            let time = time.min(Time::now().after(FREEZE_POLL_NS));
            if cgroup::is_frozen(current!())
                || !self.sleep_until(&self.waker.lock_waiters, Some(time))
            {
                return;
            }
        }
    }

    /// A kernel thread cannot freeze with a cgroup, and would keep that from ever being frozen.
    fn leave_frozen_cgroup(&self) {
        if cgroup::is_frozen(current!()) {
            // SAFETY: Only a kernel thread has a `ThreadState`.
            unsafe { bindings::media_helper_cgroups_leave() };
        }
    }

    /// Calls `work`, unless the task that it works for is frozen or throttled. Returns a deadline.
    fn step(&self, work: &mut Work) -> Option<Time> {
        self.leave_frozen_cgroup();
        let user = self.waker.user()?;
        if cgroup::is_frozen(&user) {
            return Some(Time::now().after(THAW_POLL_NS));
        }

        if self.slice.get().is_none() {
            self.slice.set(Slice::first(&user));
        }
        let deadline = self.throttled_until().or_else(&mut **work);

        // SAFETY: Only a kernel thread has a `ThreadState`.
        if unsafe { bindings::media_helper_in_root_cgroup() } {
            return deadline;
        }
        let poll = Time::now().after(FREEZE_POLL_NS);
        Some(deadline.map_or(poll, |deadline| deadline.min(poll)))
    }

    fn run(&self, work: &mut Work) {
        // SAFETY: Only a kernel thread has a `ThreadState`. The argument is optional.
        while !unsafe { bindings::kthread_freezable_should_stop(ptr::null_mut()) } {
            self.waker.is_woken.xchg(0, Full);
            let deadline = self.step(work);
            // SAFETY: The thread may sleep.
            unsafe { bindings::media_helper_cond_resched() };
            self.sleep_until(&self.waker.is_woken, deadline);
        }
        self.leave_frozen_cgroup();
    }
}

/// # Safety
///
/// The caller is a kernel thread, and for its life the only user of the [`ThreadState`] at `state`.
unsafe extern "C" fn run(state: *mut c_void) -> c_int {
    // SAFETY: By the requirements of this function.
    let state = unsafe { &*state.cast::<ThreadState>() };

    #[cfg(CONFIG_FREEZER)]
    // SAFETY: This is a kernel thread.
    unsafe {
        bindings::set_freezable()
    };
    if let Some(mut work) = state.work.take() {
        state.memcg.charging(|| state.run(&mut work));
        // The function is dropped with the `Worker`, where lockdep sees which locks are held.
        state.work.set(Some(work));
    }
    0
}
