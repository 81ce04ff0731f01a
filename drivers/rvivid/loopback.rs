// SPDX-License-Identifier: GPL-2.0

//! The loop from `vid-out` to `vid-cap`.
//!
//! The output copies each frame that it sends into one of three slots, and the camera converts from
//! the latest. One slot is the latest and the camera reads at most one other, so the output always
//! finds a free one: neither side waits for the other, and no frame is torn.

mod frame;

use kernel::{
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use videobuf::{
    Buffer,
    Output, //
};

use self::frame::Frame;
use crate::picture::Picture;

/// The slots of one output stream. Each gets its memory when it is first needed.
#[pin_data]
struct Reel {
    #[pin]
    slots: [Mutex<Option<Frame>>; 3],
}

/// What a device's two nodes share.
#[pin_data]
pub(crate) struct Loop {
    is_on: Atomic<bool>,
    /// The slot with the latest frame. A slot is locked under this lock, but never waited for.
    #[pin]
    latest: Mutex<Option<(Arc<Reel>, usize)>>,
}

impl Loop {
    /// Makes a loop that is off, which it stays if the device has no camera.
    pub(crate) fn new() -> Result<Arc<Self>> {
        let this = pin_init!(Self {
            is_on: Atomic::new(false),
            latest <- new_mutex!(None),
        });
        Arc::pin_init(this, GFP_KERNEL)
    }

    pub(crate) fn switch(&self, on: bool) {
        self.is_on.store(on, Relaxed);
    }

    /// Calls `show` with the latest frame, if the loop is on and an output stream has sent one.
    pub(crate) fn with_latest<R>(&self, show: impl FnOnce(&Frame) -> R) -> Option<R> {
        let latest = self.latest.lock();
        let (reel, index) = latest.clone().filter(|_| self.is_on.load(Relaxed))?;
        let slot = reel.slots.get(index)?.try_lock()?;
        drop(latest);
        slot.as_ref().map(show)
    }
}

/// The output's end of the loop, for the length of one stream.
pub(crate) struct Feed {
    link: Arc<Loop>,
    reel: Arc<Reel>,
    picture: Picture,
    latest: Option<usize>,
}

impl Feed {
    pub(crate) fn new(link: Arc<Loop>, picture: Picture) -> Result<Self> {
        let reel = pin_init!(Reel {
            slots <- pin_init::pin_init_array_from_fn(|_| new_mutex!(None)),
        });
        Ok(Self {
            link,
            reel: Arc::pin_init(reel, GFP_KERNEL_ACCOUNT)?,
            picture,
            latest: None,
        })
    }

    /// Makes the frame in `buffer` the latest. After a failure, the one before still is.
    pub(crate) fn send(&mut self, buffer: &Buffer<Output>) -> Result {
        if !self.link.is_on.load(Relaxed) {
            self.publish(None);
            return Ok(());
        }

        let older = self.reel.slots.iter().enumerate();
        let mut older = older.filter(|(index, _)| Some(*index) != self.latest);
        let free = older.find_map(|(index, slot)| Some((index, slot.try_lock()?)));
        let (index, mut slot) = free.ok_or(EBUSY)?;

        match &mut *slot {
            Some(frame) => frame,
            empty => empty.insert(Frame::new(self.picture)?),
        }
        .copy_from(buffer)?;
        drop(slot);

        self.publish(Some(index));
        Ok(())
    }

    fn publish(&mut self, slot: Option<usize>) {
        self.latest = slot;
        *self.link.latest.lock() = slot.map(|index| (self.reel.clone(), index));
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.publish(None);
    }
}
