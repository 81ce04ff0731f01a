// SPDX-License-Identifier: GPL-2.0

//! A stream that takes one buffer for each frame interval.

mod paced;

use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::{
    time::Time,
    worker::{
        Waker,
        Worker, //
    }, //
};
use media::clock::{
    Interval,
    Tick, //
};

use self::paced::PacedStream;
use crate::{
    clock::Subscription,
    Buffer,
    ClockSettings,
    FrameClock, //
    Side,
    Stream,
};

/// How a [`Pacer`] runs.
#[derive(Clone)]
pub struct Pace {
    /// When frames are due.
    pub clock: Arc<FrameClock>,
    /// If that has a stream in real time, this one starts with its next frame. Otherwise at once.
    pub leader: Option<Arc<FrameClock>>,
    /// Whether the bottom field comes first, if fields alternate.
    pub starts_at_bottom: bool,
}

impl Pace {
    /// Describes frames at `interval`, in real time.
    pub fn new(interval: Interval) -> Result<Self> {
        FrameClock::new(interval).map(Self::from)
    }
}

impl From<Arc<FrameClock>> for Pace {
    fn from(clock: Arc<FrameClock>) -> Self {
        Self {
            clock,
            leader: None,
            starts_at_bottom: false,
        }
    }
}

/// What a [`Pacer`] hands buffers to. Only [`Self::on_frame`] is needed.
///
/// When the answer of another function changes, call [`FrameClock::wake`].
pub trait FrameHandler<S: Side>: Send + 'static {
    /// Uses and finishes the buffer of a frame.
    fn on_frame(&mut self, buffer: Buffer<S>, tick: &Tick);

    /// Changes the node's timing, for this stream alone.
    fn adjust(&mut self, _tempo: &mut ClockSettings) {}

    /// Returns when the next frame is to be handled, if that is known yet.
    ///
    /// In real time, `due` is its place in the timetable. A later answer leaves that as it is, and
    /// an earlier one asks for an extra frame.
    fn ready_at(&mut self, due: Option<Time>, now: Time) -> Option<Time> {
        due.or(Some(now))
    }

    /// Returns whether [`Self::on_early_buffer`] is to be called.
    fn wants_early_buffers(&self) -> bool {
        false
    }

    /// Shows the next frame's buffer before that is due, if the frame before had none in time.
    ///
    /// So an output need not sit on a late buffer for the rest of an interval.
    fn on_early_buffer(&mut self, _buffer: &Buffer<S>) {}
}

struct Function<F>(F);

impl<S: Side, F: FnMut(Buffer<S>, &Tick) + Send + 'static> FrameHandler<S> for Function<F> {
    fn on_frame(&mut self, buffer: Buffer<S>, tick: &Tick) {
        self.0(buffer, tick);
    }
}

/// Hands a driver a buffer for each frame that has one, with its sequence number and timestamp.
///
/// If fields alternate, each has a buffer, and those of a frame are dropped together or not at all.
/// Dropping the pacer waits for the driver's function.
pub struct Pacer {
    _worker: Worker,
}

impl Pacer {
    /// Starts a thread called `name`, which calls `on_frame`.
    pub fn start<S: Side>(
        name: &CStr,
        pace: &Pace,
        stream: Stream<S>,
        on_frame: impl FnMut(Buffer<S>, &Tick) + Send + 'static,
    ) -> Result<Self> {
        let handler = KBox::new(Function(on_frame), GFP_KERNEL_ACCOUNT)?;
        Self::with_handler(name, pace, stream, handler)
    }

    /// Starts a thread called `name`, which calls `handler`.
    pub fn with_handler<S: Side>(
        name: &CStr,
        pace: &Pace,
        stream: Stream<S>,
        handler: KBox<dyn FrameHandler<S>>,
    ) -> Result<Self> {
        let waker = Waker::new()?;
        let subscription = Subscription::new(pace.clock.clone(), waker.clone())?;
        let worker = Worker::spawn(name, waker, || {
            let mut paced = PacedStream::new(pace, stream, subscription, handler);
            move || paced.step()
        })?;
        Ok(Self { _worker: worker })
    }
}
