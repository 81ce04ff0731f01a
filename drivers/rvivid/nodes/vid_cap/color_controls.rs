// SPDX-License-Identifier: GPL-2.0

//! The camera's controls that buffers depend on. While there are buffers, a change gives `EBUSY`.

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
        choose,
        names, //
    },
    format::Colors, //
};

const COLORSPACES: [(Colorspace, &CStr); 9] = [
    (Colorspace::SMPTE170M, c"SMPTE 170M"),
    (Colorspace::REC709, c"Rec. 709"),
    (Colorspace::SRGB, c"sRGB"),
    (Colorspace::OPRGB, c"opRGB"),
    (Colorspace::BT2020, c"BT.2020"),
    (Colorspace::DCI_P3, c"DCI-P3"),
    (Colorspace::SMPTE240M, c"SMPTE 240M"),
    (Colorspace::SYSTEM_M, c"470 System M"),
    (Colorspace::SYSTEM_BG, c"470 System BG"),
];

const TRANSFERS: [(Transfer, &CStr); 8] = [
    (Transfer::DEFAULT, c"Default"),
    (Transfer::REC709, c"Rec. 709"),
    (Transfer::SRGB, c"sRGB"),
    (Transfer::OPRGB, c"opRGB"),
    (Transfer::SMPTE240M, c"SMPTE 240M"),
    (Transfer::NONE, c"None"),
    (Transfer::DCI_P3, c"DCI-P3"),
    (Transfer::SMPTE2084, c"SMPTE 2084"),
];

const ENCODINGS: [(Encoding, &CStr); 9] = [
    (Encoding::DEFAULT, c"Default"),
    (Encoding::BT601, c"ITU-R 601"),
    (Encoding::REC709, c"Rec. 709"),
    (Encoding::XV601, c"xvYCC 601"),
    (Encoding::XV709, c"xvYCC 709"),
    // A gap in the menu.
    (Encoding::DEFAULT, c""),
    (Encoding::BT2020, c"BT.2020"),
    (Encoding::BT2020_CONST_LUM, c"BT.2020 Constant Luminance"),
    (Encoding::SMPTE240M, c"SMPTE 240M"),
];

const HSV_ENCODINGS: [(Encoding, &CStr); 2] = [
    (Encoding::HSV_180, c"Hue 0-179"),
    (Encoding::HSV_256, c"Hue 0-256"),
];

const RANGES: [(Quantization, &CStr); 3] = [
    (Quantization::DEFAULT, c"Default"),
    (Quantization::FULL, c"Full Range"),
    (Quantization::LIMITED, c"Limited Range"),
];

pub(super) const TABLE: &[Control<Node>] = &[
    Control::menu(
        controls::TIMESTAMP_SOURCE,
        c"Timestamp Source",
        &[c"End of Frame", c"Start of Exposure"],
        0,
        |node, item| node.format.set_timestamp_is_soe(item == 1),
    ),
    // A new signal resets this control to its own colorspace.
    Control::<Node>::menu(
        controls::COLORSPACE,
        c"Colorspace",
        &names(&COLORSPACES),
        2,
        |node, item| node.set_color(&COLORSPACES, item, |all| &mut all.chosen.colorspace),
    )
    .following(|node| {
        let chosen = node.format.colors().chosen.colorspace;
        let item = COLORSPACES.iter().position(|row| row.0 == chosen);
        item.unwrap_or(0) as i64
    }),
    Control::menu(
        controls::TRANSFER_FUNCTION,
        c"Transfer Function",
        &names(&TRANSFERS),
        0,
        |node, item| node.set_color(&TRANSFERS, item, |all| &mut all.chosen.transfer),
    ),
    Control::menu(
        controls::YCBCR_ENCODING,
        c"Y'CbCr Encoding",
        &names(&ENCODINGS),
        0,
        |node, item| node.set_color(&ENCODINGS, item, |all| &mut all.chosen.encoding),
    ),
    Control::menu(
        controls::HSV_ENCODING,
        c"HSV Encoding",
        &names(&HSV_ENCODINGS),
        0,
        |node, item| node.set_color(&HSV_ENCODINGS, item, |all| &mut all.hsv_encoding),
    ),
    Control::menu(
        controls::QUANTIZATION,
        c"Quantization",
        &names(&RANGES),
        0,
        |node, item| node.set_color(&RANGES, item, |all| &mut all.chosen.quantization),
    ),
    Control::<Node>::boolean(
        controls::LIMITED_RGB,
        c"Limited RGB Range (16-235)",
        false,
        |node, on| {
            node.format
                .change_colors(|all| all.is_rgb_limited = on != 0)
        },
    )
    .only_if(|node| node.inputs.connectors.has(Signalling::Digital)),
];

impl VidCap {
    /// Stores the value of an item of `menu`.
    fn set_color<T: Copy>(
        &self,
        menu: &[(T, &CStr)],
        item: i32,
        field: fn(&mut Colors) -> &mut T,
    ) -> Result {
        let (value, _) = choose(menu, item)?;
        self.format.change_colors(|colors| *field(colors) = value)
    }
}
