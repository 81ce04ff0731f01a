// SPDX-License-Identifier: GPL-2.0

//! From sliced data to raw samples.

// Times and levels come from the waveform's constants. The payload only chooses among them.
#![expect(clippy::arithmetic_side_effects)]

use super::{
    waveform::{
        Time,
        Waveform,
        BLANKING,
        SAMPLE, //
    },
    Line,
    SAMPLES_PER_LINE, //
};
use crate::sine::{
    self,
    QUARTER_TURN, //
};

/// Draws the waveform of a line, or only the blanking level.
pub fn modulate(line: Option<&Line>, samples: &mut [u8; SAMPLES_PER_LINE]) {
    samples.fill(BLANKING);

    let Some(line) = line else { return };
    let waveform = Waveform::of(line.service);
    let mut modulator = Modulator {
        samples,
        waveform,
        boundary: waveform.start,
        level: BLANKING,
    };

    for is_high in waveform.run_in.iter() {
        modulator.step(is_high, waveform.symbol);
    }
    for is_high in waveform.start_code.iter() {
        modulator.step(is_high, waveform.edge);
    }
    for bit in 0..waveform.payload_bits {
        let symbols = match line.data.get(bit / 8) {
            Some(byte) if byte & (1 << (bit % 8)) != 0 => waveform.one,
            _ => waveform.zero,
        };

        for is_high in symbols.iter() {
            modulator.step(is_high, waveform.edge);
        }
    }
    modulator.step(false, waveform.edge);
}

struct Modulator<'a> {
    samples: &'a mut [u8; SAMPLES_PER_LINE],
    waveform: &'a Waveform,
    /// Where the next symbol starts.
    boundary: Time,
    /// The level of the last symbol.
    level: u8,
}

impl Modulator<'_> {
    /// Draws from the middle of the last symbol to that of the next, with a raised-cosine edge.
    fn step(&mut self, is_high: bool, edge: Time) {
        let Waveform { symbol, high, .. } = *self.waveform;
        let (from, to) = (self.level, if is_high { high } else { BLANKING });
        let boundary = self.boundary;

        self.level = to;
        self.boundary += symbol;

        let [first, end] = [boundary, self.boundary].map(|t| (t - symbol / 2) / SAMPLE + 1);
        let span = self.samples.get_mut(first as usize..end as usize);
        let span = span.unwrap_or_default();

        if from == to {
            return span.fill(to);
        }

        let (from, to) = (i64::from(from), i64::from(to));
        let quarter_turn = i64::from(QUARTER_TURN);
        let turn_rate = (2 * quarter_turn).checked_div(edge.into()).unwrap_or(0);

        for (sample, index) in span.iter_mut().zip(first..end) {
            let angle = i64::from(index * SAMPLE - boundary) * turn_rate;
            let swing = sine::coarse(angle.clamp(-quarter_turn, quarter_turn) as u32);

            *sample = ((from + to + 1 + (((to - from) * swing) >> sine::PRECISION)) / 2) as u8;
        }
    }
}
