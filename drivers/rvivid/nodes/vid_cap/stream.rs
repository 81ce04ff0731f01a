// SPDX-License-Identifier: GPL-2.0

//! The camera's stream.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::time::Time;
use media::{
    clock::Tick,
    format::Field,
    node::FileId, //
};
use pixel::Scan;
use videobuf::{
    Buffer,
    Capture,
    Stream, //
};

use super::{
    compressor::Compressor,
    pattern::FramePosition,
    source::{
        FrameParams,
        Source, //
    }, //
};
use crate::{
    format::Role,
    instrument::{
        ClockMode,
        ClockSettings,
        FrameHandler, //
    },
    loopback::Reader,
    memory::PlanesWriter, //
};

/// What a stream keeps from one frame to the next.
pub(super) struct VidCapStream {
    source: Arc<Source>,
    stream: Stream<Capture>,
    scratch: KVVec<u8>,
    compressor: Option<Compressor>,
    /// The frame number and parameters of the first of two alternating fields, for the second.
    first_field: Option<(u64, FrameParams)>,
    /// Present while the input leads to the output.
    reader: Option<Reader>,
    /// The clock's settings, as [`FrameHandler::adjust`] last left them.
    settings: ClockSettings,
}

impl VidCapStream {
    pub(super) fn new(source: Arc<Source>, stream: &Stream<Capture>) -> Result<Self> {
        let inputs = &source.inputs;
        let input = inputs.state(Some(stream.file()));
        let video = &input.video;
        let scratch_len = pixel::scratch_len(&video.picture.layout);
        Ok(Self {
            stream: stream.clone(),
            scratch: KVVec::from_elem(0, scratch_len, GFP_KERNEL_ACCOUNT)?,
            compressor: video
                .compression
                .map(|compression| Compressor::new(compression, video.picture, input.interval))
                .transpose()?,
            first_field: None,
            reader: input
                .shows_loop()
                .then(|| Reader::new(inputs.loopback.clone(), inputs.camera))
                .transpose()?,
            settings: inputs.connectors.format.clock(Role::Video).settings(),
            source,
        })
    }

    fn file(&self) -> Option<FileId> {
        Some(self.stream.file())
    }

    /// Tells the loop how many of its frames would be lost if the stream stopped now.
    fn count_undequeued(&self) {
        if let Some(reader) = &self.reader {
            let video = self.source.inputs.connectors.format.video(self.file());
            let buffers = self.stream.undequeued();
            reader.set_undequeued(match video.picture.field {
                Field::ALTERNATE => buffers.div_ceil(2),
                _ => buffers,
            });
        }
    }

    fn next_params(&self, buffer: &Buffer<Capture>) -> FrameParams {
        let queued_at = (self.settings.mode == ClockMode::Unpaced).then(|| buffer.queued_at());
        let looped = self.reader.as_ref().and_then(|it| it.take(queued_at));
        self.count_undequeued();
        self.source
            .params(self.source.inputs.state(self.file()), looped)
    }
}

impl FrameHandler<Capture> for VidCapStream {
    fn on_frame(&mut self, buffer: &mut Buffer<Capture>, tick: &Tick) -> Result {
        let first_field = self.first_field.take();
        let first_field = first_field.filter(|(frame, _)| *frame == tick.frame);
        let is_first = first_field.is_none();
        let params = first_field.map_or_else(|| self.next_params(buffer), |(_, params)| params);

        let video = params.input.video;
        let alternates = video.picture.field == Field::ALTERNATE;
        let scan = video.signal.scan(buffer.metadata().field);
        let is_later_field =
            !alternates && scan == Scan::Single(video.signal.first_field().opposite());
        let delay = match is_later_field {
            true => params.input.interval.nanos() / 2,
            false => 0,
        };
        let position = FramePosition {
            frame: tick.frame,
            elapsed: tick.elapsed.wrapping_add(delay),
            sequence: buffer.metadata().sequence,
            scan,
        };

        let scratch = &mut self.scratch;
        match &mut self.compressor {
            None => params.fill(position, scratch, buffer)?,
            Some(compressor) => {
                let sink = &mut PlanesWriter(core::slice::from_mut(&mut compressor.raw));
                params.draw(position, scratch, sink)?;
                compressor.compress(params.settings.jpeg_quality, buffer)?;
            }
        }

        buffer.metadata_mut().timecode = params.timecode(tick.frame);
        self.first_field = (alternates && is_first).then_some((tick.frame, params));
        Ok(())
    }

    fn adjust(&mut self, settings: &mut ClockSettings) {
        let inputs = &self.source.inputs;
        let input = inputs.state(self.file());
        if !input.shows_loop() {
            self.count_undequeued();
            self.reader = None;
        } else if self.reader.is_none() {
            self.reader = Reader::new(inputs.loopback.clone(), inputs.camera)
                .inspect_err(|_| self.stream.fail())
                .ok();
        }

        settings.interval = input.interval;
        if self.reader.as_ref().is_some_and(Reader::takes_every_frame) {
            // Otherwise applications would drop and repeat frames, to make up their rate.
            settings.has_even_timestamps = true;
            if settings.mode == ClockMode::RealTime {
                settings.mode = ClockMode::Unpaced;
            }
        }
        self.settings = *settings;
    }

    fn ready_at(&mut self, due: Option<Time>, now: Time) -> Option<Time> {
        match &self.reader {
            Some(reader) => reader.ready_at(due, &self.settings, now),
            None => due.or(Some(now)),
        }
    }
}

impl Drop for VidCapStream {
    fn drop(&mut self) {
        self.count_undequeued();
    }
}
