// SPDX-License-Identifier: GPL-2.0

//! `convert`: changes the pixel format, the colorimetry and the size of pictures.

mod converter;
mod settings;

use kernel::{
    prelude::*,
    sync::Arc, //
};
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
        Selection,
        Sizes,
        Target, //
    },
    node, //
};
use videobuf::m2m::Context;

use self::{
    converter::Converter,
    settings::Settings, //
};
use crate::{
    config::NodeConfig,
    controls,
    picture::Catalog, //
};

#[pin_data]
pub(crate) struct Convert {
    catalog: Catalog,
    #[pin]
    context: Context<Converter>,
}

impl Convert {
    pub(crate) fn new(config: &NodeConfig, events: Events) -> Result<Arc<Self>> {
        let catalog = Catalog::of_all(config.multiplanar);
        let settings = Settings::new(catalog)?;
        let context = Context::new(Converter::default(), settings, config.queue.clone(), events);

        let node = try_pin_init!(Self { catalog, context <- context });
        Arc::pin_init(node, GFP_KERNEL_ACCOUNT)
    }
}

#[vtable]
impl node::Operations for Convert {
    const KIND: node::Kind = node::Kind::Converter;

    const CONTROLS: &'static [Control<Self>] = &[
        Control::standard(id::HFLIP, 0..=1, 0, |node, on| {
            node.context.settings().flips.horizontal = on != 0;
            Ok(())
        }),
        Control::standard(id::VFLIP, 0..=1, 0, |node, on| {
            node.context.settings().flips.vertical = on != 0;
            Ok(())
        }),
        controls::heading(),
        Control::integer(
            controls::JOB_DELAY,
            c"Job Delay (ms)",
            0..=60_000,
            0,
            |node, millis| {
                node.context.settings().delay_ns = u64::try_from(millis)? * 1_000_000;
                Ok(())
            },
        ),
    ];

    fn queue(&self, direction: Direction) -> &dyn node::Streaming {
        self.context.queue(direction)
    }

    fn format(&self, direction: Direction) -> Result<Format> {
        Ok(self.context.settings().format(direction))
    }

    fn try_format(&self, direction: Direction, wish: &Format) -> Result<Format> {
        let mut trial = *self.context.settings();
        trial.set_format(self.catalog, direction, wish)
    }

    fn set_format(&self, direction: Direction, wish: &Format) -> Result<Format> {
        self.context.reconfigure(|settings, busy| {
            busy.check(direction)?;
            settings.set_format(self.catalog, direction, wish)
        })
    }

    fn pixel_format(&self, direction: Direction, index: usize) -> Result<PixelFormat> {
        let plain = self.catalog.describe(index)?;
        Ok(match (direction, self.catalog.get(index)?.is_rgb()) {
            (Direction::Output, _) => plain,
            (Direction::Capture, true) => plain.with_choice_of_colorspace(),
            (Direction::Capture, false) => {
                plain.with_choice_of_colorspace().with_choice_of_coding()
            }
        })
    }

    fn sizes(&self, _: Direction, fourcc: u32, index: usize) -> Result<Sizes> {
        self.catalog.sizes(fourcc, index)
    }

    fn selection(&self, direction: Direction, target: Target) -> Result<Rect> {
        self.context.settings().source.selection(direction, target)
    }

    /// No buffer depends on the crop, so it can change between any two jobs.
    fn set_selection(&self, direction: Direction, target: Target, wish: Selection) -> Result<Rect> {
        let source = &mut self.context.settings().source;
        *source = source.select(direction, target, wish)?;
        Ok(source.crop())
    }

    fn command(&self, command: node::Command) -> Result {
        self.context.command(command)
    }
}
