// SPDX-License-Identifier: GPL-2.0

//! Keeps objects that the kernel's cores go on using after their last call into the driver.
//!
//! Open files and requests point to their `struct media_device`, and hold no reference to it. The
//! fbdev core reads a framebuffer's operations before it holds their module, and after it has let
//! go. So neither can free itself, and the module must not go before them.

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    },
    time::{
        delay::fsleep,
        Delta, //
    }, //
};

/// What a [`DeferredRelease`] keeps.
pub trait DeferredObject: Send + Sync {
    /// Returns whether its owner has given it up, and the kernel will never use it again.
    fn is_unused(&self) -> bool;
}

/// Keeps a module's media devices and framebuffers while they are in use.
#[pin_data(PinnedDrop)]
pub struct DeferredRelease {
    #[pin]
    objects: Mutex<KVec<Arc<dyn DeferredObject>>>,
}

impl DeferredRelease {
    /// Makes an empty list.
    pub fn new() -> Result<Arc<Self>> {
        let this = pin_init!(Self { objects <- new_mutex!(KVec::new()) });
        Arc::pin_init(this, GFP_KERNEL)
    }

    /// Keeps `object` until it is unused.
    pub fn keep(&self, object: Arc<dyn DeferredObject>) -> Result {
        self.release_unused();
        Ok(self.objects.lock().push(object, GFP_KERNEL)?)
    }

    /// Frees what is no longer in use, and returns whether anything is left.
    pub fn release_unused(&self) -> bool {
        let mut objects = self.objects.lock();
        objects.retain(|object| !object.is_unused());
        !objects.is_empty()
    }
}

#[pinned_drop]
impl PinnedDrop for DeferredRelease {
    /// Each user holds the module, so an unload waits here only for calls that are returning.
    fn drop(self: Pin<&mut Self>) {
        while self.release_unused() {
            fsleep(Delta::from_millis(10));
        }
    }
}
