// SPDX-License-Identifier: GPL-2.0

//! The queues of a node, and the file `state` that shows them.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use kernel_ext::debugfs::Content;
use videobuf::QueueHandle;

use super::Instrument;
use crate::text::Text;

impl Instrument {
    /// Lists `queue` in `state`, and lets a fatal error reach it, until the result is dropped.
    pub(crate) fn show_queue(self: &Arc<Self>, queue: QueueHandle) -> Result<StateFileEntry> {
        self.queues.lock().push(queue.clone(), GFP_KERNEL_ACCOUNT)?;
        Ok(StateFileEntry(self.clone(), queue))
    }
}

pub(crate) struct StateFileEntry(Arc<Instrument>, QueueHandle);

impl Drop for StateFileEntry {
    fn drop(&mut self) {
        self.0.queues.lock().retain(|queue| *queue != self.1);
    }
}

pub(super) struct StateFile(pub(super) Arc<Instrument>);

impl Content for StateFile {
    type Bytes = Text;
    const USUAL_LEN: usize = 4000;

    fn make(&self) -> Result<Text> {
        let queues = self.0.queues.lock();
        let mut queues = queues.iter();
        Text::of(|text| queues.try_for_each(|queue| text.write_fmt(fmt!("{queue}"))))
    }
}
