// SPDX-License-Identifier: GPL-2.0

//! `sdr-cap`: receives `sdr-out` if that is on the same frequency and rate, and otherwise an FM tone.

use core::num::NonZeroU32;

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
    control::Control,
    format::{
        Format,
        PixelFormat, //
    },
    node,
    tuner::Tuners, //
};
use signals::fm::Tone;
use videobuf::{
    Capture,
    Driver,
    Pacer,
    Queue,
    Stream, //
};

use super::{
    SdrFormat,
    SdrState,
    BUFFER_LEN,
    SAMPLES_PER_BUFFER, //
};
use crate::{
    controls,
    loopback::{
        DataFifo,
        Receiver, //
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

/// What tells signed samples from unsigned ones, and so is an unsigned zero.
const SIGN: u8 = 0x80;

#[derive(Clone)]
pub(crate) struct Listener {
    sdr: Arc<SdrState>,
    deviation: Arc<Atomic<u32>>,
}

impl Listener {
    fn listen(&self, fifo: &Receiver<SdrFormat>, frame: u64, samples: &mut [u8]) -> Result {
        let ours = self.sdr.tuning();
        let station = |tuning: &SdrFormat| (tuning.frequency, tuning.sample_rate);

        let is_signed = match fifo
            .receive()
            .filter(|(theirs, _)| station(theirs) == station(&ours))
        {
            Some((theirs, sent)) => {
                samples.fill(if theirs.is_signed { 0 } else { SIGN });
                samples
                    .iter_mut()
                    .zip(sent)
                    .for_each(|(sample, sent)| *sample = sent);
                theirs.is_signed
            }
            None => {
                let mut tone = Tone::new();
                tone.seek(frame.wrapping_mul(SAMPLES_PER_BUFFER.into()));
                tone.fill(
                    NonZeroU32::new(ours.sample_rate).ok_or(EINVAL)?,
                    self.deviation.load(Relaxed),
                    samples,
                );
                false
            }
        };
        if is_signed != ours.is_signed {
            samples.iter_mut().for_each(|sample| *sample ^= SIGN);
        }
        Ok(())
    }
}

impl Driver for Listener {
    type Side = Capture;
    type Running = Pacer;

    fn format(&self) -> Format {
        self.sdr.format()
    }

    fn start(&mut self, stream: Stream<Capture>) -> Result<Pacer> {
        let (this, fifo) = (self.clone(), self.sdr.fifo.receiver());
        let mut samples = KVVec::from_elem(0, BUFFER_LEN, GFP_KERNEL_ACCOUNT)?;

        Pacer::start(
            c"rvivid-sdr",
            &self.sdr.clock.clone().into(),
            stream,
            move |mut buffer, tick| {
                let heard = this.listen(&fifo, tick.frame, &mut samples);
                if heard.and_then(|()| buffer.write(0, 0, &samples)).is_ok() {
                    buffer.finish();
                }
            },
        )
    }
}

#[pin_data]
pub(crate) struct SdrCap {
    base: Base,
    sdr: Arc<SdrState>,
    deviation: Arc<Atomic<u32>>,
    #[pin]
    queue: Queue<Listener>,
}

impl SdrCap {
    pub(crate) fn new(config: NodeConfig, fifo: Arc<DataFifo<SdrFormat>>) -> Result<Arc<Self>> {
        let listener = Listener {
            sdr: SdrState::new(c"ADC", config.remote.clock.clone(), fifo)?,
            deviation: Arc::new(Atomic::new(0), GFP_KERNEL)?,
        };
        let node = try_pin_init!(Self {
            base: Base::from(&config),
            sdr: listener.sdr.clone(),
            deviation: listener.deviation.clone(),
            queue <- Queue::new(listener, config.queue),
        });
        Arc::pin_init(node, GFP_KERNEL)
    }

    fn set_deviation(&self, hertz: i32) -> Result {
        self.deviation.store(hertz.try_into()?, Relaxed);
        Ok(())
    }
}

paced_node!(SdrCap, Listener);

#[vtable]
impl node::Operations for SdrCap {
    const KIND: node::Kind = node::Kind::Sdr(Direction::Capture);
    const TAKES_REQUESTS: bool = true;

    const CONTROLS: &'static [&'static [Control<Self>]] = &[
        Self::SAMPLE_CONTROLS,
        Self::STREAM_CONTROLS,
        &[Control::integer(
            controls::FM_DEVIATION,
            c"FM Deviation",
            100..=200_000,
            75_000,
            Self::set_deviation,
        )],
    ];

    fn queue(&self, _: Direction) -> &dyn node::Streaming {
        &self.queue
    }

    fn format(&self, _: Direction) -> Result<Format> {
        Ok(self.sdr.format())
    }

    fn try_format(&self, _: Direction, requested: &Format) -> Result<Format> {
        Ok(super::nearest_format(requested))
    }

    fn set_format(&self, _: Direction, requested: &Format) -> Result<Format> {
        self.queue
            .reconfigure(|_| Ok(self.sdr.set_format(requested)))
    }

    fn pixel_format(&self, _: Direction, index: usize) -> Result<PixelFormat> {
        super::pixel_format(index)
    }

    fn tuners(&self) -> Option<&dyn Tuners> {
        Some(&*self.sdr)
    }
}
