// SPDX-License-Identifier: GPL-2.0

//! `vbi-cap`: captions, teletext and wide screen signalling, from the test signal or from `vbi-out`.

use kernel::{
    prelude::*,
    sync::Arc, //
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
    vbi::{
        Packet,
        ServiceLines,
        Vbi, //
    }, //
};
use pixel::Aspect;
use signals::vbi::{
    Line,
    WssAspect,
    SAMPLES_PER_LINE, //
};
use videobuf::{
    Buffer,
    Capture,
    Stream, //
};

use super::{
    content::{
        Content,
        Samples, //
    },
    service_at,
    VbiState, //
};
use crate::{
    config::NodeType,
    controls,
    input::Inputs,
    instrument::FrameHandler,
    loopback::{
        Receiver,
        VbiFormat, //
    },
    nodes::{
        context::NodeContext,
        streaming::{
            StreamingKind,
            StreamingNode, //
        }, //
    }, //
};

const WSS_LINE: u32 = 23;

/// One stream.
struct VbiCapStream {
    inputs: Arc<Inputs>,
    fifo: Receiver<VbiFormat>,
    form: VbiFormat,
    is_interlaced: bool,
    lines: ServiceLines,
    latest_wss: Option<Line>,
    samples: KBox<Samples>,
}

impl VbiCapStream {
    fn fill(&mut self, buffer: &mut Buffer<Capture>, frame: u64) -> Result {
        let (input, system) = (self.inputs.state(None), self.form.system);
        let sent = self
            .fifo
            .receive()
            .filter(|(form, _)| input.is_looped && form.system == system);

        let content = match &sent {
            _ if !input.has_signal() => Content::Nothing,
            Some((_, bytes)) if bytes.is_empty() => Content::Repeated(self.latest_wss),
            Some((form, bytes)) => Content::Sent(*form, bytes),
            None => Content::TestSignal {
                frame,
                aspect: match input.aspect {
                    Aspect::Ratio14x9 => WssAspect::Letterbox14x9,
                    Aspect::Ratio16x9 => WssAspect::Letterbox16x9,
                    Aspect::Anamorphic16x9 => WssAspect::Anamorphic16x9,
                    _ => WssAspect::Full4x3,
                },
            },
        };
        self.latest_wss = sent
            .as_ref()
            .and_then(|_| content.line(system, 0, WSS_LINE));

        match self.form.is_sliced {
            true => self.write_packets(&content, buffer),
            false => self.write_samples(&content, buffer),
        }
    }

    fn write_samples(&mut self, content: &Content<'_>, buffer: &mut Buffer<Capture>) -> Result {
        let system = self.form.system;
        let ([first, _], count) = (system.start(), system.count());

        for (row, offset) in (0..count << 1).zip((0..).step_by(SAMPLES_PER_LINE)) {
            let (field, line) = match (self.is_interlaced, row.checked_sub(count)) {
                (true, _) => (row % 2, row / 2),
                (false, None) => (0, row),
                (false, Some(line)) => (1, line),
            };
            content.samples(
                system,
                field as usize,
                first.saturating_add(line),
                &mut self.samples,
            );
            buffer.write(0, offset, &*self.samples)?;
        }
        Ok(())
    }

    fn write_packets(&self, content: &Content<'_>, buffer: &mut Buffer<Capture>) -> Result {
        let places = (0..2).flat_map(|field| (0..24).map(move |line| (field, line)));
        let wanted =
            places.filter(|(field, line)| service_at(&self.lines, *field, *line as usize) != 0);
        let packets = wanted.filter_map(|(field, line)| {
            let Line { service, data } = content.line(self.form.system, field, line)?;
            Some(Packet {
                service: service.id().into(),
                field: field as u32,
                line,
                data,
            })
        });

        // Even a frame without data has a packet: an empty one.
        buffer.write(0, 0, &[0; Packet::LEN])?;
        let mut end = 0usize;
        for packet in packets {
            buffer.write(0, end, &packet.to_bytes())?;
            end = end.saturating_add(Packet::LEN);
        }
        buffer.set_payload(0, end.max(Packet::LEN))
    }
}

pub(crate) struct VbiCap {
    vbi: Arc<VbiState>,
    inputs: Arc<Inputs>,
}

impl StreamingKind for VbiCap {
    type Side = Capture;

    const KIND: Kind = Kind::Vbi(Direction::Capture);
    const THREAD: &'static CStr = c"rvivid-vbi";
    const CONTROLS: &'static [&'static [Control<StreamingNode<Self>>]] = &[&[Control::boolean(
        controls::INTERLACED_VBI,
        c"Interlaced VBI Format",
        false,
        |node, on| node.vbi.choose(|settings| settings.is_interlaced = on != 0),
    )]];

    fn new(context: &NodeContext) -> Result<Self> {
        Ok(Self {
            vbi: VbiState::new(context, NodeType::VbiCap)?,
            inputs: context.inputs.clone().ok_or(EINVAL)?,
        })
    }

    fn format(&self, _: Option<FileId>) -> Format {
        self.vbi.format()
    }

    fn queue_setup(&self) -> Result {
        self.vbi.system().map(drop)
    }

    fn vbi(&self) -> Option<&dyn Vbi> {
        Some(&*self.vbi)
    }

    fn start(self: Arc<Self>, _: &Stream<Capture>) -> Result<impl FrameHandler<Capture>> {
        let (vbi, form) = (&self.vbi, self.vbi.form()?);
        let is_interlaced = vbi.settings.lock().is_interlaced;
        let mut stream = VbiCapStream {
            inputs: self.inputs.clone(),
            fifo: vbi.fifo.receiver(),
            form,
            is_interlaced,
            lines: vbi.lines(form.system),
            latest_wss: None,
            samples: KBox::zeroed(GFP_KERNEL_ACCOUNT)?,
        };
        Ok(move |buffer: &mut Buffer<Capture>, tick: &Tick| stream.fill(buffer, tick.frame))
    }
}
