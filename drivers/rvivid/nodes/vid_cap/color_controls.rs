// SPDX-License-Identifier: GPL-2.0

//! The camera's controls that buffers depend on. While there are any, a change gives `EBUSY`.

use kernel::prelude::*;
use media::{
    color::{
        Colorspace,
        Encoding,
        Quantization,
        Transfer, //
    },
    connector::Signalling,
    control::Control, //
};

use super::{
    Node,
    VidCap, //
};
use crate::{
    controls::{
        self,
        choose, //
    },
    format::Colors, //
};

const COLORSPACES: [Colorspace; 9] = [
    Colorspace::SMPTE170M,
    Colorspace::REC709,
    Colorspace::SRGB,
    Colorspace::OPRGB,
    Colorspace::BT2020,
    Colorspace::DCI_P3,
    Colorspace::SMPTE240M,
    Colorspace::SYSTEM_M,
    Colorspace::SYSTEM_BG,
];

const TRANSFERS: [Transfer; 8] = [
    Transfer::DEFAULT,
    Transfer::REC709,
    Transfer::SRGB,
    Transfer::OPRGB,
    Transfer::SMPTE240M,
    Transfer::NONE,
    Transfer::DCI_P3,
    Transfer::SMPTE2084,
];

const ENCODINGS: [Encoding; 9] = [
    Encoding::DEFAULT,
    Encoding::BT601,
    Encoding::REC709,
    Encoding::XV601,
    Encoding::XV709,
    // A gap in the menu.
    Encoding::DEFAULT,
    Encoding::BT2020,
    Encoding::BT2020_CONST_LUM,
    Encoding::SMPTE240M,
];

const RANGES: [Quantization; 3] = [
    Quantization::DEFAULT,
    Quantization::FULL,
    Quantization::LIMITED,
];

pub(super) const TABLE: &[Control<Node>] = &[
    Control::menu(
        controls::TIMESTAMP_SOURCE,
        c"Timestamp Source",
        &[c"End of Frame", c"Start of Exposure"],
        0,
        |node, item| node.format.set_stamps_exposure(item == 1),
    ),
    // A new signal brings its own.
    Control::<Node>::menu(
        controls::COLORSPACE,
        c"Colorspace",
        &[
            c"SMPTE 170M",
            c"Rec. 709",
            c"sRGB",
            c"opRGB",
            c"BT.2020",
            c"DCI-P3",
            c"SMPTE 240M",
            c"470 System M",
            c"470 System BG",
        ],
        2,
        |node, item| {
            node.set_color(choose(&COLORSPACES, item)?, |colors| {
                &mut colors.chosen.colorspace
            })
        },
    )
    .following(|node| {
        let chosen = node.format.colors().chosen.colorspace;
        COLORSPACES
            .iter()
            .position(|item| *item == chosen)
            .unwrap_or(0) as i64
    }),
    Control::menu(
        controls::TRANSFER_FUNCTION,
        c"Transfer Function",
        &[
            c"Default",
            c"Rec. 709",
            c"sRGB",
            c"opRGB",
            c"SMPTE 240M",
            c"None",
            c"DCI-P3",
            c"SMPTE 2084",
        ],
        0,
        |node, item| {
            node.set_color(choose(&TRANSFERS, item)?, |colors| {
                &mut colors.chosen.transfer
            })
        },
    ),
    Control::menu(
        controls::YCBCR_ENCODING,
        c"Y'CbCr Encoding",
        &[
            c"Default",
            c"ITU-R 601",
            c"Rec. 709",
            c"xvYCC 601",
            c"xvYCC 709",
            c"",
            c"BT.2020",
            c"BT.2020 Constant Luminance",
            c"SMPTE 240M",
        ],
        0,
        |node, item| {
            node.set_color(choose(&ENCODINGS, item)?, |colors| {
                &mut colors.chosen.encoding
            })
        },
    ),
    Control::menu(
        controls::HSV_ENCODING,
        c"HSV Encoding",
        &[c"Hue 0-179", c"Hue 0-256"],
        0,
        |node, item| {
            let encoding = choose(&[Encoding::HSV_180, Encoding::HSV_256], item)?;
            node.set_color(encoding, |colors| &mut colors.of_hue)
        },
    ),
    Control::menu(
        controls::QUANTIZATION,
        c"Quantization",
        &[c"Default", c"Full Range", c"Limited Range"],
        0,
        |node, item| {
            node.set_color(choose(&RANGES, item)?, |colors| {
                &mut colors.chosen.quantization
            })
        },
    ),
    Control::<Node>::boolean(
        controls::LIMITED_RGB,
        c"Limited RGB Range (16-235)",
        false,
        |node, on| node.set_color(on != 0, |colors| &mut colors.limits_rgb),
    )
    .only_if(|node| node.inputs.connectors.has(Signalling::Digital)),
];

impl VidCap {
    fn set_color<T>(&self, value: T, part: fn(&mut Colors) -> &mut T) -> Result {
        self.format.change_colors(|colors| *part(colors) = value)
    }
}
