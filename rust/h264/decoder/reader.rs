// SPDX-License-Identifier: GPL-2.0

//! Reading the NAL units of an Annex B stream, bit by bit.
//!
//! Bytes are copied from the buffer to a window once, and parsed there.

use super::Fault;
use crate::{
    escape::{
        Zeros,
        ESCAPE, //
    },
    macroblock::{
        Macroblock,
        Run,
        Samples,
        SAMPLES, //
    },
    syntax::UnitHeader,
    Error,
    Source, //
};
use core::ops::RangeInclusive;

/// The storage that [`Decoder::new`](crate::Decoder::new) needs, in bytes.
pub const WINDOW_LEN: usize = 16 << 10;

/// How far a buffer has been read.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    len: usize,
    fetched: usize,
    /// The window holds unparsed bytes in `start..end`.
    start: usize,
    end: usize,
    /// No two zeros in a row lie in `start..plain_end`.
    plain_end: usize,
    zeros: Zeros,
    /// Whether anything but zeros was passed over on the way to a start code.
    pub(super) passed_data: bool,
}

impl Cursor {
    pub(super) fn new(len: usize) -> Self {
        Self {
            len,
            ..Self::default()
        }
    }

    /// Returns how many bytes of the window have not been parsed.
    #[inline(always)]
    fn unparsed(&self) -> usize {
        self.end.saturating_sub(self.start)
    }

    /// Passes over bytes that have just been read from the window, so nothing wraps.
    #[inline(always)]
    fn advance(&mut self, len: usize) {
        self.start = self.start.wrapping_add(len);
    }
}

pub(super) struct Reader<'a> {
    source: &'a mut dyn Source,
    window: &'a mut [u8],
    pub(super) cursor: Cursor,
    /// The failure of the source. To the parsers, the buffer just ends there.
    pub(super) error: Option<Error>,
    /// Holds `pending` unread bits, with zeros above them.
    cache: u64,
    pending: u32,
}

impl<'a> Reader<'a> {
    pub(super) fn new(source: &'a mut dyn Source, window: &'a mut [u8], cursor: Cursor) -> Self {
        Self {
            source,
            window,
            cursor,
            error: None,
            cache: 0,
            pending: 0,
        }
    }

    /// Moves past the next start code. This is the first call on a reader.
    pub(super) fn find_unit(&mut self) -> Option<UnitHeader> {
        loop {
            let byte = self.peek()?;
            let is_start = self.cursor.zeros.is_pair() && byte == 1;

            self.consume(byte);
            if is_start {
                let header = self.peek()?;
                self.consume(header);
                return Some(UnitHeader(header));
            }
            self.cursor.passed_data |= byte != 0;
        }
    }

    /// Reads `u(count)`, for a count of at most 32.
    #[inline]
    #[expect(clippy::arithmetic_side_effects, reason = "`pending` stays below 40")]
    pub(super) fn bits(&mut self, count: u32) -> Result<u32, Fault> {
        while self.pending < count {
            self.cache = (self.cache << 8) | u64::from(self.byte()?);
            self.pending += 8;
        }
        self.pending -= count;

        let value = self.cache >> self.pending;
        self.cache ^= value << self.pending;
        Ok(value as u32)
    }

    pub(super) fn flag(&mut self) -> Result<bool, Fault> {
        Ok(self.bits(1)? != 0)
    }

    /// Reads `ue(v)`, or passes over `se(v)`.
    #[inline]
    #[expect(
        clippy::arithmetic_side_effects,
        reason = "the cache has `pending` bits, and a 1 follows at most 31 zeros"
    )]
    pub(super) fn golomb(&mut self) -> Result<u32, Fault> {
        let mut zeros = 0;
        while self.cache == 0 {
            zeros += self.pending;
            Fault::Malformed.unless(zeros < 32)?;
            self.cache = self.byte()?.into();
            self.pending = 8;
        }

        let significant = u64::BITS - self.cache.leading_zeros();
        zeros += self.pending - significant;
        self.pending = significant;
        Fault::Malformed.unless(zeros < 32)?;
        Ok(self.bits(zeros + 1)? - 1)
    }

    /// Reads `ue(v)` that may not exceed `max`.
    pub(super) fn golomb_to(&mut self, max: u32) -> Result<u32, Fault> {
        let value = self.golomb()?;
        Fault::Malformed.unless(value <= max)?;
        Ok(value)
    }

    /// Reads a number in `range`, of which `ue(v)` holds the excess, as in `cpb_cnt_minus1`.
    pub(super) fn golomb_in(&mut self, range: RangeInclusive<u32>) -> Result<u32, Fault> {
        let value = self.golomb()?.checked_add(*range.start());
        value.filter(|v| range.contains(v)).ok_or(Fault::Malformed)
    }

    /// Reads the alignment and the samples of an `I_PCM` macroblock.
    #[inline]
    pub(super) fn pcm(&mut self, macroblock: Macroblock, picture: &mut [u8]) -> Result<(), Fault> {
        Fault::Malformed.unless(self.cache == 0)?;
        self.pending = 0;
        self.look_ahead(SAMPLES);

        let cursor = &mut self.cursor;
        let plain = self.window.get(cursor.start..cursor.plain_end);
        match plain.and_then(<[u8]>::first_chunk) {
            Some(samples) if cursor.zeros.pass_plain(samples) => {
                macroblock.scatter(samples, picture);
                cursor.advance(SAMPLES);
                Ok(())
            }
            _ => self.escaped_pcm(macroblock, picture),
        }
    }

    /// Reads the types and samples of the next macroblocks of a key frame, as far as there is
    /// nothing special about them. Returns how many.
    pub(super) fn pcm_run(&mut self, first: Macroblock, picture: &mut [u8]) -> usize {
        if self.pending > 0 {
            return 0;
        }
        self.look_ahead(Run::UNIT_LEN);

        let cursor = &mut self.cursor;
        let plain = self
            .window
            .get(cursor.start..cursor.plain_end)
            .unwrap_or_default();
        let run = Run::at_start_of(first, plain);

        match plain.get(..run.len()) {
            Some(units) if cursor.zeros.pass_plain(units) => {
                run.scatter(units, picture);
                cursor.advance(run.len());
                run.count
            }
            _ => 0,
        }
    }

    /// Reads `rbsp_trailing_bits`, after which the unit must end.
    pub(super) fn end_unit(&mut self) -> Result<(), Fault> {
        let stop_bit = self.flag()?;
        match (stop_bit, self.only_zeros_remain()) {
            (true, true) => Ok(()),
            (false, true) => Err(Fault::Truncated),
            (_, false) => Err(Fault::Malformed),
        }
    }

    /// Reads on to the end of the unit, or to the first bit that is set.
    pub(super) fn only_zeros_remain(&mut self) -> bool {
        self.cache == 0 && core::iter::from_fn(|| self.byte().ok()).all(|byte| byte == 0)
    }

    /// Fetches and searches until `len` bytes are known to be plain, if they are.
    #[inline]
    fn look_ahead(&mut self, len: usize) {
        if self.cursor.unparsed() < len {
            self.refill();
        }

        let cursor = &mut self.cursor;
        if cursor.plain_end.saturating_sub(cursor.start) < len {
            let unparsed = self.window.get(cursor.start..cursor.end);
            let pair = vector::find_zero_pair(unparsed.unwrap_or_default());

            cursor.plain_end = pair.map_or(cursor.end, |pair| cursor.start.saturating_add(pair));
        }
    }

    #[inline(never)]
    fn escaped_pcm(&mut self, macroblock: Macroblock, picture: &mut [u8]) -> Result<(), Fault> {
        let mut samples: Samples = [0; SAMPLES];
        for sample in &mut samples {
            *sample = self.byte()?;
        }
        macroblock.scatter(&samples, picture);
        Ok(())
    }

    /// Reads a byte of the unit. The first two zeros of the next start code pass for such bytes;
    /// they cannot pass for the stop bit.
    #[inline(always)]
    fn byte(&mut self) -> Result<u8, Fault> {
        let mut byte = self.peek().ok_or(Fault::Truncated)?;
        if byte <= ESCAPE && self.cursor.zeros.is_pair() {
            Fault::Truncated.unless(byte == ESCAPE)?;
            self.consume(byte);
            byte = self.peek().ok_or(Fault::Truncated)?;
        }
        self.consume(byte);
        Ok(byte)
    }

    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        if self.cursor.start == self.cursor.end && !self.refill() {
            return None;
        }
        self.window.get(self.cursor.start).copied()
    }

    #[inline(always)]
    fn consume(&mut self, byte: u8) {
        self.cursor.advance(1);
        self.cursor.zeros.note(byte);
    }

    /// Moves the unparsed bytes to the front, and returns whether more were fetched after them.
    #[cold]
    fn refill(&mut self) -> bool {
        let cursor = &mut self.cursor;
        if cursor.fetched == cursor.len {
            return false;
        }

        self.window.copy_within(cursor.start..cursor.end, 0);
        cursor.end = cursor.unparsed();
        cursor.start = 0;
        cursor.plain_end = 0;

        let unfetched = cursor.len.saturating_sub(cursor.fetched);
        let end = cursor.end.saturating_add(unfetched).min(WINDOW_LEN);
        let free = cursor.end..end;
        let fetched = cursor.fetched.saturating_add(free.len());
        let free = self.window.get_mut(free).ok_or(Error::StorageTooSmall);
        match free.and_then(|free| self.source.read(0, cursor.fetched, free)) {
            Ok(()) => {
                (cursor.fetched, cursor.end) = (fetched, end);
                true
            }
            Err(error) => {
                cursor.len = cursor.fetched;
                self.error = Some(error);
                false
            }
        }
    }
}
