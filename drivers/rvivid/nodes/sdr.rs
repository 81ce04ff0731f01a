// SPDX-License-Identifier: GPL-2.0

//! `sdr-cap` and `sdr-out`: a software-defined radio's receiver and transmitter.

use core::{
    num::NonZeroU32,
    ops::RangeInclusive, //
};

use kernel::{
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use media::{
    buffer::Direction,
    clock::{
        Interval,
        Tick, //
    },
    control::Control,
    format::{
        fourcc,
        Format, //
    },
    node::{
        FileId,
        Kind, //
    },
    tuner::{
        Tuner,
        TunerType,
        Tuners, //
    }, //
};
use signals::fm::Tone;
use videobuf::{
    Buffer,
    Capture,
    Output,
    Stream, //
};

use super::{
    context::NodeContext,
    streaming::{
        StreamingKind,
        StreamingNode, //
    }, //
};
use crate::{
    controls,
    instrument::{
        FrameClock,
        FrameHandler, //
    },
    loopback::{
        DataFifo,
        Receiver,
        SdrFormat, //
    }, //
};

const SAMPLES_PER_BUFFER: u32 = 8192;
/// A byte of I and a byte of Q for each sample.
const BUFFER_LEN: usize = 2 * SAMPLES_PER_BUFFER as usize;

const UNSIGNED: u32 = fourcc(b"CU08");
const SIGNED: u32 = fourcc(b"CS08");

/// The bit that differs between a signed and an unsigned sample. It is also an unsigned zero.
const SIGN: u8 = 0x80;

const SAMPLE_RATES: &[RangeInclusive<u32>] = &[
    300_000..=300_000,
    900_001..=2_800_000,
    3_200_000..=3_200_000,
];
const FREQUENCIES: &[RangeInclusive<u32>] = &[50_000_000..=2_000_000_000];

/// The settings of one node.
#[pin_data]
struct SdrState {
    /// The name of the tuner that sets the sample rate.
    converter_name: &'static CStr,
    clock: Arc<FrameClock>,
    fifo: Arc<DataFifo<SdrFormat>>,
    #[pin]
    settings: Mutex<SdrFormat>,
}

impl SdrState {
    fn new(converter_name: &'static CStr, context: &NodeContext) -> impl PinInit<Self, Error> {
        let settings = SdrFormat {
            sample_rate: 300_000,
            frequency: 50_000_000,
            is_signed: false,
        };
        let (clock, fifo) = (context.instrument.clock.clone(), context.device.sdr.clone());
        try_pin_init!(Self {
            converter_name,
            clock,
            fifo,
            settings <- new_mutex!(settings),
        })
        .pin_chain(move |sdr| sdr.tune(0, settings.sample_rate))
    }

    fn settings(&self) -> SdrFormat {
        *self.settings.lock()
    }

    fn format(&self) -> Format {
        let is_signed = self.settings().is_signed;
        Format::of_data(if is_signed { SIGNED } else { UNSIGNED }, BUFFER_LEN as u32)
    }

    fn set_pixel_format(&self, fourcc: u32) {
        self.settings.lock().is_signed = fourcc == SIGNED;
    }
}

impl Tuners for SdrState {
    fn tuner(&self, index: usize) -> Result<Tuner> {
        let settings = self.settings();
        let rate = settings.sample_rate;
        let (name, tuner_type, bands, frequency) = match index {
            0 => (
                self.converter_name,
                TunerType::SampleRate,
                SAMPLE_RATES,
                rate,
            ),
            1 => (c"RF", TunerType::Radio, FREQUENCIES, settings.frequency),
            _ => return Err(EINVAL),
        };
        Ok(Tuner {
            name,
            tuner_type,
            bands,
            frequency,
            signal: 0,
            offset: 0,
        })
    }

    fn tune(&self, index: usize, frequency: u32) -> Result {
        let mut settings = self.settings.lock();
        if index == 0 {
            let interval = Interval::new(SAMPLES_PER_BUFFER, frequency).ok_or(EINVAL)?;
            self.clock.change(|clock| clock.interval = interval);
            settings.sample_rate = frequency;
        } else {
            settings.frequency = frequency;
        }
        Ok(())
    }
}

/// Receives `sdr-out` if that has the same frequency and sample rate, and otherwise an FM tone.
#[pin_data]
pub(super) struct SdrCap {
    #[pin]
    sdr: SdrState,
    deviation: Atomic<u32>,
}

impl SdrCap {
    fn receive(&self, fifo: &Receiver<SdrFormat>, frame: u64, samples: &mut [u8]) -> Result {
        let ours = self.sdr.settings();
        let station = |settings: &SdrFormat| (settings.frequency, settings.sample_rate);

        let sent = fifo.receive();
        let is_signed = match sent.filter(|(theirs, _)| station(theirs) == station(&ours)) {
            Some((theirs, sent)) => {
                samples.fill(if theirs.is_signed { 0 } else { SIGN });
                for (sample, sent) in samples.iter_mut().zip(sent) {
                    *sample = sent;
                }
                theirs.is_signed
            }
            None => {
                let mut tone = Tone::new();
                tone.seek(frame.wrapping_mul(SAMPLES_PER_BUFFER.into()));
                let rate = NonZeroU32::new(ours.sample_rate).ok_or(EINVAL)?;
                tone.fill(rate, self.deviation.load(Relaxed), samples);
                false
            }
        };
        if is_signed != ours.is_signed {
            samples.iter_mut().for_each(|sample| *sample ^= SIGN);
        }
        Ok(())
    }
}

impl StreamingKind for SdrCap {
    type Side = Capture;

    const KIND: Kind = Kind::Sdr(Direction::Capture);
    const THREAD: &'static CStr = c"rvivid-sdr";
    const PIXEL_FORMATS: &'static [u32] = &[UNSIGNED, SIGNED];
    const CONTROLS: &'static [&'static [Control<StreamingNode<Self>>]] = &[&[Control::integer(
        controls::FM_DEVIATION,
        c"FM Deviation",
        100..=200_000,
        75_000,
        |node, hertz| {
            node.deviation.store(hertz.try_into()?, Relaxed);
            Ok(())
        },
    )]];

    fn new(context: &NodeContext) -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            sdr <- SdrState::new(c"ADC", context),
            deviation: Atomic::new(0),
        })
    }

    fn format(&self, _: Option<FileId>) -> Format {
        self.sdr.format()
    }

    fn set_pixel_format(&self, fourcc: u32) {
        self.sdr.set_pixel_format(fourcc);
    }

    fn tuners(&self) -> Option<&dyn Tuners> {
        Some(&self.sdr)
    }

    fn start(self: Arc<Self>, _: &Stream<Capture>) -> Result<impl FrameHandler<Capture>> {
        let fifo = self.sdr.fifo.receiver();
        let mut samples = KVVec::from_elem(0, BUFFER_LEN, GFP_KERNEL_ACCOUNT)?;
        Ok(move |buffer: &mut Buffer<Capture>, tick: &Tick| {
            self.receive(&fifo, tick.frame, &mut samples)?;
            buffer.write(0, 0, &samples)
        })
    }
}

/// Sends samples, which `sdr-cap` can receive.
#[pin_data]
pub(super) struct SdrOut {
    #[pin]
    sdr: SdrState,
}

impl StreamingKind for SdrOut {
    type Side = Output;

    const KIND: Kind = Kind::Sdr(Direction::Output);
    const THREAD: &'static CStr = c"rvivid-sdr";
    const PIXEL_FORMATS: &'static [u32] = &[UNSIGNED, SIGNED];

    fn new(context: &NodeContext) -> impl PinInit<Self, Error> {
        try_pin_init!(Self { sdr <- SdrState::new(c"DAC", context) })
    }

    fn format(&self, _: Option<FileId>) -> Format {
        self.sdr.format()
    }

    fn set_pixel_format(&self, fourcc: u32) {
        self.sdr.set_pixel_format(fourcc);
    }

    fn tuners(&self) -> Option<&dyn Tuners> {
        Some(&self.sdr)
    }

    fn start(self: Arc<Self>, _: &Stream<Output>) -> Result<impl FrameHandler<Output>> {
        let fifo = self.sdr.fifo.sender(self.sdr.settings());
        Ok(move |buffer: &mut Buffer<Output>, _: &Tick| {
            fifo.send(self.sdr.settings(), buffer, BUFFER_LEN)
        })
    }
}
