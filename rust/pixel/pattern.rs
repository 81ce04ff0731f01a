// SPDX-License-Identifier: GPL-2.0

//! The test patterns.
//!
//! Except for noise, each is the sum of two [`Profile`]s: a pixel's palette index is the level of
//! its column plus the level of its row. So a pattern has no more distinct rows than it has levels.

use core::{
    ffi::CStr,
    num::NonZeroUsize, //
};

use crate::{
    color::{
        csc_bars,
        PaletteEntry,
        Rgb, //
    },
    Colorimetry, //
};

/// A test pattern. The discriminants are the values of vivid's "Test Pattern" menu.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pattern {
    /// White, yellow, cyan, green, magenta, red, blue and black bars, all at 75%, white included.
    #[default]
    Bars75,
    /// The same bars at full intensity.
    Bars100,
    /// Paler bars that look the same with any primaries and transfer function.
    BarsCsc,
    /// The bars at full intensity, from top to bottom.
    HorizontalBars,
    /// Eight rows of those bars, each of which starts one colour later than the one above.
    Squares,
    /// Plain black.
    Black,
    /// Plain white.
    White,
    /// Plain red.
    Red,
    /// Plain green.
    Green,
    /// Plain blue.
    Blue,
    /// Squares of 16 pixels, white at the top left.
    Checkers16,
    /// Squares of 2 pixels, black at the top left.
    Checkers2,
    /// Squares of 1 pixel, black at the top left.
    Checkers1,
    /// Squares of 2 pixels, blue at the top left. The others are red, whatever the name says.
    ColorCheckers2,
    /// The same with squares of 1 pixel.
    ColorCheckers1,
    /// Black and white rows, black at the top.
    HorizontalLines,
    /// Black and white columns, black on the left.
    VerticalLines,
    /// A black cross on white, 1 pixel wide.
    Cross1,
    /// The same, 2 pixels wide.
    Cross2,
    /// The same, 10 pixels wide on each side of its centre.
    Cross10,
    /// 256 levels, from black on the left to white on the right.
    GrayRamp,
    /// Random levels of gray, which follow from [`PatternParams::frame`](crate::PatternParams::frame). Motion and
    /// scaling do not affect it.
    Noise,
}

/// The level of each column of a pattern, or of each row.
#[derive(Clone, Copy)]
pub(crate) enum Profile {
    /// Always 0.
    Flat,
    /// Rising from 0 in 2^n equal steps.
    Steps(u8),
    /// 0 and 1 in turn, each for 2^n pixels.
    Stripes(u8),
    /// 1 for this many pixels, around the last multiple of that number up to the middle.
    Line(u8),
}

impl Profile {
    fn highest(self) -> usize {
        match self {
            Self::Flat => 0,
            Self::Steps(power) => !(usize::MAX << power),
            Self::Stripes(_) | Self::Line(_) => 1,
        }
    }

    /// Returns the level of pixel `at` of `side`, and the pixel after it where that may change.
    pub(crate) fn run(self, at: usize, side: NonZeroUsize) -> (u8, usize) {
        let (level, end) = match self {
            Self::Flat => (0, side.get()),
            Self::Steps(power) => {
                let step = (at << power) / side;
                let next = step.saturating_add(1).saturating_mul(side.get());
                (step, next.saturating_add(self.highest()) >> power)
            }
            Self::Stripes(power) => ((at >> power) % 2, (at >> power).saturating_add(1) << power),
            Self::Line(width) => {
                let (middle, width) = (side.get() / 2, usize::from(width));
                let centre = middle.saturating_sub(middle.checked_rem(width).unwrap_or(0));
                let end = centre.saturating_add(width.div_ceil(2));

                if at.saturating_add(width) < end {
                    (0, end.saturating_sub(width))
                } else if at < end {
                    (1, end)
                } else {
                    (0, side.get())
                }
            }
        };
        (level as u8, end.min(side.get()))
    }
}

/// The colours of a pattern, in palette order.
#[derive(Clone, Copy)]
enum Colors {
    /// These, over and over.
    List(&'static [Rgb]),
    /// Bars that depend on the colorimetry.
    Csc,
    Grays,
}

const BARS_75: &[Rgb] = &Rgb::bars(Rgb::FULL / 4 * 3, 0);
const BARS_100: &[Rgb] = &Rgb::bars(Rgb::FULL, 0);
const BLACK_WHITE: &[Rgb] = &[Rgb::BLACK, Rgb::WHITE];
const WHITE_BLACK: &[Rgb] = &[Rgb::WHITE, Rgb::BLACK];
const BLUE_RED: &[Rgb] = &[Rgb::BLUE, Rgb::RED];
const CROSS: &[Rgb] = &[Rgb::WHITE, Rgb::BLACK, Rgb::BLACK];

const GREEN_BAR: usize = 3;
const RED_BAR: usize = 5;

impl Pattern {
    /// Every pattern, in menu order.
    pub const ALL: [Self; 22] = [
        Self::Bars75,
        Self::Bars100,
        Self::BarsCsc,
        Self::HorizontalBars,
        Self::Squares,
        Self::Black,
        Self::White,
        Self::Red,
        Self::Green,
        Self::Blue,
        Self::Checkers16,
        Self::Checkers2,
        Self::Checkers1,
        Self::ColorCheckers2,
        Self::ColorCheckers1,
        Self::HorizontalLines,
        Self::VerticalLines,
        Self::Cross1,
        Self::Cross2,
        Self::Cross10,
        Self::GrayRamp,
        Self::Noise,
    ];

    /// Looks up a value of the menu.
    pub fn from_menu_index(index: u32) -> Option<Self> {
        Self::ALL.into_iter().find(|p| p.menu_index() == index)
    }

    /// Returns the value in the menu.
    pub const fn menu_index(self) -> u32 {
        self as u32
    }

    /// Returns the name in the menu.
    pub const fn name(self) -> &'static CStr {
        match self {
            Self::Bars75 => c"75% Colorbar",
            Self::Bars100 => c"100% Colorbar",
            Self::BarsCsc => c"CSC Colorbar",
            Self::HorizontalBars => c"Horizontal 100% Colorbar",
            Self::Squares => c"100% Color Squares",
            Self::Black => c"100% Black",
            Self::White => c"100% White",
            Self::Red => c"100% Red",
            Self::Green => c"100% Green",
            Self::Blue => c"100% Blue",
            Self::Checkers16 => c"16x16 Checkers",
            Self::Checkers2 => c"2x2 Checkers",
            Self::Checkers1 => c"1x1 Checkers",
            Self::ColorCheckers2 => c"2x2 Red/Green Checkers",
            Self::ColorCheckers1 => c"1x1 Red/Green Checkers",
            Self::HorizontalLines => c"Alternating Hor Lines",
            Self::VerticalLines => c"Alternating Vert Lines",
            Self::Cross1 => c"One Pixel Wide Cross",
            Self::Cross2 => c"Two Pixels Wide Cross",
            Self::Cross10 => c"Ten Pixels Wide Cross",
            Self::GrayRamp => c"Gray Ramp",
            Self::Noise => c"Noise",
        }
    }

    #[rustfmt::skip]
    fn definition(self) -> ([Profile; 2], Colors) {
        use self::{Colors::*, Profile::*};

        const EIGHTHS: Profile = Steps(3);

        match self {
            Self::Bars75          => ([EIGHTHS,    Flat],       List(BARS_75)),
            Self::Bars100         => ([EIGHTHS,    Flat],       List(BARS_100)),
            Self::BarsCsc         => ([EIGHTHS,    Flat],       Csc),
            Self::HorizontalBars  => ([Flat,       EIGHTHS],    List(BARS_100)),
            Self::Squares         => ([EIGHTHS,    EIGHTHS],    List(BARS_100)),
            Self::Black           => ([Flat,       Flat],       List(&[Rgb::BLACK])),
            Self::White           => ([Flat,       Flat],       List(&[Rgb::WHITE])),
            Self::Red             => ([Flat,       Flat],       List(&[Rgb::RED])),
            Self::Green           => ([Flat,       Flat],       List(&[Rgb::GREEN])),
            Self::Blue            => ([Flat,       Flat],       List(&[Rgb::BLUE])),
            Self::Checkers16      => ([Stripes(4), Stripes(4)], List(WHITE_BLACK)),
            Self::Checkers2       => ([Stripes(1), Stripes(1)], List(BLACK_WHITE)),
            Self::Checkers1       => ([Stripes(0), Stripes(0)], List(BLACK_WHITE)),
            Self::ColorCheckers2  => ([Stripes(1), Stripes(1)], List(BLUE_RED)),
            Self::ColorCheckers1  => ([Stripes(0), Stripes(0)], List(BLUE_RED)),
            Self::HorizontalLines => ([Flat,       Stripes(0)], List(BLACK_WHITE)),
            Self::VerticalLines   => ([Stripes(0), Flat],       List(BLACK_WHITE)),
            Self::Cross1          => ([Line(1),    Line(1)],    List(CROSS)),
            Self::Cross2          => ([Line(2),    Line(2)],    List(CROSS)),
            Self::Cross10         => ([Line(20),   Line(20)],   List(CROSS)),
            Self::GrayRamp        => ([Steps(8),   Flat],       Grays),
            Self::Noise           => ([Flat,       Flat],       Grays),
        }
    }

    /// Returns the profile across, and the profile down.
    pub(crate) fn profiles(self) -> [Profile; 2] {
        self.definition().0
    }

    /// Returns the palette, from index 0 up.
    pub(crate) fn palette(self, colorimetry: Colorimetry) -> impl Iterator<Item = PaletteEntry> {
        let ([across, down], colors) = self.definition();
        let highest = match colors {
            Colors::Grays => u8::MAX.into(),
            _ => across.highest().saturating_add(down.highest()),
        };

        (0..=highest).map_while(move |index| match colors {
            Colors::List(list) => Some((*list.get(index.checked_rem(list.len())?)?).into()),
            Colors::Csc => Some(PaletteEntry {
                color: *csc_bars(colorimetry).get(index)?,
                is_red: index == RED_BAR,
            }),
            Colors::Grays => Some(Rgb::gray(index as u8).into()),
        })
    }

    /// Returns the colour for the border and the square.
    pub(crate) fn contrast(self, colorimetry: Colorimetry) -> PaletteEntry {
        match self {
            Self::Green => Rgb::RED.into(),
            Self::BarsCsc => {
                let green = self.palette(colorimetry).nth(GREEN_BAR);
                green.unwrap_or(Rgb::GREEN.into())
            }
            _ => Rgb::GREEN.into(),
        }
    }
}
