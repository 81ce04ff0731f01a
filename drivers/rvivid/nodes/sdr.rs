// SPDX-License-Identifier: GPL-2.0

//! The software-defined radio, and what its two nodes share: formats and tuners.

mod capture;
mod output;

pub(crate) use self::{
    capture::SdrCap,
    output::SdrOut, //
};

use core::ops::RangeInclusive;

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use media::{
    clock::Interval,
    format::{
        fourcc,
        Format, //
    },
    tuner::{
        Purpose,
        Tuner,
        Tuners, //
    }, //
};

use super::context::NodeContext;
use crate::{
    instrument::FrameClock,
    loopback::{
        DataFifo,
        SdrFormat, //
    }, //
};

const SAMPLES_PER_BUFFER: u32 = 8192;
/// A byte of I and a byte of Q for each sample.
const BUFFER_LEN: usize = 2 * SAMPLES_PER_BUFFER as usize;

const UNSIGNED: u32 = fourcc(b"CU08");
const SIGNED: u32 = fourcc(b"CS08");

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
    converter: &'static CStr,
    clock: Arc<FrameClock>,
    fifo: Arc<DataFifo<SdrFormat>>,
    #[pin]
    tuning: Mutex<SdrFormat>,
}

impl SdrState {
    fn new(converter: &'static CStr, context: &NodeContext) -> Result<Arc<Self>> {
        let tuning = SdrFormat {
            sample_rate: 300_000,
            frequency: 50_000_000,
            is_signed: false,
        };
        let sdr = pin_init!(Self {
            converter, clock: context.instrument.clock.clone(), fifo: context.device.sdr.clone(),
            tuning <- new_mutex!(tuning),
        });
        let sdr: Arc<Self> = Arc::pin_init(sdr, GFP_KERNEL)?;
        sdr.tune(0, tuning.sample_rate)?;
        Ok(sdr)
    }

    fn tuning(&self) -> SdrFormat {
        *self.tuning.lock()
    }

    fn format(&self) -> Format {
        let is_signed = self.tuning().is_signed;
        Format::of_data(if is_signed { SIGNED } else { UNSIGNED }, BUFFER_LEN as u32)
    }

    fn set_pixel_format(&self, fourcc: u32) {
        self.tuning.lock().is_signed = fourcc == SIGNED;
    }
}

impl Tuners for SdrState {
    fn tuner(&self, index: usize) -> Result<Tuner> {
        let tuning = self.tuning();
        let (name, purpose, bands, frequency) = match index {
            0 => (
                self.converter,
                Purpose::SampleRate,
                SAMPLE_RATES,
                tuning.sample_rate,
            ),
            1 => (c"RF", Purpose::Radio, FREQUENCIES, tuning.frequency),
            _ => return Err(EINVAL),
        };
        Ok(Tuner {
            name,
            purpose,
            bands,
            frequency,
            signal: 0,
            offset: 0,
        })
    }

    fn tune(&self, index: usize, frequency: u32) -> Result {
        let mut tuning = self.tuning.lock();
        if index == 0 {
            let interval = Interval::new(SAMPLES_PER_BUFFER, frequency).ok_or(EINVAL)?;
            self.clock.change(|settings| settings.interval = interval);
            tuning.sample_rate = frequency;
        } else {
            tuning.frequency = frequency;
        }
        Ok(())
    }
}
