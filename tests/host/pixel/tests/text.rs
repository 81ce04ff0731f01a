// SPDX-License-Identifier: GPL-2.0

//! The place, size and colours of text.

use pixel::{
    Colorimetry,
    Font,
    Layout,
    Pattern,
    PatternParams,
    Scan,
    Text, //
};
use proptest::prelude::*;

use crate::{
    arbitrary::{
        self,
        Lines,
        ANY,
        GLYPHS, //
    },
    expected::ExpectedFrame,
    frame::{
        Frame,
        Image, //
    },
    picture::{
        self,
        Paint, //
    },
    v4l2::{
        self,
        Definition, //
    }, //
};

/// Returns whether the documentation of [`Text`] makes a pixel white, or nothing outside the box.
fn is_white(Lines(lines): &Lines, x: usize, y: usize, height: usize) -> Option<bool> {
    let scale = (height / 360).max(1);
    let longest = lines.iter().map(Vec::len).max().filter(|len| *len > 0)?;
    let limit = height / 8 * 2;
    let top = (8 * scale).min(limit.saturating_sub(lines.len() * 16 * scale));

    let column = (x / scale).checked_sub(8)?;
    let row = y.checked_sub(top)? / scale;
    let line = lines.get(row / 16)?;
    if y >= limit || column >= 4 + longest * 8 + 4 {
        return None;
    }

    let bit = |column: usize| {
        let bits = GLYPHS[usize::from(*line.get(column / 8)?) * 16 + row % 16];
        Some(bits & (0x80 >> (column % 8)) != 0)
    };
    Some(column.checked_sub(4).and_then(bit).unwrap_or(false))
}

fn check_text(lines: &Lines, params: PatternParams<'_>, layout: &Layout) {
    let model = ExpectedFrame::new(&params, layout);
    let frame = lines.over(params, |params| Frame::draw(params, layout));
    let height = model.compose.height as usize;

    picture::assert_shows(&frame, &params, |x, line| {
        match model
            .upright(x, line)
            .and_then(|(x, y)| is_white(lines, x, y, height))
        {
            Some(true) => Paint::WHITE,
            Some(false) => Paint::BLACK,
            None => model.paint(x, line),
        }
    });
}

#[test]
fn a_font_has_exactly_4096_bytes() {
    for len in [0, 2048, 4095, 4096, 4097, 8192] {
        assert_eq!(Font::new(&vec![0; len]).is_some(), len == 4096);
    }
}

#[test]
fn a_glyph_reads_the_right_way_round() {
    let mut bitmap = [0; 4096];
    bitmap[usize::from(b'F') * 16..][..4].copy_from_slice(&[0xfe, 0x80, 0xf8, 0x80]);

    let params = PatternParams {
        pattern: Pattern::Red,
        colorimetry: Colorimetry::usual_for(v4l2::format("RGB3")),
        text: Some(Text {
            font: Font::new(&bitmap).unwrap(),
            lines: &[b"F"],
        }),
        ..PatternParams::default()
    };
    let picture = Image::draw(&params, &v4l2::packed("RGB3", 26, 180));
    let symbol = |x, y| match picture.at(x, y) {
        [255, 255, 255] => '#',
        [0, 0, 0] => ' ',
        _ => '.',
    };
    let row = |y| (0..26).map(|x| symbol(x, y)).collect::<String>();

    assert_eq!(
        [7, 8, 9, 10, 11, 23, 24].map(row),
        [
            "..........................",
            "........    #######     ..",
            "........    #           ..",
            "........    #####       ..",
            "........    #           ..",
            "........                ..",
            "..........................",
        ]
    );
}

#[test]
fn text_grows_with_the_picture() {
    let lines = Lines(vec![b"first line".to_vec(), b"second".to_vec()]);

    for height in [180, 360, 718, 720, 1080, 2160] {
        check_text(
            &lines,
            PatternParams::default(),
            &v4l2::packed("NV12", 320, height),
        );
    }
}

#[test]
fn far_too_much_text_is_cut_off() {
    let lines = Lines(vec![(0..=255).cycle().take(3000).collect(); 50]);

    check_text(
        &lines,
        PatternParams::default(),
        &v4l2::packed("YUYV", 2102, 90),
    );
}

proptest! {
    #![proptest_config(support::config(400))]

    #[test]
    fn text_changes_its_box_and_nothing_else(
        lines in arbitrary::lines(),
        (params, layout) in arbitrary::framed(arbitrary::small_layout(ANY)),
    ) {
        let splits_chroma = params.scan != Scan::Progressive
            && Definition::of(layout.format()).block(1) == (2, 2)
            && ExpectedFrame::new(&params, &layout).compose.height % 16 != 0;

        prop_assume!(params.pattern != Pattern::Noise && !splits_chroma);
        check_text(&lines, params, &layout);
    }
}
