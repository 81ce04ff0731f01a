// SPDX-License-Identifier: GPL-2.0

//! A framebuffer device in ordinary memory: `/dev/fbN`.
//!
//! C header: `include/linux/fb.h`

mod mode;
mod operations;

pub use self::mode::{
    Depth,
    Mode, //
};

use core::ptr::NonNull;

use kernel::{
    error::to_result,
    module::{
        this_module,
        ModuleMetadata, //
    },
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

use crate::{
    bindings,
    device,
    fill_name,
    memory::{
        Budget,
        Pages, //
    }, //
};

struct State {
    mode: Mode,
    memory: Option<Arc<Pages>>,
}

/// The mode and the memory of a framebuffer.
#[pin_data]
pub struct Screen {
    base: usize,
    /// Set during the registration, which is when the console helps itself to a framebuffer.
    refuses_console: Atomic<bool>,
    /// `mmap` takes this lock, so nothing is copied to or from user space under it.
    #[pin]
    state: Mutex<State>,
}

impl Screen {
    /// Makes a screen whose `smem_start` is `base`, which need only be unlike that of any other.
    pub fn new(base: usize, mode: Mode) -> Result<Arc<Self>> {
        let mode = mode.limited();
        let screen = pin_init!(Self {
            base,
            refuses_console: Atomic::new(true),
            state <- new_mutex!(State { mode, memory: None }),
        });
        Arc::pin_init(screen, GFP_KERNEL)
    }

    /// Returns the `smem_start`.
    pub fn base(&self) -> usize {
        self.base
    }

    /// Returns the mode, which an application can change at any time.
    pub fn mode(&self) -> Mode {
        self.state.lock().mode
    }

    /// Returns the memory, which is large enough for every mode. The first call allocates it.
    pub fn memory(&self) -> Result<Arc<Pages>> {
        let memory = &mut self.state.lock().memory;
        let pages = match memory {
            Some(pages) => pages,
            None => memory.insert(Pages::new(Mode::MAX_BYTES, &Budget::unlimited()?)?),
        };
        Ok(pages.clone())
    }
}

/// A registered framebuffer device. It does not take over the console, and cannot show one.
///
/// # Invariants
///
/// The pointer is to a registered `fb_info` with the operations of [`operations`], whose `par` is a
/// reference to a [`Screen`].
pub struct Registration(NonNull<bindings::fb_info>);

// SAFETY: A framebuffer can be unregistered from any task.
unsafe impl Send for Registration {}

// SAFETY: A shared reference gives access to nothing.
unsafe impl Sync for Registration {}

impl Registration {
    /// The most framebuffers that the kernel can have.
    pub const MAX: usize = bindings::FB_MAX as usize;

    /// Registers `screen` under the name of `device`, as a part of the module `M`.
    pub fn new<M: ModuleMetadata>(
        device: &device::Registration,
        screen: Arc<Screen>,
    ) -> Result<Self> {
        // SAFETY: The parent is a registered device.
        let info = unsafe { bindings::framebuffer_alloc(0, device.device.raw_parent()) };
        let info = NonNull::new(info).ok_or(ENOMEM)?;
        // SAFETY: It has just been allocated, and nothing else refers to it.
        let raw = unsafe { &mut *info.as_ptr() };

        fill_name(&mut raw.fix.id, device.name());
        raw.fix.smem_start = screen.base;
        raw.fix.visual = bindings::FB_VISUAL_TRUECOLOR;
        screen.mode().describe_fixed(&mut raw.fix);
        screen.mode().describe(&mut raw.var);
        raw.flags = bindings::FBINFO_VIRTFB as c_int;
        raw.skip_vt_switch = true;
        raw.fbops = const { &operations::table(this_module::<M>()) };
        raw.par = Arc::into_raw(screen.clone()).cast_mut().cast();

        // SAFETY: It is filled in, with static operations.
        let result = to_result(unsafe { bindings::register_framebuffer(info.as_ptr()) });
        // The console's failure to take it over is reported too, but after the registration, which
        // is what gives it a reference count.
        // SAFETY: It has not been freed: either nothing knows it, or it is still registered.
        if let (Err(error), false) = (result, unsafe {
            bindings::media_helper_fb_is_counted(info.as_ptr())
        }) {
            // SAFETY: It was never registered, so nothing else will free it.
            unsafe { operations::destroy(info.as_ptr()) };
            return Err(error);
        }
        screen.refuses_console.store(false, Relaxed);
        // INVARIANT: It has just been registered.
        Ok(Self(info))
    }
}

impl Drop for Registration {
    fn drop(&mut self) {
        // SAFETY: By the invariant, it is registered. The core destroys it after its last user.
        unsafe { bindings::unregister_framebuffer(self.0.as_ptr()) }
    }
}
