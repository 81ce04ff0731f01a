// SPDX-License-Identifier: GPL-2.0

//! The controls of what the camera shows. Each takes effect from the next frame on.

use kernel::prelude::*;
use media::control::{
    id,
    Control, //
};
use pixel::{
    Movement,
    Pattern, //
};

use super::{
    pattern::PatternSettings,
    Node,
    VidCap, //
};
use crate::controls::{
    self,
    choose,
    ignore, //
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

pub(super) const TABLE: &[Control<Node>] = &[
    Control::standard(id::BRIGHTNESS, 0..=255, 128, |node, value| {
        node.set_pattern(value.try_into()?, |settings| {
            &mut settings.adjustments.brightness
        })
    }),
    Control::standard(id::CONTRAST, 0..=255, 128, |node, value| {
        node.set_pattern(value.try_into()?, |settings| {
            &mut settings.adjustments.contrast
        })
    }),
    Control::standard(id::SATURATION, 0..=255, 128, |node, value| {
        node.set_pattern(value.try_into()?, |settings| {
            &mut settings.adjustments.saturation
        })
    }),
    Control::standard(id::HUE, -128..=128, 0, |node, value| {
        node.set_pattern(value.try_into()?, |settings| &mut settings.adjustments.hue)
    }),
    Control::standard(id::HFLIP, 0..=1, 0, |node, on| {
        node.set_pattern(on != 0, |settings| &mut settings.flips.horizontal)
    }),
    Control::standard(id::VFLIP, 0..=1, 0, |node, on| {
        node.set_pattern(on != 0, |settings| &mut settings.flips.vertical)
    }),
    Control::standard(id::ALPHA_COMPONENT, 0..=255, 255, |node, alpha| {
        node.set_pattern(alpha.try_into()?, |settings| &mut settings.alpha)
    }),
    // As in vivid, these two do not show in the picture.
    Control::standard(id::AUTOGAIN, 0..=1, 1, ignore),
    Control::standard(id::GAIN, 0..=255, 100, ignore),
    Control::standard(id::JPEG_QUALITY, 1..=100, 85, |node, quality| {
        node.set_pattern(quality.try_into()?, |settings| &mut settings.jpeg_quality)
    }),
    Control::menu(
        controls::TEST_PATTERN,
        c"Test Pattern",
        &PATTERNS,
        0,
        |node, item| {
            let pattern = Pattern::from_menu_index(item.try_into()?).ok_or(EINVAL)?;
            node.set_pattern(pattern, |settings| &mut settings.pattern)
        },
    ),
    Control::menu(
        controls::OSD_TEXT_MODE,
        c"OSD Text Mode",
        &[c"All", c"Counters Only", c"None"],
        0,
        |node, item| {
            node.set_pattern(choose(&[2, 1, 0], item)?, |settings| {
                &mut settings.text_lines
            })
        },
    ),
    Control::menu(
        controls::HORIZONTAL_MOVEMENT,
        c"Horizontal Movement",
        &Movement::HORIZONTAL_MENU,
        NO_MOVEMENT,
        |node, item| node.set_pattern(movement(item)?, |settings| &mut settings.motion.horizontal),
    ),
    Control::menu(
        controls::VERTICAL_MOVEMENT,
        c"Vertical Movement",
        &Movement::VERTICAL_MENU,
        NO_MOVEMENT,
        |node, item| node.set_pattern(movement(item)?, |settings| &mut settings.motion.vertical),
    ),
    Control::boolean(
        controls::SENSOR_HFLIP,
        c"Sensor Flipped Horizontally",
        false,
        |node, on| node.set_pattern(on != 0, |settings| &mut settings.sensor_flips.horizontal),
    ),
    Control::boolean(
        controls::SENSOR_VFLIP,
        c"Sensor Flipped Vertically",
        false,
        |node, on| node.set_pattern(on != 0, |settings| &mut settings.sensor_flips.vertical),
    ),
    Control::boolean(controls::SHOW_BORDER, c"Show Border", false, |node, on| {
        node.set_pattern(on != 0, |settings| &mut settings.extras.border)
    }),
    Control::boolean(controls::SHOW_SQUARE, c"Show Square", false, |node, on| {
        node.set_pattern(on != 0, |settings| &mut settings.extras.square)
    }),
    Control::boolean(
        controls::INSERT_SAV,
        c"Insert SAV Code in Image",
        false,
        |node, on| node.set_pattern(on != 0, |settings| &mut settings.extras.sav),
    ),
    Control::boolean(
        controls::INSERT_EAV,
        c"Insert EAV Code in Image",
        false,
        |node, on| node.set_pattern(on != 0, |settings| &mut settings.extras.eav),
    ),
    Control::boolean(
        controls::INSERT_GUARD_BAND,
        c"Insert Video Guard Band",
        false,
        |node, on| node.set_pattern(on != 0, |settings| &mut settings.extras.guard_band),
    ),
    Control::boolean(
        controls::ALPHA_ON_RED_ONLY,
        c"Apply Alpha To Red Only",
        false,
        |node, on| node.set_pattern(on != 0, |settings| &mut settings.alpha_on_red_only),
    ),
    Control::integer(
        controls::FILL_PERCENTAGE,
        c"Fill Percentage of Frame",
        0..=100,
        100,
        |node, percent| {
            node.set_pattern(percent.try_into()?, |settings| {
                &mut settings.extras.fill_percent
            })
        },
    ),
    Control::boolean(controls::FRAME_STAMP, c"Frame Stamp", false, |node, on| {
        node.set_pattern(on != 0, |settings| &mut settings.has_stamp)
    }),
    Control::boolean(controls::TIMECODE, c"Timecode", false, |node, on| {
        node.set_pattern(on != 0, |settings| &mut settings.timecode.is_on)
    }),
    Control::menu(
        controls::TIMECODE_RATE,
        c"Timecode Rate",
        &[
            c"From Frame Rate",
            c"24",
            c"25",
            c"30",
            c"30 Drop-Frame",
            c"50",
            c"60",
            c"60 Drop-Frame",
        ],
        0,
        |node, item| {
            node.set_pattern(usize::try_from(item)?.checked_sub(1), |settings| {
                &mut settings.timecode.rate
            })
        },
    ),
    Control::boolean(
        controls::COLOR_FRAME,
        c"Timecode Color Frame",
        false,
        |node, on| node.set_pattern(on != 0, |settings| &mut settings.timecode.is_color_frame),
    ),
    Control::bitmask(
        controls::USER_BITS,
        c"Timecode User Bits",
        u32::MAX,
        0,
        |node, bits| node.set_pattern(bits as u32, |settings| &mut settings.timecode.user_bits),
    ),
    Control::integer(
        controls::FIRST_FRAME,
        c"Timecode First Frame",
        0..=i32::MAX,
        0,
        |node, frame| {
            node.set_pattern(frame.try_into()?, |settings| {
                &mut settings.timecode.first_frame
            })
        },
    ),
];

fn movement(item: i32) -> Result<Movement> {
    Movement::from_menu_index(item.try_into()?).ok_or(EINVAL)
}

impl VidCap {
    fn set_pattern<T>(&self, value: T, setting: fn(&mut PatternSettings) -> &mut T) -> Result {
        *setting(&mut self.source.settings.lock()) = value;
        Ok(())
    }
}
