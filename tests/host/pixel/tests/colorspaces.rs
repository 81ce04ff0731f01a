// SPDX-License-Identifier: GPL-2.0

//! Primaries and transfer functions: in the CSC bars, and in conversions.

use pixel::{
    Colorimetry,
    Conversion,
    Pattern,
    PatternParams,
    Primaries,
    Transfer, //
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        PLAIN, //
    },
    expected,
    frame::Frame,
    light,
    reference,
    v4l2, //
};

fn csc_bars(colorimetry: Colorimetry) -> PatternParams<'static> {
    PatternParams {
        pattern: Pattern::BarsCsc,
        colorimetry,
        ..PatternParams::default()
    }
}

fn relight(source: &Frame, from: Colorimetry, to: Colorimetry) -> Frame {
    source.convert(&Conversion {
        source_colorimetry: from,
        target_colorimetry: to,
        converts_colorspace: true,
        ..Conversion::new(source.layout, source.layout)
    })
}

/// The matrix of ITU-R BT.2087, which checks the reference.
#[test]
fn bt709_lies_in_bt2020_as_published() {
    let linear = Colorimetry {
        transfer: Transfer::Linear,
        ..Colorimetry::default()
    };
    let convert = light::between(linear, Primaries::Bt2020);
    let columns = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]].map(convert);

    assert_eq!(
        columns.map(|column| column.map(|weight| (weight * 1e4).round() as i32)),
        [[6274, 691, 164], [3293, 9195, 880], [433, 114, 8956]]
    );
}

#[test]
fn csc_bars_look_the_same_in_every_colorspace_to_sixteen_bits() {
    for colorimetry in light::colorspaces() {
        expected::check(&csc_bars(colorimetry), &v4l2::packed("RG16", 16, 2));
    }
}

#[test]
fn rgb_gets_the_nearest_codes_between_all_colorspaces() {
    let source = Frame::noise(&v4l2::packed("RGB3", 32, 2), 1);
    let image = source.unpack();

    for from in light::colorspaces() {
        for to in light::colorspaces() {
            let convert = light::between(from, to.primaries);
            // The first of the straight pieces that stand for a pure power errs by a third.
            let tolerance = 0.5 + 0.4;

            relight(&source, from, to)
                .unpack()
                .assert_is_near(tolerance, |x, y| {
                    let color = image.at(x, y).map(|code| f64::from(code) / 255.0);
                    convert(color).map(|light| 255.0 * light::signal(light, to.transfer))
                });
        }
    }
}

#[test]
fn the_same_primaries_under_another_name_change_nothing() {
    let source = Frame::noise(&v4l2::packed("YUYV", 16, 4), 1);
    let [from, to] = [Primaries::Smpte170m, Primaries::Smpte240m].map(|primaries| Colorimetry {
        primaries,
        ..Colorimetry::default()
    });

    assert_eq!(relight(&source, from, to).planes, source.planes);
}

proptest! {
    #![proptest_config(support::config(500))]

    #[test]
    fn primaries_and_transfer_are_only_labels_unless_light_is_converted(
        conversion in arbitrary::conversion(PLAIN),
        seed: u64,
    ) {
        let source = Frame::noise(&conversion.source, seed);
        let Colorimetry { primaries, transfer, .. } = conversion.source_colorimetry;
        let codes = conversion.target_colorimetry;
        let same_light = Conversion {
            target_colorimetry: Colorimetry { primaries, transfer, ..codes },
            converts_colorspace: true,
            ..conversion
        };

        prop_assert!(source.convert(&conversion).planes == source.convert(&same_light).planes);
    }

    #[test]
    fn light_is_converted_between_any_encodings(
        [from, to] in [arbitrary::colorimetry(), arbitrary::colorimetry()],
    ) {
        let layout = v4l2::packed("YM24", 8, 1);
        let source = Frame::draw(&csc_bars(from), &layout);
        let image = source.unpack();

        relight(&source, from, to).unpack().assert_is_near(0.7, |x, y| {
            let color = reference::decode(image.at(x, y), layout.format(), from);
            reference::codes_for(light::convert(color, from, to), layout.format(), to)
        });
    }
}
