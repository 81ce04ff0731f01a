// SPDX-License-Identifier: GPL-2.0

//! The video overlay, which shows the camera's picture in a window on the framebuffer.

use fbdev::{
    Depth,
    Mode, //
};
use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use kernel_ext::{
    time::Time,
    worker::{
        Waker,
        Worker, //
    }, //
};
use media::{
    clock::spawn_ticker,
    overlay::{
        Capabilities,
        Clipping,
        Flag,
        Framebuffer,
        Overlay,
        Window, //
    }, //
};

use super::overlay_renderer::{
    OverlayRenderer,
    INTERVAL, //
};
use crate::nodes::overlay;

/// The state of a destructive overlay.
enum DestructiveOverlay {
    /// No privileged application has named the framebuffer yet.
    Forbidden,
    Off,
    On {
        _thread: Worker,
    },
}

#[pin_data]
pub(super) struct VideoOverlay {
    pub(super) renderer: Arc<OverlayRenderer>,
    #[pin]
    destructive: Mutex<DestructiveOverlay>,
}

impl VideoOverlay {
    pub(super) fn new(renderer: Arc<OverlayRenderer>) -> Result<Arc<Self>> {
        let video_overlay = pin_init!(Self {
            renderer,
            destructive <- new_mutex!(DestructiveOverlay::Forbidden),
        });
        Arc::pin_init(video_overlay, GFP_KERNEL)
    }

    fn start_painting(&self) -> Result<Worker> {
        let renderer = self.renderer.clone();
        let mut workspace = Default::default();
        renderer.screen.memory()?;

        spawn_ticker(c"rvivid-overlay", Waker::new()?, INTERVAL, move |tick| {
            // Skip a late frame, which would be overwritten at once, and one that there is no
            // memory for.
            if Time::now() < tick.time.after(INTERVAL.nanos()) {
                let _ = renderer.paint(tick, &mut workspace);
            }
        })
    }

    fn allow_painting(&self, requested: &Framebuffer) -> Result {
        let identity = |it: &Framebuffer| (it.base, it.format.size, it.format.fourcc);
        let is_ours = identity(requested) == identity(&self.framebuffer()?);
        if !is_ours || !(Flag::Primary | Flag::Overlay).contains_all(requested.flags) {
            return Err(EINVAL);
        }

        let mut destructive = self.destructive.lock();
        if let DestructiveOverlay::Forbidden = *destructive {
            *destructive = DestructiveOverlay::Off;
        }
        Ok(())
    }
}

impl Overlay for VideoOverlay {
    fn capabilities(&self) -> Capabilities {
        match self.renderer.is_destructive {
            true => overlay::clipping_caps(),
            false => overlay::blending_caps(),
        }
    }

    fn pixel_formats(&self) -> &'static [u32] {
        &Depth::FOURCCS
    }

    fn framebuffer(&self) -> Result<Framebuffer> {
        let flags = self.renderer.settings.lock().flags;
        self.renderer.screen.framebuffer(flags)
    }

    fn set_framebuffer(&self, requested: &Framebuffer) -> Result {
        let (mut flags, unclipped) = (requested.flags, Arc::new(Clipping::default(), GFP_KERNEL)?);
        if self.renderer.is_destructive {
            self.allow_painting(requested)?;
            flags |= Flag::Primary;
        } else if flags.contains(Flag::Primary) {
            return Err(EINVAL);
        }

        let size = self.renderer.screen.mode().size;
        let mut settings = self.renderer.settings.lock();
        settings.flags = flags;
        if flags.contains(Flag::Overlay) {
            (settings.window.area, settings.clipping) = (overlay::at_origin(size), unclipped);
        }
        Ok(())
    }

    fn window(&self) -> Window {
        let window = self.renderer.settings.lock().window;
        self.try_window(window)
    }

    fn try_window(&self, requested: Window) -> Window {
        let mut area = requested.area;
        area.size = area.size.clamp(Mode::MIN_SIZE, Mode::MAX_SIZE);
        let area = overlay::moved_to_touch(area, self.renderer.screen.mode().size);

        // Keys and alpha mean nothing to a destructive overlay.
        let rest = match self.renderer.is_destructive {
            true => Window::default(),
            false => requested,
        };
        Window { area, ..rest }
    }

    fn set_window(&self, requested: Window, clipping: Clipping) -> Result<Window> {
        let (window, clipping) = (self.try_window(requested), Arc::new(clipping, GFP_KERNEL)?);
        let mut settings = self.renderer.settings.lock();
        (settings.window, settings.clipping) = (window, clipping);
        Ok(window)
    }

    fn switch(&self, on: bool) -> Result {
        if !self.renderer.is_destructive {
            self.renderer.settings.lock().switch(on);
            return Ok(());
        }

        let mut destructive = self.destructive.lock();
        match (&*destructive, on) {
            (DestructiveOverlay::Forbidden, true) => return Err(EINVAL),
            (DestructiveOverlay::Off, true) => {
                let _thread = self.start_painting()?;
                *destructive = DestructiveOverlay::On { _thread };
            }
            (DestructiveOverlay::On { .. }, false) => *destructive = DestructiveOverlay::Off,
            _ => {}
        }
        Ok(())
    }
}
