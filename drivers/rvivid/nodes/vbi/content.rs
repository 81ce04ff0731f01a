// SPDX-License-Identifier: GPL-2.0

//! The blanking interval of one frame, as sliced data or as samples, whichever it came as.

use media::vbi::Packet;
use signals::vbi::{
    self,
    Line,
    Service,
    System,
    WssAspect,
    SAMPLES_PER_LINE, //
};

use crate::loopback::VbiFormat;

pub(super) type Samples = [u8; SAMPLES_PER_LINE];

pub(super) enum Content<'a> {
    /// There is no signal.
    Nothing,
    TestSignal {
        frame: u64,
        aspect: WssAspect,
    },
    /// A buffer of the output. Raw lines are one field after the other.
    Sent(VbiFormat, &'a [u8]),
    /// The output is late, and repeats this wide screen signalling.
    Repeated(Option<Line>),
}

impl Content<'_> {
    /// Returns the samples of a line, if they were sent as such.
    fn sent_samples(&self, field: usize, line: u32) -> Option<&Samples> {
        let Self::Sent(
            VbiFormat {
                system,
                is_sliced: false,
            },
            bytes,
        ) = self
        else {
            return None;
        };
        let [first, _] = system.start();
        let row = line
            .checked_sub(first)
            .filter(|row| *row < system.count())?;
        let row = field
            .checked_mul(system.count() as usize)?
            .checked_add(row as usize)?;
        bytes.chunks_exact(SAMPLES_PER_LINE).nth(row)?.first_chunk()
    }

    pub(super) fn line(&self, system: System, field: usize, line: u32) -> Option<Line> {
        let service = system.service_on(field, line)?;
        match *self {
            Self::Nothing => None,
            Self::TestSignal { frame, aspect } => vbi::generate(system, frame, field, line, aspect),
            Self::Repeated(wss) => wss.filter(|_| service == Service::Wss625),
            Self::Sent(
                VbiFormat {
                    is_sliced: false, ..
                },
                _,
            ) => vbi::slice(service, self.sent_samples(field, line)?),
            Self::Sent(_, bytes) => {
                let mut packets = bytes
                    .chunks_exact(Packet::LEN)
                    .filter_map(|bytes| Some(Packet::from_bytes(bytes.first_chunk()?)));
                let wanted = (service.id().into(), field as u32, line);
                let data = packets
                    .find(|packet| (packet.service, packet.field, packet.line) == wanted)?
                    .data;
                Some(Line { service, data })
            }
        }
    }

    pub(super) fn samples(&self, system: System, field: usize, line: u32, samples: &mut Samples) {
        match self.sent_samples(field, line) {
            Some(sent) => *samples = *sent,
            None => vbi::modulate(self.line(system, field, line).as_ref(), samples),
        }
    }
}
