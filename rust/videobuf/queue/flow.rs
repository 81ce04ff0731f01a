// SPDX-License-Identifier: GPL-2.0

//! Starting and stopping the stream.

use kernel::{
    prelude::*,
    sync::CondVarTimeoutResult,
    time::msecs_to_jiffies, //
};
use media::node::FileId;

use super::Locked;
use crate::{
    faults::Step,
    stream::Run,
    Driver,
    Stream, //
};

/// How long a stream that is flushed may take for a buffer.
const FLUSH_MS: u32 = 1000;

impl<D: Driver> Locked<'_, D> {
    pub(super) fn start(&mut self, file: FileId) -> Result {
        if self.is_streaming() {
            return Ok(());
        }
        if self.buffers().count() == 0 {
            return Err(EINVAL);
        }

        let shared = &self.queue.shared;
        shared.allow(Step::Start)?;
        let run = Run::new(shared.clone(), self.driver().format(), file)?;
        // First, as the driver may want a buffer at once.
        shared.change(|buffers| buffers.start());

        match self.control.driver.start(Stream::new(run.clone())) {
            Ok(running) => {
                self.control.running = Some((running, run));
                Ok(())
            }
            Err(error) => {
                run.end();
                shared.change(|buffers| buffers.cancel_start());
                Err(error)
            }
        }
    }

    /// Waits for the queued buffers, if the driver wants them. A signal ends the wait.
    fn flush(&mut self) {
        if !self.is_streaming() || !self.control.driver.flush() {
            return;
        }
        let (mut buffers, changed) = (self.buffers(), &self.queue.shared.changed);
        while buffers.unfinished() > 0 && !buffers.is_gone {
            let result =
                changed.wait_interruptible_timeout(&mut buffers, msecs_to_jiffies(FLUSH_MS));
            if !matches!(result, CondVarTimeoutResult::Woken { .. }) {
                return;
            }
        }
    }

    /// Stops the stream, if there is one, and returns every buffer to the application.
    pub(super) fn stop(&mut self) {
        self.flush();
        if let Some((running, run)) = self.control.running.take() {
            run.end();
            drop(running);
        }
        self.queue.shared.change(|buffers| {
            buffers.totals.cancelled += u64::from(buffers.unfinished());
            (buffers.bell, buffers.is_prompt) = (None, false);
            buffers.stop();
        });

        let indices = self.buffers().indices();
        for index in indices {
            let mut buffers = self.buffers();
            let held = buffers.data_mut(index);
            let given_up = held.map(|held| (held.return_to_application(), held.request.take()));
            drop(buffers);
            drop(given_up);
        }
    }
}
