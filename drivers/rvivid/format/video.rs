// SPDX-License-Identifier: GPL-2.0

//! How buffers relate to a signal: their format, and the two rectangles that map one to the other.
//!
//! A camera crops its signal and composes into the buffer. An output does the reverse.

use kernel::prelude::*;
use media::{
    connector::Timings,
    format::{
        Field,
        Format, //
    },
    geometry::{
        Limits,
        Rect,
        SelectionRequest,
        Size, //
    }, //
};
use pixel::Scan;

use super::{
    coding::Coding,
    picture::Picture,
    signal::Signal,
    size::{
        alignment,
        buffer_to_frame,
        frame_to_buffer,
        MIN_SIZE, //
    }, //
};

/// How many times larger than the signal a buffer can be, each way.
const MAX_ZOOM: u32 = 4;

/// What can be chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct ScalerCaps {
    /// [`VideoFormat::in_signal`]. Otherwise that is the whole signal.
    pub(crate) part_of_signal: bool,
    /// [`VideoFormat::in_buffer`]. Otherwise that is the whole buffer.
    pub(crate) part_of_buffer: bool,
    /// Different sizes for the two.
    pub(crate) scaling: bool,
}

impl ScalerCaps {
    /// Returns the smallest and the largest buffer, for a signal that is `whole` in its rows.
    pub(crate) fn buffer_limits(self, whole: Size) -> (Size, Size) {
        let zoomed = Size::new(
            whole.width.saturating_mul(MAX_ZOOM),
            whole.height.saturating_mul(MAX_ZOOM),
        );
        let can_shrink = self.scaling || self.part_of_signal;
        let can_grow = self.scaling || self.part_of_buffer;
        let largest = zoomed.clamp(MIN_SIZE, Timings::MAX_SIZE);
        (
            if can_shrink { MIN_SIZE } else { whole },
            if can_grow { largest } else { whole },
        )
    }
}

/// Which of the two rectangles.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Place {
    Signal,
    Buffer,
}

/// It is only ever replaced as a whole, and each frame is made from a copy.
///
/// # Invariants
///
/// Each rectangle is inside its picture. `in_buffer` consists of whole [`Self::alignment`]s, unless it
/// is the frame of a producer with no signal.
#[derive(Clone, Copy)]
pub(crate) struct VideoFormat {
    pub(crate) signal: Signal,
    pub(crate) picture: Picture,
    /// How `picture` is compressed before it goes into a buffer.
    pub(crate) coding: Option<Coding>,
    /// In lines of a frame.
    pub(crate) in_signal: Rect,
    pub(crate) in_buffer: Rect,
}

impl VideoFormat {
    /// Maps all of the signal to all of the buffer.
    pub(crate) fn whole(signal: Signal, picture: Picture) -> Self {
        Self {
            signal,
            picture,
            coding: None,
            in_signal: signal.size().unwrap_or(picture.size()).into(),
            in_buffer: picture.size().into(),
        }
    }

    pub(crate) fn to_format(self) -> Format {
        match self.coding {
            Some(coding) => coding.describe(&self.picture),
            None => self.picture.to_format(),
        }
    }

    fn signal_size(&self) -> Size {
        self.signal.size().unwrap_or(self.picture.size())
    }

    /// Returns the size of `in_buffer` in lines of a frame, of which a buffer may hold one field.
    pub(crate) fn frame_size(&self) -> Size {
        buffer_to_frame(self.in_buffer.size, self.picture.field)
    }

    /// Returns which fields a buffer holds.
    pub(crate) fn scan(&self) -> Scan {
        self.signal.scan(self.picture.field)
    }

    pub(crate) fn alignment(&self) -> Size {
        alignment(self.picture.layout.format(), self.scan())
    }

    pub(crate) fn is_whole(&self) -> bool {
        (self.in_signal, self.in_buffer) == (self.signal_size().into(), self.picture.size().into())
    }

    pub(crate) fn rect(&self, place: Place) -> Rect {
        match place {
            Place::Signal => self.in_signal,
            Place::Buffer => self.in_buffer,
        }
    }

    pub(crate) fn bounds(&self, place: Place) -> Size {
        match place {
            Place::Signal => self.signal_size(),
            Place::Buffer => self.picture.size(),
        }
    }

    fn limits(&self, place: Place) -> Limits {
        let step = match place {
            Place::Signal if self.signal.usual_field() == Field::NONE => Size::new(1, 1),
            // So that the top field stays the top one.
            Place::Signal => Size::new(1, 2),
            Place::Buffer => self.alignment(),
        };
        Limits::new(MIN_SIZE, self.bounds(place), step)
    }

    /// Returns the possible rectangle that is nearest to the present one at another size.
    fn resized(&self, place: Place, size: Size) -> Rect {
        let rect = Rect {
            size,
            ..self.rect(place)
        };
        self.limits(place).nearest(rect)
    }

    /// Without scaling, a rectangle can only have a size that the other one can have too.
    fn unscaled_limits(&self, place: Place, scaler: ScalerCaps) -> Limits {
        let (mut limits, field) = (self.limits(place), self.picture.field);
        let in_lines = |size| buffer_to_frame(size, field);

        let (min, max, other_can_shrink) = match place {
            Place::Signal => {
                limits.size_step = in_lines(self.alignment()).clamp(limits.step, limits.bounds);
                let max = in_lines(self.picture.size());
                (in_lines(MIN_SIZE), max, scaler.part_of_buffer)
            }
            Place::Buffer => {
                let max = frame_to_buffer(self.signal_size(), field);
                (MIN_SIZE, max, scaler.part_of_signal)
            }
        };
        let min = if other_can_shrink { min } else { max };
        Limits { min, max, ..limits }
    }

    /// Returns the view with the rectangle that is nearest to `requested`. The format stays.
    pub(crate) fn select(
        mut self,
        place: Place,
        requested: SelectionRequest,
        scaler: ScalerCaps,
    ) -> Result<Self> {
        let rect = requested.adjust(&match scaler.scaling {
            true => self.limits(place),
            false => self.unscaled_limits(place, scaler),
        })?;
        match place {
            Place::Signal => self.in_signal = rect,
            Place::Buffer => self.in_buffer = rect,
        }
        Ok(self.settled(place, scaler))
    }

    /// Brings the rectangles within `scaler`. Without scaling, that of `leader` gives the size.
    pub(crate) fn settled(mut self, leader: Place, scaler: ScalerCaps) -> Self {
        let whole = Self::whole(self.signal, self.picture);
        if !scaler.part_of_signal {
            self.in_signal = whole.in_signal;
        }
        if !scaler.part_of_buffer {
            self.in_buffer = whole.in_buffer;
        }
        if scaler.scaling {
            return self;
        }

        let in_rows = |size| frame_to_buffer(size, whole.picture.field);
        let wanted = match leader {
            _ if !scaler.part_of_buffer => self.in_buffer.size,
            Place::Buffer if scaler.part_of_signal => self.in_buffer.size,
            _ => in_rows(self.in_signal.size),
        };
        let size = wanted.clamp(MIN_SIZE, in_rows(whole.in_signal.size));
        if scaler.part_of_buffer {
            self.in_buffer = self.resized(Place::Buffer, size);
        }
        if scaler.part_of_signal {
            self.in_signal = self.resized(Place::Signal, self.frame_size());
        }
        self
    }
}
