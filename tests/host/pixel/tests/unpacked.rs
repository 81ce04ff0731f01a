// SPDX-License-Identifier: GPL-2.0

//! The *unpacked form* of a format: a plain one that holds the same picture in eight bits.

use pixel::{
    Colorimetry,
    Format,
    Layout,
    Quantization, //
};

use crate::{
    frame::Frame,
    reference,
    v4l2::{
        self,
        Definition,
        Model,
        ALPHA, //
    }, //
};

/// Returns the layout of the unpacked form. A plain format is its own.
pub(crate) fn layout(layout: &Layout) -> Layout {
    let definition = Definition::of(layout.format());
    let fourcc = match (definition.model, definition.bits(ALPHA)) {
        _ if definition.is_plain() => definition.fourcc,
        (Model::Gray, _) => "GREY",
        (Model::YCbCr, 0) => "YUVX",
        (Model::YCbCr, _) => "YUVA",
        (_, 0) => "RGB3",
        _ => "AB24",
    };

    v4l2::packed(fourcc, layout.size().width, layout.size().height)
}

/// Returns what the codes of the unpacked form mean.
pub(crate) fn colorimetry(format: Format, mut colorimetry: Colorimetry) -> Colorimetry {
    if Definition::of(format).model == Model::Hsv {
        colorimetry.quantization = Quantization::Full;
    }
    colorimetry
}

/// Changes the depth of a code. Bits are repeated if the highest code has to stay the highest.
fn resize(code: u32, from: usize, to: usize, is_stretched: bool) -> u32 {
    let bit = |place: usize| match place < from || is_stretched {
        true => (code >> (from - 1 - place % from)) & 1,
        false => 0,
    };

    (0..to).fold(0, |wide, place| (wide << 1) | bit(place))
}

fn is_stretched(frame: &Frame, colorimetry: Colorimetry, component: usize) -> bool {
    let format = frame.layout.format();
    let is_chroma = component > 0 && Definition::of(format).model == Model::YCbCr;

    component == ALPHA || (!is_chroma && reference::is_full_range(format, colorimetry))
}

/// Returns the unpacked form of `frame`.
pub(crate) fn unpack(frame: &Frame, colorimetry: Colorimetry) -> Frame {
    let definition = Definition::of(frame.layout.format());
    let size = frame.layout.size();
    let stretches = [0, 1, 2, ALPHA].map(|component| is_stretched(frame, colorimetry, component));
    let level = |component, x, y| match definition.bits(component) {
        0 => 0,
        bits => resize(frame.sample(component, x, y), bits, 8, stretches[component]),
    };
    let mut unpacked = Frame::zeros(&layout(&frame.layout));

    for (x, y) in
        (0..size.height as usize).flat_map(|y| (0..size.width as usize).map(move |x| (x, y)))
    {
        let own = [0, 1, 2].map(|component| level(component, x, y));
        let color = match definition.model {
            Model::Hsv => {
                let rgb = reference::rgb_from_hsv(own.map(f64::from), colorimetry);
                // Ties round up, whatever floating point makes of them.
                rgb.map(|level| (level + 1e-9).round() as u32)
            }
            Model::Bayer(cell) => [0, 1, 2].map(|component| {
                let pixels = [(x, y), (x ^ 1, y), (x, y ^ 1), (x ^ 1, y ^ 1)].into_iter();
                let (count, sum) = pixels
                    .filter(|(x, y)| cell[y % 2][x % 2] == component)
                    .fold((0, 0), |(count, sum), (x, y)| {
                        (count + 1, sum + level(0, x, y))
                    });

                if cell[y % 2][x % 2] == component {
                    own[0]
                } else {
                    sum.div_ceil(count)
                }
            }),
            _ => own,
        };

        for (component, code) in color.into_iter().chain([level(ALPHA, x, y)]).enumerate() {
            unpacked.set_sample(component, x, y, code);
        }
    }
    unpacked
}

/// Asserts that the colour of one pixel of `frame` is made from that of `unpacked`.
pub(crate) fn assert_packs(
    unpacked: &Frame,
    frame: &Frame,
    colorimetry: Colorimetry,
    x: usize,
    y: usize,
) {
    let definition = Definition::of(frame.layout.format());
    let [color, found] = [unpacked, frame].map(|f| [0, 1, 2].map(|c| f.sample(c, x, y)));
    let narrow = |component: usize, level| {
        let is_stretched = is_stretched(frame, colorimetry, component);
        resize(level, 8, definition.bits(component), is_stretched)
    };
    let expected = match definition.model {
        Model::Hsv => {
            let exact = reference::hsv_from(color.map(f64::from), colorimetry);
            let [hue, saturation, value] = exact.map(|code| (code + 1e-9).round() as u32);

            [hue % reference::turn(colorimetry) as u32, saturation, value]
        }
        Model::Bayer(cell) => [narrow(0, color[cell[y % 2][x % 2]]), 0, 0],
        _ => [0, 1, 2].map(|component| narrow(component, color[component])),
    };

    assert_eq!(found, expected, "{} at ({x}, {y})", definition.fourcc);
}
