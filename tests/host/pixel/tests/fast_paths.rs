// SPDX-License-Identifier: GPL-2.0

//! Pairs of formats with a fast path give the same samples as similar pairs without one.

use pixel::{
    Blend,
    Conversion,
    Error,
    FrameSource,
    FramebufferFormat, //
    Layout,
    LocalAlpha,
    Mask,
    OverlayBlend,
    Rect,
    Scan,
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        PLAIN, //
    },
    frame::Frame,
    v4l2, //
};

fn reformat(layout: Layout, name: &str) -> Layout {
    let format = v4l2::format(name);

    Layout::new(format, layout.size().round_for(format), &[]).unwrap()
}

/// Any conversion that does not scale, from a picture that suits all formats.
fn unscaled() -> impl Strategy<Value = Conversion> {
    let layout = || arbitrary::layout(PLAIN, 1..150u32, 1..20u32).prop_map(|l| reformat(l, "NV12"));
    let conversion = arbitrary::conversion_of(layout, arbitrary::rect(0..1u32));
    let same_size = conversion.prop_map(|conversion| Conversion {
        target: conversion.source,
        ..conversion
    });

    (arbitrary::elaborate(same_size), any::<bool>()).prop_map(|(conversion, keeps_scan)| {
        let scan = [Scan::Progressive, conversion.source_scan][usize::from(keeps_scan)];

        Conversion {
            target: conversion.source,
            target_scan: scan,
            compose: conversion.crop,
            ..conversion
        }
    })
}

fn assert_alike(conversion: Conversion, from: &str, [short, long]: [&str; 2], seed: u64) {
    let source = Frame::noise(&reformat(conversion.source, from), seed);
    let convert = |name| {
        let conversion = Conversion {
            source: source.layout,
            target: reformat(conversion.target, name),
            ..conversion
        };
        source.convert(&conversion).unpack()
    };
    let expected = convert(long);

    convert(short).assert_is(|x, y| expected.at(x, y));
}

/// A surface of noise, of which the mask hides every `n`th pixel, or none.
struct Surface {
    hides_every: Option<u32>,
}

impl FrameSource for &Surface {
    fn read(&mut self, _plane: usize, offset: usize, bytes: &mut [u8]) -> Result<(), Error> {
        for (offset, byte) in (offset as u32..).zip(bytes) {
            *byte = (offset.wrapping_mul(offset).wrapping_mul(0x9e37_79b1) >> 24) as u8;
        }
        Ok(())
    }
}

impl Mask for Surface {
    fn row(&self, left: u32, top: u32, shown: &mut [bool]) {
        for (x, shown) in (left..).zip(shown) {
            *shown = self.hides_every.is_none_or(|n| (x + top) % n != 0);
        }
    }

    fn shows_all(&self) -> bool {
        self.hides_every.is_none()
    }
}

fn assert_blends_alike(composition: OverlayBlend, width: u32, surface: Surface, seed: u64) {
    let source = Rect {
        width,
        ..composition.source
    };
    let under = Frame::noise(&reformat(composition.video, "YUYV"), seed);
    let compose = |name| {
        let video = reformat(under.layout, name);
        let mut frame = under.convert(&Conversion::new(under.layout, video));
        let composition = OverlayBlend {
            video,
            format: FramebufferFormat::Argb8888,
            bytes_per_line: 4 * (source.left + width),
            source,
            ..composition
        };
        let mut scratch = vec![seed as u8; composition.scratch_len()];

        composition
            .run(&mut scratch, &mut &surface, &surface, &mut frame.planes)
            .unwrap();
        frame.unpack()
    };
    let expected = compose("YVYU");

    compose("YUYV").assert_is(|x, y| expected.at(x, y));
}

proptest! {
    #![proptest_config(support::config(300))]

    #[test]
    fn rgb24_to_yuyv(conversion in unscaled(), seed: u64) {
        assert_alike(conversion, "RGB3", ["YUYV", "YVYU"], seed);
    }

    #[test]
    fn yuyv_to_nv12(conversion in unscaled(), seed: u64) {
        let conversion = Conversion {
            target_colorimetry: conversion.source_colorimetry,
            ..conversion
        };

        assert_alike(conversion, "YUYV", ["NV12", "NV21"], seed);
        assert_alike(conversion, "YUYV", ["NM12", "NV21"], seed);
    }

    #[test]
    fn a_surface_of_32_bits_over_yuyv(
        composition in arbitrary::composition(PLAIN),
        width in 1..100u32,
        hides_every in proptest::option::of(2..9u32),
        seed: u64,
    ) {
        assert_blends_alike(composition, width, Surface { hides_every }, seed);
    }

    #[test]
    fn long_rows_that_have_their_own_alpha_over_yuyv(
        composition in arbitrary::composition(PLAIN),
        left in -3..4i32,
        width in prop_oneof![1..1700u32, 508..516u32],
        seed: u64,
    ) {
        let composition = OverlayBlend {
            video: v4l2::packed("YUYV", 1600, 2),
            left,
            top: 0,
            blend: Blend { local_alpha: Some(LocalAlpha::Plain), ..Blend::default() },
            ..composition
        };

        assert_blends_alike(composition, width, Surface { hides_every: None }, seed);
    }
}
