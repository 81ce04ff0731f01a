// SPDX-License-Identifier: GPL-2.0

//! From raw samples to sliced data.

use super::{
    waveform::{
        Time,
        Waveform, //
    },
    Line,
    Service,
    SAMPLES_PER_LINE, //
};

/// The symbols of a run-in that may be missing, or come before the first sample.
const OPTIONAL_SYMBOLS: u8 = 6;
/// The least difference between high and low that counts as a signal.
const MIN_CONTRAST: u8 = 20;

/// Reads the data of `service` from a line, if it is there.
///
/// The levels and the exact timing are learnt from the line itself. As in V4L2, parity and other
/// checks within the payload are left to the application.
pub fn slice(service: Service, samples: &[u8; SAMPLES_PER_LINE]) -> Option<Line> {
    let waveform = Waveform::of(service);
    let mut reader = Reader {
        samples,
        waveform,
        next: 0,
    };
    let found = reader.find_preamble()?;
    let threshold = found.low.midpoint(found.high);

    reader.next = found.start;
    for is_high in reader.preamble() {
        if (reader.symbol()? > threshold) != is_high {
            return None;
        }
    }

    let mut line = Line::new(service, []);
    for bit in 0..waveform.payload_bits {
        // Sum the symbols that a one makes high, and low. The other sum gets the threshold.
        let (mut highs, mut lows) = (Levels::default(), Levels::default());

        for is_high in waveform.one.iter() {
            let level = reader.symbol()?;

            highs.add(if is_high { level } else { threshold });
            lows.add(if is_high { threshold } else { level });
        }
        *line.data.get_mut(bit / 8)? |= u8::from(highs.sum > lows.sum) << (bit % 8);
    }
    Some(line)
}

#[derive(Default)]
struct Levels {
    sum: u32,
    count: u32,
}

impl Levels {
    fn add(&mut self, level: u8) {
        self.sum = self.sum.saturating_add(level.into());
        self.count = self.count.saturating_add(1);
    }

    fn mean(&self) -> Option<u8> {
        self.sum.checked_div(self.count)?.try_into().ok()
    }
}

/// A candidate start of the preamble, and the mean levels of its low and high symbols there.
struct PreambleMatch {
    start: Time,
    low: u8,
    high: u8,
}

impl PreambleMatch {
    fn contrast(&self) -> u8 {
        self.high.saturating_sub(self.low)
    }
}

struct Reader<'a> {
    samples: &'a [u8; SAMPLES_PER_LINE],
    waveform: &'static Waveform,
    /// Where the next symbol starts.
    next: Time,
}

impl Reader<'_> {
    /// Returns the symbols of the preamble that have to be there.
    fn preamble(&self) -> impl Iterator<Item = bool> {
        let preamble = self.waveform.preamble();

        preamble.iter().skip(OPTIONAL_SYMBOLS.into())
    }

    /// Returns the candidate with the most contrast.
    fn find_preamble(&mut self) -> Option<PreambleMatch> {
        (self.waveform.possible_starts(OPTIONAL_SYMBOLS))
            .filter_map(|start| self.measure_preamble(start))
            .max_by_key(PreambleMatch::contrast)
            .filter(|found| found.contrast() >= MIN_CONTRAST)
    }

    fn measure_preamble(&mut self, start: Time) -> Option<PreambleMatch> {
        let (mut highs, mut lows) = (Levels::default(), Levels::default());

        self.next = start;
        for is_high in self.preamble() {
            let levels = if is_high { &mut highs } else { &mut lows };

            levels.add(self.symbol()?);
        }

        Some(PreambleMatch {
            start,
            low: lows.mean()?,
            high: highs.mean()?,
        })
    }

    /// Returns the mean level of the next symbol, unless it leaves the line.
    fn symbol(&mut self) -> Option<u8> {
        let mut levels = Levels::default();

        for &sample in self.samples.get(self.waveform.samples_at(self.next)?)? {
            levels.add(sample);
        }
        self.next = self.next.checked_add(self.waveform.symbol)?;
        levels.mean()
    }
}
