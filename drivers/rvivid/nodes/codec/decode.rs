// SPDX-License-Identifier: GPL-2.0

//! `decode`: a stateful decoder for the encoder's streams, as `dev-decoder.rst` describes one.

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
    control::{
        id,
        Control, //
    },
    format::{
        Format,
        PixelFormat, //
    },
    geometry::{
        FrameSizes,
        Rect,
        Size,
        Target, //
    },
    memory::{
        Budget,
        Scratch, //
    },
    node, //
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

use super::H264;
use crate::{
    format::{
        from_h264_colorimetry,
        raw_layout,
        FormatList,
        Picture,
        MAX_SIZE,
        MIN_SIZE, //
    },
    memory::{
        BufferReader,
        BufferWriter, //
    },
    nodes::{
        context::NodeContext,
        m2m::{
            M2mKind,
            M2mNode, //
        }, //
    }, //
};

/// The size that is assumed if an application states none.
const ASSUMED_SIZE: Size = Size::new(1920, 1080);

/// The least `sizeimage` of coded buffers. It leaves a small stream room to grow to 720p.
const MIN_CODED_BYTES: u32 = 5 << 19;

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    formats: FormatList,
    /// The format of the output queue, as the application set it.
    coded: Format,
    picture: Picture,
    visible: Rect,
    /// The headers that `picture` follows, if any have come since `coded` was set.
    sequence: Option<Sequence>,
}

impl Settings {
    fn new(formats: FormatList) -> Result<Self> {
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

    fn format(&self, direction: Direction) -> Format {
        match direction {
            Direction::Output => self.coded,
            Direction::Capture => self.picture.to_format(),
        }
    }

    fn set_format(&mut self, direction: Direction, requested: &Format) -> Result<Format> {
        if direction == Direction::Capture {
            let size = self.picture.size();
            self.picture = self.picture.with_layout(self.formats, requested, size)?;
            return Ok(self.format(direction));
        }

        let size = match requested.size {
            Size { width: 0, .. } | Size { height: 0, .. } => ASSUMED_SIZE,
            size => size.clamp(MIN_SIZE, MAX_SIZE),
        };
        let colorimetry = self.formats.stated_colorimetry(requested);
        let bytes = super::requested_sizeimage(requested).max(MIN_CODED_BYTES);

        self.set_picture(super::coded_size(size), size.into(), colorimetry)?;
        self.coded = super::coded_format(size, colorimetry, bytes);
        self.sequence = None;
        Ok(self.coded)
    }

    /// Small, as the decoder has its own copies of reference pictures. One is for the application.
    fn min_buffers(&self) -> u32 {
        self.sequence
            .map_or(1, |sequence| sequence.min_buffers())
            .saturating_add(1)
    }

    fn set_picture(&mut self, size: Size, visible: Rect, colorimetry: Colorimetry) -> Result {
        let present = self.picture.to_format();
        self.picture = self.picture.with_layout(self.formats, &present, size)?;
        self.picture.colorimetry = colorimetry;
        self.visible = visible;
        Ok(())
    }

    /// Returns whether the layout of capture buffers is the same as before.
    fn apply_headers(&mut self, sequence: Sequence) -> Result<bool> {
        let size = |size: h264::Size| Size::new(size.width, size.height);
        let visible = Rect {
            left: sequence.visible().left,
            top: sequence.visible().top,
            size: size(sequence.visible().size),
        };
        let colorimetry = from_h264_colorimetry(sequence.colorimetry(), self.coded.colorimetry);
        let before = self.picture.layout;

        self.set_picture(size(sequence.coded_size()), visible, colorimetry)?;
        self.coded.size = self.picture.size();
        self.sequence = Some(sequence);
        Ok(self.picture.layout == before)
    }
}

pub(crate) struct Decoder {
    budget: Budget,
    /// Too large for the stack.
    decoder: Option<KBox<h264::Decoder<Scratch, Metadata>>>,
    /// The format of the picture that is due.
    picture: Option<Picture>,
    /// Whether a fault has been logged since the last good picture.
    has_warned: bool,
    /// Whether the stream is outside the supported subset. Restarting capture does not change that.
    is_unsupported: bool,
}

impl M2mKind for Decoder {
    fn new(node: &NodeContext) -> Result<(Self, Settings)> {
        let decoder = Self {
            budget: node.queue.budget.clone(),
            decoder: None,
            picture: None,
            has_warned: false,
            is_unsupported: false,
        };
        Ok((decoder, Settings::new(super::raw_formats(node))?))
    }
}

impl Decoder {
    fn decoder(&mut self) -> Result<&mut h264::Decoder<Scratch, Metadata>> {
        self.decoder.as_deref_mut().ok_or(EINVAL)
    }

    /// Logs a fault only once, although it spoils the pictures up to the next key frame.
    fn warn_once(&mut self, cause: &str) {
        if !core::mem::replace(&mut self.has_warned, true) && kernel_ext::log::within_rate_limit() {
            pr_warn!("cannot decode: {cause}\n");
        }
    }

    fn begin(&mut self, sequence: Sequence, settings: &Mutex<Settings>) -> Result<Need> {
        let storage = Scratch::new(sequence.storage_len(), &self.budget)
            .inspect_err(|_| self.warn_once("there is no memory for pictures of this size"))?;
        self.decoder()?.start(storage).map_err(|_| EIO)?;

        let is_compatible = settings.lock().apply_headers(sequence)?;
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

pub(crate) type Decode = M2mNode<Decoder>;

#[vtable]
impl node::Operations for Decode {
    const KIND: node::Kind = node::Kind::Decoder;

    const CONTROLS: &'static [&'static [Control<Self>]] = &[&[
        Control::standard_volatile(id::MIN_BUFFERS_FOR_CAPTURE, 1..=32, |node| {
            node.settings().min_buffers().into()
        }),
        super::profile_control(),
        super::level_control(),
    ]];

    fn queue(&self, direction: Direction) -> &dyn node::Streaming {
        self.context.queue(direction)
    }

    fn format(&self, direction: Direction) -> Result<Format> {
        Ok(self.settings().format(direction))
    }

    fn try_format(&self, direction: Direction, requested: &Format) -> Result<Format> {
        let mut trial = *self.settings();
        trial.set_format(direction, requested)
    }

    fn set_format(&self, direction: Direction, requested: &Format) -> Result<Format> {
        self.context.reconfigure(|settings, busy| {
            busy.check(direction)?;
            // The coded format governs the raw one.
            busy.check(Direction::Capture)?;
            settings.set_format(direction, requested)
        })
    }

    fn pixel_format(&self, direction: Direction, index: usize) -> Result<PixelFormat> {
        match (direction, index) {
            (Direction::Output, 0) => Ok(PixelFormat::new(H264).with_dynamic_resolution()),
            (Direction::Output, _) => Err(EINVAL),
            (Direction::Capture, _) => self.settings().formats.describe(index),
        }
    }

    fn sizes(&self, _: Direction, _fourcc: u32, index: usize) -> Result<FrameSizes> {
        // Streams of any even size are decoded, into buffers of whole macroblocks.
        let sizes = FrameSizes::Stepwise {
            min: MIN_SIZE,
            max: MAX_SIZE,
            step: Size::new(2, 2),
        };
        (index == 0).then_some(sizes).ok_or(EINVAL)
    }

    fn selection(&self, direction: Direction, target: Target) -> Result<Rect> {
        let settings = self.settings();
        match (direction, target) {
            (Direction::Output, _) => Err(EINVAL),
            // The bounds must hold the padding, although nothing can be composed into it.
            (_, Target::CropBounds | Target::ComposeBounds | Target::ComposePadded) => {
                Ok(settings.picture.size().into())
            }
            _ => Ok(settings.visible),
        }
    }

    fn command(&self, command: node::Command) -> Result {
        self.context.command(command)
    }
}
