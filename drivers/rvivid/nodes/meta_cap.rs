// SPDX-License-Identifier: GPL-2.0

//! `meta-cap`: the payload header that a UVC camera sends with each frame.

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
    format::{
        fourcc,
        Format, //
    },
    node::{
        FileId,
        Kind, //
    }, //
};
use videobuf::{
    Buffer,
    Capture,
    Stream, //
};

use super::{
    context::NodeContext,
    streaming::{
        StreamingKind,
        StreamingNode, //
    }, //
};
use crate::{
    controls,
    instrument::FrameHandler, //
};

/// The bytes of a block of `V4L2_META_FMT_UVC` that has both a PTS and an SCR.
const MAX_LEN: u32 = 22;

// The flags of a header.
const FRAME_ID: u8 = 0x01;
const END_OF_FRAME: u8 = 0x02;
const HAS_PTS: u8 = 0x04;
const HAS_SCR: u8 = 0x08;
const END_OF_HEADER: u8 = 0x80;

/// The camera's clock runs at 100 MHz.
const NANOS_PER_TICK: u64 = 10;

pub(super) struct MetaCap {
    has_pts: Atomic<bool>,
    has_scr: Atomic<bool>,
}

impl MetaCap {
    fn write_header(&self, buffer: &mut Buffer<Capture>, tick: &Tick) -> Result {
        let (has_pts, has_scr) = (self.has_pts.load(Relaxed), self.has_scr.load(Relaxed));
        let clock = |nanos: u64| ((nanos / NANOS_PER_TICK) as u32).to_le_bytes();
        // USB counts milliseconds in 11 bits.
        let bus_frame = (tick.time.0 / 1_000_000 % 2048) as u16;
        let exposure = tick.time.0.saturating_sub(tick.exposure_start.0);

        let flag = |is_set, flag| if is_set { flag } else { 0 };
        let flags = END_OF_HEADER
            | END_OF_FRAME
            | flag(tick.frame % 2 == 1, FRAME_ID)
            | flag(has_pts, HAS_PTS)
            | flag(has_scr, HAS_SCR);
        let header_len = 2u8
            .wrapping_add(flag(has_pts, 4))
            .wrapping_add(flag(has_scr, 6));

        let parts: [(bool, &[u8]); 6] = [
            (true, &tick.time.0.to_ne_bytes()),
            (true, &bus_frame.to_ne_bytes()),
            (true, &[header_len, flags]),
            (has_pts, &clock(tick.elapsed.saturating_sub(exposure))),
            (has_scr, &clock(tick.elapsed)),
            (has_scr, &bus_frame.to_le_bytes()),
        ];
        let mut len = 0usize;
        for (_, bytes) in parts.into_iter().filter(|part| part.0) {
            buffer.write(0, len, bytes)?;
            len = len.wrapping_add(bytes.len());
        }
        buffer.set_payload(0, len)
    }
}

impl StreamingKind for MetaCap {
    type Side = Capture;

    const KIND: Kind = Kind::Meta(Direction::Capture);
    const THREAD: &'static CStr = c"rvivid-meta";
    const CONTROLS: &'static [&'static [Control<StreamingNode<Self>>]] = &[&[
        Control::boolean(controls::GENERATE_PTS, c"Generate PTS", true, |node, on| {
            node.has_pts.store(on != 0, Relaxed);
            Ok(())
        }),
        Control::boolean(controls::GENERATE_SCR, c"Generate SCR", true, |node, on| {
            node.has_scr.store(on != 0, Relaxed);
            Ok(())
        }),
    ]];

    fn new(_: &NodeContext) -> impl PinInit<Self, Error> {
        Ok(Self {
            has_pts: Atomic::new(true),
            has_scr: Atomic::new(true),
        })
    }

    fn format(&self, _: Option<FileId>) -> Format {
        Format::of_data(fourcc(b"UVCH"), MAX_LEN)
    }

    fn start(self: Arc<Self>, _: &Stream<Capture>) -> Result<impl FrameHandler<Capture>> {
        Ok(move |buffer: &mut Buffer<Capture>, tick: &Tick| self.write_header(buffer, tick))
    }
}
