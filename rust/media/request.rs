// SPDX-License-Identifier: GPL-2.0

//! Media requests: a buffer together with the controls that are to apply to it.
//!
//! A queue never takes a buffer out of a request that has not been queued, as that would race with
//! the application. It forgets the [`Token`] instead, and the request later skips that buffer.
//!
//! C header: [`include/media/media-request.h`](srctree/include/media/media-request.h)

mod operations;
mod queue;

pub use self::queue::{
    RequestQueue,
    Token, //
};

pub(crate) use self::operations::DEVICE_OPERATIONS;

use core::ptr;

use kernel::{
    container_of,
    error::{
        from_err_ptr,
        to_result, //
    },
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    },
    types::Opaque, //
};
use kernel_ext::limit::Charge;

use crate::{
    bindings,
    device::ControlHandler,
    media_device::MediaDevice, //
};

/// # Invariants
///
/// The pointer holds a reference to a request.
struct RequestRef(*mut bindings::media_request);

impl Drop for RequestRef {
    fn drop(&mut self) {
        // SAFETY: By the invariant.
        unsafe { bindings::media_request_put(self.0) }
    }
}

/// A `struct media_request` that is being filled. Meanwhile it can be neither queued nor emptied.
///
/// # Invariants
///
/// `raw` is locked for update.
pub struct Request {
    raw: RequestRef,
    descriptor: i32,
    controls: Option<Arc<ControlHandler>>,
    context_charge: Option<Arc<Charge>>,
}

impl Request {
    /// Finds the request that the calling process has as `descriptor`, for a node with `controls`.
    ///
    /// The request holds `context_charge` for as long as it holds a buffer's queue.
    pub(crate) fn new(
        mdev: &MediaDevice,
        descriptor: i32,
        controls: Option<Arc<ControlHandler>>,
        context_charge: Option<Arc<Charge>>,
    ) -> Result<Self> {
        // SAFETY: `mdev` is initialised, and the function checks the descriptor.
        let found = unsafe { bindings::media_request_get_by_fd(mdev.as_raw(), descriptor) };
        // INVARIANT: It returned a new reference.
        let raw = RequestRef(from_err_ptr(found)?);
        // SAFETY: The request is valid.
        to_result(unsafe { bindings::media_helper_request_lock(raw.0) })?;

        // INVARIANT: It has just been locked.
        Ok(Self {
            raw,
            descriptor,
            controls,
            context_charge,
        })
    }

    /// Returns the descriptor by which the application named it.
    pub fn descriptor(&self) -> i32 {
        self.descriptor
    }

    /// Adds buffer `index` of `queue`. Fails with `ENOMEM` if the request is full.
    pub fn add(&self, queue: Arc<dyn RequestQueue>, index: u32) -> Result<Token> {
        // Buffers that have left a request stay in it, and must not add up.
        const MAX_OBJECTS: u32 = 64;
        // SAFETY: The request is valid. A count that is slightly out of date does no harm.
        let objects = unsafe { Atomic::from_ptr(&raw mut (*self.raw.0).num_incomplete_objects) };
        if objects.load(Relaxed) >= MAX_OBJECTS {
            return Err(ENOMEM);
        }

        let buffer = BufferObject {
            raw: Opaque::zeroed(),
            queue,
            index,
            controls: self.controls.clone(),
            _context_charge: self.context_charge.clone(),
            is_live: Atomic::new(false),
            is_queued: Atomic::new(false),
        };
        let buffer = KBox::new(buffer, GFP_KERNEL_ACCOUNT)?;
        let raw = buffer.raw.get();

        // SAFETY: The request is locked for update, and the object stays in its box.
        to_result(unsafe {
            bindings::media_request_object_init(raw);
            bindings::media_request_object_bind(
                self.raw.0,
                operations::BUFFER_OPERATIONS,
                ptr::null_mut(),
                true,
                raw,
            )
        })?;
        let token = buffer.token();
        // INVARIANT: The object's one reference owns the box from here on.
        KBox::into_raw(buffer);
        Ok(token)
    }
}

impl Drop for Request {
    fn drop(&mut self) {
        // SAFETY: By the invariant.
        unsafe { bindings::media_helper_request_unlock(self.raw.0) }
    }
}

/// A buffer's `struct media_request_object`.
///
/// # Invariants
///
/// It is in a box, which is freed with the object's one reference. The reference belongs to the
/// request until it is queued, and then to a [`Queued`].
struct BufferObject {
    raw: Opaque<bindings::media_request_object>,
    queue: Arc<dyn RequestQueue>,
    index: u32,
    controls: Option<Arc<ControlHandler>>,
    _context_charge: Option<Arc<Charge>>,
    /// Whether the buffer was still in the request at the latest validation.
    is_live: Atomic<bool>,
    is_queued: Atomic<bool>,
}

impl BufferObject {
    /// # Safety
    ///
    /// `raw` is in a `BufferObject`.
    unsafe fn container_of(raw: *mut bindings::media_request_object) -> *mut Self {
        // SAFETY: By the requirements of this function.
        unsafe { container_of!(Opaque::cast_from(raw).cast_mut(), Self, raw) }
    }

    fn token(&self) -> Token {
        Token {
            index: self.index,
            address: ptr::from_ref(self).addr(),
        }
    }

    fn raw_controls(&self) -> *mut bindings::v4l2_ctrl_handler {
        self.controls
            .as_ref()
            .map_or(ptr::null_mut(), |handler| handler.as_raw())
    }
}

/// Which steps of completing a [`Queued`] are done.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Progress {
    Waiting,
    Recorded,
    Complete,
}

/// One buffer's part in a queued request. Dropping it completes that part.
///
/// Each function, and dropping, can take the lock of the node's controls. After
/// [`Self::record_controls`], [`Self::complete`] does not.
///
/// # Invariants
///
/// `buffer` holds the reference of its object, which is bound to `request` until `progress` is
/// `Progress::Complete`. The request stays queued for that long.
pub struct Queued {
    buffer: *const BufferObject,
    request: RequestRef,
    progress: Progress,
}

// SAFETY: The object can be completed and released from any task, and its fields are `Sync`.
unsafe impl Send for Queued {}
// SAFETY: A shared reference gives access to nothing.
unsafe impl Sync for Queued {}

impl Queued {
    fn buffer(&self) -> &BufferObject {
        // SAFETY: By the invariant.
        unsafe { &*self.buffer }
    }

    /// Applies the request's controls: `v4l2_ctrl_request_setup()`.
    pub fn apply_controls(&mut self) -> Result {
        if self.progress != Progress::Waiting {
            return Err(EINVAL);
        }
        // SAFETY: The request is queued, and the handler is null or valid.
        to_result(unsafe {
            bindings::v4l2_ctrl_request_setup(self.request.0, self.buffer().raw_controls())
        })
    }

    /// Stores the node's current controls in the request: `v4l2_ctrl_request_complete()`.
    pub fn record_controls(&mut self) {
        if self.progress == Progress::Waiting {
            self.progress = Progress::Recorded;
            // SAFETY: The request is queued, and the handler is null or valid. Validation made sure
            // that no other buffer of the request has that handler.
            unsafe {
                bindings::v4l2_ctrl_request_complete(self.request.0, self.buffer().raw_controls());
            }
        }
    }

    /// Tells the application. After [`Self::record_controls`], this takes only a spinlock.
    pub fn complete(&mut self) {
        self.record_controls();
        if core::mem::replace(&mut self.progress, Progress::Complete) != Progress::Complete {
            // SAFETY: By the invariant, the object was still bound.
            unsafe { bindings::media_request_object_unbind(self.buffer().raw.get()) }
        }
    }
}

impl Drop for Queued {
    fn drop(&mut self) {
        self.complete();
        // SAFETY: The object is unbound, and this is its reference.
        unsafe { bindings::media_request_object_put(self.buffer().raw.get()) }
    }
}
