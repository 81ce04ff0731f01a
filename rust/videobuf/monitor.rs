// SPDX-License-Identifier: GPL-2.0

//! A view of queues for people: their totals, and where each buffer is.

use kernel::{
    fmt,
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use media::buffer::Direction;

use crate::{
    shared::Shared, //
    states::{
        State, //
        StateError,
    },
};

/// Shows each queue that has it in its [`Config`](crate::Config).
#[pin_data]
pub struct Monitor {
    #[pin]
    queues: Mutex<KVec<Arc<Shared>>>,
}

impl Monitor {
    /// Makes a monitor with no queues.
    pub fn new() -> Result<Arc<Self>> {
        let monitor = pin_init!(Self { queues <- new_mutex!(KVec::new(), "videobuf::monitor") });
        Arc::pin_init(monitor, GFP_KERNEL)
    }

    /// Ends the stream of each queue, as [`Stream::fail`](crate::Stream::fail) does.
    pub fn fail_streams(&self) {
        for queue in self.queues.lock().iter() {
            queue.change(|buffers| buffers.fail());
        }
    }

    /// Writes the lines that `Documentation/instrument.rst` describes.
    pub fn report(&self, text: &mut dyn fmt::Write) -> fmt::Result {
        self.queues
            .lock()
            .iter()
            .try_for_each(|queue| report(queue, text))
    }
}

fn report(queue: &Shared, text: &mut dyn fmt::Write) -> fmt::Result {
    let buffers = queue.buffers.lock();
    let direction = match queue.direction {
        Direction::Capture => "capture",
        Direction::Output => "output",
    };
    let stream = match buffers.next_done() {
        Err(StateError::Stopped) => "stopped",
        Err(StateError::Drained) => "drained",
        Err(StateError::Dead) => "dead",
        _ => "running",
    };
    text.write_fmt(fmt!("queue {direction}\nstream {stream}\n"))?;

    let totals = buffers.totals;
    for (name, total) in [
        ("queued", totals.queued),
        ("done", totals.done),
        ("errors", totals.errors),
        ("cancelled", totals.cancelled),
        ("dropped", totals.dropped),
    ] {
        text.write_fmt(fmt!("{name} {}\n", total.0))?;
    }

    for index in buffers.indices() {
        let state = match buffers.get(index) {
            Ok((State::Dequeued, _)) => "dequeued",
            Ok((State::Prepared, _)) => "prepared",
            Ok((State::InRequest { .. }, _)) => "in-request",
            Ok((State::Queued, _)) => "queued",
            Ok((State::Active, _)) => "active",
            Ok((State::Done, _)) => "done",
            Err(_) => continue,
        };
        text.write_fmt(fmt!("buffer {index} {state}\n"))?;
    }
    Ok(())
}

/// A queue's place in a monitor.
pub(crate) struct Watch(Arc<Monitor>, Arc<Shared>);

impl Watch {
    pub(crate) fn new(monitor: &Arc<Monitor>, queue: &Arc<Shared>) -> Result<Self> {
        monitor
            .queues
            .lock()
            .push(queue.clone(), GFP_KERNEL_ACCOUNT)?;
        Ok(Self(monitor.clone(), queue.clone()))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        let Self(monitor, queue) = self;
        monitor
            .queues
            .lock()
            .retain(|other| !Arc::ptr_eq(other, queue));
    }
}
