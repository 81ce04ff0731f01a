// SPDX-License-Identifier: GPL-2.0

//! Pixel formats.
//!
//! A format is a list of planes, and a plane is a grid of equal blocks of bits. Layout and packing
//! work from that description alone.
//!
//! In a *plain* format each sample is a byte of luma, chroma, red, green, blue or alpha, and needs
//! no unpacking. The others have one plane, and go through [`crate::packing`].

mod plane;
mod table;

pub(crate) use self::plane::{
    Component,
    Endian,
    Plane,
    Sample, //
};
use self::table::FORMATS;
use crate::factor::Factor::{
    self,
    One,
    Two, //
};

/// The bit of a `V4L2_PIX_FMT_*` code that marks the big-endian form of another format.
pub(crate) const BIG_ENDIAN: u32 = 1 << 31;

/// The pixels that share a sample.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Subsampling {
    pub(crate) across: Factor,
    pub(crate) down: Factor,
}

impl Subsampling {
    pub(crate) const NONE: Self = Self {
        across: One,
        down: One,
    };
    const SQUARE: Self = Self {
        across: Two,
        down: Two,
    };
}

/// Where the samples of one component are, in a plain format.
#[derive(Clone, Copy)]
pub(crate) struct Channel {
    /// The index in [`Format::planes`].
    pub(crate) plane: usize,
    /// The byte of a row that holds the first sample. It is below `step`.
    pub(crate) offset: usize,
    /// The bytes from one sample to the next: 1 to 4.
    pub(crate) step: usize,
    pub(crate) subsampling: Subsampling,
}

/// A Bayer filter: each cell of two by two pixels has red, blue opposite it, and two greens.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Mosaic {
    red_x: u8,
    red_y: u8,
}

impl Mosaic {
    const fn with_red_at(red_x: u8, red_y: u8) -> Self {
        Self { red_x, red_y }
    }

    /// Returns the colour that column `x` of row `y` of the buffer holds.
    pub(crate) fn component(self, x: usize, y: usize) -> Component {
        match (x % 2 == self.red_x.into(), y % 2 == self.red_y.into()) {
            (true, true) => Component::First,
            (false, false) => Component::Third,
            _ => Component::Second,
        }
    }
}

/// What the components of a format mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Model {
    Rgb,
    YCbCr,
    Grey,
    Hsv,
    Bayer(Mosaic),
}

/// A V4L2 pixel format. The default is the first of [`Format::all`], YUYV.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    fourcc: u32,
    model: Model,
    /// For each memory plane, the planes that follow one another in it. Their rows are as long as
    /// those of the first, half as long, or twice as long.
    memory: &'static [&'static [Plane]],
}

impl Format {
    /// The most planes, and so the most memory planes, that a format has.
    pub(crate) const MAX_PLANES: usize = 3;

    /// Returns every format, in vivid's order. Those with several memory planes come last.
    pub fn all() -> &'static [Self] {
        &FORMATS
    }

    /// Looks up a `V4L2_PIX_FMT_*` code.
    pub fn from_fourcc(fourcc: u32) -> Option<Self> {
        FORMATS.iter().find(|row| row.fourcc == fourcc).copied()
    }

    /// Returns the `V4L2_PIX_FMT_*` code.
    pub fn fourcc(&self) -> u32 {
        self.fourcc
    }

    /// Returns whether the samples are red, green and blue. They are in Bayer formats too.
    pub fn is_rgb(&self) -> bool {
        self.model == Model::Rgb || self.is_bayer()
    }

    /// Returns whether each pixel holds only one of red, green and blue.
    pub(crate) fn is_bayer(&self) -> bool {
        matches!(self.model, Model::Bayer(_))
    }

    /// Returns whether the samples are hue, saturation and value.
    pub fn is_hsv(&self) -> bool {
        self.model == Model::Hsv
    }

    /// Returns whether there is luma and nothing else.
    pub fn is_grey(&self) -> bool {
        self.model == Model::Grey
    }

    /// Returns whether each pixel has an alpha value.
    pub(crate) fn has_alpha(&self) -> bool {
        let mut samples = self.planes().flat_map(Plane::samples);
        samples.any(|sample| sample.component() == Some(Component::Alpha))
    }

    /// Returns the number of separate buffers in a frame: V4L2's `num_planes`.
    pub fn memory_planes(&self) -> usize {
        self.memory.len()
    }

    pub(crate) fn model(&self) -> Model {
        self.model
    }

    /// Returns whether each sample is a byte that can be scaled and blended by itself.
    pub(crate) fn is_plain(&self) -> bool {
        !self.is_bayer() && !self.is_hsv() && self.planes().all(Plane::is_bytes)
    }

    /// Returns the plain format in which rows of this one are worked on.
    pub(crate) fn unpacked(&self) -> Self {
        if self.is_plain() {
            return *self;
        }
        Self {
            model: Model::Rgb,
            memory: table::UNPACKED,
            ..*self
        }
    }

    /// Returns the bits to which colours are rounded: 8 to 16. Narrower fields keep the top ones.
    pub(crate) fn depth(&self) -> u32 {
        let fields = self.planes().flat_map(|plane| plane.fields);
        let colors = fields.filter(|field| field.sample.component().is_some());
        // HSV is derived from R'G'B', which must not be rounded first.
        let least = if self.is_hsv() { u16::BITS } else { u8::BITS };

        colors.fold(least, |most, field| most.max(field.bits.into()))
    }

    /// Returns, for each memory plane, the planes that it holds.
    pub(crate) fn memory(&self) -> &'static [&'static [Plane]] {
        self.memory
    }

    /// Returns every plane, in memory order.
    pub(crate) fn planes(&self) -> impl Iterator<Item = &'static Plane> {
        self.memory.iter().copied().flatten()
    }

    /// Returns the smallest block of pixels that shares no sample with another.
    pub(crate) fn subsampling(&self) -> Subsampling {
        if self.is_bayer() {
            return Subsampling::SQUARE;
        }
        self.planes()
            .fold(Subsampling::NONE, |most, plane| Subsampling {
                across: most.across.max(plane.block_width),
                down: most.down.max(plane.block_height),
            })
    }

    /// Finds a component of a plain format.
    pub(crate) fn channel(&self, component: Component) -> Option<Channel> {
        let is_wanted = |sample: Sample| sample.component() == Some(component);

        self.planes().enumerate().find_map(|(index, plane)| {
            let offset = plane.samples().position(is_wanted)?;
            let (count, across) = if plane.samples().any(|s| s == Sample::Right(component)) {
                (Two, One)
            } else {
                (One, plane.block_width)
            };

            Some(Channel {
                plane: index,
                offset,
                step: count.divide(plane.block_len()),
                subsampling: Subsampling {
                    across,
                    down: plane.block_height,
                },
            })
        })
    }

    /// Finds each of [`Component::COLORS`]. Only the chroma of a gray format is missing.
    pub(crate) fn channels(&self) -> [Option<Channel>; 3] {
        Component::COLORS.map(|component| self.channel(component))
    }

    /// Returns the bytes that a run of whole blocks takes in the plane with the longest rows.
    pub(crate) fn max_bytes_for(&self, pixels: usize) -> usize {
        let lengths = self.planes().map(|plane| plane.bytes_for(pixels));
        lengths.max().unwrap_or(0)
    }
}

impl Default for Format {
    fn default() -> Self {
        let [first, ..] = &FORMATS;
        *first
    }
}
