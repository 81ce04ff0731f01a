// SPDX-License-Identifier: GPL-2.0

//! `convert`: changes the pixel format, the colorimetry and the size of pictures.

mod settings;

use kernel::{
    prelude::*,
    sync::Mutex, //
};
use kernel_ext::time::Time;
use media::{
    buffer::Direction,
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
        SelectionRequest,
        Target, //
    },
    node, //
};
use pixel::Conversion;
use videobuf::{
    m2m::{
        Need,
        Processor, //
    },
    Buffer,
    Capture,
    Output, //
};

use self::settings::Settings;
use super::{
    context::NodeContext,
    m2m::{
        M2mKind,
        M2mNode, //
    }, //
};
use crate::{
    controls::{
        self,
        set, //
    },
    instrument::millis_to_nanos,
    memory::{
        BufferReader,
        BufferWriter, //
    }, //
};

#[derive(Default)]
pub(crate) struct Converter {
    /// When the present input is to be converted. `None` if that has been done.
    due: Option<Time>,
    conversion: Option<Conversion>,
    scratch: KVVec<u8>,
}

impl M2mKind for Converter {
    fn new(node: &NodeContext) -> Result<(Self, Settings)> {
        let formats = node.device.profile.converter_formats;
        let formats = formats.map(|list| list.with_multiplanar(node.device.multiplanar));
        Ok((Self::default(), Settings::new(formats)?))
    }
}

impl Processor for Converter {
    type Settings = Settings;

    const NAME: &'static CStr = c"rvivid-convert";

    fn format(settings: &Settings, direction: Direction) -> Format {
        settings.format(direction)
    }

    /// Once both queues stream, the layouts are fixed, and with them the need for memory.
    fn start(&mut self, _: Direction, settings: &Mutex<Settings>) -> Result {
        let len = settings.lock().conversion().scratch_len();
        Ok(self.scratch.resize(len, 0, GFP_KERNEL_ACCOUNT)?)
    }

    fn stop(&mut self, direction: Direction) {
        if direction == Direction::Output {
            self.due = None;
        }
    }

    fn feed(&mut self, _: &Buffer<Output>, settings: &Mutex<Settings>) -> Result {
        self.due = Some(Time::now().after(settings.lock().delay_ns));
        Ok(())
    }

    fn advance(
        &mut self,
        _: Option<&mut Buffer<Output>>,
        settings: &Mutex<Settings>,
    ) -> Result<Need> {
        Ok(match self.due {
            None => Need::Input,
            Some(due) if Time::now() < due => Need::Time(due),
            Some(_) => {
                self.conversion = Some(settings.lock().conversion());
                Need::Room
            }
        })
    }

    fn produce(&mut self, input: Option<&Buffer<Output>>, result: &mut Buffer<Capture>) -> Result {
        self.due = None;
        let (input, conversion) = input.zip(self.conversion).ok_or(EINVAL)?;

        *result.metadata_mut() = *input.metadata();
        let (source, sink) = (&mut BufferReader(input), &mut BufferWriter(result));
        let converted = conversion.run(&mut self.scratch, source, sink);
        converted.map_err(|_| EIO)
    }
}

pub(super) type Convert = M2mNode<Converter>;

impl Convert {
    fn set_delay(&self, millis: i32) -> Result {
        self.settings().delay_ns = millis_to_nanos(millis.try_into()?);
        Ok(())
    }
}

#[vtable]
impl node::Operations for Convert {
    const KIND: node::Kind = node::Kind::Converter;

    const TAKES_REQUESTS: bool = true;

    const CONTROLS: &'static [&'static [Control<Self>]] = &[&[
        Control::standard(id::HFLIP, 0..=1, 0, |node, on| {
            set(&mut node.settings().flips.horizontal, on != 0)
        }),
        Control::standard(id::VFLIP, 0..=1, 0, |node, on| {
            set(&mut node.settings().flips.vertical, on != 0)
        }),
        Control::integer(
            controls::TRANSACTION_TIME,
            c"Transaction Time (msec)",
            1..=10_001,
            40,
            Self::set_delay,
        ),
        controls::vivid_class(),
        Control::integer(
            controls::JOB_DELAY,
            c"Job Delay (ms)",
            0..=60_000,
            0,
            Self::set_delay,
        ),
        Control::boolean(
            controls::CONVERT_COLORSPACE,
            c"Convert Primaries and Transfer",
            true,
            |node, on| set(&mut node.settings().converts_colorspace, on != 0),
        ),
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
            settings.set_format(direction, requested)
        })
    }

    fn pixel_format(&self, direction: Direction, index: usize) -> Result<PixelFormat> {
        let format = self.settings().formats(direction).get(index)?;
        let plain = PixelFormat::new(format.fourcc());
        let open = match direction {
            Direction::Output => return Ok(plain),
            _ if self.settings().converts_colorspace => plain.with_csc_colorspace(),
            _ => plain,
        };
        Ok(match (format.is_hsv(), format.is_rgb()) {
            (true, _) => open.with_csc_encoding(),
            (_, true) => open,
            _ => open.with_csc_quantization().with_csc_encoding(),
        })
    }

    fn sizes(&self, direction: Direction, fourcc: u32, index: usize) -> Result<FrameSizes> {
        self.settings().formats(direction).sizes(fourcc, index)
    }

    fn selection(&self, direction: Direction, target: Target) -> Result<Rect> {
        self.settings().source.selection(direction, target)
    }

    /// No buffer depends on the crop, so it can change between any two jobs.
    fn set_selection(
        &self,
        direction: Direction,
        target: Target,
        requested: SelectionRequest,
    ) -> Result<Rect> {
        let source = &mut self.settings().source;
        *source = source.select(direction, target, requested)?;
        Ok(source.crop())
    }

    fn command(&self, command: node::Command) -> Result {
        self.context.command(command)
    }
}
