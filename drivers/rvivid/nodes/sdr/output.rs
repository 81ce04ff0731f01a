// SPDX-License-Identifier: GPL-2.0

//! `sdr-out`: sends samples, which `sdr-cap` can receive.

use kernel::{
    prelude::*,
    sync::Arc, //
};
use media::{
    buffer::Direction,
    clock::Tick,
    format::Format,
    node::{
        FileId,
        Kind, //
    },
    tuner::Tuners, //
};
use videobuf::{
    Buffer,
    Output,
    Stream, //
};

use super::{
    SdrState,
    BUFFER_LEN,
    SIGNED,
    UNSIGNED, //
};
use crate::{
    instrument::FrameHandler,
    nodes::{
        context::NodeContext,
        streaming::StreamingKind, //
    }, //
};

pub(crate) struct SdrOut {
    sdr: Arc<SdrState>,
}

impl StreamingKind for SdrOut {
    type Side = Output;

    const KIND: Kind = Kind::Sdr(Direction::Output);
    const THREAD: &'static CStr = c"rvivid-sdr";
    const PIXEL_FORMATS: &'static [u32] = &[UNSIGNED, SIGNED];

    fn new(context: &NodeContext) -> Result<Self> {
        SdrState::new(c"DAC", context).map(|sdr| Self { sdr })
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

    fn start(self: Arc<Self>, _: &Stream<Output>) -> Result<impl FrameHandler<Output>> {
        let fifo = self.sdr.fifo.sender(self.sdr.tuning());
        Ok(move |buffer: &mut Buffer<Output>, _: &Tick| {
            fifo.send(self.sdr.tuning(), buffer, BUFFER_LEN)
        })
    }
}
