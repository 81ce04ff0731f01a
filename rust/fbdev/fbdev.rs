// SPDX-License-Identifier: GPL-2.0

//! A framebuffer device in ordinary memory: `/dev/fbN`.
//!
//! Without `CONFIG_FB_DEVICE`, [`Registration::new`] fails with `ENODEV`.
//!
//! C header: [`include/linux/fb.h`](srctree/include/linux/fb.h)

#![cfg_attr(not(CONFIG_FB_DEVICE), allow(dead_code))]

mod mode;
#[cfg(CONFIG_FB_DEVICE)]
mod operations;
#[cfg_attr(
    not(CONFIG_FB_DEVICE),
    path = "stubs/registration.rs",
    allow(missing_docs)
)]
mod registration;

pub use self::{
    mode::{
        Depth,
        Mode, //
    },
    registration::Registration, //
};

use kernel::{
    prelude::*,
    sync::{
        atomic::Atomic,
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use media::{
    format::Format,
    memory::{
        Budget,
        Pages, //
    },
    overlay::{
        Flags,
        Framebuffer, //
    }, //
};
use media_bindings as bindings;

/// The most framebuffers that the kernel can have.
pub const MAX_DEVICES: usize = bindings::FB_MAX as usize;

struct State {
    mode: Mode,
    memory: Option<Arc<Pages>>,
}

/// The mode and the memory of a framebuffer.
#[pin_data]
pub struct Screen {
    base: usize,
    /// Set, under the lock of the `fb_info`, once the console has been let in.
    had_console: Atomic<bool>,
    /// `mmap` takes this lock, so nothing is copied to or from user space under it.
    #[pin]
    state: Mutex<State>,
}

impl Screen {
    /// Makes a screen whose `smem_start` is `base`, which need only be unique.
    pub fn new(base: usize, mode: Mode) -> Result<Arc<Self>> {
        let mode = mode.clamped();
        let screen = pin_init!(Self {
            base,
            had_console: Atomic::new(false),
            state <- new_mutex!(State { mode, memory: None }),
        });
        Arc::pin_init(screen, GFP_KERNEL)
    }

    /// Returns the answer to `VIDIOC_G_FBUF` for an overlay that has these flags.
    pub fn framebuffer(&self, flags: Flags) -> Result<Framebuffer> {
        let Mode { size, depth } = self.mode();
        let format = Format::packed(depth.fourcc(), size, depth.bits_per_pixel() / 8)?;
        Ok(Framebuffer {
            flags,
            base: self.base,
            format,
        })
    }

    /// Returns the mode, which an application can change at any time.
    pub fn mode(&self) -> Mode {
        self.state.lock().mode
    }

    /// Makes every pixel zero.
    pub fn clear(&self) -> Result {
        let memory = self.state.lock().memory.clone();
        let zeros = KVVec::from_elem(0, Mode::MAX_LINE_BYTES, GFP_KERNEL)?;
        let lines = Mode::MAX_SIZE.height as usize;
        memory.map_or(Ok(()), |memory| memory.repeat(0, &zeros, lines))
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
