// SPDX-License-Identifier: GPL-2.0

//! The controls of the camera's inputs. Each is there only if the camera has such an input.

use kernel::{
    prelude::*,
    str::CString, //
};
use media::{
    connector::{
        Signalling,
        Timings, //
    },
    control::{
        id,
        Control, //
    }, //
};
use pixel::Aspect;

use super::{
    Node,
    VidCap, //
};
use crate::{
    controls::{
        self,
        choose,
        names, //
    },
    input::{
        InputSettings,
        SignalMode,
        SignalSource,
        STANDARDS, //
    },
    loopback::{
        self,
        Scaling, //
    }, //
};

const MODES: [SignalMode; 6] = [
    SignalMode::Current,
    SignalMode::NoSignal,
    SignalMode::NoLock,
    SignalMode::OutOfRange,
    SignalMode::Selected,
    SignalMode::Cycling,
];
const SOURCES: [SignalSource; 3] = [
    SignalSource::Generator,
    SignalSource::Nothing,
    SignalSource::Output,
];
const LOOP_MODES: [loopback::Mode; 3] = [
    loopback::Mode::Live,
    loopback::Mode::EveryFrame,
    loopback::Mode::Latest,
];
const SCALINGS: [Scaling; 3] = [Scaling::Stretch, Scaling::Fit, Scaling::Fill];

pub(super) const TABLE: &[Control<Node>] = &[
    Control::<Node>::boolean(controls::LOOP_VIDEO, c"Loop Video", true, |node, on| {
        node.set_input(on != 0, |all| &mut all.loops_webcam)
    }),
    // v4l2-compliance streams with each menu at its last item, and without a producer. So the last
    // item must not be Every Frame.
    Control::<Node>::menu(
        controls::LOOP_MODE,
        c"Loop Mode",
        &[c"Live", c"Every Frame", c"Latest Frame"],
        0,
        |node, item| node.set_input(choose(&LOOP_MODES, item)?, |all| &mut all.loop_mode),
    ),
    Control::<Node>::boolean(
        controls::HOLD_LAST_FRAME,
        c"Hold Last Frame",
        false,
        |node, on| node.set_input(on != 0, |all| &mut all.holds_last_frame),
    ),
    Control::<Node>::menu(
        controls::LOOP_ASPECT,
        c"Loop Aspect Ratio",
        &[c"Stretch", c"Fit", c"Fill"],
        0,
        |node, item| node.set_input(choose(&SCALINGS, item)?, |all| &mut all.scaling),
    ),
    Node::scaler_control(
        controls::CAPTURE_CROP,
        c"Enable Capture Cropping",
        |node, on| node.change_scaler(|caps| caps.part_of_signal = on != 0),
    ),
    Node::scaler_control(
        controls::CAPTURE_COMPOSE,
        c"Enable Capture Composing",
        |node, on| node.change_scaler(|caps| caps.part_of_buffer = on != 0),
    ),
    Node::scaler_control(
        controls::CAPTURE_SCALE,
        c"Enable Capture Scaler",
        |node, on| node.change_scaler(|caps| caps.scaling = on != 0),
    ),
    Control::<Node>::menu(
        controls::STANDARD_SIGNAL,
        c"Standard Signal Mode",
        &[
            c"Current Standard",
            c"No Signal",
            c"No Lock",
            c"",
            c"Selected Standard",
            c"Cycle Through All Standards",
        ],
        0,
        |node, item| node.set_input(choose(&MODES, item)?, |all| &mut all.analogue.mode),
    )
    .only_if(|node| node.has_standards()),
    Control::<Node>::menu(
        controls::STANDARD,
        c"Standard",
        &names(&STANDARDS),
        0,
        |node, item| node.set_input(item.try_into()?, |all| &mut all.analogue.choice),
    )
    .only_if(|node| node.has_standards())
    .active_if(|node| node.inputs.settings().analogue.mode == SignalMode::Selected),
    Control::<Node>::menu(
        controls::STANDARD_ASPECT,
        c"Standard Aspect Ratio",
        &[c"", c"4x3", c"14x9", c"16x9", c"16x9 Anamorphic"],
        1,
        |node, item| node.set_input(choose(&Aspect::ALL, item)?, |all| &mut all.analogue_aspect),
    )
    .only_if(|node| node.has_standards()),
    Control::<Node>::computed_menu(
        controls::SVIDEO_SOURCE,
        c"",
        |node, item| node.source_item_name("S-Video", item),
        SignalSource::Output as i32,
        |node, item| node.set_input(choose(&SOURCES, item)?, |all| &mut all.analogue.source),
    )
    .renamed(|node| node.source_name("S-Video"))
    .only_if(|node| node.inputs.connectors.has(Signalling::Analogue)),
    Control::<Node>::menu(
        controls::TIMINGS_SIGNAL,
        c"DV Timings Signal Mode",
        &[
            c"Current DV Timings",
            c"No Signal",
            c"No Lock",
            c"Out of Range",
            c"Selected DV Timings",
            c"Cycle Through All DV Timings",
        ],
        0,
        |node, item| node.set_input(choose(&MODES, item)?, |all| &mut all.digital.mode),
    )
    .only_if(|node| node.has_hdmi()),
    Control::<Node>::computed_menu(
        controls::TIMINGS,
        c"DV Timings",
        timings_name,
        0,
        |node, item| node.set_input(item.try_into()?, |all| &mut all.digital.choice),
    )
    .only_if(|node| node.has_hdmi())
    .active_if(|node| node.inputs.settings().digital.mode == SignalMode::Selected),
    Control::<Node>::menu(
        controls::TIMINGS_ASPECT,
        c"DV Timings Aspect Ratio",
        Aspect::MENU.split_at(4).0,
        0,
        |node, item| node.set_input(choose(&Aspect::ALL, item)?, |all| &mut all.digital_aspect),
    )
    .only_if(|node| node.has_hdmi()),
    Control::<Node>::computed_menu(
        controls::HDMI_SOURCE,
        c"",
        |node, item| node.source_item_name("HDMI", item),
        SignalSource::Output as i32,
        |node, item| node.set_input(choose(&SOURCES, item)?, |all| &mut all.digital.source),
    )
    .renamed(|node| node.source_name("HDMI"))
    .only_if(|node| node.has_hdmi()),
    Control::<Node>::integer(
        controls::MAX_EDID_BLOCKS,
        c"Maximum EDID Blocks",
        1..=256,
        2,
        |node, blocks| node.set_input(blocks.try_into()?, |all| &mut all.max_edid_blocks),
    )
    .only_if(|node| node.has_hdmi()),
    Control::<Node>::boolean(
        controls::REDUCED_RATE,
        c"Reduced Framerate",
        false,
        |node, on| node.inputs.connectors.set_reduced_rate(on != 0),
    )
    .only_if(|node| node.has_hdmi()),
    Control::<Node>::standard_status(id::DV_RX_POWER_PRESENT, |node| {
        node.inputs.connectors.hotplug_bits()
    })
    .only_if(|node| node.has_hdmi()),
];

fn timings_name(_: &Node, item: usize) -> Result<Option<CString>> {
    let name = |timings: Timings| {
        let (size, interval) = (timings.size(), timings.interval());
        let scan = if timings.is_interlaced() { "i" } else { "p" };
        let (frames, seconds) = (interval.denominator(), interval.numerator());
        let rate = frames.checked_div(seconds).unwrap_or(0);
        CString::try_from_fmt(fmt!("{}x{}{scan}{rate}", size.width, size.height))
    };
    Timings::preset(item).ok().map(name).transpose()
}

impl VidCap {
    fn set_input<T>(&self, value: T, field: fn(&mut InputSettings) -> &mut T) -> Result {
        self.inputs.change(|settings| *field(settings) = value)
    }

    fn has_standards(&self) -> bool {
        let connectors = &self.inputs.connectors;
        connectors.has(Signalling::Analogue) || connectors.has(Signalling::Broadcast)
    }

    fn has_hdmi(&self) -> bool {
        self.inputs.connectors.has(Signalling::Digital)
    }

    fn source_name(&self, kind: &str) -> Result<CString> {
        let number = self.inputs.connectors.number;
        CString::try_from_fmt(fmt!("{kind} {number:03}-0 Is Connected To"))
    }

    fn source_item_name(&self, kind: &str, item: usize) -> Result<Option<CString>> {
        let number = self.inputs.connectors.number;
        let name = |source: &SignalSource| match source {
            SignalSource::Generator => CString::try_from_fmt(fmt!("Test Pattern Generator")),
            SignalSource::Nothing => CString::try_from_fmt(fmt!("None")),
            SignalSource::Output => CString::try_from_fmt(fmt!("Output {kind} {number:03}-0")),
        };
        SOURCES.get(item).map(name).transpose()
    }
}
