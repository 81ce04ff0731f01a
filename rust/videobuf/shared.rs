// SPDX-License-Identifier: GPL-2.0

//! The part of a queue that the driver's threads, requests, `mmap` and `poll` reach too.

use core::{
    num::Wrapping,
    ops::{
        Deref,
        DerefMut, //
    }, //
};

use kernel::{
    prelude::*,
    static_lock_class,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        new_mutex,
        Arc,
        Mutex,
        MutexGuard, //
    }, //
};
use kernel_ext::{
    poll::PollCondVarBox,
    worker::Waker, //
};
use media::{
    buffer::Direction,
    format::Format,
    node::FileId,
    request::Queued, //
};

use crate::{
    buffer_data::BufferData,
    hooks::Hooks,
    states::{
        BufferStates,
        Slot,
        StateError, //
    },
    Config, //
};

/// What [`BufferStates`] keeps for each buffer.
pub(crate) struct BufferEntry {
    pub(crate) data: KBox<BufferData>,
    /// Present while the buffer waits for the driver in a request. Dropping it takes locks.
    pub(crate) request: Option<Queued>,
}

impl From<KBox<BufferData>> for BufferEntry {
    fn from(data: KBox<BufferData>) -> Self {
        Self {
            data,
            request: None,
        }
    }
}

/// What has happened since a queue was made.
#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    pub(crate) queued: Wrapping<u64>,
    pub(crate) done: Wrapping<u64>,
    pub(crate) errors: Wrapping<u64>,
    /// Buffers that were not done when their stream was stopped.
    pub(crate) cancelled: Wrapping<u64>,
    /// Frames that had no buffer.
    pub(crate) dropped: Wrapping<u64>,
}

/// The buffers and their states, and what is under the same lock.
pub(crate) struct Buffers {
    states: BufferStates<KVec<Slot<BufferEntry>>>,
    pub(crate) totals: Totals,
    /// Wakes the running stream's thread.
    pub(crate) waker: Option<Arc<Waker>>,
    /// Whether the stream sends each written frame at once, so that even `O_NONBLOCK` can wait.
    pub(crate) sends_at_once: bool,
    /// Whether the node has been unplugged.
    pub(crate) is_gone: bool,
}

impl Buffers {
    /// Returns the data of a buffer.
    pub(crate) fn data(&self, index: u32) -> Result<&BufferData> {
        Ok(&self.get(index)?.1.data)
    }

    /// Returns the data of each buffer.
    pub(crate) fn all(&self) -> impl Iterator<Item = &BufferData> {
        self.indices().filter_map(|index| self.data(index).ok())
    }

    pub(crate) fn wake(&self) {
        self.waker.iter().for_each(|waker| waker.wake());
    }

    /// Returns whether the buffers are those behind `read` or `write`.
    pub(crate) fn is_file_io(&self) -> bool {
        self.data(0).is_ok_and(|first| first.buffer_type.is_file_io)
    }

    /// Returns whether a caller that wants a buffer has to wait for it.
    pub(crate) fn must_wait(&self) -> bool {
        !self.is_gone && self.next_done() == Err(StateError::NothingDone)
    }
}

impl Deref for Buffers {
    type Target = BufferStates<KVec<Slot<BufferEntry>>>;

    fn deref(&self) -> &Self::Target {
        &self.states
    }
}

impl DerefMut for Buffers {
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.states
    }
}

#[pin_data]
pub(crate) struct Shared {
    /// The innermost lock. No memory of a buffer is allocated, freed, pinned or copied under it.
    #[pin]
    pub(crate) buffers: Mutex<Buffers>,
    /// Notified when a buffer is done, and when the stream starts or ends.
    pub(crate) changed: PollCondVarBox,
    pub(crate) direction: Direction,
    hooks: Option<Arc<dyn Hooks>>,
}

impl Shared {
    pub(crate) fn new(config: &Config, direction: Direction) -> Result<Arc<Self>> {
        if !Config::BUFFER_LIMITS.contains(&config.max_buffers) {
            return Err(EINVAL);
        }
        let mut slots = KVec::with_capacity(config.max_buffers as usize, GFP_KERNEL_ACCOUNT)?;
        for _ in 0..config.max_buffers {
            slots.push(Slot::default(), GFP_KERNEL_ACCOUNT)?;
        }
        let buffers = Buffers {
            states: BufferStates::new(slots),
            totals: Totals::default(),
            waker: None,
            sends_at_once: false,
            is_gone: false,
        };

        let shared = try_pin_init!(Self {
            buffers <- new_mutex!(buffers, "videobuf::buffers"),
            changed: PollCondVarBox::new(c"videobuf::changed", static_lock_class!())?,
            direction,
            hooks: config.hooks.clone(),
        });
        Arc::pin_init(shared, GFP_KERNEL_ACCOUNT)
    }

    /// Changes the buffers, and wakes all who wait for one.
    pub(crate) fn change<R>(&self, step: impl FnOnce(&mut Buffers) -> R) -> R {
        let result = step(&mut self.buffers.lock());
        self.changed.notify_all();
        result
    }

    /// Calls one of the driver's hooks, if it has any.
    pub(crate) fn call(&self, hook: impl FnOnce(&dyn Hooks) -> Result) -> Result {
        self.hooks.as_deref().map_or(Ok(()), hook)
    }

    /// Releases the lock under which a buffer has just been queued, and tells the driver.
    pub(crate) fn notify_queued(&self, mut buffers: MutexGuard<'_, Buffers>) {
        buffers.totals.queued += 1;
        if buffers.waiting() == 1 {
            buffers.wake();
        }
        drop(buffers);
        self.hooks.iter().for_each(|hooks| hooks.buf_queue());
    }
}

impl From<StateError> for Error {
    fn from(error: StateError) -> Self {
        match error {
            StateError::NoSuchBuffer | StateError::WrongState | StateError::Stopped => EINVAL,
            StateError::InUse | StateError::WrongRoute => EBUSY,
            StateError::NothingDone => EAGAIN,
            StateError::Drained => EPIPE,
            StateError::Dead => EIO,
        }
    }
}

/// One stream, from `VIDIOC_STREAMON` to `VIDIOC_STREAMOFF`.
pub(crate) struct StreamState {
    pub(crate) shared: Arc<Shared>,
    /// The format at the start.
    pub(crate) format: Format,
    pub(crate) file: FileId,
    /// Set before [`BufferStates::stop`], so that whoever sees a later stream there sees this too.
    is_over: Atomic<bool>,
}

impl StreamState {
    pub(crate) fn new(shared: Arc<Shared>, format: Format, file: FileId) -> Result<Arc<Self>> {
        let run = Self {
            shared,
            format,
            file,
            is_over: Atomic::new(false),
        };
        Ok(Arc::new(run, GFP_KERNEL_ACCOUNT)?)
    }

    pub(crate) fn end(&self) {
        self.is_over.store(true, Relaxed);
    }

    pub(crate) fn is_over(&self) -> bool {
        self.is_over.load(Relaxed)
    }
}
