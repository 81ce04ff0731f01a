// SPDX-License-Identifier: GPL-2.0

//! The request callbacks of `struct media_device_ops` and `struct media_request_object_ops`.
//!
//! C header: [`include/media/media-device.h`](srctree/include/media/media-device.h)

use core::{
    iter,
    ptr, //
};

use kernel::{
    container_of,
    error::from_result,
    prelude::*,
    sync::{
        atomic::Relaxed,
        Arc, //
    }, //
};

use super::{
    BufferObject,
    Progress,
    Queued,
    RequestRef, //
};
use crate::{
    bindings::{
        self,
        media_request,
        media_request_object, //
    },
    media_device::MediaDevice, //
};

pub(crate) const DEVICE_OPERATIONS: &bindings::media_device_ops = &bindings::media_device_ops {
    req_alloc: Some(req_alloc),
    req_free: Some(req_free),
    req_validate: Some(req_validate),
    req_queue: Some(req_queue),
    ..pin_init::zeroed()
};

/// A static, as its address tells our objects from those of controls.
pub(super) static BUFFER_OPERATIONS: &bindings::media_request_object_ops =
    &bindings::media_request_object_ops {
        unbind: Some(unbind),
        release: Some(release),
        ..pin_init::zeroed()
    };

enum Object<'a> {
    Buffer(&'a BufferObject),
    /// Its private data is the handler that it has values for.
    Controls(*mut media_request_object),
}

/// Lists the objects of a request. Controls come first.
///
/// # Safety
///
/// The request is being validated or queued. An object may be unbound only once it has been listed.
unsafe fn objects<'a>(request: *mut media_request) -> impl Iterator<Item = Object<'a>> {
    // SAFETY: The request is valid, and in these states takes no objects from the application.
    let (head, mut next) = unsafe { (&raw mut (*request).objects, (*request).objects.next) };

    iter::from_fn(move || {
        if next == head {
            return None;
        }
        // SAFETY: This is an object that has not been listed, and so is still bound. The removal of
        // those before it does not change its `next`.
        unsafe {
            let raw = container_of!(next, media_request_object, list);
            next = (*next).next;
            Some(match ptr::eq((*raw).ops, BUFFER_OPERATIONS) {
                true => Object::Buffer(&*BufferObject::container_of(raw)),
                false => Object::Controls(raw),
            })
        }
    })
}

/// A request holds the module, as the core calls into it when the request is closed.
extern "C" fn req_alloc(_: *mut bindings::media_device) -> *mut media_request {
    let Ok(request) = KBox::<media_request>::init(pin_init::init_zeroed(), GFP_KERNEL_ACCOUNT)
    else {
        return ptr::null_mut();
    };
    // SAFETY: The media node through which this call comes holds the module.
    unsafe { bindings::media_helper_module_get() };
    KBox::into_raw(request)
}

/// # Safety
///
/// `request` came from [`req_alloc`], belongs to a `MediaDevice`, and is no longer used.
unsafe extern "C" fn req_free(request: *mut media_request) {
    // SAFETY: By the requirements of this function. The core counts the request, or else has the
    // media node open, until this returns: `DeferredRelease` waits for that before the module goes.
    unsafe {
        MediaDevice::from_raw((*request).mdev).request_freed();
        drop(KBox::from_raw(request));
        bindings::media_helper_module_put();
    }
}

/// # Safety
///
/// Only the media core calls this.
unsafe extern "C" fn req_validate(request: *mut media_request) -> c_int {
    // SAFETY: The request is being validated, and nothing is unbound meanwhile.
    let objects = || unsafe { objects(request) };
    let buffers = || {
        objects().filter_map(|object| match object {
            Object::Buffer(buffer) => Some(buffer),
            Object::Controls(_) => None,
        })
    };
    let live = || buffers().filter(|buffer| buffer.is_live.load(Relaxed));
    let handlers = || {
        objects().filter_map(|object| match object {
            // SAFETY: The object is bound, and its private data does not change.
            Object::Controls(raw) => Some(unsafe { (*raw).priv_ }.cast()),
            Object::Buffer(_) => None,
        })
    };

    from_result(|| {
        for buffer in buffers() {
            let is_live = buffer.queue.validate(buffer.token())?;
            buffer.is_live.store(is_live, Relaxed);
        }
        if live().next().is_none() {
            return Err(ENOENT);
        }

        // Controls are completed with their buffer, and must be completed only once.
        let shares_node = |a: &BufferObject, b: &BufferObject| {
            ptr::addr_eq(Arc::as_ptr(&a.queue), Arc::as_ptr(&b.queue))
                || (a.controls.is_some() && a.raw_controls() == b.raw_controls())
        };
        let is_alone = |buffer| live().filter(|other| shares_node(buffer, other)).count() == 1;
        let has_buffer = |handler| {
            live().any(|buffer| buffer.raw_controls() == handler)
                && handlers().filter(|other| *other == handler).count() == 1
        };
        (live().all(is_alone) && handlers().all(has_buffer))
            .then_some(0)
            .ok_or(EINVAL)
    })
}

/// # Safety
///
/// Only the media core calls this, straight after [`req_validate`] has succeeded.
unsafe extern "C" fn req_queue(request: *mut media_request) {
    // SAFETY: The request is being queued, and only the object in hand can be unbound.
    for object in unsafe { objects(request) } {
        match object {
            // SAFETY: The object is bound, and has operations.
            Object::Controls(raw) => unsafe { (*(*raw).ops).queue.map_or((), |queue| queue(raw)) },
            Object::Buffer(buffer) => {
                let is_live = buffer.is_live.load(Relaxed);
                let (queue, token) = (buffer.queue.clone(), buffer.token());
                buffer.is_queued.store(true, Relaxed);
                // SAFETY: The request is valid.
                unsafe { bindings::media_helper_request_get(request) };

                // INVARIANT: The request gives up the object's reference here. A buffer that had
                // left it has no controls to record.
                let queued = Queued {
                    buffer,
                    request: RequestRef(request),
                    progress: match is_live {
                        true => Progress::Waiting,
                        false => Progress::Recorded,
                    },
                };
                if is_live {
                    queue.enqueue(token, queued);
                }
            }
        }
    }
}

/// # Safety
///
/// `raw` is in a `BufferObject`.
unsafe extern "C" fn unbind(raw: *mut media_request_object) {
    // SAFETY: By the requirements of this function. The caller holds its reference.
    let buffer = unsafe { &*BufferObject::container_of(raw) };
    if !buffer.is_queued.load(Relaxed) {
        buffer.queue.evict(buffer.token());
    }
}

/// # Safety
///
/// `raw` is in a `BufferObject`, and has no reference left.
unsafe extern "C" fn release(raw: *mut media_request_object) {
    // SAFETY: By the invariant of `BufferObject`.
    drop(unsafe { KBox::from_raw(BufferObject::container_of(raw)) });
}
