// SPDX-License-Identifier: GPL-2.0

//! Starting and stopping the stream.

use kernel::{
    prelude::*,
    time::{
        delay::fsleep,
        Delta, //
    }, //
};
use kernel_ext::time::Time;
use media::node::FileId;

use super::Locked;
use crate::{
    shared::StreamState,
    states::StateError,
    Driver,
    Stream, //
};

/// How long a stream that is flushed may take for a buffer, and for all. Not even a kill ends that.
const FLUSH_NS: u64 = 1_000_000_000;
const WHOLE_FLUSH_NS: u64 = 3 * FLUSH_NS;

impl<D: Driver> Locked<'_, D> {
    pub(super) fn start(&mut self, file: FileId) -> Result {
        if self.is_streaming() {
            return Ok(());
        }
        if self.buffers().count() == 0 {
            return Err(EINVAL);
        }

        let shared = &self.queue.shared;
        shared.call(|hooks| hooks.prepare_streaming())?;
        let state = StreamState::new(shared.clone(), self.driver().format(), file)?;
        // First, as the driver may want a buffer at once.
        shared.change(|buffers| buffers.start());

        match self.inner.driver.start(Stream::new(state.clone())) {
            Ok(running) => {
                self.inner.running = Some((running, state));
                Ok(())
            }
            Err(error) => {
                state.end();
                shared.change(|buffers| buffers.cancel_start());
                Err(error)
            }
        }
    }

    /// Waits for the queued buffers, if the driver wants them.
    ///
    /// A signal must not lose them, and no `CondVar` has a wait that ignores one and yet times out.
    fn flush(&mut self) {
        if !self.is_streaming() || !self.inner.driver.flush() {
            return;
        }
        let unsent = || {
            let buffers = self.buffers();
            let is_over = buffers.is_gone || buffers.next_done() == Err(StateError::Dead);
            Some(buffers.unfinished()).filter(|count| *count > 0 && !is_over)
        };

        let end = Time::now().after(WHOLE_FLUSH_NS);
        let (mut earlier, mut deadline) = (0, Time::default());
        while let Some(count) = unsent() {
            if core::mem::replace(&mut earlier, count) != count {
                deadline = Time::now().after(FLUSH_NS).min(end);
            } else if Time::now() > deadline {
                if kernel_ext::log::within_rate_limit() {
                    pr_warn!("a stream has ended with {count} frames that could not be sent\n");
                }
                return;
            }
            fsleep(Delta::from_micros(500));
        }
    }

    /// Stops the stream, if there is one, and returns every buffer to the application.
    pub(super) fn stop(&mut self) {
        self.flush();
        if let Some((running, state)) = self.inner.running.take() {
            state.end();
            drop(running);
        }
        self.queue.shared.change(|buffers| {
            buffers.totals.cancelled += u64::from(buffers.unfinished());
            (buffers.waker, buffers.sends_at_once) = (None, false);
            buffers.stop();
        });

        let indices = self.buffers().indices();
        for index in indices {
            let mut buffers = self.buffers();
            let entry = buffers.data_mut(index);
            let released =
                entry.map(|entry| (entry.data.return_to_application(), entry.request.take()));
            drop(buffers);
            drop(released);
        }
    }
}
