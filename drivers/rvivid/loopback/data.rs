// SPDX-License-Identifier: GPL-2.0

//! A FIFO from an output node to its capture node, for VBI and SDR. Buffers arrive once, in order.

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use media::vbi::Packet;
use signals::vbi::{
    System,
    SAMPLES_PER_LINE, //
};
use videobuf::{
    Buffer,
    Output, //
};

/// How many buffers can wait for the receiver. Beyond that the oldest is lost.
const BACKLOG: usize = 8;

struct State<T> {
    /// The sender's format, while it streams.
    format: Option<T>,
    has_receiver: bool,
    waiting: KVec<(T, KVVec<u8>)>,
}

/// Joins an output node to a capture node. A `T` is the format of the data.
#[pin_data]
pub(crate) struct DataFifo<T> {
    #[pin]
    state: Mutex<State<T>>,
}

impl<T: Copy + Unpin> DataFifo<T> {
    pub(crate) fn new() -> Result<Arc<Self>> {
        let state = State {
            format: None,
            has_receiver: false,
            waiting: KVec::new(),
        };
        let fifo = pin_init!(Self { state <- new_mutex!(state, "rvivid::fifo") });
        Arc::pin_init(fifo, GFP_KERNEL)
    }

    pub(crate) fn sender(self: &Arc<Self>, format: T) -> Sender<T> {
        self.state.lock().format = Some(format);
        Sender(self.clone())
    }

    pub(crate) fn receiver(self: &Arc<Self>) -> Receiver<T> {
        self.state.lock().has_receiver = true;
        Receiver(self.clone())
    }
}

/// The output's end, for the length of one stream.
pub(crate) struct Sender<T: Unpin>(Arc<DataFifo<T>>);

impl<T: Copy + Unpin> Sender<T> {
    /// Passes on up to `max` bytes of `buffer`, if anything receives them.
    pub(crate) fn send(&self, format: T, buffer: &Buffer<Output>, max: usize) -> Result {
        // Outside the lock, as reading can wait for the CPU quota of the sending application.
        let mut bytes = KVVec::from_elem(0, buffer.payload(0).min(max), GFP_KERNEL_ACCOUNT)?;
        buffer.read(0, 0, &mut bytes)?;

        let mut state = self.0.state.lock();
        state.format = Some(format);
        if !state.has_receiver {
            return Ok(());
        }
        if state.waiting.len() == BACKLOG {
            let _lost = state.waiting.remove(0);
        }
        Ok(state.waiting.push((format, bytes), GFP_KERNEL_ACCOUNT)?)
    }
}

impl<T: Unpin> Drop for Sender<T> {
    fn drop(&mut self) {
        self.0.state.lock().format = None;
    }
}

/// The capture node's end, for the length of one stream.
pub(crate) struct Receiver<T: Unpin>(Arc<DataFifo<T>>);

impl<T: Copy + Unpin> Receiver<T> {
    /// Returns the oldest data, which is empty if the sender is late, or `None` without a sender.
    pub(crate) fn receive(&self) -> Option<(T, KVVec<u8>)> {
        let mut state = self.0.state.lock();
        let oldest = state.waiting.remove(0).ok();
        oldest.or(state.format.map(|format| (format, KVVec::new())))
    }
}

impl<T: Unpin> Drop for Receiver<T> {
    fn drop(&mut self) {
        let mut state = self.0.state.lock();
        (state.has_receiver, state.waiting) = (false, KVec::new());
    }
}

/// The tuning and the sample format of a software-defined radio.
#[derive(Clone, Copy)]
pub(crate) struct SdrFormat {
    pub(crate) sample_rate: u32,
    pub(crate) frequency: u32,
    pub(crate) is_signed: bool,
}

/// The format of a buffer of the vertical blanking interval.
#[derive(Clone, Copy)]
pub(crate) struct VbiFormat {
    pub(crate) system: System,
    pub(crate) is_sliced: bool,
}

impl VbiFormat {
    /// Room for a packet on each line that either system has.
    pub(crate) const SLICED_LEN: usize = 2 * 18 * Packet::LEN;

    pub(crate) fn len(self) -> usize {
        match self.is_sliced {
            true => Self::SLICED_LEN,
            false => (self.system.count() as usize).saturating_mul(2 * SAMPLES_PER_LINE),
        }
    }
}
