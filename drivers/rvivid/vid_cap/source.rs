// SPDX-License-Identifier: GPL-2.0

//! Where the camera's pictures come from, for its stream and for its overlay alike.

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use media::buffer::Timecode;
use pixel::Canvas;

use super::Look;
use crate::{
    access::with_room,
    loopback::Loop,
    picture::Picture, //
};

#[pin_data]
pub(super) struct Source {
    #[pin]
    pub(super) look: Mutex<Look>,
    pub(super) link: Arc<Loop>,
}

impl Source {
    pub(super) fn new(link: Arc<Loop>) -> Result<Arc<Self>> {
        let source = pin_init!(Self {
            look <- new_mutex!(Look::default()),
            link,
        });
        Arc::pin_init(source, GFP_KERNEL)
    }

    /// Writes the loop's latest frame, or else the pattern for this frame number and time.
    pub(super) fn fill(
        &self,
        (frame, elapsed): (u64, u64),
        picture: &Picture,
        scratch: &mut KVVec<u8>,
        canvas: &mut impl Canvas,
    ) -> Result<Option<Timecode>> {
        let look = *self.look.lock();
        if let Some(looped) = self.link.latest() {
            looped.convert(picture, look.net_flips(), scratch, canvas)?;
            return Ok(looped.timecode());
        }

        let scratch = with_room(scratch, pixel::scratch_len(&picture.layout))?;
        let drawn = look.draw(frame, elapsed, picture, scratch, canvas);
        drawn.map(|()| None).map_err(|_| EIO)
    }
}
