// SPDX-License-Identifier: GPL-2.0

//! The decoder's settings and jobs.

use h264::{
    Sequence,
    Step, //
};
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
    color::Colorimetry,
    format::Format,
    geometry::{
        Rect,
        Size, //
    },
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
        raw_layout,
        FormatList,
        Picture,
        MAX_SIZE,
        MIN_SIZE, //
    },
    memory::{
        BufferReader,
        BufferWriter, //
    }, //
};

/// What an application that states no size is taken to have.
const ASSUMED_SIZE: Size = Size::new(1920, 1080);

/// The least `sizeimage` of coded buffers. It leaves a small stream room to grow to 720p.
const MIN_CODED_BYTES: u32 = 5 << 19;

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) formats: FormatList,
    /// The format of the output queue, as the application set it.
    coded: Format,
    pub(super) picture: Picture,
    pub(super) visible: Rect,
    /// The headers that `picture` follows, if any have come since `coded` was set.
    sequence: Option<Sequence>,
}

impl Settings {
    pub(super) fn new(formats: FormatList) -> Result<Self> {
        let picture = Picture::new(formats)?;
        let mut settings = Self {
            formats,
            coded: Format::default(),
            picture,
            visible: Rect::default(),
            sequence: None,
        };
        let requested = super::coded_format(picture.size(), picture.colorimetry, 0);
        settings.set_format(Direction::Output, &requested)?;
        Ok(settings)
    }

    pub(super) fn format(&self, direction: Direction) -> Format {
        match direction {
            Direction::Output => self.coded,
            Direction::Capture => self.picture.to_format(),
        }
    }

    pub(super) fn set_format(
        &mut self,
        direction: Direction,
        requested: &Format,
    ) -> Result<Format> {
        if direction == Direction::Capture {
            self.picture = self
                .picture
                .laid_out(self.formats, requested, self.picture.size())?;
            return Ok(self.format(direction));
        }

        let size = match requested.size {
            Size { width: 0, .. } | Size { height: 0, .. } => ASSUMED_SIZE,
            size => size.clamp(MIN_SIZE, MAX_SIZE),
        };
        let colorimetry = self.formats.stated_colorimetry(requested);
        let bytes = super::wanted_bytes(requested).max(MIN_CODED_BYTES);

        self.expect(super::coded_size(size), size.into(), colorimetry)?;
        self.coded = super::coded_format(size, colorimetry, bytes);
        self.sequence = None;
        Ok(self.coded)
    }

    /// The decoder keeps its references to itself, so this is small. One is for the application.
    pub(super) fn min_buffers(&self) -> u32 {
        self.sequence
            .map_or(1, |sequence| sequence.min_buffers())
            .saturating_add(1)
    }

    fn expect(&mut self, size: Size, visible: Rect, colorimetry: Colorimetry) -> Result {
        let present = self.picture.to_format();
        self.picture = self.picture.laid_out(self.formats, &present, size)?;
        self.picture.colorimetry = colorimetry;
        self.visible = visible;
        Ok(())
    }

    /// Returns whether the layout of capture buffers is the same as before.
    fn follow(&mut self, sequence: Sequence) -> Result<bool> {
        let size = |size: h264::Size| Size::new(size.width, size.height);
        let visible = Rect {
            left: sequence.visible().left,
            top: sequence.visible().top,
            size: size(sequence.visible().size),
        };
        let colorimetry = h264_color::from_stream(sequence.colorimetry(), self.coded.colorimetry);
        let before = self.picture.layout;

        self.expect(size(sequence.coded_size()), visible, colorimetry)?;
        self.coded.size = self.picture.size();
        self.sequence = Some(sequence);
        Ok(self.picture.layout == before)
    }
}

pub(super) struct Decoder {
    budget: Budget,
    /// Too large for the stack.
    decoder: Option<KBox<h264::Decoder<Scratch, Metadata>>>,
    /// The format of the picture that is due.
    picture: Option<Picture>,
    /// Whether a fault has been logged since the last good picture.
    has_warned: bool,
    /// Whether the stream is outside the subset. Restarting capture alone does not change that.
    is_unsupported: bool,
}

impl Decoder {
    pub(super) fn new(budget: Budget) -> Self {
        Self {
            budget,
            decoder: None,
            picture: None,
            has_warned: false,
            is_unsupported: false,
        }
    }

    fn decoder(&mut self) -> Result<&mut h264::Decoder<Scratch, Metadata>> {
        self.decoder.as_deref_mut().ok_or(EINVAL)
    }

    /// One fault spoils the pictures up to the next key frame, but gets one line.
    fn warn_once(&mut self, cause: &str) {
        if !core::mem::replace(&mut self.has_warned, true) && kernel_ext::log::within_rate_limit() {
            pr_warn!("cannot decode: {cause}\n");
        }
    }

    fn begin(&mut self, sequence: Sequence, settings: &Mutex<Settings>) -> Result<Need> {
        let storage = Scratch::new(sequence.storage_len(), &self.budget)
            .inspect_err(|_| self.warn_once("there is no memory for pictures of this size"))?;
        self.decoder()?.start(storage).map_err(|_| EIO)?;

        let is_compatible = settings.lock().follow(sequence)?;
        Ok(Need::NewFormat { is_compatible })
    }
}

impl Processor for Decoder {
    type Settings = Settings;

    const NAME: &'static CStr = c"rvivid-decode";
    const IS_DECODER: bool = true;

    fn format(settings: &Settings, direction: Direction) -> Format {
        settings.format(direction)
    }

    /// After a seek the old headers still hold. After `VIDIOC_S_FMT` they do not.
    fn start(&mut self, direction: Direction, settings: &Mutex<Settings>) -> Result {
        if direction == Direction::Output && settings.lock().sequence.is_none() {
            self.decoder = None;
            let window = Scratch::new(h264::WINDOW_LEN, &self.budget)?;
            let decoder = h264::Decoder::new(window).map_err(|_| EINVAL)?;
            self.decoder = Some(KBox::new(decoder, GFP_KERNEL_ACCOUNT)?);
        }
        Ok(())
    }

    fn stop(&mut self, direction: Direction) {
        if let (Direction::Output, Ok(decoder)) = (direction, self.decoder()) {
            decoder.reset();
            self.is_unsupported = false;
        }
    }

    fn feed(&mut self, input: &Buffer<Output>, _: &Mutex<Settings>) -> Result {
        let fed = self.decoder()?.feed(input.payload(0), *input.metadata());
        fed.map_err(|_| EIO)
    }

    fn advance(
        &mut self,
        input: Option<&mut Buffer<Output>>,
        settings: &Mutex<Settings>,
    ) -> Result<Need> {
        if self.is_unsupported {
            return Err(EIO);
        }
        let decoder = self.decoder()?;
        let step = match &input {
            Some(input) => decoder.step(&mut BufferReader(input)),
            None => decoder.step(&mut [].as_slice()),
        };

        // Clients pass over pictures with the error flag, and would report success.
        if let Some(fault) = decoder.take_unsupported() {
            (self.is_unsupported, self.has_warned) = (true, false);
            self.warn_once(fault.message());
            return Err(EIO);
        }

        match step.map_err(|_| EIO)? {
            Step::NeedInput if decoder.take_end_of_stream() => Ok(Need::Drain),
            Step::NeedInput => Ok(Need::Input),
            Step::Sequence(sequence) => self.begin(sequence, settings),
            Step::Output => {
                self.picture = Some(settings.lock().picture);
                Ok(Need::Room)
            }
            Step::Dropped(fault) => {
                self.warn_once(fault.message());
                input.into_iter().for_each(Buffer::mark_damaged);
                Ok(Need::Time(Time::now()))
            }
        }
    }

    fn produce(&mut self, _: Option<&Buffer<Output>>, result: &mut Buffer<Capture>) -> Result {
        let picture = self.picture.ok_or(EINVAL)?;
        // The format may have changed since the capture stream began.
        for (index, plane) in picture.layout.planes().iter().enumerate() {
            result.set_payload(index, plane.size as usize)?;
        }

        let layout = raw_layout(&picture)?;
        let decoded = self.decoder()?.pull(&mut BufferWriter(result), &layout);
        let decoded = decoded.map_err(|_| EIO)?;
        *result.metadata_mut() = super::result_metadata(decoded.tag, decoded.result.ok());

        match decoded.result {
            Ok(_) => self.has_warned = false,
            Err(fault) => {
                self.warn_once(fault.message());
                result.mark_damaged();
            }
        }
        Ok(())
    }

    fn flush(&mut self) {
        if let Ok(decoder) = self.decoder() {
            decoder.flush();
        }
    }
}
