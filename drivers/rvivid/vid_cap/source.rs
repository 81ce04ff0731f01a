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
use pixel::{
    Canvas,
    Scan, //
};
use videobuf::{
    Buffer,
    Capture, //
};

use super::look::{
    Look,
    Moment, //
};
use crate::{
    access::{
        with_room,
        Writer, //
    },
    loopback::Frame,
    picture::Picture,
    port::{
        Arrival,
        Port, //
    },
    view::View, //
};

#[pin_data]
pub(super) struct Source {
    #[pin]
    pub(super) look: Mutex<Look>,
    pub(super) port: Arc<Port>,
}

impl Source {
    pub(super) fn new(port: Arc<Port>) -> Result<Arc<Self>> {
        let source = pin_init!(Self {
            look <- new_mutex!(Look::default()),
            port,
        });
        Arc::pin_init(source, GFP_KERNEL)
    }

    /// Takes note of all that the next frame is made from.
    pub(super) fn shot(&self, arrival: Arrival, looped: Option<Arc<Frame>>) -> Shot {
        Shot {
            look: *self.look.lock(),
            looped: looped.filter(|frame| arrival.shows_loop() && frame.suits(&arrival.view)),
            arrival,
        }
    }

    /// Writes a progressive frame in another format than the stream's.
    pub(super) fn preview(
        &self,
        (frame, elapsed): (u64, u64),
        picture: &Picture,
        scratch: &mut KVVec<u8>,
        canvas: &mut impl Canvas,
    ) -> Result {
        let port = &self.port;
        let mut shot = self.shot(port.arrival(None), port.link.latest(port.camera));
        let view = &mut shot.arrival.view;
        *view = View {
            in_signal: view.in_signal,
            ..View::whole(view.signal, *picture)
        };
        let moment = Moment {
            frame,
            elapsed,
            sequence: frame as u32,
            scan: Scan::Progressive,
        };
        shot.draw(moment, scratch, canvas)
    }
}

pub(super) struct Shot {
    pub(super) look: Look,
    pub(super) arrival: Arrival,
    pub(super) looped: Option<Arc<Frame>>,
}

impl Shot {
    /// Writes the looped frame, or else the pattern.
    pub(super) fn draw(
        &self,
        moment: Moment,
        scratch: &mut KVVec<u8>,
        canvas: &mut impl Canvas,
    ) -> Result {
        let (view, mut look) = (&self.arrival.view, self.look);
        if let Some(looped) = &self.looped {
            let manner = (moment.scan, look.net_flips(), self.arrival.scaling);
            if looped.convert(view, manner, scratch, canvas)? {
                return Ok(());
            }
            look = Look::black();
        }
        let scratch = with_room(scratch, pixel::scratch_len(&view.picture.layout))?;
        look.draw(moment, &self.arrival, scratch, canvas)
            .map_err(|_| EIO)
    }

    /// Does the same for a buffer, with a plain copy where that is enough.
    pub(super) fn fill(
        &self,
        moment: Moment,
        scratch: &mut KVVec<u8>,
        buffer: &mut Buffer<Capture>,
    ) -> Result {
        let copied = self
            .looped
            .as_ref()
            .and_then(|frame| frame.copy_to(&self.arrival.view, self.look.net_flips(), buffer));
        copied.unwrap_or_else(|| self.draw(moment, scratch, &mut Writer(buffer)))
    }

    /// That of a looped frame wins.
    pub(super) fn timecode(&self, frame: u64) -> Option<Timecode> {
        let looped = self.looped.as_ref().and_then(|frame| frame.timecode);
        looped.or_else(|| self.look.timecoding.at(frame, self.arrival.interval))
    }
}
