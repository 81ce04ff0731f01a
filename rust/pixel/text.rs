// SPDX-License-Identifier: GPL-2.0

//! Lines of text in a box near the top-left corner.
//!
//! Half a row of a glyph has only 16 bit patterns. These *tiles* are painted and packed once, and
//! each row of the box is copied together from them, so larger text takes hardly more work.

use core::{
    num::NonZeroUsize,
    ops::Range, //
};

use crate::{
    color::Rgb,
    Size, //
};

const GLYPH_WIDTH: usize = 8;
const GLYPH_HEIGHT: usize = 16;

/// The rows of picture for each step in the size of text.
const ROWS_PER_SCALE: usize = 360;

/// The font pixels between the box and the edges of the picture.
const MARGIN: usize = 8;

/// The font pixels in a tile: whole blocks in every format.
const TILE_WIDTH: usize = GLYPH_WIDTH / 2;

/// The font pixels between the text and each side of the box: one blank tile.
const PADDING: usize = TILE_WIDTH;

/// Returns the pixels that a pixel of the font covers each way.
fn scale(height: usize) -> NonZeroUsize {
    NonZeroUsize::new(height / ROWS_PER_SCALE).unwrap_or(NonZeroUsize::MIN)
}

/// A bitmap font of 256 glyphs, each 8 pixels wide and 16 high.
#[derive(Clone, Copy, Debug)]
pub struct Font<'a>(&'a [u8; 256 * GLYPH_HEIGHT]);

impl<'a> Font<'a> {
    /// Wraps 16 bytes for each glyph, top row first, with the most significant bit on the left.
    ///
    /// Returns [`None`] unless there are exactly 4096 bytes.
    pub fn new(bitmap: &'a [u8]) -> Option<Self> {
        bitmap.try_into().ok().map(Self)
    }

    fn bits(&self, character: u8, row: usize) -> u8 {
        let index = usize::from(character)
            .saturating_mul(GLYPH_HEIGHT)
            .saturating_add(row);
        self.0.get(index).copied().unwrap_or(0)
    }
}

/// White text on a black box, which never leaves the top quarter of the picture.
///
/// A pixel of the font covers `height / 360` pixels each way, and at least one. In font pixels, the
/// box is 8 from the top and from the left, 16 high for each line, and 4 wider on each side than
/// the longest line. If it would pass the top quarter, it moves up. What still does not fit, there
/// or on the right, is cut off.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    /// The glyphs.
    pub font: Font<'a>,
    /// The lines, from the top. Each byte selects a glyph.
    pub lines: &'a [&'a [u8]],
}

/// Text, placed in a picture that is not yet flipped.
///
/// # Invariants
///
/// The box is inside the picture and is not empty. Its edges are even, so its colours never mix
/// with those of the pattern. In a field, it takes all of a 4:2:0 block that it touches.
pub(crate) struct TextBox<'a> {
    text: Text<'a>,
    scale: NonZeroUsize,
    columns: Range<usize>,
    rows: Range<usize>,
}

impl<'a> TextBox<'a> {
    /// The palette: the colour of a clear bit of the font, then of a set one.
    pub(crate) const COLORS: [Rgb; 2] = [Rgb::BLACK, Rgb::WHITE];

    /// Places `text`, unless nothing of it would show.
    pub(crate) fn new(text: Text<'a>, picture: Size) -> Option<Self> {
        let scale = scale(picture.height as usize);
        let quarter = (picture.height as usize / 4) & !1;
        let right = picture.width as usize;

        // Clipping the counts first keeps the products small.
        let lines = text.lines.len().min(quarter);
        let longest = text.lines.iter().map(|line| line.len()).max()?;
        let characters = longest.min(right);

        let scaled = |pixels: usize| pixels.saturating_mul(scale.get());
        let width = scaled(
            characters
                .saturating_mul(GLYPH_WIDTH)
                .saturating_add(2 * PADDING),
        );
        let height = scaled(lines.saturating_mul(GLYPH_HEIGHT)).min(quarter);
        let left = scaled(MARGIN);
        let top = scaled(MARGIN).min(quarter.saturating_sub(height));

        (characters > 0 && height > 0 && left < right).then(|| Self {
            text,
            scale,
            columns: left..left.saturating_add(width).min(right),
            rows: top..top.saturating_add(height),
        })
    }

    /// Returns the columns of the picture that the box covers.
    pub(crate) fn columns(&self) -> Range<usize> {
        self.columns.clone()
    }

    /// Returns the rows of the picture that the box covers.
    pub(crate) fn rows(&self) -> Range<usize> {
        self.rows.clone()
    }

    /// Returns which row of font pixels, counted through all lines, row `y` of the picture shows.
    pub(crate) fn font_row(&self, y: usize) -> Option<usize> {
        self.rows
            .contains(&y)
            .then(|| y.saturating_sub(self.rows.start) / self.scale)
    }

    /// Returns the pixels that a pixel of the font covers each way.
    pub(crate) fn scale(&self) -> NonZeroUsize {
        self.scale
    }

    /// Returns the pixels in one tile.
    pub(crate) fn tile_width(&self) -> usize {
        TILE_WIDTH.saturating_mul(self.scale.get())
    }

    /// Returns the pixels in all the tiles of a picture that has `height` lines.
    pub(crate) fn tiles_len(height: usize) -> usize {
        (TILE_WIDTH << TILE_WIDTH).saturating_mul(scale(height).get())
    }

    /// Paints the tiles, end to end, into [`Self::tiles_len`] indices. Tile n shows the bits of n.
    pub(crate) fn paint_tiles(&self, indices: &mut [u8]) {
        for (number, tile) in indices.chunks_exact_mut(self.tile_width()).enumerate() {
            for (bit, pixel) in tile.rchunks_exact_mut(self.scale.get()).enumerate() {
                pixel.fill(u8::from(number & (1 << bit) != 0));
            }
        }
    }

    /// Returns a function from a tile's position in a row of font pixels to its number.
    pub(crate) fn tiles(&self, font_row: usize) -> impl Fn(usize) -> usize + 'a {
        let Text { font, lines } = self.text;
        let line = lines
            .get(font_row / GLYPH_HEIGHT)
            .copied()
            .unwrap_or_default();

        move |place| {
            // The first tile is the padding.
            let character = place.checked_sub(1).and_then(|half| line.get(half / 2));
            let bits = character.map_or(0, |c| font.bits(*c, font_row % GLYPH_HEIGHT));

            (usize::from(bits) >> (place % 2).saturating_mul(TILE_WIDTH)) % (1 << TILE_WIDTH)
        }
    }
}
