// SPDX-License-Identifier: GPL-2.0

//! The loop from `vid-out` to `vid-cap`.
//!
//! The output copies each frame that it sends, and the camera converts from the latest copy. A copy
//! never changes while the camera holds it, so neither side waits for the other, and no frame is
//! torn.

mod frame;

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex,
        UniqueArc, //
    }, //
};

use self::frame::Frame;
use crate::picture::Picture;

struct State {
    is_on: bool,
    latest: Option<Arc<Frame>>,
}

/// What a device's two nodes share.
#[pin_data]
pub(crate) struct Loop {
    #[pin]
    state: Mutex<State>,
}

impl Loop {
    /// Makes a loop that is off, which it stays if the device has no camera.
    pub(crate) fn new() -> Result<Arc<Self>> {
        let state = State {
            is_on: false,
            latest: None,
        };
        Arc::pin_init(pin_init!(Self { state <- new_mutex!(state) }), GFP_KERNEL)
    }

    pub(crate) fn switch(&self, on: bool) {
        self.state.lock().is_on = on;
    }

    /// Returns the latest frame, if the loop is on and an output stream has sent one.
    pub(crate) fn latest(&self) -> Option<Arc<Frame>> {
        let state = self.state.lock();
        state.latest.clone().filter(|_| state.is_on)
    }

    fn replace(&self, frame: Option<Arc<Frame>>) -> Option<Arc<Frame>> {
        core::mem::replace(&mut self.state.lock().latest, frame)
    }
}

/// The output's end of the loop, for the length of one stream.
pub(crate) struct Feed {
    link: Arc<Loop>,
    picture: Picture,
    /// The frame before the latest. Its memory is used again, unless a slow reader still has it.
    retired: Option<Arc<Frame>>,
}

impl Feed {
    pub(crate) fn new(link: Arc<Loop>, picture: Picture) -> Self {
        Self {
            link,
            picture,
            retired: None,
        }
    }

    /// Makes the frame that `fill` writes the latest. After a failure, the one before still is.
    pub(crate) fn send(&mut self, fill: impl FnOnce(&mut Frame) -> Result) -> Result {
        if !self.link.state.lock().is_on {
            self.retired = self.link.replace(None);
            return Ok(());
        }

        let mut frame = match self.retired.take().and_then(Arc::into_unique_or_drop) {
            Some(frame) => frame,
            None => UniqueArc::new(Frame::new(self.picture)?, GFP_KERNEL_ACCOUNT)?.into(),
        };
        fill(&mut frame)?;
        self.retired = self.link.replace(Some(frame.into()));
        Ok(())
    }
}

impl Drop for Feed {
    fn drop(&mut self) {
        self.link.replace(None);
    }
}
