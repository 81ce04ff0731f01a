// SPDX-License-Identifier: GPL-2.0

//! `vbi-cap` and `vbi-out`: captions, teletext and wide screen signalling, raw or sliced.

mod stream;

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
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
    vbi::{
        Action,
        BufferTypes,
        Packet,
        RawFormat,
        ServiceLines,
        SlicedFormat,
        Vbi, //
    }, //
};
use signals::vbi::{
    Service,
    System,
    SAMPLES_PER_LINE,
    SAMPLING_RATE, //
};
use videobuf::{
    Buffer,
    Capture,
    Output,
    Payload,
    Stream, //
};

use self::stream::VbiCapStream;
use super::{
    context::NodeContext,
    streaming::{
        StreamingKind,
        StreamingNode, //
    }, //
};
use crate::{
    config::NodeType,
    controls,
    format::{
        FormatState,
        Role,
        Signal, //
    },
    input::Inputs,
    instrument::FrameHandler,
    loopback::{
        DataFifo,
        VbiFormat, //
    }, //
};

#[derive(Clone, Copy)]
struct VbiSettings {
    is_sliced: bool,
    is_interlaced: bool,
    /// These may have been set under the other line system.
    lines: ServiceLines,
}

/// Returns the service that each line can carry, as far as `wanted` has it for that line.
fn lines_of(system: System, wanted: impl Fn(usize, usize) -> u16) -> ServiceLines {
    let carried = |field, line| system.service_on(field, line as u32).map_or(0, Service::id);
    core::array::from_fn(|field| {
        core::array::from_fn(|line| carried(field, line) & wanted(field, line))
    })
}

fn service_at(lines: &ServiceLines, field: usize, line: usize) -> u16 {
    let service = lines.get(field).and_then(|lines| lines.get(line));
    service.copied().unwrap_or(0)
}

/// Grants what is possible of `services`, or else of `lines`. If that is nothing, grants all.
fn nearest_lines(system: System, services: u16, lines: &ServiceLines) -> ServiceLines {
    let granted = lines_of(system, |field, line| match services {
        0 => service_at(lines, field, line),
        _ => services,
    });
    match granted == ServiceLines::default() {
        true => lines_of(system, |_, _| u16::MAX),
        false => granted,
    }
}

/// The settings of one node.
#[pin_data]
struct VbiState {
    format_state: Arc<FormatState>,
    offer: BufferTypes,
    fifo: Arc<DataFifo<VbiFormat>>,
    /// Changed only while the node has no buffers.
    #[pin]
    settings: Mutex<VbiSettings>,
}

impl VbiState {
    fn new(context: &NodeContext, node: NodeType) -> impl PinInit<Self, Error> + '_ {
        let offer = context.device.node_types.vbi_buffer_types(node);
        let settings = VbiSettings {
            is_sliced: !offer.raw,
            is_interlaced: false,
            lines: ServiceLines::default(),
        };
        try_pin_init!(Self {
            format_state: context.connectors()?.format.clone(),
            offer,
            fifo: context.device.vbi.clone(),
            settings <- new_mutex!(settings, "rvivid::vbi"),
        })
    }

    /// Fails with `EINVAL` unless the signal has a blanking interval.
    fn system(&self) -> Result<System> {
        match self.format_state.video(None).signal {
            Signal::Analogue(standard) if standard.has_525_lines() => Ok(System::Lines525),
            Signal::Analogue(_) => Ok(System::Lines625),
            _ => Err(EINVAL),
        }
    }

    fn vbi_format(&self) -> Result<VbiFormat> {
        Ok(VbiFormat {
            system: self.system()?,
            is_sliced: self.is_sliced(),
        })
    }

    fn lines(&self, system: System) -> ServiceLines {
        nearest_lines(system, 0, &self.settings.lock().lines)
    }

    fn format(&self) -> Format {
        Format::of_data(0, self.vbi_format().map_or(0, VbiFormat::len) as u32)
    }

    fn change(&self, change: impl FnOnce(&mut VbiSettings)) -> Result {
        self.format_state
            .while_idle(Role::Vbi, || change(&mut self.settings.lock()))
    }
}

impl Vbi for VbiState {
    fn buffer_types(&self) -> BufferTypes {
        self.offer
    }

    fn is_sliced(&self) -> bool {
        self.settings.lock().is_sliced
    }

    fn raw_format(&self, action: Action) -> Result<RawFormat> {
        let system = self.system()?;
        if action == Action::Set {
            self.change(|settings| settings.is_sliced = false)?;
        }
        Ok(RawFormat {
            sampling_rate: SAMPLING_RATE,
            offset: system.offset(),
            samples_per_line: SAMPLES_PER_LINE as u32,
            start: system.start(),
            count: system.count(),
            is_interlaced: self.settings.lock().is_interlaced,
        })
    }

    fn sliced_format(&self, action: Action, requested: &SlicedFormat) -> Result<SlicedFormat> {
        let system = self.system()?;
        let lines = match action {
            Action::Get => self.lines(system),
            _ => nearest_lines(system, requested.services, &requested.lines),
        };
        if action == Action::Set {
            self.change(|settings| (settings.is_sliced, settings.lines) = (true, lines))?;
        }
        Ok(SlicedFormat {
            services: 0,
            lines,
            size: VbiFormat::SLICED_LEN as u32,
        })
    }

    fn capability(&self) -> Result<ServiceLines> {
        Ok(lines_of(self.system()?, |_, _| u16::MAX))
    }
}

/// Receives the test signal, or what `vbi-out` sends.
#[pin_data]
pub(super) struct VbiCap {
    #[pin]
    vbi: VbiState,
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
        |node, on| node.vbi.change(|settings| settings.is_interlaced = on != 0),
    )]];

    fn new(context: &NodeContext) -> impl PinInit<Self, Error> {
        try_pin_init!(Self {
            vbi <- VbiState::new(context, NodeType::VbiCap),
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
        Some(&self.vbi)
    }

    fn start(self: Arc<Self>, _: &Stream<Capture>) -> Result<impl FrameHandler<Capture>> {
        VbiCapStream::new(&self.vbi, self.inputs.clone())
    }
}

/// Takes the blanking interval of each frame, which `vbi-cap` can receive.
#[pin_data]
pub(super) struct VbiOut {
    #[pin]
    vbi: VbiState,
}

impl StreamingKind for VbiOut {
    type Side = Output;

    const KIND: Kind = Kind::Vbi(Direction::Output);
    const THREAD: &'static CStr = c"rvivid-vbi";

    fn new(context: &NodeContext) -> impl PinInit<Self, Error> {
        try_pin_init!(Self { vbi <- VbiState::new(context, NodeType::VbiOut) })
    }

    fn format(&self, _: Option<FileId>) -> Format {
        self.vbi.format()
    }

    fn queue_setup(&self) -> Result {
        self.vbi.system().map(drop)
    }

    fn vbi(&self) -> Option<&dyn Vbi> {
        Some(&self.vbi)
    }

    /// Packets must be in order, and each on a line that the format has for its service.
    fn buf_out_validate(&self, payload: &Payload<'_>) -> Result {
        let format = self.vbi.vbi_format()?;
        if !format.is_sliced {
            return (payload.size() >= format.len()).then_some(()).ok_or(EINVAL);
        }

        let lines = self.vbi.lines(format.system);
        let (mut previous, mut bytes) = (None, [0; Packet::LEN]);
        for offset in (0..payload.size().min(format.len())).step_by(Packet::LEN) {
            payload.read(offset, &mut bytes)?;
            let packet = Packet::from_bytes(&bytes);
            let (service, field, line) = (packet.service, packet.field, packet.line);
            // v4l2-compliance sends memory full of a filler, which no set of services could hold.
            if service == 0 || service > u16::MAX.into() {
                continue;
            }
            let is_in_order = previous.replace((field, line)) < Some((field, line));
            if !is_in_order || service != service_at(&lines, field as usize, line as usize).into() {
                return Err(EINVAL);
            }
        }
        Ok(())
    }

    fn start(self: Arc<Self>, _: &Stream<Output>) -> Result<impl FrameHandler<Output>> {
        let format = self.vbi.vbi_format()?;
        let fifo = self.vbi.fifo.sender(format);
        Ok(move |buffer: &mut Buffer<Output>, _: &Tick| fifo.send(format, buffer, format.len()))
    }
}
