// SPDX-License-Identifier: GPL-2.0

//! The smallest capture driver on `videobuf`: a grey ramp that rolls upwards.
//!
//! `Documentation/writing-a-driver.rst` walks through it.

#![forbid(unsafe_code)]

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    buffer::Direction,
    clock::Interval,
    device,
    format::{
        fourcc,
        Format, //
    },
    geometry::Size,
    node, //
};
use videobuf::{
    Buffer,
    Capture,
    Pace,
    Pacer,
    Queue,
    Stream, //
};

module! {
    type: Sample,
    name: "rvivid_sample",
    description: "Minimal V4L2 capture driver in Rust",
    license: "GPL",
}

const NAME: &CStr = c"rvivid-sample";
const SIZE: Size = Size::new(320, 240);
const INTERVAL: Interval = Interval::of_rate::<30, 1>();

/// What the queue needs to know: the format, and how to make frames.
struct Sensor {
    format: Format,
}

impl videobuf::Driver for Sensor {
    type Side = Capture;
    type Running = Pacer;

    fn format(&self) -> Format {
        self.format
    }

    fn start(&mut self, stream: Stream<Capture>) -> Result<Pacer> {
        Pacer::start(NAME, &Pace::new(INTERVAL)?, stream, |mut buffer, tick| {
            // A buffer that is dropped unfinished goes back to the application as an error.
            if draw(&mut buffer, tick.frame).is_ok() {
                buffer.finish();
            }
        })
    }
}

fn draw(buffer: &mut Buffer<Capture>, frame: u64) -> Result {
    for y in 0..SIZE.height {
        let row = [(frame + u64::from(y)) as u8; SIZE.width as usize];
        buffer.write(0, y as usize * row.len(), &row)?;
    }
    Ok(())
}

/// What the node needs to know. The defaults describe one fixed format.
#[pin_data]
struct Camera {
    #[pin]
    queue: Queue<Sensor>,
}

#[vtable]
impl node::Operations for Camera {
    const KIND: node::Kind = node::Kind::Capture;

    fn queue(&self, _: Direction) -> &dyn node::Streaming {
        &self.queue
    }

    fn format(&self, _: Direction) -> Result<Format> {
        Ok(self.queue.lock()?.driver().format)
    }

    fn interval(&self, _: Direction) -> Result<Interval> {
        Ok(INTERVAL)
    }
}

/// The node keeps its device registered.
struct Sample {
    _node: node::Registration,
}

impl kernel::Module for Sample {
    fn init(_module: &'static ThisModule) -> Result<Self> {
        let format = Format::packed(fourcc(b"GREY"), SIZE, 1)?;
        let queue = Queue::new(Sensor { format }, videobuf::Config::new()?);
        let camera = Arc::pin_init(try_pin_init!(Camera { queue <- queue }), GFP_KERNEL)?;

        let device = device::Registration::new(NAME, NAME)?;
        let _node = node::Registration::new(&device, node::Config::new(NAME), camera)?;
        Ok(Self { _node })
    }
}
