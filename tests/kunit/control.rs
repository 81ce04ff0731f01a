// SPDX-License-Identifier: GPL-2.0

//! Tables of controls that the kernel's framework would take, and not survive.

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
    control::{
        id,
        Control,
        Element, //
    },
    device,
    format::{
        fourcc,
        Format, //
    },
    node, //
};
use videobuf::{
    Capture,
    Config,
    Driver,
    Queue,
    Stream, //
};

pub(crate) const NAME: &CStr = c"rvivid-kunit";
const OWN_ID: u32 = 0x0098_f000;
/// `V4L2_CID_RDS_TX_PS_NAME`.
const STRING_ID: u32 = 0x009b_0905;

pub(crate) const SOUND: usize = 0;
const TWICE: usize = 1;
const HUGE_ARRAY: usize = 2;
const HUGE_STRING: usize = 3;

/// Set once any of the nodes has streamed.
pub(crate) static HAS_STREAMED: Atomic<bool> = Atomic::new(false);

struct Idle;

impl Driver for Idle {
    type Side = Capture;
    type Running = ();

    fn format(&self) -> Format {
        Format::of_data(fourcc(b"UVCH"), 16)
    }

    fn start(&mut self, _: Stream<Capture>) -> Result {
        HAS_STREAMED.store(true, Relaxed);
        Ok(())
    }
}

#[pin_data]
struct Node {
    #[pin]
    queue: Queue<Idle>,
    case: usize,
}

const fn number(id: u32, max: i32) -> Control<Node> {
    Control::standard(id, 0..=max, 0, |_, _| Ok(()))
}

#[vtable]
impl node::Operations for Node {
    const KIND: node::Kind = node::Kind::Meta(Direction::Capture);

    const CONTROLS: &'static [&'static [Control<Self>]] = &[&[
        number(id::BRIGHTNESS, 255),
        number(id::BRIGHTNESS, 255).only_if(|node| node.case == TWICE),
        Control::numbers(OWN_ID, c"Array", Element::U8, 0..=1, 0, &[1 << 16, 1 << 15])
            .only_if(|node: &Self| node.case == HUGE_ARRAY),
        number(STRING_ID, i32::MAX).only_if(|node| node.case == HUGE_STRING),
    ]];

    fn queue(&self, _: Direction) -> &dyn node::Streaming {
        &self.queue
    }

    fn format(&self, _: Direction) -> Result<Format> {
        Ok(Idle.format())
    }
}

pub(crate) fn new_node(device: &device::Registration, case: usize) -> Result<node::Registration> {
    let queue = Queue::new(Idle, Config::new()?);
    let state = Arc::pin_init(try_pin_init!(Node { queue <- queue, case }), GFP_KERNEL)?;
    node::Registration::new(device, node::Config::new(NAME), state)
}

fn register(case: usize) -> Result {
    new_node(&device::Registration::new(NAME, NAME)?, case).map(drop)
}

#[kunit_tests(rvivid_control)]
mod tests {
    use super::*;

    #[test]
    fn sound_table_is_taken() -> Result {
        register(SOUND)
    }

    #[test]
    fn second_control_with_an_id_is_refused() {
        assert_eq!(register(TWICE), Err(EEXIST));
    }

    #[test]
    fn value_whose_size_would_wrap_is_refused() {
        assert_eq!(register(HUGE_ARRAY), Err(EINVAL));
        assert_eq!(register(HUGE_STRING), Err(EINVAL));
    }
}
