// SPDX-License-Identifier: GPL-2.0

//! The camera's stream.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::time::Time;
use media::{
    clock::Tick,
    format::{
        Field,
        Format, //
    },
    node::FileId, //
};
use pixel::Scan;
use videobuf::{
    Buffer,
    Capture,
    ClockMode,
    ClockSettings, //
    Driver,
    FrameHandler,
    Pacer,
    Queue,
    Stream,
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
    input::Role,
    loopback::Reader,
    memory::PlanesWriter, //
};

pub(crate) struct Sensor {
    source: Arc<Source>,
    /// The file, if it is one of several readers.
    file: Option<FileId>,
}

/// What a stream keeps from one frame to the next.
struct VidCapStream {
    source: Arc<Source>,
    file: Option<FileId>,
    stream: Stream<Capture>,
    scratch: KVVec<u8>,
    compressor: Option<Compressor>,
    /// That of the first of two alternating fields, which the second shares.
    held: Option<(u64, FrameParams)>,
    /// Present while the input leads to the output.
    reader: Option<Reader>,
    /// The timing as it was last adjusted.
    settings: ClockSettings,
}

impl VidCapStream {
    /// Tells the loop how many of its frames would be lost if the stream stopped now.
    fn count_undequeued(&self) {
        if let Some(reader) = &self.reader {
            let video = self.source.port.video(self.file);
            let buffers = self.stream.undequeued();
            reader.set_undequeued(match video.picture.field {
                Field::ALTERNATE => buffers.div_ceil(2),
                _ => buffers,
            });
        }
    }

    fn next_params(&self, buffer: &Buffer<Capture>) -> FrameParams {
        let asked = (self.settings.mode == ClockMode::Unpaced).then(|| buffer.queued_at());
        let looped = self.reader.as_ref().and_then(|reader| reader.take(asked));
        self.count_undequeued();
        self.source
            .params(self.source.port.input(self.file), looped)
    }

    fn take(&mut self, buffer: &mut Buffer<Capture>, tick: &Tick) -> Result {
        let held = self.held.take().filter(|(frame, _)| *frame == tick.frame);
        let is_first = held.is_none();
        let params = held.map_or_else(|| self.next_params(buffer), |(_, params)| params);

        let video = params.input.video;
        let alternates = video.picture.field == Field::ALTERNATE;
        let scan = video.signal.scan(buffer.metadata().field);
        let is_later_field =
            !alternates && scan == Scan::Single(video.signal.first_field().opposite());
        let delay = if is_later_field {
            params.input.interval.nanos() / 2
        } else {
            0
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
        self.held = (alternates && is_first).then_some((tick.frame, params));
        Ok(())
    }
}

impl FrameHandler<Capture> for VidCapStream {
    fn on_frame(&mut self, mut buffer: Buffer<Capture>, tick: &Tick) {
        if self.take(&mut buffer, tick).is_ok() {
            buffer.finish();
        }
    }

    fn adjust(&mut self, settings: &mut ClockSettings) {
        let port = &self.source.port;
        let input = port.input(self.file);
        if !input.shows_loop() {
            self.count_undequeued();
            self.reader = None;
        } else if self.reader.is_none() {
            self.reader = Reader::new(port.loopback.clone(), port.camera)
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

impl Sensor {
    pub(super) fn new_queue(
        source: Arc<Source>,
        file: Option<FileId>,
        config: videobuf::Config,
    ) -> Result<Arc<Queue<Self>>> {
        Arc::pin_init(
            Queue::new(Self { source, file }, config),
            GFP_KERNEL_ACCOUNT,
        )
    }
}

impl Driver for Sensor {
    type Side = Capture;
    type Running = Pacer;

    fn format(&self) -> Format {
        self.source.port.video(self.file).to_format()
    }

    fn lock_format(&mut self) -> Result {
        self.source.port.hold_as_reader(self.file)
    }

    fn unlock_format(&mut self) {
        self.source.port.let_go_as_reader(self.file);
    }

    fn start(&mut self, stream: Stream<Capture>) -> Result<Pacer> {
        let port = &self.source.port;
        let (input, pace) = (port.input(self.file), port.pace(Role::Video));
        let video = &input.video;
        let handler = VidCapStream {
            source: self.source.clone(),
            file: self.file,
            stream: stream.clone(),
            scratch: KVVec::from_elem(
                0,
                pixel::scratch_len(&video.picture.layout),
                GFP_KERNEL_ACCOUNT,
            )?,
            compressor: video
                .coding
                .map(|coding| Compressor::new(coding, video.picture, input.interval))
                .transpose()?,
            held: None,
            reader: input
                .shows_loop()
                .then(|| Reader::new(port.loopback.clone(), port.camera))
                .transpose()?,
            settings: pace.clock.settings(),
        };
        let handler = KBox::new(handler, GFP_KERNEL_ACCOUNT)?;

        Pacer::with_handler(c"rvivid-cap", &pace, stream, handler)
    }

    fn stamps_exposure(&self) -> bool {
        self.source.port.stamps_exposure()
    }
}
