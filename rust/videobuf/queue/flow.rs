// SPDX-License-Identifier: GPL-2.0

//! Starting and stopping the stream.

use kernel::prelude::*;

use super::Locked;
use crate::{
    shared::Buffers,
    stream::Run,
    Driver,
    Stream, //
};

impl<D: Driver> Locked<'_, D> {
    pub(super) fn start(&mut self) -> Result {
        if self.is_streaming() {
            return Ok(());
        }
        if self.buffers().count() == 0 {
            return Err(EINVAL);
        }

        let shared = &self.queue.shared;
        let run = Run::new(shared.clone(), self.driver().format())?;
        // First, as the driver may want a buffer at once.
        shared.change(Buffers::start);

        match self.control.driver.start(Stream::new(run.clone())) {
            Ok(running) => {
                self.control.running = Some((running, run));
                Ok(())
            }
            Err(error) => {
                run.end();
                shared.change(Buffers::cancel_start);
                Err(error)
            }
        }
    }

    /// Stops the stream, if there is one, and returns every buffer to the application.
    pub(super) fn stop(&mut self) {
        if let Some((running, run)) = self.control.running.take() {
            run.end();
            drop(running);
        }
        self.queue.shared.change(Buffers::stop);

        let indices = self.buffers().indices();
        for index in indices {
            let mut buffers = self.buffers();
            let record = buffers.data_mut(index);
            let lent = record.map(|record| record.return_to_application());
            drop(buffers);
            drop(lent);
        }
    }
}
