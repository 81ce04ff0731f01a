// SPDX-License-Identifier: GPL-2.0

//! Allocates, registers and frees a `struct fb_info`.
//!
//! C header: [`include/linux/fb.h`](srctree/include/linux/fb.h)

use core::ptr::NonNull;

use kernel::{
    error::to_result,
    prelude::*,
    sync::{
        aref::ARef,
        atomic::{
            Acquire,
            Atomic,
            Release, //
        },
        Arc, //
    }, //
};
use kernel_ext::{
    deferred_release::DeferredObject,
    fill_name, //
};
use media::device;

use crate::{
    bindings,
    operations,
    Screen, //
};

/// # Invariants
///
/// - `raw` is from `framebuffer_alloc`. It has [`operations::OPERATIONS`], `_screen` as `par`, and
///   `_parent` as `device`.
/// - If it has ever been registered, this holds one of its references, and is in a
///   `DeferredRelease`.
struct Info {
    raw: NonNull<bindings::fb_info>,
    _screen: Arc<Screen>,
    /// The fbdev core uses the parent until `raw` is freed, but holds no reference to it.
    _parent: ARef<kernel::device::Device>,
    /// Whether it is not registered, and never will be again.
    is_unregistered: Atomic<bool>,
}

// SAFETY: A framebuffer can be unregistered and freed from any task.
unsafe impl Send for Info {}

// SAFETY: A shared reference gives access to its number and its atomic count alone.
unsafe impl Sync for Info {}

impl Info {
    fn new(device: &device::Registration, screen: Arc<Screen>) -> Result<Self> {
        let parent = core::ptr::from_ref(device.parent()).cast_mut().cast();
        // SAFETY: `Device` is a transparent wrapper, and this one is registered.
        let raw = unsafe { bindings::framebuffer_alloc(0, parent) };
        let mut raw = NonNull::new(raw).ok_or(ENOMEM)?;
        // SAFETY: It has just been allocated, and nothing else refers to it.
        let (info, mode) = (unsafe { raw.as_mut() }, screen.mode());

        fill_name(&mut info.fix.id, device.name());
        info.fix.smem_start = screen.base;
        info.fix.smem_len = mode.bytes();
        info.fix.line_length = mode.bytes_per_line();
        info.fix.visual = bindings::FB_VISUAL_TRUECOLOR;
        mode.fill_var(&mut info.var);
        info.flags = bindings::FBINFO_VIRTFB as c_int;
        info.skip_vt_switch = true;
        info.fbops = operations::OPERATIONS;
        info.par = Arc::as_ptr(&screen).cast_mut().cast();

        // INVARIANT: It has just been filled in, and has never been registered.
        Ok(Self {
            raw,
            _screen: screen,
            _parent: device.parent().into(),
            is_unregistered: Atomic::new(false),
        })
    }
}

impl DeferredObject for Info {
    fn is_unused(&self) -> bool {
        self.is_unregistered.load(Acquire)
            // SAFETY: By the invariants, it is valid.
            && unsafe { bindings::media_helper_fb_is_unused(self.raw.as_ptr()) }
    }
}

impl Drop for Info {
    fn drop(&mut self) {
        // SAFETY: By the invariants, it was never registered, or `is_unused` has returned true.
        unsafe { bindings::media_helper_fb_free(self.raw.as_ptr()) }
    }
}

/// A registered `struct fb_info`. It cannot show a console, and so refuses or unbinds one.
///
/// # Invariants
///
/// `info` is registered.
pub struct Registration {
    info: Arc<Info>,
    device: device::Registration,
}

impl Registration {
    /// Registers `screen` under the name of `device`.
    pub fn new(device: &device::Registration, screen: Arc<Screen>) -> Result<Self> {
        let info = Arc::new(Info::new(device, screen)?, GFP_KERNEL)?;
        device.deferred_release().keep(info.clone())?;

        // SAFETY: It is filled in, with static operations, and the `DeferredRelease` keeps it.
        // INVARIANT: On success the helper takes the reference that `Info` holds.
        to_result(unsafe { bindings::media_helper_fb_register(info.raw.as_ptr()) })
            .inspect_err(|_| info.is_unregistered.store(true, Release))?;
        // INVARIANT: It has just been registered.
        Ok(Self {
            info,
            device: device.clone(),
        })
    }

    /// Returns the N of `/dev/fbN`.
    pub fn number(&self) -> i32 {
        // SAFETY: By the invariant, it is registered, and so its number does not change.
        unsafe { (*self.info.raw.as_ptr()).node }
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        let raw = self.info.raw.as_ptr();

        // Unregistering frees the list of modes with no lock, while an open file may be changing
        // it. The core leaves an empty list alone.
        // SAFETY: By the invariant, it is registered. The helpers take and release both locks.
        unsafe {
            bindings::media_helper_fb_lock(raw);
            operations::trim_modes(raw, true);
            bindings::media_helper_fb_unlock(raw);
            bindings::media_helper_fb_unregister(raw);
        }
        self.info.is_unregistered.store(true, Release);
        self.device.deferred_release().release_unused();
    }
}
