// SPDX-License-Identifier: GPL-2.0

//! `vbi-out`: takes the blanking interval of each frame, which `vbi-cap` can receive.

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
    vbi::{
        Packet,
        Vbi, //
    }, //
};
use videobuf::{
    Buffer,
    Output,
    Payload,
    Stream, //
};

use super::{
    service_at,
    VbiState, //
};
use crate::{
    config::NodeType,
    instrument::FrameHandler,
    nodes::{
        context::NodeContext,
        streaming::StreamingKind, //
    }, //
};

pub(crate) struct VbiOut(Arc<VbiState>);

impl StreamingKind for VbiOut {
    type Side = Output;

    const KIND: Kind = Kind::Vbi(Direction::Output);
    const THREAD: &'static CStr = c"rvivid-vbi";

    fn new(context: &NodeContext) -> Result<Self> {
        VbiState::new(context, NodeType::VbiOut).map(Self)
    }

    fn format(&self, _: Option<FileId>) -> Format {
        self.0.format()
    }

    fn queue_setup(&self) -> Result {
        self.0.system().map(drop)
    }

    fn vbi(&self) -> Option<&dyn Vbi> {
        Some(&*self.0)
    }

    /// Packets must be in order, and each on a line that the format has for its service.
    fn buf_out_validate(&self, payload: &Payload<'_>) -> Result {
        let form = self.0.form()?;
        if !form.is_sliced {
            return (payload.size() >= form.len()).then_some(()).ok_or(EINVAL);
        }

        let (lines, mut previous, mut bytes) = (self.0.lines(form.system), None, [0; Packet::LEN]);
        for offset in (0..payload.size().min(form.len())).step_by(Packet::LEN) {
            payload.read(offset, &mut bytes)?;
            let Packet {
                service,
                field,
                line,
                ..
            } = Packet::from_bytes(&bytes);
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
        let form = self.0.form()?;
        let fifo = self.0.fifo.sender(form);
        Ok(move |buffer: &mut Buffer<Output>, _: &Tick| fifo.send(form, buffer, form.len()))
    }
}
