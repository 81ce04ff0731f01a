// SPDX-License-Identifier: GPL-2.0

//! What the bits of a plane hold.

use core::ops::Range;

use crate::factor::Factor;

/// One of the components of a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Component {
    /// Luma, red or hue; or the only sample of a Bayer pixel.
    First,
    /// Blue difference, green or saturation.
    Second,
    /// Red difference, blue or value.
    Third,
    Alpha,
}

impl Component {
    pub(crate) const COLORS: [Self; 3] = [Self::First, Self::Second, Self::Third];
    pub(crate) const ALL: [Self; 4] = [Self::First, Self::Second, Self::Third, Self::Alpha];

    /// Picks this component out of a pixel.
    pub(crate) fn of<T>(self, [first, second, third, alpha]: [T; 4]) -> T {
        match self {
            Self::First => first,
            Self::Second => second,
            Self::Third => third,
            Self::Alpha => alpha,
        }
    }
}

/// What one field of a block holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sample {
    /// A component of the block's leftmost pixel.
    Left(Component),
    /// A component of the block's rightmost pixel.
    Right(Component),
    /// The mean of a component over the block. Centred siting makes a flip an exact mirror.
    Mean(Component),
    /// No information. Every bit is set: opaque, to a program that takes it for alpha.
    Filler,
    /// The bits above a sample that does not fill its word.
    Zero,
}

impl Sample {
    pub(crate) fn component(self) -> Option<Component> {
        match self {
            Self::Left(component) | Self::Right(component) | Self::Mean(component) => {
                Some(component)
            }
            Self::Filler | Self::Zero => None,
        }
    }
}

/// Some bits of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct BitField {
    pub(crate) sample: Sample,
    /// From 1 to 16.
    pub(crate) bits: u8,
}

/// Which byte of a block comes first in memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Endian {
    Little,
    Big,
}

/// A grid of blocks, each of which covers a few pixels and is a number of up to four bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plane {
    /// The pixels that a block covers across.
    pub(crate) block_width: Factor,
    /// The pixels that a block covers down. Never more than across.
    pub(crate) block_height: Factor,
    pub(crate) endian: Endian,
    block_len: u8,
    /// From the most significant bit down. Those of a component are evenly spaced.
    pub(crate) fields: &'static [BitField],
}

impl Plane {
    #[expect(clippy::arithmetic_side_effects, reason = "evaluated by the compiler")]
    pub(super) const fn new(
        (block_width, block_height): (Factor, Factor),
        endian: Endian,
        fields: &'static [BitField],
    ) -> Self {
        let mut bits = 0;
        let mut rest = fields;

        while let [field, others @ ..] = rest {
            bits += field.bits;
            rest = others;
        }
        Self {
            block_width,
            block_height,
            endian,
            block_len: bits / 8,
            fields,
        }
    }

    /// Returns the bytes in a block: 1 to 4.
    pub(crate) fn block_len(&self) -> usize {
        usize::from(self.block_len).max(1)
    }

    /// Returns the bytes that a run of whole blocks takes, given its length in pixels.
    pub(crate) fn bytes_for(&self, pixels: usize) -> usize {
        self.block_width
            .divide(pixels)
            .saturating_mul(self.block_len())
    }

    /// Returns the bytes of a row of so many pixels, whose last block may be partly used.
    pub(crate) fn bytes_covering(&self, pixels: usize) -> usize {
        self.block_width
            .cover(pixels)
            .saturating_mul(self.block_len())
    }

    /// Returns the bytes of a row that hold `columns`, each end rounded down to a whole block.
    pub(crate) fn bytes_of(&self, columns: Range<usize>) -> Range<usize> {
        self.bytes_for(columns.start)..self.bytes_for(columns.end)
    }

    /// Returns whether each field is a byte, in memory order.
    pub(crate) fn is_bytes(&self) -> bool {
        self.endian == Endian::Big && self.fields.iter().all(|field| field.bits == 8)
    }

    /// Returns whether the plane holds colour differences and nothing else.
    pub(crate) fn is_chroma(&self) -> bool {
        self.samples().all(|s| matches!(s, Sample::Mean(_)))
    }

    pub(crate) fn samples(&self) -> impl Iterator<Item = Sample> {
        self.fields.iter().map(|field| field.sample)
    }
}
