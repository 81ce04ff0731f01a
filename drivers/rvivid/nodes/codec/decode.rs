// SPDX-License-Identifier: GPL-2.0

//! `decode`: a stateful decoder for the encoder's streams, as `dev-decoder.rst` describes one.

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
        Size,
        Sizes,
        Target, //
    },
    node, //
};

use super::{
    decoder::{
        Decoder,
        Settings, //
    },
    H264, //
};
use crate::{
    format::{
        MAX_SIZE,
        MIN_SIZE, //
    },
    nodes::{
        context::NodeContext,
        m2m::{
            M2mContext,
            M2mKind, //
        }, //
    }, //
};

pub(crate) struct Decode {
    context: M2mContext<Decoder>,
}

impl M2mKind for Decode {
    fn new(node: &NodeContext, events: Events) -> Result<Self> {
        let settings = Settings::new(super::raw_formats(node.device.multiplanar))?;
        let decoder = Decoder::new(node.queue.budget.clone());
        let context = M2mContext::new(node, events, decoder, settings)?;

        Ok(Self { context })
    }
}

#[vtable]
impl node::Operations for Decode {
    const KIND: node::Kind = node::Kind::Decoder;

    const CONTROLS: &'static [&'static [Control<Self>]] = &[&[
        Control::standard_reading(id::MIN_BUFFERS_FOR_CAPTURE, 1..=32, |node| {
            node.context.settings().min_buffers().into()
        }),
        super::profile_control(),
        super::level_control(),
    ]];

    fn queue(&self, direction: Direction) -> &dyn node::Streaming {
        self.context.queue(direction)
    }

    fn format(&self, direction: Direction) -> Result<Format> {
        Ok(self.context.settings().format(direction))
    }

    fn try_format(&self, direction: Direction, requested: &Format) -> Result<Format> {
        let mut trial = *self.context.settings();
        trial.set_format(direction, requested)
    }

    fn set_format(&self, direction: Direction, requested: &Format) -> Result<Format> {
        self.context.reconfigure(|settings, busy| {
            busy.check(direction)?;
            // The coded format governs the other.
            busy.check(Direction::Capture)?;
            settings.set_format(direction, requested)
        })
    }

    fn pixel_format(&self, direction: Direction, index: usize) -> Result<PixelFormat> {
        match (direction, index) {
            (Direction::Output, 0) => Ok(PixelFormat::new(H264).with_dynamic_resolution()),
            (Direction::Output, _) => Err(EINVAL),
            (Direction::Capture, _) => self.context.settings().formats.describe(index),
        }
    }

    fn sizes(&self, _: Direction, _fourcc: u32, index: usize) -> Result<Sizes> {
        // Streams of any even size are decoded, into buffers of whole macroblocks.
        let sizes = Sizes::Stepwise {
            min: MIN_SIZE,
            max: MAX_SIZE,
            step: Size::new(2, 2),
        };
        (index == 0).then_some(sizes).ok_or(EINVAL)
    }

    fn selection(&self, direction: Direction, target: Target) -> Result<Rect> {
        let settings = self.context.settings();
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
