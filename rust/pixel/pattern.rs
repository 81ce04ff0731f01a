// SPDX-License-Identifier: GPL-2.0

//! The test patterns.
//!
//! A pattern has few distinct rows. They are painted once, end to end, as a *strip*, and each row
//! of the picture is a window of that strip.

use core::{
    ffi::CStr,
    num::NonZeroUsize, //
};

use crate::{
    color::Rgb,
    noise::{
        self,
        Noise, //
    },
    Layout,
    Scene, //
};

/// A test pattern. The discriminants are the values of vivid's "Test Pattern" menu.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pattern {
    /// White, yellow, cyan, green, magenta, red, blue and black bars, all at 75%, white included.
    #[default]
    Bars75 = 0,
    /// The same bars at full intensity.
    Bars100 = 1,
    /// Plain black.
    Black = 5,
    /// Plain white.
    White = 6,
    /// Plain red.
    Red = 7,
    /// Plain green.
    Green = 8,
    /// Plain blue.
    Blue = 9,
    /// Squares of 16 pixels, white at the top left.
    Checkers16 = 10,
    /// Squares of 2 pixels, black at the top left.
    Checkers2 = 11,
    /// Squares of 1 pixel, black at the top left.
    Checkers1 = 12,
    /// 256 levels, from black on the left to white on the right.
    GrayRamp = 20,
    /// Random levels of gray, which follow from [`Scene::frame`]. Motion does not affect it.
    Noise = 21,
}

/// Where the inks of a pattern go.
#[derive(Clone, Copy)]
enum Shape {
    /// Upright bars of equal width, one for each ink.
    Bars,
    /// Inks 0 and 1, in squares with a side of two to this power.
    Checkers(u32),
    Noise,
}

/// The colours of a pattern, in the order of its inks.
#[derive(Clone, Copy)]
enum Colors {
    List(&'static [Rgb]),
    Grays,
}

const fn bars(on: u16) -> [Rgb; 8] {
    [
        Rgb([on, on, on]),
        Rgb([on, on, 0]),
        Rgb([0, on, on]),
        Rgb([0, on, 0]),
        Rgb([on, 0, on]),
        Rgb([on, 0, 0]),
        Rgb([0, 0, on]),
        Rgb([0, 0, 0]),
    ]
}

impl Pattern {
    /// Every pattern, in menu order.
    pub const ALL: [Self; 12] = [
        Self::Bars75,
        Self::Bars100,
        Self::Black,
        Self::White,
        Self::Red,
        Self::Green,
        Self::Blue,
        Self::Checkers16,
        Self::Checkers2,
        Self::Checkers1,
        Self::GrayRamp,
        Self::Noise,
    ];

    #[rustfmt::skip]
    const fn definition(self) -> (&'static CStr, Shape, Colors) {
        use self::{Colors::*, Shape::*};

        const FULL: u16 = Rgb::FULL;
        const BARS_75: &[Rgb] = &bars(FULL / 4 * 3);
        const BARS_100: &[Rgb] = &bars(FULL);

        match self {
            Self::Bars75     => (c"75% Colorbar",   Bars,        List(BARS_75)),
            Self::Bars100    => (c"100% Colorbar",  Bars,        List(BARS_100)),
            Self::Black      => (c"100% Black",     Bars,        List(&[Rgb::BLACK])),
            Self::White      => (c"100% White",     Bars,        List(&[Rgb::WHITE])),
            Self::Red        => (c"100% Red",       Bars,        List(&[Rgb([FULL, 0, 0])])),
            Self::Green      => (c"100% Green",     Bars,        List(&[Rgb([0, FULL, 0])])),
            Self::Blue       => (c"100% Blue",      Bars,        List(&[Rgb([0, 0, FULL])])),
            Self::Checkers16 => (c"16x16 Checkers", Checkers(4), List(&[Rgb::WHITE, Rgb::BLACK])),
            Self::Checkers2  => (c"2x2 Checkers",   Checkers(1), List(&[Rgb::BLACK, Rgb::WHITE])),
            Self::Checkers1  => (c"1x1 Checkers",   Checkers(0), List(&[Rgb::BLACK, Rgb::WHITE])),
            Self::GrayRamp   => (c"Gray Ramp",      Bars,        Grays),
            Self::Noise      => (c"Noise",          Noise,       Grays),
        }
    }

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
        self.definition().0
    }

    /// Returns the colour of each ink.
    pub(crate) fn colors(self) -> impl Iterator<Item = Rgb> {
        let (_, _, colors) = self.definition();

        (0..=u8::MAX).map_while(move |ink| match colors {
            Colors::List(list) => list.get(usize::from(ink)).copied(),
            Colors::Grays => Some(Rgb::gray(ink)),
        })
    }
}

/// The pattern of one frame, moved but not yet flipped.
pub(crate) struct Strip {
    shape: Shape,
    ink_count: NonZeroUsize,
    noise: Noise,
    width: usize,
    height: usize,
    shift_right: usize,
    shift_down: usize,
}

impl Strip {
    pub(crate) fn new(scene: &Scene<'_>, layout: &Layout) -> Self {
        let (_, shape, _) = scene.pattern.definition();
        let (width, height) = (layout.width(), layout.height());

        Self {
            shape,
            ink_count: NonZeroUsize::new(scene.pattern.colors().count())
                .unwrap_or(NonZeroUsize::MIN),
            noise: Noise::new(scene.frame, height),
            width,
            height,
            shift_right: scene.motion.horizontal.shift(width, scene.time_ns),
            shift_down: scene.motion.vertical.shift(height, scene.time_ns),
        }
    }

    /// Returns the most pixels that the strip of any pattern has.
    pub(crate) fn max_len(layout: &Layout) -> usize {
        noise::strip_len(layout.width(), layout.height()).max(2 * layout.width())
    }

    /// Returns the pixels in the strip.
    pub(crate) fn len(&self) -> usize {
        match self.shape {
            Shape::Bars => self.width,
            Shape::Checkers(_) => 2 * self.width,
            Shape::Noise => noise::strip_len(self.width, self.height),
        }
    }

    /// Paints the strip into [`Self::len`] inks.
    pub(crate) fn paint(&self, inks: &mut [u8]) {
        match self.shape {
            Shape::Bars => self.paint_rows(inks, |_, row| paint_bars(row, self.ink_count)),
            Shape::Checkers(power) => self.paint_rows(inks, |phase, row| {
                for (x, ink) in row.iter_mut().enumerate() {
                    *ink = (((x >> power) ^ phase) & 1) as u8;
                }
            }),
            Shape::Noise => self.noise.paint(inks),
        }
    }

    fn paint_rows(&self, inks: &mut [u8], paint: impl Fn(usize, &mut [u8])) {
        for (index, row) in inks.chunks_exact_mut(self.width).enumerate() {
            paint(index, row);
            row.rotate_right(self.shift_right);
        }
    }

    /// Returns the pixel of the strip at which row `y` of the picture starts.
    pub(crate) fn window(&self, y: usize) -> usize {
        match self.shape {
            Shape::Bars => 0,
            Shape::Checkers(power) => {
                let wrap = if y < self.shift_down { self.height } else { 0 };
                let unmoved = y + wrap - self.shift_down;
                ((unmoved >> power) & 1) * self.width
            }
            Shape::Noise => self.noise.window(y),
        }
    }
}

/// Gives pixel `x` the ink `x * count / width`, without a division for each pixel.
fn paint_bars(row: &mut [u8], count: NonZeroUsize) {
    let width = row.len();
    let edge = |bar: usize| (bar * width + count.get() - 1) / count;

    for bar in 0..count.get() {
        if let Some(inks) = row.get_mut(edge(bar)..edge(bar + 1)) {
            inks.fill(bar as u8);
        }
    }
}
