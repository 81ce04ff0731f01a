// SPDX-License-Identifier: GPL-2.0

//! Strategies for layouts, scenes, text, conversions and compositions.

use std::{
    array,
    sync::LazyLock, //
};

use pixel::{
    Adjustments,
    Blend,
    Colorimetry,
    Composition,
    Conversion,
    Flips,
    Font,
    Format,
    Key,
    Layout,
    LocalAlpha,
    Motion,
    Movement,
    Pattern,
    Rect,
    Scene,
    Size,
    Text, //
};
use proptest::{
    array::uniform4,
    collection::vec,
    option,
    prelude::*,
    sample::select, //
};

use crate::{
    framebuffer,
    reference, //
};

/// A font in which all glyphs differ, as do all rows of a glyph, and every byte occurs.
pub(crate) static GLYPHS: LazyLock<[u8; 4096]> =
    LazyLock::new(|| array::from_fn(|index| (index / 16 * 167 + index % 16 * 59) as u8));

/// Lines of text. A [`Scene`] can only borrow them.
#[derive(Clone, Debug)]
pub(crate) struct Lines(pub(crate) Vec<Vec<u8>>);

impl Lines {
    /// Calls `draw` with these lines written over `scene` in [`GLYPHS`].
    pub(crate) fn over<T>(&self, scene: Scene<'_>, draw: impl FnOnce(&Scene<'_>) -> T) -> T {
        let lines: Vec<&[u8]> = self.0.iter().map(Vec::as_slice).collect();
        let text = Text {
            font: Font::new(&*GLYPHS).unwrap(),
            lines: &lines,
        };

        draw(&Scene {
            text: Some(text),
            ..scene
        })
    }
}

pub(crate) fn lines() -> impl Strategy<Value = Lines> {
    vec(vec(any::<u8>(), 0..12), 0..5).prop_map(Lines)
}

pub(crate) fn format() -> impl Strategy<Value = Format> {
    select(Format::all())
}

/// Any number, but often one at an end of the range.
pub(crate) fn counter() -> impl Strategy<Value = u64> {
    prop_oneof![0..100u64, any::<u64>(), u64::MAX - 3..]
}

/// Any side, but often one near a limit.
pub(crate) fn side() -> impl Strategy<Value = u32> + Clone {
    prop_oneof![
        2 => 0..20u32,
        4 => 0..=Size::MAX_SIDE,
        2 => Size::MAX_SIDE - 3..Size::MAX_SIDE + 3,
        1 => any::<u32>(),
        1 => Just(u32::MAX),
    ]
}

/// Wishes for `bytesperline`: too few or too many of them, and of any value.
pub(crate) fn strides() -> impl Strategy<Value = Vec<u32>> {
    let stride = prop_oneof![0..1000u32, 0..140_000u32, any::<u32>(), Just(u32::MAX)];
    vec(stride, 0..=Format::MAX_PLANES + 1)
}

/// A layout in any format, with or without padding.
pub(crate) fn layout(
    width: impl Strategy<Value = u32>,
    height: impl Strategy<Value = u32>,
) -> impl Strategy<Value = Layout> {
    (format(), width, height, strides()).prop_filter_map(
        "4 GiB or more",
        |(format, width, height, strides)| {
            Layout::new(format, Size { width, height }.round_for(format), &strides).ok()
        },
    )
}

/// A layout of few pixels, which may still be tall enough for larger text.
pub(crate) fn small_layout() -> impl Strategy<Value = Layout> {
    prop_oneof![
        1 => layout(1..20u32, 1..20u32),
        6 => layout(1..140u32, 1..300u32),
        1 => layout(1..200u32, 700..1500u32),
    ]
}

pub(crate) fn colorimetry() -> impl Strategy<Value = Colorimetry> {
    select(reference::colorimetries())
}

pub(crate) fn adjustments() -> impl Strategy<Value = Adjustments> {
    let level = || prop_oneof![3 => any::<u8>(), 1 => select(&[0, 128, 255][..])];
    let hue = prop_oneof![
        -128..=128i16,
        any::<i16>(),
        select(&[i16::MIN, 0, i16::MAX][..])
    ];

    (level(), level(), level(), hue).prop_map(|(brightness, contrast, saturation, hue)| {
        Adjustments {
            brightness,
            contrast,
            saturation,
            hue,
        }
    })
}

fn motion() -> impl Strategy<Value = Motion> {
    let movement = || select(&Movement::ALL[..]);

    (movement(), movement()).prop_map(|(horizontal, vertical)| Motion {
        horizontal,
        vertical,
    })
}

fn flips() -> impl Strategy<Value = Flips> {
    any::<(bool, bool)>().prop_map(|(horizontal, vertical)| Flips {
        horizontal,
        vertical,
    })
}

/// Any scene without text.
pub(crate) fn scene() -> impl Strategy<Value = Scene<'static>> {
    let look = (select(&Pattern::ALL[..]), adjustments(), colorimetry());

    (look, motion(), flips(), counter(), counter()).prop_map(
        |((pattern, adjustments, colorimetry), motion, flips, frame, time_ns)| Scene {
            pattern,
            motion,
            flips,
            adjustments,
            colorimetry,
            text: None,
            frame,
            time_ns,
        },
    )
}

/// Any scene without text or flips.
pub(crate) fn upright_scene() -> impl Strategy<Value = Scene<'static>> {
    scene().prop_map(|scene| Scene {
        flips: Flips::default(),
        ..scene
    })
}

pub(crate) fn rect(number: impl Strategy<Value = u32> + Clone) -> impl Strategy<Value = Rect> {
    uniform4(number).prop_map(|[left, top, width, height]| Rect {
        left,
        top,
        width,
        height,
    })
}

/// Any conversion between two layouts from `layout()`, with a crop from `crop`.
pub(crate) fn conversion_of<L: Strategy<Value = Layout>>(
    layout: impl Fn() -> L,
    crop: impl Strategy<Value = Rect>,
) -> impl Strategy<Value = Conversion> {
    let side = || (layout(), colorimetry());

    (side(), side(), option::of(crop), flips()).prop_map(
        |((source, source_colorimetry), (target, target_colorimetry), crop, flips)| Conversion {
            source,
            source_colorimetry,
            crop: crop.map_or(Rect::covering(source.size()), |crop| crop.fit(&source)),
            target,
            target_colorimetry,
            flips,
        },
    )
}

/// Any conversion of few pixels, where each axis is often not scaled.
pub(crate) fn conversion() -> impl Strategy<Value = Conversion> {
    let any_scale = conversion_of(|| layout(1..50u32, 1..50u32), rect(0..40u32));

    (any_scale, any::<[bool; 4]>(), strides()).prop_map(
        |(conversion, [keeps_width, keeps_height, keeps_format, keeps_colors], strides)| {
            let Conversion {
                source,
                crop,
                target,
                ..
            } = conversion;
            let format = if keeps_format { source } else { target }.format();
            let size = Size {
                width: if keeps_width {
                    crop.width
                } else {
                    target.size().width
                },
                height: if keeps_height {
                    crop.height
                } else {
                    target.size().height
                },
            };

            Conversion {
                target: Layout::new(format, size.round_for(format), &strides).unwrap(),
                target_colorimetry: if keeps_colors {
                    conversion.source_colorimetry
                } else {
                    conversion.target_colorimetry
                },
                ..conversion
            }
        },
    )
}

fn blend() -> impl Strategy<Value = Blend> {
    let key = prop_oneof![
        any::<u32>().prop_map(Key::Surface),
        any::<u32>().prop_map(Key::Video)
    ];
    let local = select(&[LocalAlpha::Plain, LocalAlpha::Inverted][..]);
    let global = prop_oneof![4 => any::<u8>(), 1 => select(&[0, 1, 254, 255][..])];

    (option::of(key), option::of(local), option::of(global)).prop_map(
        |(key, local_alpha, global_alpha)| Blend {
            key,
            local_alpha,
            global_alpha,
        },
    )
}

/// Any composition of few pixels, in which the surface often crosses an edge of the video.
pub(crate) fn composition() -> impl Strategy<Value = Composition> {
    let narrow = (layout(1..24u32, 1..16u32), rect(0..24u32));
    // Rows that are too long to ask a mask about at once.
    let wide = (layout(250..400u32, 1..5u32), rect(0..400u32));
    let surface = (select(&framebuffer::FORMATS[..]), 0..9u32);

    (
        prop_oneof![7 => narrow, 1 => wide],
        colorimetry(),
        surface,
        (-6..9, -4..6),
        blend(),
    )
        .prop_map(
            |((video, source), colorimetry, (format, padding), (left, top), blend)| {
                let bytes = framebuffer::bytes_per_pixel(format) as u32;

                Composition {
                    video,
                    colorimetry,
                    format,
                    bytes_per_line: (source.left + source.width) * bytes + padding,
                    source,
                    left,
                    top,
                    blend,
                }
            },
        )
}
