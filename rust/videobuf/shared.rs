// SPDX-License-Identifier: GPL-2.0

//! The part of a queue that the driver's threads, `mmap` and `poll` reach too.

use kernel::{
    prelude::*,
    static_lock_class,
    sync::{
        new_mutex,
        poll::PollCondVarBox,
        Arc,
        Mutex, //
    }, //
};

use crate::{
    ledger::{
        Ledger,
        Refusal,
        Slot, //
    },
    record::Record, //
};

pub(crate) type Buffers = Ledger<KVec<Slot<KBox<Record>>>>;

#[pin_data]
pub(crate) struct Shared {
    /// The innermost lock. Nothing is allocated, freed, pinned or copied under it.
    #[pin]
    pub(crate) buffers: Mutex<Buffers>,
    /// Notified when a buffer is done, and when the stream starts or ends.
    pub(crate) changed: PollCondVarBox,
}

impl Shared {
    pub(crate) fn new(max_buffers: u32) -> Result<Arc<Self>> {
        let mut slots = KVec::with_capacity(max_buffers as usize, GFP_KERNEL_ACCOUNT)?;
        for _ in 0..max_buffers {
            slots.push(Slot::default(), GFP_KERNEL_ACCOUNT)?;
        }

        let shared = try_pin_init!(Self {
            buffers <- new_mutex!(Ledger::new(slots), "videobuf::buffers"),
            changed: PollCondVarBox::new(c"videobuf::changed", static_lock_class!())?,
        });
        Arc::pin_init(shared, GFP_KERNEL_ACCOUNT)
    }

    /// Changes the ledger, and wakes all who wait on it.
    pub(crate) fn change<R>(&self, step: impl FnOnce(&mut Buffers) -> R) -> R {
        let result = step(&mut self.buffers.lock());
        self.changed.notify_all();
        result
    }
}

impl From<Refusal> for Error {
    fn from(refusal: Refusal) -> Self {
        match refusal {
            Refusal::NoSuchBuffer | Refusal::WrongState | Refusal::Stopped => EINVAL,
            Refusal::InUse => EBUSY,
            Refusal::NothingDone => EAGAIN,
            Refusal::Drained => EPIPE,
            Refusal::Dead => EIO,
        }
    }
}
