// SPDX-License-Identifier: GPL-2.0

//! The table of pixel formats.
//!
//! A format is a list of planes, and a plane is a grid of equal blocks of bytes. Layout and packing
//! work from that description alone.

use crate::factor::Factor::{
    self,
    One,
    Two, //
};

/// One of the three components of a colour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Component {
    /// Luma, or red.
    First,
    /// Blue difference, or green.
    Second,
    /// Red difference, or blue.
    Third,
}

impl Component {
    pub(crate) const ALL: [Self; 3] = [Self::First, Self::Second, Self::Third];
}

/// What one byte of a block holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sample {
    /// A component of the block's leftmost pixel.
    Left(Component),
    /// A component of the block's rightmost pixel.
    Right(Component),
    /// The mean of a component over the block. Centred siting makes a flip an exact mirror.
    Mean(Component),
    /// No information: always [`FILLER`].
    Filler,
}

/// The value of an unused byte: opaque, to a program that takes it for alpha.
pub(crate) const FILLER: u8 = u8::MAX;

impl Sample {
    fn component(self) -> Option<Component> {
        match self {
            Self::Left(component) | Self::Right(component) | Self::Mean(component) => {
                Some(component)
            }
            Self::Filler => None,
        }
    }
}

const Y: Sample = Sample::Left(Component::First);
const Y_RIGHT: Sample = Sample::Right(Component::First);
const CB: Sample = Sample::Mean(Component::Second);
const CR: Sample = Sample::Mean(Component::Third);
const R: Sample = Sample::Left(Component::First);
const G: Sample = Sample::Left(Component::Second);
const B: Sample = Sample::Left(Component::Third);
const X: Sample = Sample::Filler;

/// A grid of blocks, each of which covers a few pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Plane {
    /// The pixels that a block covers across.
    pub(crate) block_width: Factor,
    /// The pixels that a block covers down. Never more than across.
    pub(crate) block_height: Factor,
    /// The bytes of a block, in memory order. Never empty; those of a component are evenly spaced.
    pub(crate) samples: &'static [Sample],
}

impl Plane {
    const fn new(block_width: Factor, block_height: Factor, samples: &'static [Sample]) -> Self {
        Self {
            block_width,
            block_height,
            samples,
        }
    }

    /// Returns the bytes that a run of whole blocks takes, given its length in pixels.
    pub(crate) fn bytes_for(&self, pixels: usize) -> usize {
        pixels / self.block_width * self.samples.len()
    }

    /// Returns whether the plane holds colour differences and nothing else.
    pub(crate) fn is_chroma(&self) -> bool {
        self.samples.iter().all(|sample| [CB, CR].contains(sample))
    }
}

const LUMA: Plane = Plane::new(One, One, &[Y]);
const CBCR_420: Plane = Plane::new(Two, Two, &[CB, CR]);
const CB_420: Plane = Plane::new(Two, Two, &[CB]);
const CR_420: Plane = Plane::new(Two, Two, &[CR]);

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
}

/// Where the samples of one component are.
#[derive(Clone, Copy)]
pub(crate) struct Channel {
    pub(crate) component: Component,
    /// The index in [`Format::planes`].
    pub(crate) plane: usize,
    /// The byte of a row that holds the first sample. It is below `step`.
    pub(crate) offset: usize,
    /// The bytes from one sample to the next: 1 to 4.
    pub(crate) step: usize,
    pub(crate) subsampling: Subsampling,
}

/// What the components of a format mean.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Model {
    Rgb,
    YCbCr,
}

/// A V4L2 pixel format. The default is the first of [`Format::all`], YUYV.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    fourcc: [u8; 4],
    model: Model,
    /// For each memory plane, the planes that follow one another in it. Their rows are as long as
    /// those of the first, or half as long.
    memory: &'static [&'static [Plane]],
}

#[rustfmt::skip]
static FORMATS: [Format; 10] = [
    Format::new(b"YUYV", Model::YCbCr, &[&[Plane::new(Two, One, &[Y, CB, Y_RIGHT, CR])]]),
    Format::new(b"UYVY", Model::YCbCr, &[&[Plane::new(Two, One, &[CB, Y, CR, Y_RIGHT])]]),
    Format::new(b"NV12", Model::YCbCr, &[&[LUMA, CBCR_420]]),
    Format::new(b"YU12", Model::YCbCr, &[&[LUMA, CB_420, CR_420]]),
    Format::new(b"RGB3", Model::Rgb,   &[&[Plane::new(One, One, &[R, G, B])]]),
    Format::new(b"BGR3", Model::Rgb,   &[&[Plane::new(One, One, &[B, G, R])]]),
    Format::new(b"XR24", Model::Rgb,   &[&[Plane::new(One, One, &[B, G, R, X])]]),
    Format::new(b"GREY", Model::YCbCr, &[&[LUMA]]),
    Format::new(b"NM12", Model::YCbCr, &[&[LUMA], &[CBCR_420]]),
    Format::new(b"YM12", Model::YCbCr, &[&[LUMA], &[CB_420], &[CR_420]]),
];

impl Format {
    /// The most planes, and so the most memory planes, that a format has.
    pub const MAX_PLANES: usize = 3;

    const fn new(fourcc: &[u8; 4], model: Model, memory: &'static [&'static [Plane]]) -> Self {
        Self {
            fourcc: *fourcc,
            model,
            memory,
        }
    }

    /// Returns every format. Those with several memory planes come last.
    pub fn all() -> &'static [Self] {
        &FORMATS
    }

    /// Looks up a `V4L2_PIX_FMT_*` code.
    pub fn from_fourcc(fourcc: u32) -> Option<Self> {
        FORMATS.iter().find(|row| row.fourcc() == fourcc).copied()
    }

    /// Returns the `V4L2_PIX_FMT_*` code.
    pub fn fourcc(&self) -> u32 {
        u32::from_le_bytes(self.fourcc)
    }

    /// Returns whether the samples are red, green and blue, rather than luma and chroma.
    pub fn is_rgb(&self) -> bool {
        self.model == Model::Rgb
    }

    /// Returns the number of separate buffers in a frame: V4L2's `num_planes`.
    pub fn memory_planes(&self) -> usize {
        self.memory.len()
    }

    /// Returns, for each memory plane, the planes that it holds.
    pub(crate) fn memory(&self) -> &'static [&'static [Plane]] {
        self.memory
    }

    /// Returns every plane, in memory order.
    pub(crate) fn planes(&self) -> impl Iterator<Item = &'static Plane> {
        self.memory.iter().copied().flatten()
    }

    /// Returns the smallest group of pixels that is whole blocks in every plane.
    pub(crate) fn subsampling(&self) -> Subsampling {
        self.planes()
            .fold(Subsampling::NONE, |most, plane| Subsampling {
                across: most.across.max(plane.block_width),
                down: most.down.max(plane.block_height),
            })
    }

    /// Finds a component. Only the chroma of a gray format is missing.
    pub(crate) fn channel(&self, component: Component) -> Option<Channel> {
        let is_wanted = |sample: &Sample| sample.component() == Some(component);

        self.planes().enumerate().find_map(|(index, plane)| {
            let offset = plane.samples.iter().position(is_wanted)?;
            let (count, across) = if plane.samples.contains(&Sample::Right(component)) {
                (Two, One)
            } else {
                (One, plane.block_width)
            };

            Some(Channel {
                component,
                plane: index,
                offset,
                step: plane.samples.len() / count,
                subsampling: Subsampling {
                    across,
                    down: plane.block_height,
                },
            })
        })
    }

    /// Finds each of [`Component::ALL`].
    pub(crate) fn channels(&self) -> [Option<Channel>; 3] {
        Component::ALL.map(|component| self.channel(component))
    }

    /// Returns the bytes that a run of whole blocks takes in the plane where it takes most.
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
