// SPDX-License-Identifier: GPL-2.0

//! Where V4L2's documentation puts each sample, apart from the crate's own table.

use std::sync::LazyLock;

use pixel::{
    Format,
    Layout,
    Size, //
};

pub(crate) use crate::definitions::DEFINITIONS;

/// The most memory planes in any of the formats.
pub(crate) const MAX_PLANES: usize = 3;

/// The component after the three colours.
pub(crate) const ALPHA: usize = 3;
/// The bits that mean nothing, as a further component.
pub(crate) const FILLER: usize = 4;
/// The bits that must be zero, likewise.
pub(crate) const ZERO: usize = 5;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Model {
    Rgb,
    YCbCr,
    Gray,
    Hsv,
    /// The component in each row and column of a cell. Its sample counts as the first.
    Bayer([[usize; 2]; 2]),
}

#[derive(Clone, Copy)]
pub(crate) enum Chroma {
    CbFirst,
    CrFirst,
}

/// The bits of a pixel.
pub(crate) struct Diagram {
    pub(crate) bytes: usize,
    /// For each component, the byte and the mask of each bit, from the lowest up.
    pub(crate) places: [Vec<(usize, u8)>; 6],
}

impl Diagram {
    /// Reads runs such as `g2-0`, from the top bit of the first byte. A bare letter is a byte.
    pub(crate) fn parse(text: &str) -> Self {
        let mut places: [Vec<(usize, u8)>; 6] = Default::default();
        let mut count = 0;

        for run in text.split(' ') {
            let (letter, bits) = run.split_at(1);
            let (high, low) = bits.split_once('-').unwrap_or(("7", "0"));
            let [high, low] = [high, low].map(|bit| bit.parse::<usize>().unwrap());
            let letters = ["ryh", "gus", "bv", "a", "x", "z"];
            let field = &mut places[letters.iter().position(|l| l.contains(letter)).unwrap()];

            field.resize(field.len().max(high + 1), (0, 0));
            for bit in (low..=high).rev() {
                field[bit] = (count / 8, 0x80 >> (count % 8));
                count += 1;
            }
        }
        assert_eq!(count % 8, 0, "{text}");
        Self {
            bytes: count / 8,
            places,
        }
    }
}

/// The order of the samples in memory. The pairs are the pixels that share chroma, across and down.
pub(crate) enum Packing {
    /// Each pixel by itself.
    Pixel(Diagram),
    /// The places of the first luma, Cb and Cr in four bytes. The second luma is two further on.
    Packed422([usize; 3]),
    /// Luma, then a plane of pairs.
    SemiPlanar((usize, usize), Chroma),
    /// Luma, then two planes.
    Planar((usize, usize), Chroma),
}

/// One format.
pub(crate) struct Definition {
    /// With `-BE` if the top bit of the code is set.
    pub(crate) fourcc: &'static str,
    pub(crate) model: Model,
    pub(crate) packing: Packing,
    pub(crate) memory_planes: usize,
    /// Empty if FFmpeg lacks the format. A filter may follow, which puts its planes in order.
    pub(crate) ffmpeg_name: &'static str,
}

/// Where a plane lies, and the part of it that is not padding.
#[derive(Clone, Copy)]
pub(crate) struct Region {
    pub(crate) memory: usize,
    pub(crate) offset: usize,
    pub(crate) stride: usize,
    pub(crate) row_len: usize,
    pub(crate) rows: usize,
}

impl Region {
    pub(crate) fn end(&self) -> usize {
        self.offset + self.stride * self.rows
    }
}

impl Definition {
    pub(crate) fn of(format: Format) -> &'static Self {
        static SORTED: LazyLock<Vec<(u32, &Definition)>> = LazyLock::new(|| {
            let mut all: Vec<_> = DEFINITIONS.iter().map(|d| (code(d.fourcc), d)).collect();

            all.sort_by_key(|row| row.0);
            all
        });
        let found = SORTED.binary_search_by_key(&format.fourcc(), |row| row.0);

        SORTED[found.expect("a new format needs a row in DEFINITIONS")].1
    }

    pub(crate) fn is_rgb(&self) -> bool {
        self.model == Model::Rgb || self.is_bayer()
    }

    pub(crate) fn is_bayer(&self) -> bool {
        matches!(self.model, Model::Bayer(_))
    }

    pub(crate) fn is_gray(&self) -> bool {
        self.model == Model::Gray
    }

    /// Returns whether every sample is a byte of luma, chroma, a primary of its pixel, or alpha.
    pub(crate) fn is_plain(&self) -> bool {
        !self.is_bayer() && self.model != Model::Hsv && self.bits(0) == 8
    }

    /// Returns the depth of a component, or 0 if it is not stored.
    pub(crate) fn bits(&self, component: usize) -> usize {
        match &self.packing {
            Packing::Pixel(diagram) => diagram.places[component].len(),
            _ if component < ALPHA => 8,
            _ => 0,
        }
    }

    /// Returns the steps of the width and the height.
    pub(crate) fn subsampling(&self) -> (u32, u32) {
        let (across, down) = if self.is_bayer() {
            (2, 2)
        } else {
            self.block(1)
        };
        (across as u32, down as u32)
    }

    /// Returns the pixels, across and down, that share a sample of `component`.
    pub(crate) fn block(&self, component: usize) -> (usize, usize) {
        match (&self.packing, component) {
            (Packing::Packed422(_), 1 | 2) => (2, 1),
            (Packing::SemiPlanar(block, _) | Packing::Planar(block, _), 1 | 2) => *block,
            _ => (1, 1),
        }
    }

    /// Returns the component of every colour sample, with the pixel where its block starts.
    pub(crate) fn samples(&self, size: Size) -> impl Iterator<Item = (usize, usize, usize)> + '_ {
        (0..3).flat_map(move |component| {
            let (across, down) = self.block(component);
            let columns = (0..size.width as usize).step_by(across);
            let rows = (0..size.height as usize).step_by(down);

            rows.flat_map(move |y| columns.clone().map(move |x| (component, x, y)))
        })
    }

    /// Returns the centre of the block that shares `component` with a pixel.
    pub(crate) fn centre(&self, component: usize, x: usize, y: usize) -> (f64, f64) {
        let (across, down) = self.block(component);
        let centre = |pixel: usize, side: usize| ((pixel / side) as f64 + 0.5) * side as f64;

        (centre(x, across), centre(y, down))
    }

    /// Returns the memory plane and the offset of a sample's lowest bit, if it is stored.
    pub(crate) fn find(
        &self,
        regions: &[Region],
        component: usize,
        x: usize,
        y: usize,
    ) -> Option<(usize, usize)> {
        let (across, down) = self.block(component);
        let order = |chroma: &Chroma| match chroma {
            Chroma::CbFirst => component - 1,
            Chroma::CrFirst => 2 - component,
        };
        let (plane, byte) = match (&self.packing, component) {
            (Packing::Pixel(pixel), _) => (0, x * pixel.bytes + pixel.places[component].first()?.0),
            (_, ALPHA..) => return None,
            (Packing::Packed422(places), _) => (0, x / across * across * 2 + places[component]),
            (_, 0) => (0, x),
            (Packing::SemiPlanar(_, chroma), _) => (1, x / across * 2 + order(chroma)),
            (Packing::Planar(_, chroma), _) => (1 + order(chroma), x / across),
        };
        let region = regions[plane];

        Some((
            region.memory,
            region.offset + y / down * region.stride + byte,
        ))
    }

    /// Returns the bytes in a row, and the rows, of each plane.
    pub(crate) fn extents(&self, size: Size) -> Vec<(usize, usize)> {
        let (w, h) = (size.width as usize, size.height as usize);
        let (across, down) = self.block(1);
        let (columns, rows) = (w / across, h / down);

        match &self.packing {
            Packing::Pixel(diagram) => vec![(w * diagram.bytes, h)],
            Packing::Packed422(_) => vec![(w * 2, h)],
            Packing::SemiPlanar(..) => vec![(w, h), (2 * columns, rows)],
            Packing::Planar(..) => vec![(w, h), (columns, rows), (columns, rows)],
        }
    }
}

/// Finds the planes as an application does, from the size and `bytesperline` alone.
pub(crate) fn regions(layout: &Layout) -> Vec<Region> {
    let definition = Definition::of(layout.format());
    let extents = definition.extents(layout.size());
    let bytes_per_line = |memory: usize| layout.planes()[memory].bytes_per_line as usize;
    let mut regions: Vec<Region> = Vec::new();

    for (index, &(row_len, rows)) in extents.iter().enumerate() {
        let (memory, offset, stride) = if definition.memory_planes > 1 {
            (index, 0, bytes_per_line(index))
        } else {
            let offset = regions.last().map_or(0, Region::end);
            (0, offset, bytes_per_line(0) * row_len / extents[0].0)
        };

        regions.push(Region {
            memory,
            offset,
            stride,
            row_len,
            rows,
        });
    }
    regions
}

fn code(fourcc: &str) -> u32 {
    let (letters, suffix) = fourcc.split_at(4);

    u32::from_le_bytes(letters.as_bytes().try_into().unwrap()) | (u32::from(suffix == "-BE") << 31)
}

pub(crate) fn format(fourcc: &str) -> Format {
    Format::from_fourcc(code(fourcc)).expect(fourcc)
}

/// Returns the formats whose definitions are `wanted`.
pub(crate) fn formats(wanted: impl Fn(&Definition) -> bool) -> Vec<Format> {
    let definitions = DEFINITIONS.iter().filter(|definition| wanted(definition));

    definitions.map(|d| format(d.fourcc)).collect()
}

/// Returns a layout without padding.
pub(crate) fn layout(format: Format, width: u32, height: u32) -> Layout {
    Layout::new(format, Size { width, height }, &[]).unwrap()
}

/// The same, for a format's name.
pub(crate) fn packed(fourcc: &str, width: u32, height: u32) -> Layout {
    layout(format(fourcc), width, height)
}
