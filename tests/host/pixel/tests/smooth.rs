// SPDX-License-Identifier: GPL-2.0

//! A smooth picture of many colours, defined at every point.

use pixel::{
    Colorimetry,
    Layout, //
};

use crate::{
    frame::Frame,
    reference::{
        self,
        Color, //
    },
    v4l2::Definition, //
};

/// Returns the colour at a point, in pixels. No level changes by more than 0.8 in 255 for each.
pub(crate) fn color(x: f64, y: f64) -> Color {
    [
        (0.006, 0.002, -1.5),
        (-0.003, 0.006, 0.5),
        (0.005, -0.004, 1.5),
    ]
    .map(|(across, down, phase)| 0.5 + 0.45 * f64::sin(across * x + down * y + phase))
}

/// Takes each sample at the centre of its block.
pub(crate) fn frame(layout: &Layout, colorimetry: Colorimetry) -> Frame {
    let definition = Definition::of(layout.format());

    Frame::pack(layout, |component, x, y| {
        let (x, y) = definition.centre(component, x, y);
        reference::codes_for(color(x, y), layout.format(), colorimetry)[component].round() as u8
    })
}
