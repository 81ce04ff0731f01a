// SPDX-License-Identifier: GPL-2.0

//! The output overlay, which blends the framebuffer over the frames that are sent.

use fbdev::{
    Depth,
    Screen, //
};
use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use media::{
    geometry::Size,
    memory::Scratch,
    overlay::{
        Capabilities,
        Clipping,
        Flag,
        Flags,
        Framebuffer,
        Overlay,
        Window, //
    }, //
};

use crate::{
    format::{
        Picture,
        MAX_SIZE, //
    },
    loopback::DrawOverlay,
    memory::{
        grow_to,
        FramebufferReader, //
    },
    nodes::overlay::{
        self,
        OverlaySettings, //
    }, //
};

#[pin_data]
pub(super) struct OutputOverlay {
    screen: Arc<Screen>,
    legacy: bool,
    #[pin]
    settings: Mutex<OverlaySettings>,
}

/// Returns the nearest window that these flags allow on a framebuffer of the size `bounds`.
fn fit(mut window: Window, flags: Flags, bounds: Size) -> Window {
    let area = &mut window.area;
    area.size = area.size.clamp(Size::new(1, 1), bounds);

    if flags.contains(Flag::Overlay) {
        let inside =
            |start: i32, len, bound: u32| start.min(bound.saturating_sub(len) as i32).max(0);
        area.left = inside(area.left, area.size.width, bounds.width);
        area.top = inside(area.top, area.size.height, bounds.height);
    }
    *area = overlay::moved_to_touch(*area, MAX_SIZE);
    window
}

impl OutputOverlay {
    pub(super) fn new(screen: Arc<Screen>, legacy: bool) -> Result<Arc<Self>> {
        let output_overlay = try_pin_init!(Self {
            screen,
            legacy,
            settings <- new_mutex!(OverlaySettings::new(Flags::empty())?),
        });
        Arc::pin_init(output_overlay, GFP_KERNEL)
    }

    pub(super) fn is_on(&self) -> bool {
        self.settings.lock().on_since.is_some()
    }
}

impl DrawOverlay for OutputOverlay {
    fn draw(&self, video: &Picture, planes: &mut [Scratch], scratch: &mut KVVec<u8>) -> Result {
        let settings = self.settings.lock().clone();
        if settings.on_since.is_none() {
            return Ok(());
        }
        let (mode, memory) = (self.screen.mode(), self.screen.memory()?);
        let area = fit(settings.window, settings.flags, mode.size).area;

        let window = match settings.flags.contains(Flag::Overlay) {
            true => area,
            false => overlay::at_origin(area.size),
        };
        let (source, mask) = (window.within(mode.size), settings.mask(window));

        let blend = settings.overlay_blend(video, &mode, source, (area.left, area.top))?;
        let scratch = grow_to(scratch, blend.scratch_len())?;
        let blended = blend.run(scratch, &mut FramebufferReader(&memory), &mask, planes);
        blended.map_err(|_| EIO)
    }
}

impl Overlay for OutputOverlay {
    fn capabilities(&self) -> Capabilities {
        match self.legacy {
            true => overlay::blending_caps() | overlay::clipping_caps(),
            false => overlay::blending_caps(),
        }
    }

    fn pixel_formats(&self) -> &'static [u32] {
        &Depth::FOURCCS
    }

    fn framebuffer(&self) -> Result<Framebuffer> {
        let flags = self.settings.lock().flags;
        self.screen.framebuffer(flags)
    }

    fn set_framebuffer(&self, requested: &Framebuffer) -> Result {
        if requested.flags.contains(Flag::Primary) {
            return Err(EINVAL);
        }
        self.settings.lock().flags = requested.flags;
        Ok(())
    }

    fn window(&self) -> Window {
        let window = self.settings.lock().window;
        self.try_window(window)
    }

    fn try_window(&self, requested: Window) -> Window {
        let flags = self.settings.lock().flags;
        fit(requested, flags, self.screen.mode().size)
    }

    fn set_window(&self, requested: Window, clipping: Clipping) -> Result<Window> {
        let (window, clipping) = (self.try_window(requested), Arc::new(clipping, GFP_KERNEL)?);
        let mut settings = self.settings.lock();
        (settings.window, settings.clipping) = (window, clipping);
        Ok(window)
    }

    fn switch(&self, on: bool) -> Result {
        if on {
            self.screen.memory()?;
        }
        self.settings.lock().switch(on);
        Ok(())
    }
}
