// SPDX-License-Identifier: GPL-2.0

//! `sdr-cap`: receives `sdr-out` if that is on the same frequency and rate, and otherwise an FM tone.

use core::num::NonZeroU32;

use kernel::{
    prelude::*,
    sync::{
        atomic::{
            Atomic,
            Relaxed, //
        },
        Arc, //
    }, //
};
use media::{
    buffer::Direction,
    clock::Tick,
    control::Control,
    format::Format,
    node::{
        FileId,
        Kind, //
    },
    tuner::Tuners, //
};
use signals::fm::Tone;
use videobuf::{
    Buffer,
    Capture,
    Stream, //
};

use super::{
    SdrState,
    BUFFER_LEN,
    SAMPLES_PER_BUFFER,
    SIGNED,
    UNSIGNED, //
};
use crate::{
    controls,
    instrument::FrameHandler,
    loopback::{
        Receiver,
        SdrFormat, //
    },
    nodes::{
        context::NodeContext,
        streaming::{
            StreamingKind,
            StreamingNode, //
        }, //
    }, //
};

/// What tells signed samples from unsigned ones, and so is an unsigned zero.
const SIGN: u8 = 0x80;

pub(crate) struct SdrCap {
    sdr: Arc<SdrState>,
    deviation: Atomic<u32>,
}

impl SdrCap {
    fn receive(&self, fifo: &Receiver<SdrFormat>, frame: u64, samples: &mut [u8]) -> Result {
        let ours = self.sdr.tuning();
        let station = |tuning: &SdrFormat| (tuning.frequency, tuning.sample_rate);

        let is_signed = match fifo
            .receive()
            .filter(|(theirs, _)| station(theirs) == station(&ours))
        {
            Some((theirs, sent)) => {
                samples.fill(if theirs.is_signed { 0 } else { SIGN });
                samples
                    .iter_mut()
                    .zip(sent)
                    .for_each(|(sample, sent)| *sample = sent);
                theirs.is_signed
            }
            None => {
                let mut tone = Tone::new();
                tone.seek(frame.wrapping_mul(SAMPLES_PER_BUFFER.into()));
                tone.fill(
                    NonZeroU32::new(ours.sample_rate).ok_or(EINVAL)?,
                    self.deviation.load(Relaxed),
                    samples,
                );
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

    fn new(context: &NodeContext) -> Result<Self> {
        Ok(Self {
            sdr: SdrState::new(c"ADC", context)?,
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
        Some(&*self.sdr)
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
