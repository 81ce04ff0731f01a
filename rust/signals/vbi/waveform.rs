// SPDX-License-Identifier: GPL-2.0

//! The waveform of each service: a sequence of equally long symbols, each high or low.

// Every operand is a constant, or a time that is within two lines.
#![expect(clippy::arithmetic_side_effects)]

use core::ops::Range;

use super::{
    Service,
    System,
    SAMPLING_RATE, //
};

/// A position in a line, or a duration, in units of 1/[`SAMPLE`] of a sample.
pub(super) type Time = i32;
pub(super) const SAMPLE: Time = 1 << 16;

/// How early or late a waveform may be. The standards allow up to 1 µs.
const TOLERANCE: Time = nanoseconds(1250);

/// The level of a line without data, and of a low symbol.
pub(super) const BLANKING: u8 = 60;
/// The level of white, which leaves room for the sync pulse and for chroma as a digitiser does.
const WHITE: u8 = 200;

const fn nanoseconds(count: i64) -> Time {
    (count * SAMPLING_RATE as i64 * SAMPLE as i64 / 1_000_000_000) as Time
}

const fn after_sync(system: System, count: i64) -> Time {
    nanoseconds(count) - system.offset() as Time * SAMPLE
}

const fn percent_of_white(percent: u32) -> u8 {
    BLANKING + ((WHITE - BLANKING) as u32 * percent / 100) as u8
}

/// A few symbols, written in the order of transmission.
#[derive(Clone, Copy)]
pub(super) struct Symbols {
    bits: u64,
    pub(super) len: u8,
}

impl Symbols {
    const fn new(len: u8, bits: u64) -> Self {
        Self { bits, len }
    }

    /// Returns whether each is high.
    pub(super) fn iter(self) -> impl Iterator<Item = bool> {
        (0..self.len)
            .rev()
            .map(move |bit| self.bits.wrapping_shr(bit.into()) & 1 != 0)
    }
}

pub(super) struct Waveform {
    /// The midpoint of the first symbol's rising edge.
    pub(super) start: Time,
    pub(super) symbol: Time,
    /// How long a change of level takes after the run-in, where it takes a whole symbol.
    pub(super) edge: Time,
    /// The level of a high symbol.
    pub(super) high: u8,
    /// The clock run-in, to which a receiver synchronises.
    pub(super) run_in: Symbols,
    /// The start or framing code, which precedes the payload.
    pub(super) start_code: Symbols,
    /// How a clear bit of the payload is sent.
    pub(super) zero: Symbols,
    /// How a set bit is sent. It differs from `zero` in every symbol.
    pub(super) one: Symbols,
    pub(super) payload_bits: usize,
}

impl Waveform {
    pub(super) fn of(service: Service) -> &'static Self {
        match service {
            Service::Caption525 => &CAPTION,
            Service::Teletext => &TELETEXT,
            Service::Wss625 => &WSS,
        }
    }

    /// Returns the symbols before the payload.
    pub(super) fn preamble(&self) -> Symbols {
        let Symbols { bits, len } = self.start_code;

        Symbols::new(
            self.run_in.len + len,
            self.run_in.bits.wrapping_shl(len.into()) | bits,
        )
    }

    /// Returns the times at which symbol number `index` may start, an eighth of a symbol apart.
    pub(super) fn possible_starts(&self, index: u8) -> impl Iterator<Item = Time> {
        let Self { start, symbol, .. } = *self;
        let nominal = start + Time::from(index) * symbol;

        (0..Time::MAX)
            .map(move |eighths| nominal - TOLERANCE + eighths * (symbol / 8))
            .take_while(move |&time| time <= nominal + TOLERANCE)
    }

    /// Returns the samples whose middle is nearest to that of the symbol that starts at `start`.
    pub(super) fn samples_at(&self, start: Time) -> Option<Range<usize>> {
        let first = usize::try_from(start + self.symbol % SAMPLE / 2 + SAMPLE).ok()?;
        let first = first / SAMPLE as usize;

        Some(first..first + (self.symbol / SAMPLE) as usize)
    }
}

/// CTA-608, section 5. A symbol is half a bit: there are 64 in the 1716 samples of a whole line.
static CAPTION: Waveform = Waveform {
    start: after_sync(System::Lines525, 10_500),
    symbol: 1716 * SAMPLE / 64,
    // 240 ns from 10% to 90%.
    edge: nanoseconds(407),
    high: percent_of_white(50),
    run_in: Symbols::new(14, 0b10_1010_1010_1010),
    start_code: Symbols::new(5, 0b00011),
    zero: Symbols::new(2, 0b00),
    one: Symbols::new(2, 0b11),
    payload_bits: 16,
};

/// There are 444 bits in the 1728 samples of a whole line.
const TELETEXT_BIT: Time = 1728 * SAMPLE / 444;

/// EN 300 706, sections 5 and 6. The middle of the 13th bit is 12 µs after the sync pulse.
static TELETEXT: Waveform = Waveform {
    start: after_sync(System::Lines625, 12_000) - 25 * TELETEXT_BIT / 2,
    symbol: TELETEXT_BIT,
    edge: TELETEXT_BIT,
    high: percent_of_white(66),
    run_in: Symbols::new(16, 0xaaaa),
    start_code: Symbols::new(8, 0b1110_0100),
    zero: Symbols::new(1, 0),
    one: Symbols::new(1, 1),
    payload_bits: 42 * 8,
};

/// EN 300 294, section 4.
static WSS: Waveform = Waveform {
    start: after_sync(System::Lines625, 11_000),
    symbol: nanoseconds(200),
    edge: nanoseconds(200),
    // 500 mV of 700.
    high: percent_of_white(71),
    run_in: Symbols::new(29, 0x1f1c_71c7),
    start_code: Symbols::new(24, 0x1e_3c1f),
    zero: Symbols::new(6, 0b000_111),
    one: Symbols::new(6, 0b111_000),
    payload_bits: 14,
};
