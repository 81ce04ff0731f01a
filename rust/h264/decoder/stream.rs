// SPDX-License-Identifier: GPL-2.0

//! What each NAL unit does to the decoder.

use super::{
    output::OutputQueue,
    pictures::Pictures,
    pps::Pps,
    reader::Reader,
    slice::SliceHeader,
    sps::Sps,
    Fault,
    Sequence, //
};
use crate::{
    macroblock::Grid,
    syntax::{
        unit,
        UnitHeader,
        COUNTER_BITS,
        PROFILE_HIGH, //
    },
    PictureType,
    Size, //
};
use core::ops::DerefMut;

/// The type and the slot of a picture, or why there is none.
pub(super) type Outcome = Result<(PictureType, usize), Fault>;

/// What has been found in an input buffer so far.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Found {
    Nothing,
    Units,
    Picture,
}

/// The state that lasts from one input buffer to the next.
///
/// A method that returns a [`Fault`] has dropped a picture without output.
pub(super) struct Stream<S, T> {
    sps: Result<Sps, Fault>,
    pps: Result<Pps, Fault>,
    /// The sequence that waits for storage.
    pub(super) pending: Option<Sequence>,
    pub(super) pictures: Option<Pictures<S>>,
    pub(super) output: OutputQueue<(Outcome, T)>,
    /// Whether a seek is looking for its key frame.
    seeking: bool,
    /// Whether the end of the stream has been read, and not yet reported.
    pub(super) has_ended: bool,
    /// Why the stream is outside the subset, if that has not been reported yet.
    pub(super) unsupported: Option<Fault>,
    has_decoded: bool,
    /// The first feature for which a picture has failed, as long as none has been decoded.
    suspected: Option<Fault>,
}

impl<S: DerefMut<Target = [u8]>, T: Copy> Stream<S, T> {
    pub(super) fn new() -> Self {
        Self {
            sps: Err(Fault::MissingParameterSet),
            pps: Err(Fault::MissingParameterSet),
            pending: None,
            pictures: None,
            output: OutputQueue::new(),
            seeking: false,
            has_ended: false,
            unsupported: None,
            has_decoded: false,
            suspected: None,
        }
    }

    pub(super) fn seek(&mut self) {
        self.output = OutputQueue::new();
        self.seeking = true;
        self.has_ended = false;
        (self.unsupported, self.suspected) = (None, None);
        self.forget_references();
    }

    /// A feature that has spoilt every picture up to a drain no longer passes for damage.
    pub(super) fn drain(&mut self) {
        self.output.flush();
        self.unsupported = self.unsupported.or(self.suspected.take());
    }

    pub(super) fn forget_references(&mut self) {
        if let Some(pictures) = &mut self.pictures {
            pictures.forget_references();
        }
    }

    /// Handles a unit, when no output is due and no sequence is pending.
    pub(super) fn unit(
        &mut self,
        reader: &mut Reader<'_>,
        header: UnitHeader,
        found: &mut Found,
        tag: T,
    ) -> Result<(), Fault> {
        *found = Found::Units.max(*found);

        match header.unit_type() {
            unit::SLICE | unit::IDR_SLICE | unit::PARTITION_A => {
                let first_macroblock = reader.golomb();
                // A later slice belongs to a picture that has failed at the end of its first.
                if *found == Found::Picture && first_macroblock.is_ok_and(|first| first > 0) {
                    return Ok(());
                }
                *found = Found::Picture;

                let outcome = first_macroblock.and_then(|first| self.slice(reader, header, first));
                return self.picture(outcome, header.is_reference(), tag);
            }
            unit::SPS => self.set_sps(Sps::parse(reader)),
            unit::PPS => self.pps = Pps::parse(reader),
            unit::END_OF_SEQUENCE => self.output.flush(),
            unit::END_OF_STREAM => {
                self.output.flush();
                self.has_ended = true;
            }
            _ => {}
        }
        Ok(())
    }

    /// Queues a picture for output.
    pub(super) fn picture(
        &mut self,
        outcome: Outcome,
        is_reference: bool,
        tag: T,
    ) -> Result<(), Fault> {
        if is_reference && outcome.is_err() {
            self.forget_references();
        }

        let precedes_key_frame = self.seeking && outcome == Err(Fault::MissingReference);
        match &self.pictures {
            Some(pictures) if !precedes_key_frame => {
                let hold = is_reference && pictures.sequence.reorders;
                self.output.add((outcome, tag), hold);
                self.seeking = false;
                self.check_support(outcome);
                Ok(())
            }
            _ => outcome.map(drop),
        }
    }

    fn check_support(&mut self, outcome: Outcome) {
        match outcome {
            Ok(_) => (self.has_decoded, self.suspected) = (true, None),
            Err(fault) if self.is_foreign(fault) => {
                self.unsupported.get_or_insert(fault);
            }
            Err(fault) if fault.is_unsupported_feature() && !self.has_decoded => {
                self.suspected.get_or_insert(fault);
            }
            Err(_) => {}
        }
    }

    /// Whether a picture has failed with `fault` because another encoder than ours made it.
    ///
    /// The fault alone cannot tell, as one flipped bit turns on CABAC. But damage seldom makes two
    /// differences from our headers and leaves the SPS readable, and other encoders have several.
    fn is_foreign(&self, fault: Fault) -> bool {
        let Ok(sps) = self.sps else {
            return false;
        };
        let other_counters =
            (sps.frame_num_bits, sps.order_bits) != (COUNTER_BITS, Some(COUNTER_BITS));
        let other_tools = match self.pps {
            Err(fault) => fault.is_unsupported_feature(),
            // A wrong width of a counter is enough to misread the slice header.
            Ok(_) => fault == Fault::Deblocking && !other_counters,
        };
        let differences = [
            sps.profile != PROFILE_HIGH,
            sps.allows_motion,
            other_counters,
            other_tools,
        ];
        differences.into_iter().filter(|&differs| differs).count() >= 2
    }

    fn set_sps(&mut self, sps: Result<Sps, Fault>) {
        if sps != self.sps {
            self.forget_references();
        }
        self.sps = sps;

        // Even if the first SPS cannot be read, clients need some size to be told of errors.
        let current = self.pictures.as_ref().map(|pictures| pictures.sequence);
        let fallback = current.unwrap_or(Sequence::plain(Grid::covering(Size::MIN)));
        let sequence = sps.map_or(fallback, |sps| sps.sequence);
        if current != Some(sequence) {
            self.pending = Some(sequence);
            self.output.flush();
        }
    }

    fn slice(&mut self, reader: &mut Reader<'_>, unit: UnitHeader, first: u32) -> Outcome {
        Fault::Malformed.unless(!unit.is_damaged())?;
        let sps = self.sps?;
        sps.unsupported.map_or(Ok(()), Err)?;
        let pps = self.pps?;
        Fault::SliceStructure.unless(first == 0)?;

        let header = SliceHeader::parse(reader, unit, &sps, &pps)?;
        let pictures = self.pictures.as_mut().ok_or(Fault::MissingParameterSet)?;
        Ok((header.picture_type, pictures.decode(reader, &header, &sps)?))
    }
}
