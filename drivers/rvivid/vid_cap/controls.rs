// SPDX-License-Identifier: GPL-2.0

//! The controls of the webcam. Menus keep vivid's numbers, with gaps where it has more.

use kernel::prelude::*;
use media::{
    color::{
        Colorimetry,
        Colorspace,
        Encoding,
        Quantization, //
    },
    control::{
        id,
        Control, //
    }, //
};
use pixel::{
    Movement,
    Pattern, //
};

use super::{
    Look,
    VidCap, //
};
use crate::{
    controls::{
        self,
        choose, //
    },
    paced::PacedNode, //
};

const PATTERNS: [&CStr; Pattern::Noise.menu_index() as usize + 1] = {
    let mut names = [c""; _];
    let mut rest = Pattern::ALL.as_slice();
    #[expect(clippy::indexing_slicing, reason = "evaluated at compile time")]
    while let [pattern, others @ ..] = rest {
        names[pattern.menu_index() as usize] = pattern.name();
        rest = others;
    }
    names
};

const NO_MOVEMENT: i32 = 3;

pub(super) const TABLE: &[Control<VidCap>] = &[
    Control::standard(id::BRIGHTNESS, 0..=255, 128, |node, value| {
        node.show(value.try_into()?, |look| &mut look.adjustments.brightness)
    }),
    Control::standard(id::CONTRAST, 0..=255, 128, |node, value| {
        node.show(value.try_into()?, |look| &mut look.adjustments.contrast)
    }),
    Control::standard(id::SATURATION, 0..=255, 128, |node, value| {
        node.show(value.try_into()?, |look| &mut look.adjustments.saturation)
    }),
    Control::standard(id::HUE, -128..=128, 0, |node, value| {
        node.show(value.try_into()?, |look| &mut look.adjustments.hue)
    }),
    Control::standard(id::HFLIP, 0..=1, 0, |node, on| {
        node.show(on != 0, |look| &mut look.flips.horizontal)
    }),
    Control::standard(id::VFLIP, 0..=1, 0, |node, on| {
        node.show(on != 0, |look| &mut look.flips.vertical)
    }),
    controls::heading(),
    Control::menu(
        controls::TEST_PATTERN,
        c"Test Pattern",
        &PATTERNS,
        0,
        |node, item| {
            let pattern = Pattern::from_menu_index(item.try_into()?).ok_or(EINVAL)?;
            node.show(pattern, |look| &mut look.pattern)
        },
    ),
    Control::menu(
        controls::OSD_TEXT_MODE,
        c"OSD Text Mode",
        &[c"All", c"Counters Only", c"None"],
        0,
        |node, item| node.show(choose(&[2, 1, 0], item)?, |look| &mut look.text_lines),
    ),
    Control::menu(
        controls::HORIZONTAL_MOVEMENT,
        c"Horizontal Movement",
        &Movement::HORIZONTAL_MENU,
        NO_MOVEMENT,
        |node, item| node.show(movement(item)?, |look| &mut look.motion.horizontal),
    ),
    Control::menu(
        controls::VERTICAL_MOVEMENT,
        c"Vertical Movement",
        &Movement::VERTICAL_MENU,
        NO_MOVEMENT,
        |node, item| node.show(movement(item)?, |look| &mut look.motion.vertical),
    ),
    Control::boolean(
        controls::SENSOR_HFLIP,
        c"Sensor Flipped Horizontally",
        false,
        |node, on| node.show(on != 0, |look| &mut look.mounting.horizontal),
    ),
    Control::boolean(
        controls::SENSOR_VFLIP,
        c"Sensor Flipped Vertically",
        false,
        |node, on| node.show(on != 0, |look| &mut look.mounting.vertical),
    ),
    Control::menu(
        controls::TIMESTAMP_SOURCE,
        c"Timestamp Source",
        &[c"End of Frame", c"Start of Exposure"],
        0,
        |node, item| {
            node.queue.reconfigure(|sensor| {
                sensor.stamps_exposure = item == 1;
                Ok(())
            })
        },
    ),
    Control::menu(
        controls::COLORSPACE,
        c"Colorspace",
        &[c"SMPTE 170M", c"Rec. 709", c"sRGB"],
        2,
        |node, item| {
            let all = [Colorspace::SMPTE170M, Colorspace::REC709, Colorspace::SRGB];
            node.recolor(choose(&all, item)?, |colors| &mut colors.colorspace)
        },
    ),
    Control::menu(
        controls::YCBCR_ENCODING,
        c"Y'CbCr Encoding",
        &[c"Default", c"ITU-R 601", c"Rec. 709"],
        0,
        |node, item| {
            let all = [Encoding::DEFAULT, Encoding::BT601, Encoding::REC709];
            node.recolor(choose(&all, item)?, |colors| &mut colors.encoding)
        },
    ),
    Control::menu(
        controls::QUANTIZATION,
        c"Quantization",
        &[c"Default", c"Full Range", c"Limited Range"],
        0,
        |node, item| {
            use Quantization as Range;
            let all = [Range::DEFAULT, Range::FULL, Range::LIMITED];
            node.recolor(choose(&all, item)?, |colors| &mut colors.quantization)
        },
    ),
    Control::boolean(controls::LOOP_VIDEO, c"Loop Video", true, |node, on| {
        node.source.link.switch(on != 0);
        Ok(())
    }),
    VidCap::ERROR_FLAG_BUTTON,
    VidCap::FATAL_ERROR_BUTTON,
    VidCap::PATIENCE_CONTROL,
];

fn movement(item: i32) -> Result<Movement> {
    Movement::from_menu_index(item.try_into()?).ok_or(EINVAL)
}

impl VidCap {
    /// Changes a setting from the next frame on.
    fn show<T>(&self, value: T, setting: fn(&mut Look) -> &mut T) -> Result {
        *setting(&mut self.source.look.lock()) = value;
        Ok(())
    }

    /// Changes a part of the format, which cannot be done while there are buffers.
    fn recolor<T>(&self, value: T, part: fn(&mut Colorimetry) -> &mut T) -> Result {
        self.queue.reconfigure(|sensor| {
            sensor.change_colors(|colors| *part(colors) = value);
            Ok(())
        })
    }
}
