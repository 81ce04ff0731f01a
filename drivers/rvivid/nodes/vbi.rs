// SPDX-License-Identifier: GPL-2.0

//! The vertical blanking interval, and what its two nodes share: their formats.

mod capture;
mod content;
mod output;

pub(crate) use self::{
    capture::VbiCap,
    output::VbiOut, //
};

use kernel::{
    prelude::*,
    sync::{
        new_mutex,
        Arc,
        Mutex, //
    }, //
};
use media::{
    format::Format,
    vbi::{
        Action,
        Offer,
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

use super::context::NodeContext;
use crate::{
    config::NodeType,
    format::{
        FormatState,
        Role,
        Signal, //
    },
    loopback::{
        DataFifo,
        VbiFormat, //
    }, //
};

#[derive(Clone, Copy)]
struct VbiSettings {
    is_sliced: bool,
    is_interlaced: bool,
    /// They may be those of the other system.
    lines: ServiceLines,
}

/// Fails with `EINVAL` unless the signal has a blanking interval.
fn system_of(signal: Signal) -> Result<System> {
    match signal {
        Signal::Analogue(standard) if standard.has_525_lines() => Ok(System::Lines525),
        Signal::Analogue(_) => Ok(System::Lines625),
        _ => Err(EINVAL),
    }
}

/// Returns the service that each line can carry, as far as `wanted` has it for that line.
fn lines_of(system: System, wanted: impl Fn(usize, usize) -> u16) -> ServiceLines {
    let carried = |field, line| system.service_on(field, line as u32).map_or(0, Service::id);
    core::array::from_fn(|field| {
        core::array::from_fn(|line| carried(field, line) & wanted(field, line))
    })
}

fn service_at(lines: &ServiceLines, field: usize, line: usize) -> u16 {
    lines
        .get(field)
        .and_then(|lines| lines.get(line))
        .copied()
        .unwrap_or(0)
}

/// Returns what can be had of `services`, or else of `lines`; and everything if that is nothing.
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
    format: Arc<FormatState>,
    offer: Offer,
    fifo: Arc<DataFifo<VbiFormat>>,
    /// Changed only while the node has no buffers.
    #[pin]
    settings: Mutex<VbiSettings>,
}

impl VbiState {
    fn new(context: &NodeContext, node: NodeType) -> Result<Arc<Self>> {
        let offer = context.device.node_types.vbi_offer(node);
        let settings = VbiSettings {
            is_sliced: !offer.raw,
            is_interlaced: false,
            lines: ServiceLines::default(),
        };
        let vbi = try_pin_init!(Self { format: context.connectors()?.format.clone(), offer, fifo: context.device.vbi.clone(),
            settings <- new_mutex!(settings, "rvivid::vbi"),
        });
        Arc::pin_init(vbi, GFP_KERNEL)
    }

    fn system(&self) -> Result<System> {
        system_of(self.format.video(None).signal)
    }

    fn form(&self) -> Result<VbiFormat> {
        Ok(VbiFormat {
            system: self.system()?,
            is_sliced: self.is_sliced(),
        })
    }

    fn lines(&self, system: System) -> ServiceLines {
        nearest_lines(system, 0, &self.settings.lock().lines)
    }

    fn format(&self) -> Format {
        Format::of_data(0, self.form().map_or(0, VbiFormat::len) as u32)
    }

    fn choose(&self, change: impl FnOnce(&mut VbiSettings)) -> Result {
        self.format
            .while_idle(Role::Vbi, || change(&mut self.settings.lock()))
    }
}

impl Vbi for VbiState {
    fn offers(&self) -> Offer {
        self.offer
    }

    fn is_sliced(&self) -> bool {
        self.settings.lock().is_sliced
    }

    fn raw_format(&self, action: Action) -> Result<RawFormat> {
        let system = self.system()?;
        if action == Action::Set {
            self.choose(|settings| settings.is_sliced = false)?;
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
            Action::Try | Action::Set => {
                nearest_lines(system, requested.services, &requested.lines)
            }
        };
        if action == Action::Set {
            self.choose(|settings| (settings.is_sliced, settings.lines) = (true, lines))?;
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
