// SPDX-License-Identifier: GPL-2.0

//! The output's stream.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::time::Time;
use media::{
    clock::Tick,
    format::Format, //
};
use videobuf::{
    Buffer,
    Output,
    Stream, //
};

use super::VidOut;
use crate::{
    instrument::{
        ClockMode,
        ClockSettings,
        FrameHandler, //
    },
    loopback::{
        DrawOverlay,
        Producer, //
    }, //
};

/// What a stream keeps from one frame to the next.
pub(super) struct VidOutStream {
    node: Arc<VidOut>,
    stream: Stream<Output>,
    format: Format,
    producer: Producer,
    uses_write: bool,
    /// Whether the stream runs in real time, so that a buffer can stay in the loop until the next
    /// is due.
    is_timed: bool,
    /// Whether the buffer of the next frame has been sent early.
    is_sent: bool,
}

impl VidOutStream {
    pub(super) fn new(node: Arc<VidOut>, stream: &Stream<Output>) -> Result<Self> {
        let video = node.format.video(None);
        let producer = Producer::new(node.loopback.clone(), &video)?;
        node.format.record_producer(stream.file());
        Ok(Self {
            node,
            stream: stream.clone(),
            format: video.to_format(),
            producer,
            uses_write: stream.is_file_io(),
            is_timed: false,
            is_sent: false,
        })
    }

    fn send(&mut self, buffer: &Buffer<Output>, may_share: bool) {
        let video = self.node.format.video(None);
        let overlay = self.node.output_overlay.as_deref().filter(|it| it.is_on());
        let overlay = overlay.map(|it| -> &dyn DrawOverlay { it });
        self.producer.send(&video, buffer, may_share, overlay);
    }
}

impl FrameHandler<Output> for VidOutStream {
    fn on_frame(&mut self, buffer: &mut Buffer<Output>, _: &Tick) -> Result {
        if self.node.checksum.update(buffer, &self.format).is_err() {
            buffer.mark_damaged();
        }
        Ok(())
    }

    fn finish(&mut self, buffer: Buffer<Output>) {
        // Unless another buffer is queued, the application might wait for this one before it sends
        // more.
        let may_wait = self.is_timed && !buffer.has_request() && self.stream.waiting() > 0;
        if !core::mem::take(&mut self.is_sent) {
            self.send(&buffer, may_wait && self.wants_early_buffers());
        }
        self.producer.finish(buffer, may_wait);
    }

    fn adjust(&mut self, settings: &mut ClockSettings) {
        let (format, loopback) = (&self.node.format, &self.node.loopback);
        let is_paced = format.is_paced(self.stream.file(), self.uses_write);
        if settings.mode == ClockMode::RealTime && (!is_paced || loopback.is_unpaced()) {
            settings.mode = ClockMode::Unpaced;
        }
        self.is_timed = settings.mode == ClockMode::RealTime;
    }

    fn ready_at(&mut self, due: Option<Time>, now: Time) -> Option<Time> {
        let ready = self.producer.ready_at(due.unwrap_or(now));
        ready.inspect_err(|_| self.stream.fail()).ok()?
    }

    fn wants_early_buffers(&self) -> bool {
        self.node.loopback.readers() > 0
    }

    fn on_early_buffer(&mut self, buffer: &Buffer<Output>) {
        self.send(buffer, true);
        self.is_sent = true;
    }
}
