// SPDX-License-Identifier: GPL-2.0

//! The controls of a stream's timing, and of its faults.

use kernel::{
    prelude::*,
    sync::MutexGuard, //
};
use kernel_ext::time::Time;
use media::{
    buffer::Direction,
    control::Control, //
};
use videobuf::QueueHandle;

use super::{
    clock::{
        ClockMode,
        ClockSettings, //
    },
    faults::Faults,
    script::QueueOp,
    Instrument, //
};
use crate::controls::{
    self,
    choose,
    set,
    set_number, //
};

const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// Streams start 16 seconds before 63 bits of nanoseconds, or 31 bits of seconds, run out.
const FIRST_TIMESTAMPS: [Option<Time>; 3] = [
    None,
    Some(Time((1 << 63) - 16 * NANOS_PER_SECOND)),
    Some(Time(((1 << 31) - 16) * NANOS_PER_SECOND)),
];

/// A node that has these controls.
pub(crate) trait Instrumented: 'static {
    const DIRECTION: Direction;

    fn instrument(&self) -> &Instrument;
}

fn set_clock<T: Instrumented, V>(
    node: &T,
    value: V,
    field: fn(&mut ClockSettings) -> &mut V,
) -> Result {
    let clock = &node.instrument().clock;
    clock.change(|settings| *field(settings) = value);
    Ok(())
}

fn faults<T: Instrumented>(node: &T) -> MutexGuard<'_, Faults> {
    node.instrument().faults.lock()
}

fn injects_errors<T: Instrumented>(node: &T) -> bool {
    node.instrument().injects_errors
}

const fn fault_button<T: Instrumented>(
    id: u32,
    name: &'static CStr,
    press: fn(&T, i32) -> Result,
) -> Control<T> {
    Control::button(id, name, press).only_if(injects_errors)
}

pub(crate) const fn instrument_controls<T: Instrumented>() -> [Control<T>; 16] {
    [
        controls::vivid_class(),
        // v4l2-compliance streams with each menu at its last item, so that must not be Stepped.
        Control::menu(
            controls::FRAME_CLOCK,
            c"Frame Clock",
            &[c"Real Time", c"Stepped", c"Unpaced"],
            0,
            |node, item| {
                let modes = [ClockMode::RealTime, ClockMode::Stepped, ClockMode::Unpaced];
                set_clock(node, choose(&modes, item)?, |clock| &mut clock.mode)
            },
        ),
        Control::button(controls::STEP, c"Step", |node: &T, _| {
            node.instrument().clock.step();
            Ok(())
        }),
        Control::integer(
            controls::PATIENCE,
            c"Late Buffer Patience (ms)",
            0..=60_000,
            // An output's late frame is a repeat, which the application should see in `sequence`.
            match T::DIRECTION {
                Direction::Capture => ClockSettings::DEFAULT_PATIENCE_MS as i32,
                Direction::Output => 0,
            },
            |node, millis| set_clock(node, millis.try_into()?, |clock| &mut clock.patience_ms),
        ),
        Control::integer(
            controls::JITTER,
            c"Jitter (us)",
            0..=1_000_000,
            0,
            |node, micros| set_clock(node, micros.try_into()?, |clock| &mut clock.jitter_us),
        ),
        Control::integer(
            controls::SEED,
            c"Random Seed",
            0..=i32::MAX,
            0,
            |node, seed| set_clock(node, seed.try_into()?, |clock| &mut clock.seed),
        ),
        Control::boolean(
            controls::WRAP_SEQUENCE,
            c"Wrap Sequence Number",
            false,
            |node, on| {
                let first = choose(&[0, u32::MAX - 127], on)?;
                set_clock(node, first, |clock| &mut clock.first_sequence)
            },
        )
        .only_if(injects_errors),
        Control::menu(
            controls::WRAP_TIMESTAMP,
            c"Wrap Timestamp",
            &[c"None", c"64 Bit", c"32 Bit"],
            0,
            |node, item| {
                let first = choose(&FIRST_TIMESTAMPS, item)?;
                set_clock(node, first, |clock| &mut clock.first_timestamp)
            },
        )
        .only_if(injects_errors),
        Control::integer(
            controls::DROPPED_PERCENTAGE,
            c"Percentage of Dropped Buffers",
            0..=100,
            0,
            |node, percent| set_number(&mut faults(node).dropped_percent, percent),
        )
        .only_if(injects_errors),
        fault_button(
            controls::INJECT_ERROR_FLAG,
            c"Inject V4L2_BUF_FLAG_ERROR",
            |node, _| set(&mut faults(node).damages_next, true),
        ),
        fault_button(
            controls::INJECT_FATAL_ERROR,
            c"Inject Fatal Streaming Error",
            |node, _| {
                let queues = node.instrument().queues.lock();
                queues.iter().for_each(QueueHandle::fail);
                Ok(())
            },
        ),
        fault_button(
            controls::INJECT_REQBUFS_ERROR,
            c"Inject VIDIOC_REQBUFS Error",
            |node, _| node.instrument().fail_next(QueueOp::QueueSetup),
        ),
        fault_button(
            controls::INJECT_QBUF_ERROR,
            c"Inject VIDIOC_QBUF Error",
            |node, _| node.instrument().fail_next(QueueOp::BufPrepare),
        ),
        fault_button(
            controls::INJECT_STREAMON_ERROR,
            c"Inject VIDIOC_STREAMON Error",
            |node, _| node.instrument().fail_next(QueueOp::PrepareStreaming),
        ),
        fault_button(
            controls::INJECT_REQUEST_ERROR,
            c"Inject req_validate() Error",
            |node, _| node.instrument().fail_next(QueueOp::ReqValidate),
        ),
        fault_button(controls::DISCONNECT, c"Disconnect", |node: &T, _| {
            node.instrument().handle.disconnect_device();
            Ok(())
        }),
    ]
}
