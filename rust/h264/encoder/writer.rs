// SPDX-License-Identifier: GPL-2.0

//! Writing bits as NAL units of an Annex B stream.

use crate::{
    escape::{
        Zeros,
        ESCAPE, //
    },
    macroblock::{
        Macroblock,
        Samples,
        SAMPLES, //
    },
    syntax::UnitHeader,
    Error,
    Sink, //
};

/// How many bytes gather before they go to the sink: few enough to stay in the first-level cache.
pub(super) const STAGE_LEN: usize = 16 << 10;

/// A bound on the parameter sets, the slice header and the end of the slice, all escaped.
pub(super) const MAX_HEADERS_LEN: usize = 128;

/// A bound on a macroblock: its type and samples, with an escape after every second byte. A skip
/// run that does not fit in those two bytes stands for macroblocks that take no room.
pub(super) const MAX_MACROBLOCK_LEN: usize = (2 + SAMPLES) * 3 / 2;

/// Writes one access unit.
///
/// Only [`Self::pcm`] and [`Self::finish`] reach the sink. Before each there is room for
/// [`MAX_HEADERS_LEN`] bytes.
pub(super) struct Writer<'a> {
    sink: &'a mut dyn Sink,
    stage: &'a mut [u8],
    staged: usize,
    written: usize,
    /// The low `pending` bits have not made a whole byte yet.
    cache: u64,
    pending: u32,
    zeros: Zeros,
}

impl<'a> Writer<'a> {
    pub(super) fn new(sink: &'a mut dyn Sink, stage: &'a mut [u8]) -> Self {
        Self {
            sink,
            stage,
            staged: 0,
            written: 0,
            cache: 0,
            pending: 0,
            zeros: Zeros::default(),
        }
    }

    pub(super) fn begin_unit(&mut self, header: UnitHeader) {
        for byte in [0, 0, 0, 1, header.0] {
            self.raw_byte(byte);
        }
    }

    /// Writes `rbsp_trailing_bits`.
    pub(super) fn end_unit(&mut self) {
        self.flag(true);
        self.align();
    }

    /// Writes `u(count)`. `value` fits in `count` bits, which are at most 32.
    #[inline]
    pub(super) fn bits(&mut self, count: u32, value: u32) {
        self.cache = (self.cache << count) | u64::from(value);
        self.pending += count;
        while self.pending >= 8 {
            self.pending -= 8;
            self.byte((self.cache >> self.pending) as u8);
        }
    }

    pub(super) fn flag(&mut self, value: bool) {
        self.bits(1, value.into());
    }

    /// Writes `ue(v)`, for a value below `u32::MAX`. Zero is also the `se(v)` of zero.
    #[inline]
    pub(super) fn golomb(&mut self, value: u32) {
        let code = value.saturating_add(1);
        self.bits(code.ilog2(), 0);
        self.bits(code.ilog2() + 1, code);
    }

    /// Writes the alignment and the samples of an `I_PCM` macroblock.
    #[inline]
    pub(super) fn pcm(&mut self, macroblock: Macroblock, picture: &[u8]) -> Result<(), Error> {
        self.align();
        if self.staged + MAX_MACROBLOCK_LEN + MAX_HEADERS_LEN > self.stage.len() {
            self.flush()?;
        }

        let free = self.stage.get_mut(self.staged..);
        let samples = free.and_then(<[u8]>::first_chunk_mut);
        let samples = samples.ok_or(Error::StorageTooSmall)?;

        macroblock.gather(picture, samples);
        if self.zeros.pass(samples) {
            self.staged += SAMPLES;
        } else {
            let samples = *samples;
            self.escaped(&samples);
        }
        Ok(())
    }

    /// Returns the length of the access unit.
    pub(super) fn finish(mut self) -> Result<usize, Error> {
        self.flush()?;
        Ok(self.written)
    }

    #[inline]
    fn align(&mut self) {
        self.bits((8 - self.pending) % 8, 0);
    }

    #[inline(never)]
    fn escaped(&mut self, samples: &Samples) {
        samples.iter().for_each(|&sample| self.byte(sample));
    }

    #[inline(always)]
    fn byte(&mut self, byte: u8) {
        if self.zeros.is_pair() && byte <= ESCAPE {
            self.raw_byte(ESCAPE);
        }
        self.raw_byte(byte);
    }

    /// A byte that found no room is still counted, so that [`Self::flush`] fails.
    #[inline(always)]
    fn raw_byte(&mut self, byte: u8) {
        if let Some(place) = self.stage.get_mut(self.staged) {
            *place = byte;
        }
        self.staged += 1;
        self.zeros.note(byte);
    }

    fn flush(&mut self) -> Result<(), Error> {
        let bytes = self.stage.get(..self.staged);
        let bytes = bytes.ok_or(Error::StorageTooSmall)?;

        self.sink.write(0, self.written, bytes)?;
        self.written += self.staged;
        self.staged = 0;
        Ok(())
    }
}
