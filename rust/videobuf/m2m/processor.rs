// SPDX-License-Identifier: GPL-2.0

//! What a mem-to-mem driver implements.

use kernel::{
    prelude::*,
    sync::Mutex, //
};
use kernel_ext::time::Time;
use media::{
    buffer::Direction,
    format::Format, //
};

use crate::{
    Buffer,
    Capture,
    Output, //
};

/// What a [`Processor`] needs before it can go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// Another output buffer. It has no further use for the present one.
    Input,
    /// A capture buffer, for a result that is ready.
    Room,
    /// To skip a sequence number of the capture queue, as it has dropped a result.
    Skip,
    /// To wait until this time.
    Time(Time),
    /// To tell the application of a new capture format, which is already in the settings.
    NewFormat {
        /// Whether buffers that were set up for the old format suit the new one.
        is_compatible: bool,
    },
    /// A drain after the present input, in which it has found the end of the stream.
    Drain,
}

/// The work of one mem-to-mem context: the counterpart of `struct v4l2_m2m_ops`.
///
/// Its functions are called one at a time, and may sleep. Ioctls use the settings meanwhile, so a
/// processor holds their lock only briefly.
pub trait Processor: Send + Unpin + 'static {
    /// The formats and the controls.
    type Settings: Send + Unpin + 'static;

    /// The name of the context's thread.
    const NAME: &'static CStr;

    /// Whether it follows the kernel's `dev-decoder.rst`, and not `dev-encoder.rst`.
    ///
    /// A decoder takes input before capture streams, and stopping its output is a seek.
    const IS_DECODER: bool = false;

    /// Returns the format of a queue.
    fn format(settings: &Self::Settings, direction: Direction) -> Format;

    /// Gets ready for the stream of one queue. An error fails `VIDIOC_STREAMON`.
    fn start(&mut self, direction: Direction, settings: &Mutex<Self::Settings>) -> Result;

    /// Says that the stream of one queue has stopped. If it is output, the input is gone.
    fn stop(&mut self, direction: Direction);

    /// Is asked before the input `sequence` is taken. Returns a time to ask again, if it must wait.
    ///
    /// An error is fatal: both queues give `EIO`.
    fn job_ready(&mut self, _sequence: u32) -> Result<Option<Time>> {
        Ok(None)
    }

    /// Takes a new input. An error returns it to the application with the `ERROR` flag.
    fn feed(&mut self, input: &Buffer<Output>, settings: &Mutex<Self::Settings>) -> Result;

    /// Works until something is needed. An error is fatal: both queues give `EIO`.
    ///
    /// Stopping a queue waits for this, so long work should be split with [`Need::Time`].
    fn advance(
        &mut self,
        input: Option<&mut Buffer<Output>>,
        settings: &Mutex<Self::Settings>,
    ) -> Result<Need>;

    /// Answers [`Need::Room`]: writes a result, with the metadata of the input that it is from.
    ///
    /// An error leaves the buffer empty, with the `ERROR` flag.
    fn produce(&mut self, input: Option<&Buffer<Output>>, result: &mut Buffer<Capture>) -> Result;

    /// Releases the results that it holds back, as a drain has used up the input.
    fn flush(&mut self) {}
}
