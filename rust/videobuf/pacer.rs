// SPDX-License-Identifier: GPL-2.0

//! A stream that takes one buffer for each frame interval.

use kernel::prelude::*;
use kernel_ext::worker::{
    Waker,
    Worker, //
};
use media::{
    clock::{
        spawn_ticker,
        Interval,
        Tick, //
    },
    format::Field, //
};

use crate::{
    buffer::Buffer,
    side::Side,
    stream::Stream, //
};

/// How a [`Pacer`] runs.
#[derive(Clone, Copy)]
pub struct Pace {
    /// The time from one frame to the next.
    pub interval: Interval,
    /// Whether the bottom field comes first, if fields alternate.
    pub starts_at_bottom: bool,
}

impl Pace {
    /// Describes frames at `interval`.
    pub fn new(interval: Interval) -> Result<Self> {
        Ok(Self {
            interval,
            starts_at_bottom: false,
        })
    }
}

/// Hands a driver a buffer for each frame that has one, with its sequence number and timestamp.
///
/// If fields alternate, each has a buffer. Dropping the pacer waits for the driver's function.
pub struct Pacer {
    _worker: Worker,
}

impl Pacer {
    /// Starts a thread called `name`, which calls `on_frame`.
    pub fn start<S: Side>(
        name: &CStr,
        pace: &Pace,
        stream: Stream<S>,
        mut on_frame: impl FnMut(Buffer<S>, &Tick) + Send + 'static,
    ) -> Result<Self> {
        let (pace, waker) = (*pace, Waker::new()?);
        let alternates = stream.format().field == Field::ALTERNATE;
        let interval = if alternates {
            pace.interval.halved()
        } else {
            pace.interval
        };
        stream.wake_when_queued(waker.clone());

        let _worker = spawn_ticker(name, waker, interval, move |tick| {
            if stream.abandon_if_gone() {
                return;
            }
            let Some(mut buffer) = stream.take_queued_by(tick.time) else {
                return stream.count_dropped();
            };
            let frame = tick.frame >> u32::from(alternates);
            let time = if buffer.timestamp_is_soe() {
                tick.exposure_start
            } else {
                tick.time
            };
            let metadata = buffer.metadata_mut();
            // The API's counter wraps around.
            (metadata.sequence, metadata.timestamp) = (frame as u32, time.into());
            if alternates {
                let is_bottom = (tick.frame % 2 == 1) != pace.starts_at_bottom;
                metadata.field = if is_bottom { Field::BOTTOM } else { Field::TOP };
            }
            on_frame(buffer, &Tick { frame, ..*tick });
        })?;
        Ok(Self { _worker })
    }
}
