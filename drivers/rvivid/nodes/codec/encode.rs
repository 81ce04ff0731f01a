// SPDX-License-Identifier: GPL-2.0

//! `encode`: a stateful H.264 encoder, as the kernel's `dev-encoder.rst` describes one.

use kernel::prelude::*;
use media::{
    buffer::Direction,
    clock::{
        Interval,
        Intervals, //
    },
    control::{
        id,
        Control, //
    },
    event::Events,
    format::{
        Field,
        Format,
        PixelFormat, //
    },
    geometry::{
        Rect,
        SelectionRequest,
        Size,
        Sizes,
        Target, //
    },
    node, //
};
use videobuf::m2m::Busy;

use super::{
    encoder::{
        Encoder,
        Settings, //
    },
    H264, //
};
use crate::{
    controls::ignore,
    format::{
        rates,
        Cropped,
        FormatList,
        Picture, //
    },
    nodes::{
        context::NodeContext,
        m2m::{
            M2mContext,
            M2mKind, //
        }, //
    }, //
};

pub(crate) struct Encode {
    formats: FormatList,
    context: M2mContext<Encoder>,
}

impl M2mKind for Encode {
    fn new(node: &NodeContext, events: Events) -> Result<Self> {
        let formats = super::raw_formats(node.device.multiplanar);
        let settings = Settings::new(Picture::new(formats)?);
        let encoder = Encoder::new(node.queue.budget.clone());
        let context = M2mContext::new(node, events, encoder, settings)?;

        Ok(Self { formats, context })
    }
}

impl Encode {
    fn apply(
        &self,
        settings: &mut Settings,
        direction: Direction,
        requested: &Format,
    ) -> Result<Format> {
        match direction {
            Direction::Output => {
                let picture = settings.source.picture().as_sent(self.formats, requested)?;
                settings.source = Cropped::whole(Picture {
                    field: Field::NONE,
                    ..picture
                });
            }
            Direction::Capture => settings.wanted_bytes = super::wanted_bytes(requested),
        }
        Ok(settings.format(direction))
    }

    /// Keeps the settings that `change` makes, unless a queue or a running stream depends on them.
    fn reconfigure<R>(&self, change: impl FnOnce(&mut Settings, Busy) -> Result<R>) -> Result<R> {
        self.context.reconfigure(|settings, busy| {
            let mut changed = settings.clone();
            let result = change(&mut changed, busy)?;

            let bytes = |settings: &Settings| settings.format(Direction::Capture).planes;
            if bytes(&changed) != bytes(settings) {
                busy.check(Direction::Capture)?;
            }
            if changed.stream_config() != settings.stream_config() {
                busy.check_stopped()?;
            }
            *settings = changed;
            Ok(result)
        })
    }
}

#[vtable]
impl node::Operations for Encode {
    const KIND: node::Kind = node::Kind::Encoder;

    const CONTROLS: &'static [&'static [Control<Self>]] = &[&[
        // Each frame is copied at once, so this is only the least that a queue grants.
        Control::standard_reading(id::MIN_BUFFERS_FOR_OUTPUT, 1..=32, |_| 2),
        Control::standard(id::GOP_SIZE, 0..=i32::MAX, 30, |node, frames| {
            node.context.settings().gop_size = frames.try_into()?;
            Ok(())
        }),
        Control::standard(
            id::B_FRAMES,
            0..=h264::Config::MAX_B_FRAMES as i32,
            0,
            |node, frames| {
                node.reconfigure(|settings, _| {
                    settings.b_frames = frames.try_into()?;
                    Ok(())
                })
            },
        ),
        Control::standard(id::FORCE_KEY_FRAME, 0..=0, 0, |node, _| {
            node.context.settings().key_frames.ask();
            Ok(())
        }),
        super::profile_control(),
        super::level_control(),
        Control::standard_menu(
            id::HEADER_MODE,
            1 << id::HEADER_MODE_JOINED,
            id::HEADER_MODE_JOINED as i32,
            ignore,
        ),
        // FFmpeg sets these four. Nothing is quantised, so the bit rate has no limit and the
        // quantiser is 0. The ranges allow only what that meets, and clamp any other request.
        Control::standard(id::BITRATE, i32::MAX..=i32::MAX, i32::MAX, ignore),
        Control::standard(id::FRAME_RC_ENABLE, 0..=1, 0, ignore),
        Control::standard(id::H264_MIN_QP, 0..=0, 0, ignore),
        Control::standard(id::H264_MAX_QP, 0..=51, 51, ignore),
    ]];

    fn queue(&self, direction: Direction) -> &dyn node::Streaming {
        self.context.queue(direction)
    }

    fn format(&self, direction: Direction) -> Result<Format> {
        Ok(self.context.settings().format(direction))
    }

    fn try_format(&self, direction: Direction, requested: &Format) -> Result<Format> {
        let mut trial = self.context.settings().clone();
        self.apply(&mut trial, direction, requested)
    }

    fn set_format(&self, direction: Direction, requested: &Format) -> Result<Format> {
        self.reconfigure(|settings, busy| {
            busy.check(direction)?;
            // The coded format governs the other.
            busy.check(Direction::Output)?;
            self.apply(settings, direction, requested)
        })
    }

    fn pixel_format(&self, direction: Direction, index: usize) -> Result<PixelFormat> {
        match (direction, index) {
            (Direction::Output, _) => self.formats.describe(index),
            (Direction::Capture, 0) => Ok(PixelFormat::new(H264)),
            (Direction::Capture, _) => Err(EINVAL),
        }
    }

    fn sizes(&self, _: Direction, fourcc: u32, index: usize) -> Result<Sizes> {
        self.formats.sizes(fourcc, index)
    }

    fn intervals(&self, _: Direction, _: Size, index: usize) -> Result<Intervals> {
        rates::OF_ENCODER.intervals(index)
    }

    fn interval(&self, direction: Direction) -> Result<Interval> {
        match direction {
            Direction::Output => Ok(self.context.settings().interval),
            Direction::Capture => Err(EINVAL),
        }
    }

    /// The stream states the interval in its headers, so a change shows in the next stream.
    fn set_interval(&self, direction: Direction, requested: Option<Interval>) -> Result<Interval> {
        self.interval(direction)?;
        let interval = rates::OF_ENCODER.nearest_interval(requested);
        self.context.settings().interval = interval;
        Ok(interval)
    }

    fn selection(&self, direction: Direction, target: Target) -> Result<Rect> {
        self.context.settings().source.selection(direction, target)
    }

    fn set_selection(
        &self,
        direction: Direction,
        target: Target,
        requested: SelectionRequest,
    ) -> Result<Rect> {
        self.reconfigure(|settings, _| {
            settings.source = settings.source.select(direction, target, requested)?;
            Ok(settings.source.crop())
        })
    }

    fn command(&self, command: node::Command) -> Result {
        self.context.command(command)
    }
}
