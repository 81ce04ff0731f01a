// SPDX-License-Identifier: GPL-2.0

//! The video overlay, which shows the camera's picture in a window on the framebuffer.

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use media::{
    clock::{
        FrameClock,
        Time, //
    },
    framebuffer::Mode,
    overlay::{
        Area,
        Capabilities,
        Clipping,
        Flag,
        Flags,
        Overlay,
        Surface,
        Window, //
    }, //
};

use super::viewfinder::{
    Viewfinder,
    INTERVAL, //
};
use crate::overlay;

/// How far an application has come with a destructive overlay.
enum Painting {
    /// No privileged application has named the framebuffer yet.
    Forbidden,
    Off,
    On {
        _clock: FrameClock,
    },
}

#[pin_data]
pub(super) struct Preview {
    pub(super) viewfinder: Arc<Viewfinder>,
    #[pin]
    painting: Mutex<Painting>,
}

impl Preview {
    pub(super) fn new(viewfinder: Arc<Viewfinder>) -> Result<Arc<Self>> {
        let preview = pin_init!(Self {
            viewfinder,
            painting <- new_mutex!(Painting::Forbidden),
        });
        Arc::pin_init(preview, GFP_KERNEL)
    }

    fn start_painting(&self) -> Result<FrameClock> {
        let viewfinder = self.viewfinder.clone();
        let mut workspace = Default::default();
        viewfinder.screen.memory()?;

        FrameClock::start(c"rvivid-overlay", INTERVAL, move |tick| {
            // Only the newest frame would be seen. One that there is no memory for is left out.
            if Time::now() < tick.time.after(INTERVAL.nanos()) {
                let _ = viewfinder.paint(tick, &mut workspace);
            }
        })
    }

    fn allow_painting(&self, requested: &Surface) -> Result {
        let (_, base, mode) = self.surface();
        let is_ours = (requested.base, requested.size, requested.fourcc)
            == (base, mode.size, mode.depth.fourcc());
        if !is_ours || !(Flag::Primary | Flag::Overlay).contains_all(requested.flags) {
            return Err(EINVAL);
        }

        let mut painting = self.painting.lock();
        if let Painting::Forbidden = *painting {
            *painting = Painting::Off;
        }
        Ok(())
    }
}

impl Overlay for Preview {
    fn capabilities(&self) -> Capabilities {
        match self.viewfinder.is_destructive {
            true => overlay::clipping(),
            false => overlay::blending(),
        }
    }

    fn surface(&self) -> (Flags, usize, Mode) {
        let (flags, screen) = (self.viewfinder.setup().flags, &self.viewfinder.screen);
        (flags, screen.base(), screen.mode())
    }

    fn set_surface(&self, requested: &Surface) -> Result {
        let (mut flags, unclipped) = (requested.flags, Arc::new(Clipping::default(), GFP_KERNEL)?);
        if self.viewfinder.is_destructive {
            self.allow_painting(requested)?;
            flags |= Flag::Primary;
        } else if flags.contains(Flag::Primary) {
            return Err(EINVAL);
        }

        let size = self.viewfinder.mode().size;
        self.viewfinder.change(|setup| {
            setup.flags = flags;
            if flags.contains(Flag::Overlay) {
                setup.clipping = unclipped;
                setup.window.area = Area {
                    size,
                    ..Area::default()
                };
            }
        });
        Ok(())
    }

    fn window(&self) -> Window {
        self.try_window(self.viewfinder.setup().window)
    }

    fn try_window(&self, requested: Window) -> Window {
        let area = Area {
            size: requested.area.size.clamp(Mode::MIN_SIZE, Mode::MAX_SIZE),
            ..requested.area
        };
        let area = overlay::touching(area, self.viewfinder.mode().size);

        // Keys and alpha mean nothing to a destructive overlay.
        let rest = match self.viewfinder.is_destructive {
            true => Window::default(),
            false => requested,
        };
        Window { area, ..rest }
    }

    fn set_window(&self, requested: Window, clipping: Clipping) -> Result<Window> {
        let (window, clipping) = (self.try_window(requested), Arc::new(clipping, GFP_KERNEL)?);
        self.viewfinder
            .change(|setup| (setup.window, setup.clipping) = (window, clipping));
        Ok(window)
    }

    fn switch(&self, on: bool) -> Result {
        if !self.viewfinder.is_destructive {
            self.viewfinder.switch(on);
            return Ok(());
        }

        let mut painting = self.painting.lock();
        match (&*painting, on) {
            (Painting::Forbidden, true) => return Err(EINVAL),
            (Painting::Off, true) => {
                let _clock = self.start_painting()?;
                *painting = Painting::On { _clock };
            }
            (Painting::On { .. }, false) => *painting = Painting::Off,
            _ => {}
        }
        Ok(())
    }
}
