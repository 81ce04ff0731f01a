// SPDX-License-Identifier: GPL-2.0

//! `convert`: changes the pixel format, the colorimetry and the size of pictures.

mod converter;
mod settings;

use kernel::prelude::*;
use media::{
    buffer::Direction,
    control::{
        id,
        Control, //
    },
    event::Events,
    format::{
        Format,
        PixelFormat, //
    },
    geometry::{
        Rect,
        SelectionRequest,
        Sizes,
        Target, //
    },
    node, //
};

use self::{
    converter::Converter,
    settings::Settings, //
};
use super::{
    context::NodeContext,
    m2m::{
        M2mContext,
        M2mKind, //
    }, //
};
use crate::{
    controls,
    format::FormatList, //
};

pub(crate) struct Convert {
    format_lists: [FormatList; 2],

    context: M2mContext<Converter>,
}

impl M2mKind for Convert {
    fn new(node: &NodeContext, events: Events) -> Result<Self> {
        let lists = node.device.profile.converter_formats;
        let format_lists @ [of_output, _] =
            lists.map(|list| list.with_multiplanar(node.device.multiplanar));
        let settings = Settings::new(of_output)?;
        let context = M2mContext::new(node, events, Converter::default(), settings)?;

        Ok(Self {
            format_lists,
            context,
        })
    }
}

impl Convert {
    fn formats(&self, direction: Direction) -> FormatList {
        let [of_output, of_capture] = self.format_lists;
        match direction {
            Direction::Output => of_output,
            Direction::Capture => of_capture,
        }
    }

    fn set_delay(&self, millis: i32) -> Result {
        self.context.settings().delay_ns = u64::try_from(millis)?.saturating_mul(1_000_000);
        Ok(())
    }
}

#[vtable]
impl node::Operations for Convert {
    const KIND: node::Kind = node::Kind::Converter;

    const TAKES_REQUESTS: bool = true;

    const CONTROLS: &'static [&'static [Control<Self>]] = &[&[
        Control::standard(id::HFLIP, 0..=1, 0, |node, on| {
            node.context.settings().flips.horizontal = on != 0;
            Ok(())
        }),
        Control::standard(id::VFLIP, 0..=1, 0, |node, on| {
            node.context.settings().flips.vertical = on != 0;
            Ok(())
        }),
        Control::integer(
            controls::TRANSACTION_TIME,
            c"Transaction Time (msec)",
            1..=10_001,
            40,
            Self::set_delay,
        ),
        controls::heading(),
        Control::integer(
            controls::JOB_DELAY,
            c"Job Delay (ms)",
            0..=60_000,
            0,
            Self::set_delay,
        ),
        Control::boolean(
            controls::CONVERT_LIGHT,
            c"Convert Primaries and Transfer",
            true,
            |node, on| {
                node.context.settings().converts_colorspace = on != 0;
                Ok(())
            },
        ),
    ]];

    fn queue(&self, direction: Direction) -> &dyn node::Streaming {
        self.context.queue(direction)
    }

    fn format(&self, direction: Direction) -> Result<Format> {
        Ok(self.context.settings().format(direction))
    }

    fn try_format(&self, direction: Direction, requested: &Format) -> Result<Format> {
        let mut trial = *self.context.settings();
        trial.set_format(self.formats(direction), direction, requested)
    }

    fn set_format(&self, direction: Direction, requested: &Format) -> Result<Format> {
        self.context.reconfigure(|settings, busy| {
            busy.check(direction)?;
            settings.set_format(self.formats(direction), direction, requested)
        })
    }

    fn pixel_format(&self, direction: Direction, index: usize) -> Result<PixelFormat> {
        let plain = self.formats(direction).describe(index)?;
        let format = self.formats(direction).get(index)?;
        let open = match direction {
            Direction::Output => return Ok(plain),
            _ if self.context.settings().converts_colorspace => plain.with_choice_of_colorspace(),
            _ => plain,
        };
        Ok(match (format.is_hsv(), format.is_rgb()) {
            (true, _) => open.with_choice_of_encoding(),
            (_, true) => open,
            _ => open.with_choice_of_range().with_choice_of_encoding(),
        })
    }

    fn sizes(&self, direction: Direction, fourcc: u32, index: usize) -> Result<Sizes> {
        self.formats(direction).sizes(fourcc, index)
    }

    fn selection(&self, direction: Direction, target: Target) -> Result<Rect> {
        self.context.settings().source.selection(direction, target)
    }

    /// No buffer depends on the crop, so it can change between any two jobs.
    fn set_selection(
        &self,
        direction: Direction,
        target: Target,
        requested: SelectionRequest,
    ) -> Result<Rect> {
        let source = &mut self.context.settings().source;
        *source = source.select(direction, target, requested)?;
        Ok(source.crop())
    }

    fn command(&self, command: node::Command) -> Result {
        self.context.command(command)
    }
}
