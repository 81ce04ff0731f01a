// SPDX-License-Identifier: GPL-2.0

//! What a driver implements to be a node.

use kernel::{
    error::VTABLE_DEFAULT_ERROR,
    prelude::*, //
};

use super::Streaming;
use crate::{
    bindings,
    buffer::Direction,
    clock::{
        Interval,
        Intervals, //
    },
    control::Control,
    event::Event,
    format::{
        Format,
        PixelFormat, //
    },
    geometry::{
        Rect,
        Selection,
        Size,
        Sizes,
        Target, //
    },
    overlay::Overlay, //
};

/// What a node does. That decides its queues, its capabilities and some of its ioctls.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// Captures video from one input, a camera.
    Capture,
    /// Sends video to one output.
    Output,
    /// Turns pictures into pictures.
    Converter,
    /// Turns pictures into a coded stream. Its commands are `VIDIOC_ENCODER_CMD`.
    Encoder,
    /// Turns a coded stream into pictures.
    Decoder,
}

impl Kind {
    pub(super) const fn is_mem_to_mem(self) -> bool {
        !matches!(self, Self::Capture | Self::Output)
    }

    pub(super) const fn directions(self) -> &'static [Direction] {
        match self {
            Self::Capture => &[Direction::Capture],
            Self::Output => &[Direction::Output],
            _ => &[Direction::Output, Direction::Capture],
        }
    }

    pub(super) fn events(self) -> &'static [Event] {
        match self {
            Self::Capture | Self::Output => &[],
            Self::Converter | Self::Encoder => &[Event::EndOfStream],
            Self::Decoder => &[Event::EndOfStream, Event::SourceChange],
        }
    }

    /// Returns the `V4L2_BUF_TYPE_*` and the `V4L2_CAP_*` of the overlay that this kind can have.
    pub(super) fn overlay(self) -> Option<(u32, u32)> {
        match self {
            Self::Capture => Some((
                bindings::V4L2_BUF_TYPE_VIDEO_OVERLAY,
                bindings::V4L2_CAP_VIDEO_OVERLAY,
            )),
            Self::Output => Some((
                bindings::V4L2_BUF_TYPE_VIDEO_OUTPUT_OVERLAY,
                bindings::V4L2_CAP_VIDEO_OUTPUT_OVERLAY,
            )),
            _ => None,
        }
    }

    pub(super) fn raw_direction(self) -> bindings::vfl_devnode_direction {
        match self {
            Self::Capture => bindings::VFL_DIR_RX,
            Self::Output => bindings::VFL_DIR_TX,
            _ => bindings::VFL_DIR_M2M,
        }
    }

    pub(super) fn capabilities(self, multiplanar: bool) -> u32 {
        let video = match (self, multiplanar) {
            (Self::Capture, false) => bindings::V4L2_CAP_VIDEO_CAPTURE,
            (Self::Capture, true) => bindings::V4L2_CAP_VIDEO_CAPTURE_MPLANE,
            (Self::Output, false) => bindings::V4L2_CAP_VIDEO_OUTPUT,
            (Self::Output, true) => bindings::V4L2_CAP_VIDEO_OUTPUT_MPLANE,
            (_, false) => bindings::V4L2_CAP_VIDEO_M2M,
            (_, true) => bindings::V4L2_CAP_VIDEO_M2M_MPLANE,
        };
        let file_io = u32::from(!self.is_mem_to_mem()) * bindings::V4L2_CAP_READWRITE;
        video | file_io | bindings::V4L2_CAP_STREAMING
    }
}

/// An encoder's or a decoder's command.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    /// Go on after a drain or a change of the source.
    Start,
    /// Drain.
    Stop,
}

/// The state of a node, and its answers to ioctls.
///
/// Functions are called concurrently, and only with a direction that [`Self::KIND`] has. The
/// defaults describe a node with one fixed format. The ioctls of an optional function that is left
/// out fail with `ENOTTY`.
#[vtable]
pub trait Operations: Send + Sync + Sized + 'static {
    /// What the node does.
    const KIND: Kind;

    /// The controls.
    const CONTROLS: &'static [Control<Self>] = &[];

    /// Returns the queue, which gets the buffer ioctls, `mmap`, `poll`, `read` and `write`.
    fn queue(&self, direction: Direction) -> &dyn Streaming;

    /// Returns the format in force.
    fn format(&self, direction: Direction) -> Result<Format>;

    /// Returns the possible format that is nearest to `wish`.
    fn try_format(&self, direction: Direction, _wish: &Format) -> Result<Format> {
        self.format(direction)
    }

    /// Puts the result of [`Self::try_format`] in force, and returns it.
    fn set_format(&self, direction: Direction, _wish: &Format) -> Result<Format> {
        self.format(direction)
    }

    /// Lists the pixel formats. Fails with `EINVAL` past the last.
    fn pixel_format(&self, direction: Direction, index: usize) -> Result<PixelFormat> {
        let only = PixelFormat::new(self.format(direction)?.fourcc);
        (index == 0).then_some(only).ok_or(EINVAL)
    }

    /// Lists the sizes of a pixel format that the node has. Fails with `EINVAL` past the last.
    fn sizes(&self, direction: Direction, _fourcc: u32, index: usize) -> Result<Sizes> {
        let only = Sizes::Discrete(self.format(direction)?.size);
        (index == 0).then_some(only).ok_or(EINVAL)
    }

    /// Lists the intervals of a size that the node has. Fails with `EINVAL` past the last.
    fn intervals(&self, direction: Direction, _size: Size, index: usize) -> Result<Intervals> {
        let only = Intervals::Discrete(self.interval(direction)?);
        (index == 0).then_some(only).ok_or(EINVAL)
    }

    /// Returns the frame interval in force. Optional.
    fn interval(&self, _direction: Direction) -> Result<Interval> {
        Err(ENOTTY)
    }

    /// Puts the interval that is nearest to `wish`, or else the default, in force, and returns it.
    fn set_interval(&self, direction: Direction, _wish: Option<Interval>) -> Result<Interval> {
        self.interval(direction)
    }

    /// Returns a rectangle, or `EINVAL` if the queue has no such one. Optional.
    fn selection(&self, _direction: Direction, _target: Target) -> Result<Rect> {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Puts the rectangle that is nearest to `wish` in force, and returns it. Optional.
    fn set_selection(
        &self,
        _direction: Direction,
        _target: Target,
        _wish: Selection,
    ) -> Result<Rect> {
        build_error!(VTABLE_DEFAULT_ERROR)
    }

    /// Returns the overlay, if the node has one. The answer must not change.
    fn overlay(&self) -> Option<&dyn Overlay> {
        None
    }

    /// Carries out a command. Optional.
    fn command(&self, _command: Command) -> Result {
        build_error!(VTABLE_DEFAULT_ERROR)
    }
}
