// SPDX-License-Identifier: GPL-2.0

//! The SDR test signal: a carrier that is frequency-modulated with one tone.

use core::{
    f64::consts::TAU,
    num::{
        NonZeroU32,
        NonZeroU64, //
    }, //
};

use crate::sine::{
    self,
    QUARTER_TURN, //
};

/// A carrier at 0 Hz that is frequency-modulated with a sine of 1 kHz.
///
/// Its phase at time `t` is `deviation / frequency * (1 - cos(2π * frequency * t))` radians. Each
/// sample is computed from that, so it does not matter how a stream is cut into blocks.
///
/// # Examples
///
/// ```
/// use core::num::NonZeroU32;
/// use signals::fm::Tone;
///
/// let rate = NonZeroU32::new(300_000).unwrap();
/// let (mut whole, mut tail) = ([0; 200], [0; 50]);
/// let mut tone = Tone::new();
///
/// tone.fill(rate, 75_000, &mut whole);
/// tone.seek(75);
/// tone.fill(rate, 75_000, &mut tail);
/// assert_eq!(whole[150..], tail);
/// ```
#[derive(Clone, Debug, Default)]
pub struct Tone {
    next_sample: u64,
}

impl Tone {
    const FREQUENCY_HZ: u32 = 1000;

    /// The carrier's peak phase deviation for each hertz of frequency deviation.
    const PHASE_PER_HZ: u64 = ((1u64 << 32) as f64 / (TAU * Self::FREQUENCY_HZ as f64)) as u64;

    /// Starts at sample 0.
    pub const fn new() -> Self {
        Self { next_sample: 0 }
    }

    /// Sets the number of the next sample.
    pub fn seek(&mut self, sample: u64) {
        self.next_sample = sample;
    }

    /// Writes the next samples as `V4L2_SDR_FMT_CU8`: a byte of I and a byte of Q, around 127.5.
    ///
    /// An odd last byte is left alone. A deviation above half the sample rate aliases, as it would
    /// in a receiver without a filter.
    pub fn fill(&mut self, sample_rate: NonZeroU32, deviation_hz: u32, iq: &mut [u8]) {
        let step = Self::step(sample_rate.into());
        let peak_phase = u64::from(deviation_hz).wrapping_mul(Self::PHASE_PER_HZ);
        let mut tone = self.next_sample.wrapping_mul(step);

        self.next_sample = self.next_sample.wrapping_add(iq.len() as u64 / 2);

        for pair in iq.chunks_exact_mut(2) {
            let cosine = sine::fine(((tone >> 32) as u32).wrapping_add(QUARTER_TURN));
            // Overflow drops only whole turns.
            let carrier =
                (sine::ONE.abs_diff(cosine).wrapping_mul(peak_phase) >> sine::PRECISION) as u32;

            if let [i, q] = pair {
                *i = unsigned(sine::coarse(carrier.wrapping_add(QUARTER_TURN)));
                *q = unsigned(sine::coarse(carrier));
            }
            tone = tone.wrapping_add(step);
        }
    }

    /// Returns the tone's phase step for one sample, in 64 bits so that it does not drift.
    fn step(sample_rate: NonZeroU64) -> u64 {
        let turns = u64::from(Self::FREQUENCY_HZ) << 32;
        let remainder = (turns % sample_rate) << 32;

        ((turns / sample_rate) << 32) | (remainder / sample_rate)
    }
}

fn unsigned(sine: i64) -> u8 {
    128u8.wrapping_add_signed((sine.wrapping_mul(127) >> sine::PRECISION) as i8)
}
