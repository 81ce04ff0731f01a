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
        Overlay,
        Surface,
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
        with_room,
        SurfaceReader, //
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
    setup: Mutex<OverlaySettings>,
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
    *area = overlay::touching(*area, MAX_SIZE);
    window
}

impl OutputOverlay {
    pub(super) fn new(screen: Arc<Screen>, legacy: bool) -> Result<Arc<Self>> {
        let output_overlay = try_pin_init!(Self {
            screen,
            legacy,
            setup <- new_mutex!(OverlaySettings::new(Flags::empty())?),
        });
        Arc::pin_init(output_overlay, GFP_KERNEL)
    }

    pub(super) fn is_on(&self) -> bool {
        self.setup.lock().on_since.is_some()
    }
}

impl DrawOverlay for OutputOverlay {
    fn draw(&self, video: &Picture, planes: &mut [Scratch], scratch: &mut KVVec<u8>) -> Result {
        let setup = self.setup.lock().clone();
        if setup.on_since.is_none() {
            return Ok(());
        }
        let (mode, memory) = (self.screen.mode(), self.screen.memory()?);
        let area = fit(setup.window, setup.flags, mode.size).area;

        let window = match setup.flags.contains(Flag::Overlay) {
            true => area,
            false => overlay::at_origin(area.size),
        };
        let (source, mask) = (window.within(mode.size), setup.mask(window));

        let composition = setup.composition(video, &mode, source, (area.left, area.top))?;
        let scratch = with_room(scratch, composition.scratch_len())?;
        let blended = composition.run(scratch, &mut SurfaceReader(&memory), &mask, planes);
        blended.map_err(|_| EIO)
    }
}

impl Overlay for OutputOverlay {
    fn capabilities(&self) -> Capabilities {
        match self.legacy {
            true => overlay::blending() | overlay::clipping(),
            false => overlay::blending(),
        }
    }

    fn pixel_formats(&self) -> &'static [u32] {
        &Depth::FOURCCS
    }

    fn surface(&self) -> Result<Surface> {
        let flags = self.setup.lock().flags;
        self.screen.surface(flags)
    }

    fn set_surface(&self, requested: &Surface) -> Result {
        if requested.flags.contains(Flag::Primary) {
            return Err(EINVAL);
        }
        self.setup.lock().flags = requested.flags;
        Ok(())
    }

    fn window(&self) -> Window {
        let window = self.setup.lock().window;
        self.try_window(window)
    }

    fn try_window(&self, requested: Window) -> Window {
        let flags = self.setup.lock().flags;
        fit(requested, flags, self.screen.mode().size)
    }

    fn set_window(&self, requested: Window, clipping: Clipping) -> Result<Window> {
        let (window, clipping) = (self.try_window(requested), Arc::new(clipping, GFP_KERNEL)?);
        let mut setup = self.setup.lock();
        (setup.window, setup.clipping) = (window, clipping);
        Ok(window)
    }

    fn switch(&self, on: bool) -> Result {
        if on {
            self.screen.memory()?;
        }
        self.setup.lock().switch(on);
        Ok(())
    }
}
