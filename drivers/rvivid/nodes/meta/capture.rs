// SPDX-License-Identifier: GPL-2.0

//! `meta-cap`: the payload header that a UVC camera sends with each frame.

use kernel::{
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    }, //
};
use media::{
    buffer::Direction,
    clock::Tick,
    connector::Connectors,
    control::Control,
    format::{
        fourcc,
        Format, //
    },
    node,
    tuner::Tuners, //
};
use videobuf::{
    Buffer,
    Capture,
    Driver,
    Pacer,
    Queue,
    Stream, //
};

use crate::{
    controls,
    input::{
        Port,
        Role, //
    },
    nodes::{
        context::NodeConfig,
        streaming::{
            paced_node,
            Base,
            PacedNode, //
        }, //
    }, //
};

/// The bytes of a block of `V4L2_META_FMT_UVC` that has both a PTS and an SCR.
const MAX_LEN: u32 = 22;

// The flags of a header.
const FRAME_ID: u8 = 0x01;
const END_OF_FRAME: u8 = 0x02;
const HAS_PTS: u8 = 0x04;
const HAS_SCR: u8 = 0x08;
const END_OF_HEADER: u8 = 0x80;

/// The camera's clock runs at 100 MHz.
const NANOS_PER_TICK: u64 = 10;

#[derive(Clone)]
pub(crate) struct Reporter {
    port: Arc<Port>,
    /// Whether headers have a PTS, and an SCR.
    options: Arc<[Atomic<bool>; 2]>,
}

impl Reporter {
    fn report(&self, buffer: &mut Buffer<Capture>, tick: &Tick) -> Result {
        let [has_pts, has_scr] = self.options.each_ref().map(|option| option.load(Relaxed));
        let clock = |nanos: u64| ((nanos / NANOS_PER_TICK) as u32).to_le_bytes();
        // USB counts milliseconds in 11 bits.
        let bus_frame = (tick.time.0 / 1_000_000 % 2048) as u16;
        let exposure = tick.time.0.saturating_sub(tick.exposure_start.0);

        let flag = |is_set, flag| if is_set { flag } else { 0 };
        let flags = END_OF_HEADER
            | END_OF_FRAME
            | flag(tick.frame % 2 == 1, FRAME_ID)
            | flag(has_pts, HAS_PTS)
            | flag(has_scr, HAS_SCR);
        let header_len = 2u8
            .wrapping_add(flag(has_pts, 4))
            .wrapping_add(flag(has_scr, 6));

        let parts: [(bool, &[u8]); 6] = [
            (true, &tick.time.0.to_ne_bytes()),
            (true, &bus_frame.to_ne_bytes()),
            (true, &[header_len, flags]),
            (has_pts, &clock(tick.elapsed.saturating_sub(exposure))),
            (has_scr, &clock(tick.elapsed)),
            (has_scr, &bus_frame.to_le_bytes()),
        ];
        let mut len = 0usize;
        for (_, bytes) in parts.into_iter().filter(|part| part.0) {
            buffer.write(0, len, bytes)?;
            len = len.wrapping_add(bytes.len());
        }
        buffer.set_payload(0, len)
    }
}

impl Driver for Reporter {
    type Side = Capture;
    type Running = Pacer;

    fn format(&self) -> Format {
        Format::of_data(fourcc(b"UVCH"), MAX_LEN)
    }

    fn lock_format(&mut self) -> Result {
        self.port.hold(Role::Meta);
        Ok(())
    }

    fn unlock_format(&mut self) {
        self.port.let_go(Role::Meta);
    }

    fn start(&mut self, stream: Stream<Capture>) -> Result<Pacer> {
        let this = self.clone();
        Pacer::start(
            c"rvivid-meta",
            &self.port.pace(Role::Meta),
            stream,
            move |mut buffer, tick| {
                if this.report(&mut buffer, tick).is_ok() {
                    buffer.finish();
                }
            },
        )
    }
}

#[pin_data]
pub(crate) struct MetaCap {
    base: Base,
    reporter: Reporter,
    #[pin]
    queue: Queue<Reporter>,
}

impl MetaCap {
    pub(crate) fn new(config: NodeConfig, port: Arc<Port>) -> Result<Arc<Self>> {
        let options = Arc::new([Atomic::new(true), Atomic::new(true)], GFP_KERNEL)?;
        let driver = Reporter { port, options };
        let node = try_pin_init!(Self {
            base: Base::from(&config),
            reporter: driver.clone(),
            queue <- Queue::new(driver, config.queue),
        });
        Arc::pin_init(node, GFP_KERNEL)
    }

    fn set_option(&self, index: usize, on: i32) -> Result {
        self.reporter
            .options
            .get(index)
            .ok_or(EINVAL)?
            .store(on != 0, Relaxed);
        Ok(())
    }
}

paced_node!(MetaCap, Reporter);

#[vtable]
impl node::Operations for MetaCap {
    const KIND: node::Kind = node::Kind::Meta(Direction::Capture);
    const TAKES_REQUESTS: bool = true;

    const CONTROLS: &'static [&'static [Control<Self>]] = &[
        Self::SAMPLE_CONTROLS,
        Self::STREAM_CONTROLS,
        &[
            Control::boolean(controls::GENERATE_PTS, c"Generate PTS", true, |node, on| {
                node.set_option(0, on)
            }),
            Control::boolean(controls::GENERATE_SCR, c"Generate SCR", true, |node, on| {
                node.set_option(1, on)
            }),
        ],
    ];

    fn queue(&self, _: Direction) -> &dyn node::Streaming {
        &self.queue
    }

    fn format(&self, _: Direction) -> Result<Format> {
        Ok(self.reporter.format())
    }

    fn connectors(&self) -> Option<&dyn Connectors> {
        Some(&*self.reporter.port)
    }

    fn tuners(&self) -> Option<&dyn Tuners> {
        self.reporter.port.tuners()
    }
}
