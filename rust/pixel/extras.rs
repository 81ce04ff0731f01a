// SPDX-License-Identifier: GPL-2.0

//! What vivid's controls add to a pattern: border, square, SAV and EAV codes, and black bars.

use core::ffi::CStr;

use crate::{
    Rect,
    Size, //
};

/// The aspect ratio of the picture. Where the source has another, black bars fill the rest.
///
/// The discriminants are the values of vivid's aspect ratio menus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Aspect {
    /// That of the source.
    #[default]
    Source,
    /// 4:3.
    Ratio4x3,
    /// 14:9.
    Ratio14x9,
    /// 16:9.
    Ratio16x9,
    /// 16:9, squeezed into 4:3. There are no bars, and the square is narrower.
    Anamorphic16x9,
}

impl Aspect {
    /// Every aspect, in menu order.
    pub const ALL: [Self; 5] = [
        Self::Source,
        Self::Ratio4x3,
        Self::Ratio14x9,
        Self::Ratio16x9,
        Self::Anamorphic16x9,
    ];

    /// The items of vivid's aspect ratio menus.
    pub const MENU: [&'static CStr; 5] = [
        c"Source Width x Height",
        c"4x3",
        c"14x9",
        c"16x9",
        c"16x9 Anamorphic",
    ];
}

/// What vivid's controls add to a pattern. The default is nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Extras {
    /// A line 2 pixels wide around the picture, inside any black bars.
    pub border: bool,
    /// A square in the middle, two fifths as wide as the source.
    pub square: bool,
    /// The four bytes of ITU-R BT.656 that start active video, a third along each row of a plane.
    pub sav: bool,
    /// The four that end active video, two thirds along.
    pub eav: bool,
    /// HDMI's video guard band as the first 4 pixels of each row, in RGB with a byte per sample.
    pub guard_band: bool,
    /// How much of the picture is drawn, from the top of the buffer. The rest is black.
    pub fill_percent: u8,
    /// The height of a pixel over its width, as in `struct v4l2_cropcap`. A zero means square.
    pub pixel_aspect: (u32, u32),
    /// The aspect ratio of the picture.
    pub picture_aspect: Aspect,
}

impl Default for Extras {
    fn default() -> Self {
        Self {
            border: false,
            square: false,
            sav: false,
            eav: false,
            guard_band: false,
            fill_percent: 100,
            pixel_aspect: (1, 1),
            picture_aspect: Aspect::Source,
        }
    }
}

impl Extras {
    /// Returns the part of `source` that is not black bars.
    pub(crate) fn picture(&self, source: Size) -> Rect {
        let Size { width, height } = source;
        let (across, down): (u32, u32) = match self.picture_aspect {
            Aspect::Source | Aspect::Anamorphic16x9 => return Rect::covering(source),
            Aspect::Ratio4x3 => (4, 3),
            Aspect::Ratio14x9 => (14, 9),
            Aspect::Ratio16x9 => (16, 9),
        };

        let (wide, high) = (width.saturating_mul(down), height.saturating_mul(across));
        let even_quotient =
            |dividend: u32, divisor| dividend.checked_div(divisor).unwrap_or(0) & !1;

        if let Some(lines) = self.lines_for(wide, across) {
            // The lines of a television standard are a little wider than 4:3, but have no bars.
            centred(source, width, lines.saturating_add(1) & !1)
        } else if wide >= high {
            let columns = even_quotient(high, down);
            centred(
                source,
                columns.saturating_sub(width.saturating_sub(columns) & 2),
                height,
            )
        } else {
            centred(source, width, even_quotient(wide, across))
        }
    }

    /// Returns the part of `source` that the square covers.
    pub(crate) fn square(&self, source: Size) -> Rect {
        // An even width, at an even column.
        let aligned = |width: u32| width.saturating_add(source.width.saturating_sub(width) & 2);
        let side = aligned((source.width.saturating_mul(2) / 5) & !1);
        let width = match self.picture_aspect {
            Aspect::Anamorphic16x9 => aligned((side / 4).saturating_mul(3)),
            _ => side,
        };

        centred(source, width, self.lines_for(side, 1).unwrap_or(side))
    }

    /// Converts a length of `columns / parts` to lines, unless pixels are square.
    fn lines_for(&self, columns: u32, parts: u32) -> Option<u32> {
        let (high, wide) = self.pixel_aspect;
        let lines = u64::from(columns)
            .saturating_mul(u64::from(wide))
            .checked_div(u64::from(parts).saturating_mul(u64::from(high)))?;

        (high != wide && wide != 0).then(|| lines.try_into().unwrap_or(u32::MAX))
    }
}

fn centred(source: Size, width: u32, height: u32) -> Rect {
    let (width, height) = (width.min(source.width), height.min(source.height));

    Rect {
        left: source.width.saturating_sub(width) / 2,
        top: source.height.saturating_sub(height) / 2,
        width,
        height,
    }
}
