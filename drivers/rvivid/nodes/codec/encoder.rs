// SPDX-License-Identifier: GPL-2.0

//! The encoder's settings and jobs.

use kernel::{
    prelude::*,
    sync::Mutex, //
};
use kernel_ext::time::Time;
use media::{
    buffer::{
        Direction,
        Metadata, //
    },
    clock::Interval,
    format::Format,
    memory::{
        Budget,
        Scratch, //
    }, //
};
use videobuf::{
    m2m::{
        Need,
        Processor, //
    },
    Buffer,
    Capture,
    Output, //
};

use crate::{
    format::{
        h264_color,
        new_encoder,
        rates,
        raw_layout,
        to_h264_interval,
        to_h264_size,
        Cropped,
        Picture, //
    },
    memory::{
        BufferReader,
        BufferWriter, //
    }, //
};

/// The times at which key frames were asked for. Each is for the next frame to be queued.
#[derive(Clone, Default)]
pub(super) struct KeyFrames {
    asked: [Option<Time>; 16],
}

impl KeyFrames {
    /// If too many wishes wait, this one replaces another.
    pub(super) fn ask(&mut self) {
        let [others @ .., last] = &mut self.asked;
        let free = others.iter_mut().find(|slot| slot.is_none());
        *free.unwrap_or(last) = Some(Time::now());
    }

    fn take_due(&mut self, queued_at: Time) -> bool {
        let slots = self.asked.iter_mut();
        let due = slots.filter_map(|slot| slot.take_if(|asked| *asked <= queued_at));
        due.count() > 0
    }
}

#[derive(Clone)]
pub(super) struct Settings {
    pub(super) source: Cropped,
    pub(super) wanted_bytes: u32,
    pub(super) interval: Interval,
    pub(super) gop_size: u32,
    pub(super) b_frames: u8,
    pub(super) key_frames: KeyFrames,
}

impl Settings {
    pub(super) fn new(picture: Picture) -> Self {
        Self {
            source: Cropped::whole(picture),
            wanted_bytes: 0,
            interval: rates::DEFAULT_INTERVAL,
            gop_size: 0,
            b_frames: 0,
            key_frames: KeyFrames::default(),
        }
    }

    pub(super) fn format(&self, direction: Direction) -> Format {
        let picture = self.source.picture();
        match direction {
            Direction::Output => picture.to_format(),
            Direction::Capture => {
                let size = super::coded_size(picture.size());
                super::coded_format(size, picture.colorimetry, self.wanted_bytes)
            }
        }
    }

    /// Returns what cannot change within a stream.
    pub(super) fn stream_config(&self) -> h264::Config {
        h264::Config {
            b_frames: self.b_frames,
            colorimetry: h264_color::to_stream(self.source.picture().colorimetry),
            ..h264::Config::new(to_h264_size(self.source.crop().size))
        }
    }
}

/// A coded stream in progress.
struct Session {
    encoder: h264::Encoder<Scratch, Metadata>,
    began_with: h264::Config,
}

pub(super) struct Encoder {
    budget: Budget,
    /// Too large for the stack.
    session: Option<KBox<Session>>,
    /// The number of queues that stream.
    streams: u8,
}

impl Encoder {
    pub(super) fn new(budget: Budget) -> Self {
        Self {
            budget,
            session: None,
            streams: 0,
        }
    }

    fn encoder(&mut self) -> Result<&mut h264::Encoder<Scratch, Metadata>> {
        Ok(&mut self.session.as_mut().ok_or(EINVAL)?.encoder)
    }

    /// Goes on with the coded stream if the settings allow it, and otherwise begins a new one.
    fn prepare(&mut self, settings: &Settings) -> Result {
        let began_with = settings.stream_config();
        if self
            .session
            .as_ref()
            .is_some_and(|old| old.began_with == began_with)
        {
            return Ok(());
        }

        let config = h264::Config {
            interval: to_h264_interval(settings.interval),
            ..began_with
        };
        let session = Session {
            encoder: new_encoder(config, &self.budget)?,
            began_with,
        };
        self.session = Some(KBox::new(session, GFP_KERNEL_ACCOUNT)?);
        Ok(())
    }
}

impl Processor for Encoder {
    type Settings = Settings;

    const NAME: &'static CStr = c"rvivid-encode";

    fn format(settings: &Settings, direction: Direction) -> Format {
        settings.format(direction)
    }

    fn start(&mut self, _: Direction, settings: &Mutex<Settings>) -> Result {
        if self.streams > 0 {
            let settings = settings.lock().clone();
            self.prepare(&settings)?;
        }
        self.streams = self.streams.saturating_add(1);
        Ok(())
    }

    /// Stopping capture ends the coded stream. Stopping output only interrupts it.
    fn stop(&mut self, direction: Direction) {
        self.streams = self.streams.saturating_sub(1);
        if direction == Direction::Capture {
            self.session = None;
        }
    }

    fn feed(&mut self, input: &Buffer<Output>, settings: &Mutex<Settings>) -> Result {
        let encoder = self.encoder()?;
        let mut settings = settings.lock();
        let source = settings.source;

        encoder.set_gop_size(settings.gop_size);
        if settings.key_frames.take_due(input.queued_at()) {
            encoder.force_key_frame();
        }
        drop(settings);

        let layout = raw_layout(&source.picture())?;
        let layout = layout.cropped(source.crop().left, source.crop().top);
        let pushed = encoder.push(&mut BufferReader(input), &layout, *input.metadata());
        pushed.map_err(|_| EIO)
    }

    fn advance(&mut self, _: Option<&mut Buffer<Output>>, _: &Mutex<Settings>) -> Result<Need> {
        Ok(match self.encoder()?.has_output() {
            true => Need::Room,
            false => Need::Input,
        })
    }

    fn produce(&mut self, _: Option<&Buffer<Output>>, result: &mut Buffer<Capture>) -> Result {
        result.clear_payload();
        let unit = self
            .encoder()?
            .pull(&mut BufferWriter(result))
            .map_err(|_| EIO)?;

        *result.metadata_mut() = super::result_metadata(unit.tag, Some(unit.picture_type));
        result.set_payload(0, unit.len)
    }

    fn flush(&mut self) {
        if let Ok(encoder) = self.encoder() {
            encoder.flush();
        }
    }
}
