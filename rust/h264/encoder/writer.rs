// SPDX-License-Identifier: GPL-2.0

//! Writing bits as NAL units of an Annex B stream.

use crate::{
    escape::Zeros,
    macroblock::{
        Macroblock,
        Run,
        SAMPLES, //
    },
    syntax::UnitHeader,
    Error,
    Sink, //
};

/// How many bytes gather before they go to the sink: few enough to stay in the first-level cache.
const STAGE_LEN: usize = 16 << 10;

/// The storage of a [`Writer`]: the stage, and room for it with an escape before every second byte.
pub(super) const STORAGE_LEN: usize = STAGE_LEN + STAGE_LEN * 3 / 2;

/// A bound on the parameter sets, the slice header and the end of the slice, all escaped.
pub(super) const MAX_HEADERS_LEN: usize = 128;

/// A bound on a macroblock: its type and samples, with an escape after every second byte. A skip
/// run that does not fit in those two bytes stands for macroblocks that take no room.
pub(super) const MAX_MACROBLOCK_LEN: usize = (2 + SAMPLES) * 3 / 2;

/// Writes one access unit.
///
/// Bytes are staged as they are, and escaped on their way to the sink. Between two calls that can
/// fail there is room for [`MAX_HEADERS_LEN`] bytes.
pub(super) struct Writer<'a> {
    output: Output<'a>,
    stage: &'a mut [u8],
    escaped: &'a mut [u8],
    staged: usize,
    /// The low `pending` bits have not made a whole byte yet.
    cache: u64,
    pending: u32,
    zeros: Zeros,
}

impl<'a> Writer<'a> {
    pub(super) fn new(sink: &'a mut dyn Sink, storage: &'a mut [u8]) -> Self {
        let (stage, escaped) = storage.split_at_mut(storage.len().min(STAGE_LEN));

        Self {
            output: Output { sink, len: 0 },
            stage,
            escaped,
            staged: 0,
            cache: 0,
            pending: 0,
            zeros: Zeros::default(),
        }
    }

    pub(super) fn begin_unit(&mut self, header: UnitHeader) -> Result<(), Error> {
        self.flush()?;
        self.zeros = Zeros::default();
        self.output.append(&[0, 0, 0, 1, header.0])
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
        self.pending = self.pending.saturating_add(count);
        while let Some(rest) = self.pending.checked_sub(8) {
            self.pending = rest;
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
        self.bits(code.ilog2().saturating_add(1), code);
    }

    /// Writes the alignment and the samples of an `I_PCM` macroblock.
    #[inline]
    pub(super) fn pcm(&mut self, macroblock: Macroblock, picture: &[u8]) -> Result<(), Error> {
        self.align();

        let samples = self.room()?.first_chunk_mut();
        let samples = samples.ok_or(Error::StorageTooSmall)?;

        macroblock.gather(picture, samples);
        self.advance(SAMPLES);
        Ok(())
    }

    /// Writes the types and samples of some macroblocks of a key frame, and returns how many.
    pub(super) fn pcm_run(&mut self, first: Macroblock, picture: &[u8]) -> Result<usize, Error> {
        if self.pending > 0 {
            return Ok(0);
        }
        let room = self.room()?;
        let run = Run::fitting(first, room.len());

        run.gather(picture, room).ok_or(Error::StorageTooSmall)?;
        self.advance(run.len());
        Ok(run.count)
    }

    /// Returns the length of the access unit.
    pub(super) fn finish(mut self) -> Result<usize, Error> {
        self.flush()?;
        Ok(self.output.len)
    }

    /// Returns the part of the stage that macroblocks may take, which is enough for one.
    #[inline]
    fn room(&mut self) -> Result<&mut [u8], Error> {
        const END: usize = STAGE_LEN - MAX_HEADERS_LEN;

        if self.staged > END - Run::UNIT_LEN {
            self.flush()?;
        }
        let room = self.stage.get_mut(self.staged..END);
        room.ok_or(Error::StorageTooSmall)
    }

    #[inline]
    fn align(&mut self) {
        self.bits(self.pending.wrapping_neg() % 8, 0);
    }

    /// A byte that found no room is still counted, so that [`Self::flush`] fails.
    #[inline(always)]
    fn byte(&mut self, byte: u8) {
        if let Some(place) = self.stage.get_mut(self.staged) {
            *place = byte;
        }
        self.advance(1);
    }

    #[inline(always)]
    fn advance(&mut self, len: usize) {
        self.staged = self.staged.saturating_add(len);
    }

    fn flush(&mut self) -> Result<(), Error> {
        let bytes = self.stage.get(..core::mem::take(&mut self.staged));
        let parts = bytes.and_then(|bytes| bytes.split_at_checked(self.zeros.pass(bytes)));
        let (plain, rest) = parts.ok_or(Error::StorageTooSmall)?;
        let len = self.zeros.escape(rest, self.escaped);
        let escaped = len.and_then(|len| self.escaped.get(..len));

        self.output.append(plain)?;
        self.output.append(escaped.ok_or(Error::StorageTooSmall)?)
    }
}

/// A sink, and how much of it has been written.
struct Output<'a> {
    sink: &'a mut dyn Sink,
    len: usize,
}

impl Output<'_> {
    fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        if !bytes.is_empty() {
            self.sink.write(0, self.len, bytes)?;
        }
        self.len = self
            .len
            .checked_add(bytes.len())
            .ok_or(Error::OutOfBounds)?;
        Ok(())
    }
}
