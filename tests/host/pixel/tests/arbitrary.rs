// SPDX-License-Identifier: GPL-2.0

//! Strategies for layouts, scenes, text, conversions and compositions.

use std::{
    array,
    sync::LazyLock, //
};

use pixel::{
    Adjustments,
    Aspect,
    Blend,
    Colorimetry,
    Conversion,
    Extras,
    Flips,
    Font,
    Format,
    Framing,
    HueRange,
    Key,
    Layout,
    LocalAlpha,
    Motion,
    Movement,
    OverlayBlend,
    Parity,
    Pattern,
    PatternParams,
    Rect,
    Scan,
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
    light,
    reference,
    v4l2::{
        self,
        Definition, //
    }, //
};

/// A font in which all glyphs differ, as do all rows of a glyph, and every byte occurs.
pub(crate) static GLYPHS: LazyLock<[u8; 4096]> =
    LazyLock::new(|| array::from_fn(|index| (index / 16 * 167 + index % 16 * 59) as u8));

/// Lines of text. A [`PatternParams`] can only borrow them.
#[derive(Clone, Debug)]
pub(crate) struct Lines(pub(crate) Vec<Vec<u8>>);

impl Lines {
    /// Calls `draw` with these lines written over `params` in [`GLYPHS`].
    pub(crate) fn over<T>(
        &self,
        params: PatternParams<'_>,
        draw: impl FnOnce(&PatternParams<'_>) -> T,
    ) -> T {
        let lines: Vec<&[u8]> = self.0.iter().map(Vec::as_slice).collect();
        let text = Text {
            font: Font::new(&*GLYPHS).unwrap(),
            lines: &lines,
        };

        draw(&PatternParams {
            text: Some(text),
            ..params
        })
    }
}

pub(crate) fn lines() -> impl Strategy<Value = Lines> {
    vec(vec(any::<u8>(), 0..12), 0..5).prop_map(Lines)
}

/// Says which formats a strategy may choose.
pub(crate) type Filter = fn(&Definition) -> bool;

pub(crate) const ANY: Filter = |_| true;
pub(crate) const PLAIN: Filter = Definition::is_plain;

/// Subsampled formats are few, but have the most ways to go wrong, so they come more often.
pub(crate) fn format(filter: Filter) -> impl Strategy<Value = Format> {
    let subsampled = v4l2::formats(|d| filter(d) && d.block(1) != (1, 1));

    select([v4l2::formats(filter), subsampled].concat())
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

/// Requested values of `bytesperline`: too few or too many of them, and of any value.
pub(crate) fn strides() -> impl Strategy<Value = Vec<u32>> {
    let stride =
        prop_oneof![12 => 0..400u32, 1 => 0..140_000u32, 1 => any::<u32>(), 1 => Just(u32::MAX)];
    vec(stride, 0..=v4l2::MAX_PLANES + 1)
}

/// A layout with or without padding.
pub(crate) fn layout(
    filter: Filter,
    width: impl Strategy<Value = u32>,
    height: impl Strategy<Value = u32>,
) -> impl Strategy<Value = Layout> {
    (format(filter), width, height, strides()).prop_filter_map(
        "4 GiB or more",
        |(format, width, height, strides)| {
            Layout::new(format, Size { width, height }.round_for(format), &strides).ok()
        },
    )
}

/// A layout of few pixels, which may still be tall enough for larger text.
pub(crate) fn small_layout(filter: Filter) -> impl Strategy<Value = Layout> {
    prop_oneof![
        2 => layout(filter, 1..20u32, 1..20u32),
        12 => layout(filter, 1..100u32, 1..160u32),
        1 => layout(filter, 1..100u32, 700..1500u32),
    ]
}

pub(crate) fn colorimetry() -> impl Strategy<Value = Colorimetry> {
    let colorspace = select(Vec::from_iter(light::colorspaces()));

    (
        select(reference::colorimetries()),
        colorspace,
        any::<bool>(),
    )
        .prop_map(|(coding, colorspace, has_180_hues)| Colorimetry {
            encoding: coding.encoding,
            quantization: coding.quantization,
            hue_range: if has_180_hues {
                HueRange::To180
            } else {
                HueRange::To256
            },
            ..colorspace
        })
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

/// Any scene that suits every layout, without text, extras or stamp.
pub(crate) fn params() -> impl Strategy<Value = PatternParams<'static>> {
    let adjustments = option::of(adjustments()).prop_map(Option::unwrap_or_default);
    let look = (select(&Pattern::ALL[..]), adjustments, colorimetry());
    let times = [counter(), counter(), counter()];

    (look, motion(), flips(), times, any::<(u8, bool)>()).prop_map(
        |((pattern, adjustments, colorimetry), motion, flips, times, alpha)| PatternParams {
            pattern,
            motion,
            flips,
            adjustments,
            colorimetry,
            frame: times[0],
            time_ns: times[1],
            field_interval_ns: times[2],
            alpha: alpha.0,
            alpha_on_red_only: alpha.1,
            ..PatternParams::default()
        },
    )
}

pub(crate) fn scan() -> impl Strategy<Value = Scan> {
    let parity = || select(&[Parity::Top, Parity::Bottom][..]);

    prop_oneof![
        Just(Scan::Progressive),
        parity().prop_map(Scan::Single),
        parity().prop_map(Scan::Interleaved),
        parity().prop_map(Scan::Sequential),
    ]
}

/// Returns the steps of a buffer's size, in which each field has whole blocks.
pub(crate) fn alignment(format: Format, scan: Scan) -> Size {
    let (width, down) = Definition::of(format).subsampling();
    let has_two = matches!(scan, Scan::Interleaved(_) | Scan::Sequential(_));

    Size {
        width,
        height: down << u32::from(has_two),
    }
}

/// Returns whether `rect` is some whole granules of a picture.
pub(crate) fn fits(rect: Rect, size: Size, alignment: Size) -> bool {
    let along = |start: u32, len: u32, side: u32, step: u32| {
        len > 0
            && u64::from(start) + u64::from(len) <= side.into()
            && [start, len, side].iter().all(|number| number % step == 0)
    };

    along(rect.left, rect.width, size.width, alignment.width)
        && along(rect.top, rect.height, size.height, alignment.height)
}

/// Changes the height of `layout` a little, to suit `scan`.
pub(crate) fn suit(layout: Layout, scan: Scan) -> Layout {
    let step = alignment(layout.format(), scan).height;
    let strides = Vec::from_iter(layout.planes().iter().map(|plane| plane.bytes_per_line));
    let size = Size {
        height: (layout.size().height / step).max(1) * step,
        ..layout.size()
    };

    Layout::new(layout.format(), size, &strides).unwrap()
}

/// Chooses whole granules of a picture. Without numbers, it takes them all.
fn part(numbers: Option<[u32; 4]>, size: Size, alignment: Size) -> Rect {
    let Some([left, width, top, height]) = numbers else {
        return Rect::covering(size);
    };
    let along = |start: u32, len: u32, side: u32, step: u32| {
        let len = 1 + len % (side / step);
        (start % (side / step - len + 1) * step, len * step)
    };
    let (left, width) = along(left, width, size.width, alignment.width);
    let (top, height) = along(top, height, size.height, alignment.height);

    Rect {
        left,
        top,
        width,
        height,
    }
}

/// A [`params`] with any scan and framing, and a layout that suits them.
pub(crate) fn framed(
    layout: impl Strategy<Value = Layout>,
) -> impl Strategy<Value = (PatternParams<'static>, Layout)> {
    let side = || prop_oneof![1..10u32, 1..200u32, 1..=Size::MAX_SIDE];
    let framing = (side(), side(), any::<[Option<[u32; 4]>; 2]>());

    (params(), layout, scan(), option::weighted(0.7, framing)).prop_map(
        |(params, layout, scan, framing)| {
            let layout = suit(layout, scan);
            let framing = framing.map(|(width, height, [crop, compose])| {
                let source = Size { width, height };
                let pixel = Size {
                    width: 1,
                    height: 1,
                };

                Framing {
                    source,
                    crop: part(crop, source, pixel),
                    compose: part(compose, layout.size(), alignment(layout.format(), scan)),
                }
            });

            (
                PatternParams {
                    scan,
                    framing,
                    ..params
                },
                layout,
            )
        },
    )
}

pub(crate) fn extras() -> impl Strategy<Value = Extras> {
    let known = select(&[(1, 1), (11, 10), (54, 59), (0, 0), (0, 1), (1, u32::MAX)][..]);
    let pixel_aspect = prop_oneof![known, any::<(u32, u32)>()];
    let percent = prop_oneof![Just(100), 0..100u8, any::<u8>()];

    (
        any::<[bool; 5]>(),
        percent,
        pixel_aspect,
        select(&Aspect::ALL[..]),
    )
        .prop_map(
            |(
                [border, square, sav, eav, guard_band],
                fill_percent,
                pixel_aspect,
                picture_aspect,
            )| {
                Extras {
                    border,
                    square,
                    sav,
                    eav,
                    guard_band,
                    fill_percent,
                    pixel_aspect,
                    picture_aspect,
                }
            },
        )
}

/// Like [`framed`], with any extras and stamp.
pub(crate) fn marked(
    layout: impl Strategy<Value = Layout>,
) -> impl Strategy<Value = (PatternParams<'static>, Layout)> {
    (framed(layout), option::of(extras()), any::<Option<u32>>()).prop_map(
        |((params, layout), extras, stamp)| {
            let extras = extras.unwrap_or_default();
            (
                PatternParams {
                    extras,
                    stamp,
                    ..params
                },
                layout,
            )
        },
    )
}

/// A [`params`] without flips.
pub(crate) fn upright_scene() -> impl Strategy<Value = PatternParams<'static>> {
    params().prop_map(|params| PatternParams {
        flips: Flips::default(),
        ..params
    })
}

/// Returns the nearest rectangle inside the picture that is not empty and splits no chroma.
pub(crate) fn fit(rect: Rect, layout: &Layout) -> Rect {
    let picture = layout.size();
    let (across, down) = Definition::of(layout.format()).subsampling();
    let Size { width, height } = Size {
        width: rect.width.min(picture.width),
        height: rect.height.min(picture.height),
    }
    .round_for(layout.format());

    Rect {
        left: rect.left.min(picture.width.saturating_sub(width)) / across * across,
        top: rect.top.min(picture.height.saturating_sub(height)) / down * down,
        width,
        height,
    }
}

pub(crate) fn rect(number: impl Strategy<Value = u32> + Clone) -> impl Strategy<Value = Rect> {
    uniform4(number).prop_map(|[left, top, width, height]| Rect {
        left,
        top,
        width,
        height,
    })
}

/// A rectangle that is often nearly right for a picture of 16 by 16.
pub(crate) fn doubtful_rect() -> impl Strategy<Value = Rect> {
    rect(prop_oneof![12 => select(&[0, 4, 8][..]), 3 => 0..12u32, 1 => side()])
}

/// Any conversion between two layouts from `layout()`, with a crop from `crop`.
pub(crate) fn conversion_of<L: Strategy<Value = Layout>>(
    layout: impl Fn() -> L,
    crop: impl Strategy<Value = Rect>,
) -> impl Strategy<Value = Conversion> {
    let side = || (layout(), colorimetry());

    (side(), side(), option::of(crop), flips()).prop_map(
        |((source, source_colorimetry), (target, target_colorimetry), crop, flips)| Conversion {
            source_colorimetry,
            crop: crop.map_or(Rect::covering(source.size()), |crop| fit(crop, &source)),
            target_colorimetry,
            flips,
            ..Conversion::new(source, target)
        },
    )
}

/// A conversion of few pixels to a whole progressive picture. Each axis is often not scaled.
pub(crate) fn conversion(filter: Filter) -> impl Strategy<Value = Conversion> {
    let any_scale = conversion_of(move || layout(filter, 1..50u32, 1..50u32), rect(0..40u32));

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

            let target = Layout::new(format, size.round_for(format), &strides).unwrap();

            Conversion {
                target,
                compose: Rect::covering(target.size()),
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

/// Gives conversions any scans, compose and alpha, and may have them convert light.
pub(crate) fn elaborate(
    conversion: impl Strategy<Value = Conversion>,
) -> impl Strategy<Value = Conversion> {
    let parts = any::<[Option<[u32; 4]>; 2]>();

    (conversion, scan(), scan(), parts, any::<u8>(), 0..8u8).prop_map(
        |(conversion, source_scan, target_scan, [crop, compose], alpha, light)| {
            let source = suit(conversion.source, source_scan);
            let target = suit(conversion.target, target_scan);

            Conversion {
                source,
                source_scan,
                crop: part(crop, source.size(), alignment(source.format(), source_scan)),
                target,
                target_scan,
                compose: part(
                    compose,
                    target.size(),
                    alignment(target.format(), target_scan),
                ),
                converts_colorspace: light == 0,
                alpha,
                ..conversion
            }
        },
    )
}

fn blend() -> impl Strategy<Value = Blend> {
    let key = prop_oneof![
        any::<u32>().prop_map(Key::Framebuffer),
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
pub(crate) fn composition(filter: Filter) -> impl Strategy<Value = OverlayBlend> {
    let narrow = (layout(filter, 1..24u32, 1..16u32), rect(0..24u32));
    // Rows that are too long to ask a mask about at once.
    let wide = (layout(filter, 250..400u32, 1..5u32), rect(0..400u32));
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

                OverlayBlend {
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
